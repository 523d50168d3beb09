"""The sums behind the metrics, in one pass. A sum for each column lets the compiler vectorise."""

import numpy as np
from numpy.typing import NDArray

from anyplane.compute.jit import inline, kernel
from anyplane.nuc.frames import Image


@inline
def _size(value: float) -> float:
    return abs(value) if abs(value) < np.inf else 0.0


@kernel
def steps_and_sizes(image: Image) -> tuple[float, float]:
    """The summed absolute differences between neighbours, and the summed absolute values."""
    rows, columns = image.shape
    steps, sizes = np.zeros(columns), np.zeros(columns)
    for row in range(rows):
        x, above = image[row], image[max(row - 1, 0)]
        for c in range(columns):
            steps[c] += _size(x[c] - above[c])
            sizes[c] += _size(x[c])
        for c in range(columns - 1):
            steps[c] += _size(x[c + 1] - x[c])
    return steps.sum(), sizes.sum()


@kernel
def power_sums(image: Image) -> tuple[float, NDArray[np.float64]]:
    """One of the finite values, and the sums of the powers 0, 1 and 2 of the distances from it."""
    start = 0.0
    for value in image.flat:
        if abs(value) < np.inf:
            start = np.float64(value)
            break
    sums = np.zeros((3, image.shape[1]))
    counts, firsts, seconds = sums[0], sums[1], sums[2]
    for x in image:
        for c in range(len(x)):
            finite = abs(x[c]) < np.inf
            away = x[c] - start if finite else 0.0
            counts[c] += 1.0 if finite else 0.0
            firsts[c] += away
            seconds[c] += away * away
    return start, sums
