"""Which values are background: padding, masked-out zeros, and air with its noise."""

import numpy as np

from anyplane.threshold.histogram import Histogram
from anyplane.threshold.labels import Interval
from anyplane.threshold.outliers import usual_range

_BARS = 128
_SPIKE_SHARE = 0.02
_SPIKE_HEIGHT = 3
_AIR_SHARE = 0.1
_AIR_POSITION = 0.12


def find_background(histogram: Histogram) -> Interval | None:
    """The closed interval of values to leave out, or None if nothing looks like background.

    Find it on the whole volume and use it for slices too, so that it holds still in a drag.
    """
    if len(histogram) < 2:
        return None
    zero = int(histogram.lows.searchsorted(0))
    if 0 < zero < len(histogram) and histogram.highs[zero] == 0:
        commonest = histogram.counts[zero] == histogram.counts.max()
        if commonest and _is_spike(histogram, zero):
            return 0.0, 0.0
    padding = int(_is_spike(histogram, 0))
    air = _top_of_air(histogram.select(slice(padding, None)), histogram.highs[0] == 0)
    if air is None and not padding:
        return None
    return -np.inf, float(histogram.highs[0]) if air is None else air


def _is_spike(histogram: Histogram, at: int) -> bool:
    """Whether one value is far more common than those around it."""
    count = histogram.counts[at]
    if histogram.lows[at] != histogram.highs[at] or count < _SPIKE_SHARE * histogram.total:
        return False
    around = np.append(histogram.counts[max(0, at - 4) : at], histogram.counts[at + 1 : at + 5])
    return bool(count > _SPIKE_HEIGHT * around.mean() or (at == 0 and count > around.max()))


def _top_of_air(histogram: Histogram, from_zero: bool) -> float | None:
    """Where a tall peak at the dark end runs out into the valley that parts it from tissue."""
    if len(histogram) < 16:
        return None
    edges, bars = histogram.bars(_BARS, usual_range(histogram))
    if len(bars) < 16:
        return None
    heights = np.convolve(np.pad(bars, 2, "edge"), np.array([1, 2, 3, 2, 1]) / 9, "valid")
    peak = int(heights[: round(_AIR_POSITION * len(bars))].argmax())
    if heights[peak] < heights.max() / 2:
        return None
    # In a masked image the first peak is the darkest tissue, which stands well clear of zero.
    if from_zero and edges[peak] > _AIR_POSITION * edges[-1]:
        return None
    after = heights[peak : len(bars) // 2]
    lowest = np.minimum.accumulate(after)
    # The valley is the first one: later ones lie between tissues.
    risen = np.flatnonzero(after > 1.2 * lowest + 0.002 * heights[peak])
    valley = lowest[risen[0] if len(risen) else -1]
    if valley > heights[peak] / 4:
        return None
    end = peak + int(np.argmax(after <= valley + 0.01 * heights[peak]))
    stop = int(histogram.bins_up_to(edges[end + 1]))
    if not _AIR_SHARE * histogram.total < histogram.below[stop] < histogram.total:
        return None
    return float(histogram.highs[stop - 1])
