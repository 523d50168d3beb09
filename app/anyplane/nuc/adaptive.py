"""Anyplane's own correction. It only ever applies a gain and an offset to each pixel.

Camera motion teaches `MotionFilter` both. What that leaves, and everything while the camera
rests, is estimated from the mean frames, as stripes and as a white pattern.
"""

from dataclasses import replace

import numpy as np

from anyplane.nuc.bad_pixels import Defect, DefectMap, Replacer
from anyplane.nuc.compiled import prepare
from anyplane.nuc.filters import curvature
from anyplane.nuc.frames import Image
from anyplane.nuc.live_defects import blank_pixels, outliers, specks, stuck_pixels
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
        prepare("filter_kernels", "motion_kernels")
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
            self._revise(frame, [frame, frame], 0.0, _blanks(raw, replacer))
        corrected = self._gain * frame + self._offset
        replacer.fill(corrected)
        self._replacer.fill(corrected)
        self._learn(frame, pyramid(corrected))
        if self._frames % _REVISION_FRAMES == 0 or self._frames in _EARLY_REVISIONS:
            if self._is_outdated(frame):
                self._frames = 0
                return corrected
            stuck = stuck_pixels(self._means.unchanged, self._defects == Defect.STUCK)
            silent = _blanks(raw, replacer)
            silent[stuck & (silent == 0)] = Defect.STUCK
            self._revise(frame, self._means.means, self._means.share, silent)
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
            self._motion.learn(frame, levels, self._means.noise, self._replacer)

    def _is_outdated(self, frame: Image) -> bool:
        """Whether the pattern being removed has left the frames, as when a shutter has closed."""
        pattern, latest = frame - (self._gain * frame + self._offset), frame.copy()
        self._replacer.fill(pattern)
        self._replacer.fill(latest)
        return (
            bool(curvature(pattern).std() > self._means.noise) and _presence(pattern, latest) < 0.5
        )

    def _revise(self, frame: Image, means: list[Image], share: float, defects: DefectMap) -> None:
        """A new gain and offset. `defects` are those that show without looking at the means."""
        self._motion.anchor(self._replacer)
        first, second = (self._motion.correct(mean) for mean in means)
        replacer = Replacer(defects > 0)
        replacer.fill(first)
        replacer.fill(second)

        floor = white_floor(first, second, share)
        columns = column_stripes(first, second, share, floor.total)
        rows = column_stripes(first.T.copy(), second.T.copy(), share, floor.total)
        stripes = np.add.outer(rows.astype(np.float32), columns.astype(np.float32))
        first -= stripes
        second -= stripes

        # Bad means far outside the detector's own spread, however much of that is corrected.
        spread = replace(floor, total=floor.total + self._motion.pattern_variance())
        # A passing point of the scene is in one mean only.
        in_first, in_second = outliers(first, spread), outliers(second, spread)
        self._defects = np.where((defects == 0) & (in_first == in_second), in_first, defects)
        self._replacer = Replacer(self._defects > 0)

        mean = first + np.float32(share) * (second - first)
        self._replacer.fill(mean)
        spikes = specks(mean, floor)
        white = spikes + white_pattern(mean - spikes, floor)
        latest = self._motion.correct(frame)
        self._replacer.fill(latest)
        stripes *= _presence(stripes, latest)
        white *= _presence(white, latest - stripes)
        self._gain, offset = self._motion.maps()
        self._offset = offset - stripes - white


def _blanks(raw: Image, known: Replacer) -> DefectMap:
    return (blank_pixels(raw) & ~known.bad) * np.uint8(Defect.DEAD)


def _presence(pattern: Image, frame: Image) -> float:
    """How much of a pattern is still in the frame, from 0 to 1. Four fifths counts as all."""
    sought = curvature(pattern).astype(float)
    size = float((sought**2).sum())
    found = float((sought * curvature(frame)).sum())
    return min(max(found / (0.8 * size), 0.0), 1.0) if size else 0.0
