"""Sharpening by the Laplacian: g - α·∇²g."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from anyplane.errors import InputError
from anyplane.imaging.arrays import Pixels
from anyplane.imaging.grid import Grid


def sharpen(image: ArrayLike, alpha: float) -> Pixels:
    """The image under the mask [[0, -α, 0], [-α, 1+4α, -α], [0, -α, 0]].

    A neighbour that is NaN or beyond the border counts as equal to the pixel, so there is no halo.

    >>> sharpen([[0, 0, 10, 10]], 0.5).tolist()
    [[0.0, -5.0, 15.0, 10.0]]
    """
    pixels = np.asarray(image, dtype=np.float32)
    if pixels.ndim != 2:
        raise InputError(f"Sharpening takes a 2-D image, not one of shape {pixels.shape}.")
    padded = np.pad(pixels, 1, constant_values=np.nan)
    neighbours = [padded[:-2, 1:-1], padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:]]
    return pixels - np.float32(alpha) * _laplacian(pixels, neighbours)


def with_laplacian(
    sample: Callable[[Grid], Pixels], grid: Grid, step: float, smooth: bool = True
) -> tuple[Pixels, Pixels]:
    """The values on a grid, and their Laplacian with neighbours `step` mm away at any zoom.

    `smooth` says that values between pixels may be interpolated, which saves sampling.
    """
    pixels = sample(grid)
    shifts = [sign * step * np.array(axis) for axis in (grid.right, grid.up) for sign in (-1, 1)]
    return pixels, _laplacian(pixels, [sample(grid.moved(shift)) for shift in shifts])


def _laplacian(pixels: Pixels, neighbours: list[Pixels]) -> Pixels:
    total = np.zeros_like(pixels)
    with np.errstate(invalid="ignore", over="ignore"):
        for neighbour in neighbours:
            difference = neighbour - pixels
            total += np.where(np.isfinite(difference), difference, 0)
    return total
