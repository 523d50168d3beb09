"""Running means of the frames, in which the scene blurs as it moves and the pattern stays."""

import numpy as np

from anyplane.nuc.filters import finest_detail, sample
from anyplane.nuc.frames import Image
from anyplane.nuc.metrics import robust_deviation

_MEMORY, _MEMORY_AT_REST = 128, 32  # frames in each mean
_VIEWS_WORTH_KEEPING = 16
_SETTLING_FRAMES = 64


class MeanFrames:
    """Two means, fed in turns: what they share is fixed, what differs is noise or scene."""

    def __init__(self, frame: Image, coarse: Image) -> None:
        self.means = [frame.copy(), frame.copy()]
        self.unchanged = np.zeros(frame.shape, np.uint8)
        """For how many frames each pixel has kept its value."""
        self.noise = 0.0
        """The deviation from frame to frame, in counts; motion raises it."""
        self._counts = [1, 0]
        self._turn = 1
        self._previous, self._last_view = frame, coarse
        self._views, self._restlessness = 0, 0.0
        self._at_rest, self._rested = frame.copy(), 0

    @property
    def share(self) -> float:
        """The second mean's share of the frames."""
        return self._counts[1] / sum(self._counts)

    def take_turns(self) -> None:
        self._turn = 1 - self._turn

    def add(self, frame: Image, coarse: Image) -> bool:
        """True if the frame shows a new view. `coarse` is a small smoothed copy of it."""
        same = frame == self._previous
        if same.all():  # some cameras send each frame several times
            return False
        self.unchanged = (np.minimum(self.unchanged, 254) + 1) * same
        self.noise = robust_deviation(finest_detail(frame - self._previous)) / 2**0.5
        change = sample(coarse) - sample(self._last_view)
        is_new = bool(np.quantile(np.abs(change - np.median(change)), 0.75) > self.noise)
        self._previous = frame
        self._restlessness = 0.97 * self._restlessness + is_new
        if is_new:
            self._views, self._last_view = self._views + 1, coarse
            if self._restlessness > 2.5:
                self._rested = 0
        if is_new or self._views < _VIEWS_WORTH_KEEPING:
            memory = _MEMORY if is_new else _MEMORY_AT_REST
            count = self._counts[self._turn] = min(self._counts[self._turn] + 1, memory)
            self.means[self._turn] += (frame - self.means[self._turn]) / np.float32(count)
        else:
            self._follow_drift(frame)
        return is_new

    def _follow_drift(self, frame: Image) -> None:
        """At rest only what changes reaches the means, so that the one view never burns in."""
        self._rested += 1
        change = (frame - self._at_rest) / np.float32(min(self._rested, _SETTLING_FRAMES))
        self._at_rest += change
        if self._rested > _SETTLING_FRAMES:
            for mean in self.means:
                mean += change
