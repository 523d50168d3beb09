"""From values to screen colours."""

import numpy as np

from anyplane.imaging.arrays import Argb, Pixels


def shade(
    values: Pixels,
    low: float,
    high: float,
    palette: Argb,
    laplacian: Pixels | None = None,
    alpha: float = 0.0,
) -> Argb:
    """Sharpen by `alpha`, then spread 256 colours from `low` to `high`. NaN becomes 0: clear."""
    with np.errstate(invalid="ignore", over="ignore"):
        if laplacian is not None:
            values = values - np.float32(alpha) * laplacian
        steps = np.clip((values - low) * (255 / (high - low)) + 0.5, 0, 255)
    return np.append(palette, np.uint32(0))[np.nan_to_num(steps, nan=256).astype(np.intp)]


def paint_classes(
    colors: Argb, values: Pixels, thresholds: list[float], class_colors: list[int]
) -> None:
    """Lay each value's class colour over `colors` in place, as opaque as that colour's alpha.

    A value equal to a threshold is in the class below. NaN values are left alone.
    """
    layer = np.array(class_colors, np.uint32)[np.searchsorted(thresholds, values)]
    blend(colors, np.where(np.isnan(values), np.uint32(0), layer))


def blend(colors: Argb, layer: Argb, opacity: float = 1.0) -> None:
    """Lay `layer` over `colors` in place. Where `colors` is clear it counts as black."""
    cover = np.rint((layer >> 24) * opacity).astype(np.uint32)
    mixed = np.where(cover > 0, np.uint32(0xFF000000), colors & np.uint32(0xFF000000))
    for shift in (0, 8, 16):
        below, above = (colors >> shift) & 255, (layer >> shift) & 255
        mixed |= ((below * (255 - cover) + above * cover + 127) // 255) << shift
    colors[...] = mixed
