"""How uniform, how rough and how true a frame is. Pixels that hold no number are left out."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from anyplane.nuc.frames import as_image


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
    image = as_image(frame)
    with np.errstate(invalid="ignore"):
        steps = sum(_absolute_sum(np.diff(image, axis=axis)) for axis in (0, 1))
    total = _absolute_sum(image)
    return steps / total if total else math.nan


def error(frame: ArrayLike, truth: ArrayLike) -> float:
    """The root-mean-square distance from the truth, in counts. A common offset does not count."""
    return _mean_and_deviation(as_image(frame) - as_image(truth))[1]


def robust_deviation(values: NDArray[Any]) -> float:
    """The standard deviation of normal values about zero, unmoved by outliers."""
    return 1.4826 * float(np.median(np.abs(values))) if values.size else 0.0


def _finite(values: NDArray[Any]) -> NDArray[Any]:
    finite = np.isfinite(values)
    return values if finite.all() else values[finite]


def _absolute_sum(values: NDArray[Any]) -> float:
    return float(np.abs(_finite(values)).sum())


def _mean_and_deviation(values: NDArray[Any]) -> tuple[float, float]:
    values = _finite(values)
    if not values.size:
        return math.nan, math.nan
    return float(values.mean(dtype=np.float64)), float(values.std(dtype=np.float64))
