"""Anyplane's own correction. It only ever applies a gain and an offset to each pixel.

Camera motion teaches `MotionFilter` both. What that leaves, and everything while the camera
rests, is estimated from the mean frames, as stripes and as a white pattern.
"""

import numpy as np

from anyplane.nuc.bad_pixels import Defect, DefectMap, Replacer
from anyplane.nuc.frames import Image, Mask
from anyplane.nuc.live_defects import blank_pixels, outliers, stuck_pixels
from anyplane.nuc.mean_frames import MeanFrames
from anyplane.nuc.motion_filter import MotionFilter
from anyplane.nuc.pattern import BLOCK, white_floor, white_pattern
from anyplane.nuc.registration import pyramid
from anyplane.nuc.stripes import column_stripes

_EARLY_REVISIONS = (2, 4, 8)
_REVISION_FRAMES = 16


class Adaptive:
    """The table, then a gain and an offset that are revised every few frames."""

    def __init__(self, gain: Image, offset: Image) -> None:
        self._table = gain, offset
        self._gain, self._offset = np.ones_like(gain), np.zeros_like(offset)
        self._defects: DefectMap = np.zeros(gain.shape, np.uint8)
        self._replacer = Replacer(self._defects > 0)
        self._frames = 0

    def process(self, raw: Image, replacer: Replacer) -> Image:
        frame = self._table[0] * raw + self._table[1]
        replacer.fill(frame)
        if min(frame.shape) < BLOCK:  # too few pixels to tell pattern from scene
            return frame
        self._frames += 1
        if self._frames == 1:
            self._motion = MotionFilter(frame.shape)
            self._revise([frame, frame], 0.0, blank_pixels(raw) & ~replacer.bad, None)
        corrected = self._gain * frame + self._offset
        replacer.fill(corrected)
        self._replacer.fill(corrected)
        self._learn(frame, pyramid(corrected))
        if self._frames % _REVISION_FRAMES == 0 or self._frames in _EARLY_REVISIONS:
            stuck = stuck_pixels(self._means.unchanged, self._defects == Defect.STUCK)
            blank = blank_pixels(raw) & ~replacer.bad
            self._revise(self._means.means, self._means.share, blank, stuck)
            self._means.take_turns()
        return corrected

    def maps(self) -> tuple[Image, Image]:
        gain, offset = self._table
        return self._gain * gain, self._gain * offset + self._offset

    def defects(self) -> DefectMap:
        return self._defects.copy()

    def values(self) -> dict[str, float]:
        return {}

    def _learn(self, frame: Image, levels: list[Image]) -> None:
        if self._frames == 1:
            self._means = MeanFrames(frame, levels[0])
            self._motion.set_key(frame, levels)
        elif self._means.add(frame, levels[0]):
            self._motion.learn(frame, levels, self._replacer)

    def _revise(self, means: list[Image], share: float, blank: Mask, stuck: Mask | None) -> None:
        self._motion.anchor(self._replacer)
        first, second = (self._motion.correct(mean) for mean in means)
        defects = np.zeros(blank.shape, np.uint8)
        if stuck is not None:
            defects[stuck] = Defect.STUCK
        defects[blank] = Defect.DEAD
        replacer = Replacer(defects > 0)
        replacer.fill(first)
        replacer.fill(second)

        floor = white_floor(first, second, share)
        columns = column_stripes(first, second, share, floor.total)
        rows = column_stripes(first.T.copy(), second.T.copy(), share, floor.total)
        stripes = np.add.outer(rows.astype(np.float32), columns.astype(np.float32))
        first -= stripes
        second -= stripes

        # A passing point of the scene is in one mean only.
        in_first, in_second = outliers(first, floor), outliers(second, floor)
        self._defects = np.where((defects == 0) & (in_first == in_second), in_first, defects)
        self._replacer = Replacer(self._defects > 0)

        mean = first + np.float32(share) * (second - first)
        self._replacer.fill(mean)
        self._gain, offset = self._motion.maps()
        self._offset = offset - stripes - white_pattern(mean, floor)
