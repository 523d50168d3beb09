"""The pixel-to-pixel pattern in a mean frame, told from the scene by its flat spectrum."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from anyplane.nuc.compiled import PLANE, STACKS, Compiled
from anyplane.nuc.filters import blend, box, cosines
from anyplane.nuc.frames import Image

_SPECTRA = Compiled("filter_kernels", "spectra", PLANE, PLANE, STACKS)
_WHITE_PART = Compiled("filter_kernels", "white_part", *[PLANE] * 5)

BLOCK = 8
_COSINES = cosines(BLOCK).astype(np.float32)
_FREQUENCY = np.add.outer(np.arange(BLOCK), np.arange(BLOCK))
_FREQUENCY[0] = _FREQUENCY[:, 0] = 0  # stripes live there
_LOW, _HIGH = (_FREQUENCY > 0) & (_FREQUENCY < 10), _FREQUENCY >= 10
_MIDDLE = _LOW & (_FREQUENCY >= 6)
_BLOCKS_AT_A_LEVEL, _MOST_LEVELS = 48, 16


@dataclass(frozen=True)
class WhiteFloor:
    """The variance in a mean frame of all that is white, and of the part that is fixed pattern.

    Errors of gain raise both away from the calibrated level: by `factors` at `levels`.
    """

    total: float = 0.0
    fixed: float = 0.0
    levels: tuple[float, ...] = (0.0,)
    factors: tuple[float, ...] = (1.0,)

    def factor_at(self, counts: Image) -> Image:
        return np.interp(counts, self.levels, self.factors).astype(np.float32)


def white_floor(first: Image, second: Image, share: float) -> WhiteFloor:
    """From the means of two sets of frames, of which the second holds `share` of the frames.

    What the two have in common, in the finest detail of the plainest blocks, is fixed pattern.
    """
    a, b = _spectra(first), _spectra(second)
    mixed = blend(a, b, share)
    detail, finest = ((mixed[band] ** 2).mean(axis=0) for band in (_LOW, _HIGH))
    common, common_middle = ((a[band] * b[band]).mean(axis=0) for band in (_HIGH, _MIDDLE))
    # A saturated or blank block says nothing about the rest.
    alive = np.flatnonzero(detail > 1e-4 * np.quantile(detail, 0.5))
    if not alive.size:
        return WhiteFloor()
    plain = _plainest(alive, detail)
    total, shared = float(finest[plain].mean()), max(float(common[plain].mean()), 0)
    # Where the spectrum is still falling, some of the finest detail is the scene's texture.
    texture = min(0.5 * max(float(common_middle[plain].mean()) - shared, 0), 0.65 * shared)
    fixed = min(shared - texture, total)

    level = mixed[0, 0] / BLOCK
    groups = min(max(alive.size // _BLOCKS_AT_A_LEVEL, 1), _MOST_LEVELS)
    levels, factors = [], []
    for group in np.array_split(alive[np.argsort(level[alive], kind="stable")], groups):
        chosen = _plainest(group, detail)
        here = float(common[chosen].mean())
        is_pattern = detail[chosen].mean() < 1.5 * here and 0 < 1.3 * total < here
        levels.append(float(level[chosen].mean()))
        factors.append(here / total if is_pattern else 1.0)
    return WhiteFloor(max(total - texture, fixed), fixed, tuple(levels), tuple(factors))


def white_pattern(mean: Image, floor: WhiteFloor) -> Image:
    """The Wiener estimate of the fixed pattern, from the local spectrum of the mean frame."""
    if floor.fixed <= 1e-3 * floor.total:
        return np.zeros_like(mean)
    padded = np.pad(mean, BLOCK, mode="symmetric")
    half = BLOCK // 2
    factors = floor.factor_at(box(padded, 2)[half::half, half::half])
    deviation = np.float32(floor.total**0.5)
    total, weights = np.zeros_like(padded), np.zeros_like(padded)
    _WHITE_PART((padded - mean.mean()) / deviation, _COSINES, factors, total, weights)
    inner = np.s_[BLOCK:-BLOCK, BLOCK:-BLOCK]
    return total[inner] / weights[inner] * (deviation * np.float32(floor.fixed / floor.total))


def _plainest(blocks: NDArray[np.intp], detail: Image) -> NDArray[np.intp]:
    """Chosen by one band to be measured in another, so that the choice biases nothing."""
    order = np.argsort(detail[blocks], kind="stable")
    return blocks[order[: max(blocks.size // 4, 1)]]


def _spectra(image: Image) -> Image:
    """(row frequency, column frequency, block)"""
    bands, across = (size // BLOCK for size in image.shape)
    out = np.empty((bands, BLOCK, BLOCK, across), np.float32)
    _SPECTRA(image, _COSINES, out)
    return out.transpose(1, 2, 0, 3).reshape(BLOCK, BLOCK, -1)
