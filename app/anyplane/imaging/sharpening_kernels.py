"""The compiled twins of the Laplacians in sharpening.py."""

import numpy as np

from anyplane.compute.intrinsics import take_ticket
from anyplane.compute.jit import lean_inline, lean_kernel
from anyplane.imaging.arrays import Pixels
from anyplane.imaging.interpolation import Array

_ROWS = 32


@lean_kernel
def laplacian_within_margin(
    tickets: Array,
    pixels: Pixels,
    laplacian: Pixels,
    padded: Pixels,
    margin: int,
    share: np.float32,
) -> None:
    rows, columns = pixels.shape
    while True:
        top = take_ticket(tickets) * _ROWS
        if top >= rows:
            return
        for row in range(top, min(top + _ROWS, rows)):
            own, total = pixels[row], laplacian[row]
            middle = padded[row + margin, margin:]
            for n in range(columns):
                own[n], total[n] = middle[n], 0
            for down, across in ((-1, 0), (1, 0), (0, 1), (0, -1)):
                r, c = row + margin + down * margin, margin + across * margin
                outer, inner = padded[r, c:], padded[r - down, c - across :]
                for n in range(columns):
                    mixed = outer[n] + share * (inner[n] - outer[n])
                    total[n] += _finite((mixed if share else outer[n]) - own[n])


@lean_kernel
def laplacian_from_neighbours(
    tickets: Array, laplacian: Pixels, pixels: Pixels, neighbours: tuple[Pixels, ...]
) -> None:
    above, below, right, left = neighbours
    while True:
        top = take_ticket(tickets) * _ROWS
        if top >= len(pixels):
            return
        for row in range(top, min(top + _ROWS, len(pixels))):
            for n in range(pixels.shape[1]):
                own = pixels[row, n]
                total = _finite(above[row, n] - own) + _finite(below[row, n] - own)
                total += _finite(right[row, n] - own)
                laplacian[row, n] = total + _finite(left[row, n] - own)


@lean_inline
def _finite(difference: np.float32) -> np.float32:
    return difference if abs(difference) < np.float32(np.inf) else np.float32(0)
