"""How uniform, how rough and how true a frame is. Pixels that hold no number are left out."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from anyplane.nuc.compiled import PLANE, Compiled
from anyplane.nuc.frames import Image, as_image

_STEPS_AND_SIZES = Compiled("metric_kernels", "steps_and_sizes", PLANE)
_POWER_SUMS = Compiled("metric_kernels", "power_sums", PLANE)


def nonuniformity(frame: ArrayLike) -> float:
    """U_R: standard deviation over mean, in %. It means something only on a uniform scene.

    >>> nonuniformity([[99, 101]])
    1.0
    """
    mean, deviation = _mean_and_deviation(as_image(frame))
    return 100 * deviation / abs(mean) if mean else math.nan


def roughness(frame: ArrayLike) -> float:
    """ρ: the summed absolute differences along rows and columns, over the summed absolute values.

    >>> roughness([[1, 3], [1, 3]])
    0.5
    """
    steps, total = _STEPS_AND_SIZES(as_image(frame))
    return float(steps / total) if total else math.nan


def error(frame: ArrayLike, truth: ArrayLike) -> float:
    """The root-mean-square distance from the truth, in counts. A common offset does not count."""
    return _mean_and_deviation(as_image(frame) - as_image(truth))[1]


def robust_deviation(values: NDArray[Any]) -> float:
    """The standard deviation of normal values about zero, unmoved by outliers."""
    return 1.4826 * float(np.median(np.abs(values))) if values.size else 0.0


def _mean_and_deviation(image: Image) -> tuple[float, float]:
    start, sums = _POWER_SUMS(image)
    count, first, second = sums.sum(axis=1).tolist()
    if not count:
        return math.nan, math.nan
    return start + first / count, math.sqrt(max(second / count - (first / count) ** 2, 0))
