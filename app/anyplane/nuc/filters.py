"""Small filters that the adaptive method's estimates share. None of them touches the output."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from anyplane.nuc.compiled import PLANE, Compiled
from anyplane.nuc.frames import Image

_BOX = Compiled("filter_kernels", "box", PLANE, 0, PLANE)
_SAMPLES = 5000


def box(image: Image, radius: int) -> Image:
    """The mean over a square about each pixel; the border repeats."""
    out = np.empty(image.shape, np.float32)
    _BOX(np.ascontiguousarray(image), radius, out)
    return out


def blend(first: Image, second: Image, share: float) -> Image:
    """The mean of two, of which the second has `share` of the weight."""
    return first + np.float32(share) * (second - first)


def halve(image: Image) -> Image:
    """The means of 2×2 blocks."""
    rows, columns = (size // 2 * 2 for size in image.shape)
    pairs = image[0:rows:2] + image[1:rows:2]
    return (pairs[:, 0:columns:2] + pairs[:, 1:columns:2]) * np.float32(0.25)


def sample(image: NDArray[Any]) -> NDArray[Any]:
    """Enough evenly spread pixels for a median."""
    step = max(round((image.size / _SAMPLES) ** 0.5), 1)
    return image[::step, ::step]


def finest_detail(image: Image) -> Image:
    """A sample of 2×2 chequer differences: blind to ramps and stripes, faithful to white noise."""
    corners = image[:-1, :-1], image[:-1, 1:], image[1:, :-1], image[1:, 1:]
    a, b, c, d = map(sample, corners)
    detail: Image = (a - b - c + d) / 2
    return detail


def curvature(image: Image) -> Image:
    """A sample of the Laplacian, which sees stripes too. White noise keeps its deviation."""
    sides = image[:-2, 1:-1], image[2:, 1:-1], image[1:-1, :-2], image[1:-1, 2:]
    laplacian: Image = sum(map(sample, sides)) - 4 * sample(image[1:-1, 1:-1])
    return laplacian / np.float32(20**0.5)


def cosines(size: int) -> NDArray[np.float64]:
    """The orthonormal cosine transform, one frequency a row."""
    matrix = np.cos(np.pi * np.outer(np.arange(size), np.arange(size) + 0.5) / size)
    matrix[0] /= np.sqrt(2)
    scaled: NDArray[np.float64] = matrix * np.sqrt(2 / size)
    return scaled
