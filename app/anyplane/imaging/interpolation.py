"""Nearest, trilinear and Catmull-Rom interpolation in NumPy: the kernels' reference."""

from itertools import product
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from anyplane.errors import InputError
from anyplane.imaging.arrays import Floats, Interpolation


def interpolate(voxels: NDArray[Any], indices: Floats, interpolation: Interpolation) -> Floats:
    """The values at (..., 3) fractional indices. The outer voxels reach half a voxel further."""
    if interpolation not in get_args(Interpolation):
        raise InputError(f"Unknown interpolation {interpolation!r}; use nearest, linear or cubic.")
    last = np.array(voxels.shape) - 1
    inside = ((indices >= -0.5) & (indices <= last + 0.5)).all(axis=-1)
    positions = np.clip(indices[inside], 0, last)
    taps = [_taps(positions[:, axis], last[axis], interpolation) for axis in range(3)]
    total = np.zeros(len(positions))
    with np.errstate(invalid="ignore"):
        for (i, wi), (j, wj), (k, wk) in product(*taps):
            weight = wi * wj * wk
            total += np.where(weight == 0, 0, weight * voxels[i, j, k])
    values = np.full(inside.shape, np.nan)
    values[inside] = total
    return values


def _taps(
    position: Floats, last: int, interpolation: Interpolation
) -> list[tuple[NDArray[np.intp], Floats]]:
    """The indices along one axis that make up each sample, with their weights."""
    if interpolation == "nearest":
        return [(np.floor(position + 0.5).astype(np.intp), np.ones(1))]
    below = position.astype(np.intp)
    t = position - below
    if interpolation == "linear":
        return [(below, 1 - t), (np.minimum(below + 1, last), t)]
    weights = [
        ((-0.5 * t + 1) * t - 0.5) * t,
        (1.5 * t - 2.5) * t * t + 1,
        ((-1.5 * t + 2) * t + 0.5) * t,
        (0.5 * t - 0.5) * t * t,
    ]
    return [(np.clip(below + step, 0, last), w) for step, w in enumerate(weights, -1)]
