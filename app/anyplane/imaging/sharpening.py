"""Sharpening by the Laplacian: g - α·∇²g."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from anyplane.compute.kernels import Kernel
from anyplane.compute.pool import on_all_cores, tickets
from anyplane.errors import InputError
from anyplane.imaging.arrays import Pixels
from anyplane.imaging.grid import Grid

_KERNELS = "anyplane.imaging.sharpening_kernels"
_WITHIN_MARGIN = Kernel(_KERNELS, "laplacian_within_margin")
_FROM_NEIGHBOURS = Kernel(_KERNELS, "laplacian_from_neighbours")


def sharpen(image: ArrayLike, alpha: float) -> Pixels:
    """The image under the mask [[0, -α, 0], [-α, 1+4α, -α], [0, -α, 0]].

    A neighbour that is NaN or beyond the border counts as equal to the pixel, so there is no halo.

    >>> sharpen([[0, 0, 10, 10]], 0.5).tolist()
    [[0.0, -5.0, 15.0, 10.0]]
    """
    pixels = np.asarray(image, dtype=np.float32)
    if pixels.ndim != 2:
        raise InputError(f"Sharpening takes a 2-D image, not one of shape {pixels.shape}.")
    if not math.isfinite(alpha):
        raise InputError(f"The sharpening strength must be a finite number, not {alpha}.")
    pixels, laplacian = _within_margin(np.pad(pixels, 1, constant_values=np.nan), 1, 0.0)
    laplacian *= np.float32(alpha)
    pixels -= laplacian
    return pixels


def with_laplacian(
    sample: Callable[[Grid], Pixels], grid: Grid, step: float, smooth: bool = True
) -> tuple[Pixels, Pixels]:
    """The values on a grid, and their Laplacian with neighbours `step` mm away at any zoom.

    `smooth` says that values between pixels may be interpolated, which saves sampling
    wherever the pixels are finer than the step.
    """
    rows, columns = grid.shape
    reach = step / grid.spacing
    margin = math.ceil(reach - 1e-9)
    whole = margin > 0 and margin - reach < 1e-9
    accurate = whole or (smooth and reach > 1)
    if accurate and (rows + 2 * margin) * (columns + 2 * margin) <= 5 * rows * columns:
        # Shared out by squared distance, as a second difference grows, or α would vary with zoom.
        inner_share = 0.0 if whole else (margin**2 - reach**2) / (2 * margin - 1)
        padded = sample(grid.cropped(-margin, rows + margin, -margin, columns + margin))
        return _within_margin(padded, margin, inner_share)
    shifts = [sign * step * np.array(axis) for axis in (grid.up, grid.right) for sign in (1, -1)]
    pixels, *neighbours = (_plain(sample(each)) for each in (grid, *map(grid.moved, shifts)))
    laplacian = np.empty_like(pixels)
    arguments = tickets(), laplacian, pixels, tuple(neighbours)
    if kernel := _FROM_NEIGHBOURS.compiled_for(*arguments):
        on_all_cores(kernel, arguments, pixels.size)
        return pixels, laplacian
    return pixels, _laplacian(pixels, neighbours)


def _within_margin(padded: Pixels, margin: int, inner_share: float) -> tuple[Pixels, Pixels]:
    """The pixels inside the margin, and their Laplacian.

    A neighbour is the pixel `margin` away, mixed with `inner_share` of the one before that.
    """
    rows, columns = (size - 2 * margin for size in padded.shape)
    pixels, laplacian = (np.empty((rows, columns), np.float32) for _ in range(2))
    share = np.float32(inner_share)
    arguments = tickets(), pixels, laplacian, _plain(padded), margin, share
    if kernel := _WITHIN_MARGIN.compiled_for(*arguments):
        on_all_cores(kernel, arguments, pixels.size)
        return pixels, laplacian

    def ring(away: int) -> list[Pixels]:
        corners = [(-away, 0), (away, 0), (0, away), (0, -away)]
        return [padded[margin + r :, margin + c :][:rows, :columns] for r, c in corners]

    pixels[:] = ring(0)[0]
    neighbours = ring(margin)
    if share:
        with np.errstate(invalid="ignore", over="ignore"):
            pairs = zip(neighbours, ring(margin - 1), strict=True)
            neighbours = [outer + share * (inner - outer) for outer, inner in pairs]
    return pixels, _laplacian(pixels, neighbours)


def _laplacian(pixels: Pixels, neighbours: list[Pixels]) -> Pixels:
    total = np.zeros_like(pixels)
    with np.errstate(invalid="ignore", over="ignore"):
        for neighbour in neighbours:
            difference = neighbour - pixels
            np.add(total, difference, out=total, where=np.isfinite(difference))
    return total


def _plain(pixels: Pixels) -> Pixels:
    return np.require(pixels, np.float32, ["C", "W", "A"])
