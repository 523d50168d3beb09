"""What the classes under any thresholds hold."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from anyplane.errors import InputError
from anyplane.threshold.histogram import MOST_CLASSES, Histogram
from anyplane.threshold.labels import Thresholds, rounded_like


@dataclass(frozen=True)
class ClassStatistics:
    """A class's smallest and largest value (NaN if it is empty), level, and share of the count."""

    low: float
    high: float
    level: float
    fraction: float
    count: int


def split_at(histogram: Histogram, thresholds: ArrayLike) -> Thresholds:
    """The classes under given thresholds, with their means as levels.

    A threshold inside a bin of several values moves to the top of that bin, so that the counts
    are exactly those of the labels. An empty class takes its level from its thresholds.
    """
    cuts = np.array(thresholds, np.float64, ndmin=1)
    if cuts.ndim != 1 or not 0 < len(cuts) < MOST_CLASSES:
        raise InputError(f"Give from 1 to {MOST_CLASSES - 1} thresholds.")
    if not np.isfinite(cuts).all() or (cuts[1:] < cuts[:-1]).any():
        raise InputError("Thresholds must be finite numbers in ascending order.")
    stops = histogram.bins_up_to(cuts)
    tops = np.append(-np.inf, histogram.highs)[stops]
    cuts = np.where(rounded_like(cuts, histogram.dtype) < tops, tops, cuts)
    bounds = [0, *stops, len(histogram)]
    counts = np.diff(histogram.below[bounds])
    levels = np.append(cuts[0], cuts) / 2 + np.append(cuts, cuts[-1]) / 2
    for number, (start, stop) in enumerate(pairwise(bounds)):
        if stop > start:
            shares = histogram.counts[start:stop] / counts[number]
            levels[number] = (histogram.means[start:stop] * shares).sum()
    return Thresholds(cuts, levels, counts / max(histogram.total, 1))


def class_statistics(histogram: Histogram, result: Thresholds) -> tuple[ClassStatistics, ...]:
    """A row for each class, as `result.labels` would fill it."""
    bounds = [0, *histogram.bins_up_to(result.thresholds), len(histogram)]
    rows = []
    for level, (start, stop) in zip(result.levels.tolist(), pairwise(bounds), strict=True):
        count = int(histogram.below[stop] - histogram.below[start])
        if count:
            low, high = float(histogram.lows[start]), float(histogram.highs[stop - 1])
            rows.append(ClassStatistics(low, high, level, count / histogram.total, count))
        else:
            rows.append(ClassStatistics(np.nan, np.nan, level, 0.0, 0))
    return tuple(rows)
