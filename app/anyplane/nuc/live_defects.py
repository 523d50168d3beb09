"""Bad pixels found in the frames themselves, for a camera with no table or with new faults."""

import numpy as np
from numpy.typing import NDArray

from anyplane.nuc.bad_pixels import Defect, DefectMap, neighbours
from anyplane.nuc.filters import box, sample
from anyplane.nuc.frames import Image, Mask
from anyplane.nuc.pattern import WhiteFloor

_STUCK_FRAMES = 12
_ISOLATION = 5


def stuck_pixels(unchanged: NDArray[np.uint8], already: Mask) -> Mask:
    """Those that have kept one value for many frames, among neighbours that change every frame."""
    stuck = unchanged >= _STUCK_FRAMES
    if stuck.any():
        stuck &= already | (box((unchanged == 0).astype(np.float32), 3) > 0.65)
    return stuck


def blank_pixels(frame: Image) -> Mask:
    """Exact zeros, in a frame whose other counts all stand on a pedestal."""
    blank = frame == 0
    others = sample(frame)[~sample(blank)]
    if not blank.any() or blank.mean() > 0.2 or not others.size:
        return np.zeros_like(blank)
    low, quartile, middle = np.quantile(others, [0.01, 0.25, 0.5])
    return blank & (0.2 * middle < low <= quartile < middle)


def outliers(mean: Image, floor: WhiteFloor) -> DefectMap:
    """Pixels far from all around them. Optics spread even a point of the scene over several."""
    energy = (mean - box(mean, 2)) ** 2
    noise = max(floor.total**0.5, 1e-5 * float(np.abs(sample(mean)).max()))
    pixels = np.flatnonzero((energy > (4 * noise) ** 2) & (energy > 5 * box(energy, 2)))
    around, inside = neighbours(pixels, mean.shape)
    # At the border, the neighbours that exist stand in for those that do not.
    around = np.where(inside, around, around[np.arange(len(pixels)), inside.argmax(axis=1), None])
    ring = np.sort(mean.take(around), axis=1)
    middle = (ring[:, 3] + ring[:, 4]) / 2
    excess = mean.take(pixels) - middle
    # The most extreme neighbour on each side is left out: bad pixels often come in pairs.
    limit = np.maximum(
        5 * noise * floor.factor_at(middle) ** 0.5, _ISOLATION * (ring[:, 6] - ring[:, 1])
    )
    defects = np.zeros(mean.shape, np.uint8)
    defects.put(pixels[excess > limit], Defect.HOT)
    defects.put(pixels[excess < -limit], Defect.DEAD)
    return defects
