"""From values to screen colours."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from anyplane.compute.kernels import Kernel
from anyplane.compute.pool import on_all_cores, tickets
from anyplane.imaging.arrays import Argb, Pixels

_KERNELS = "anyplane.imaging.shading_kernels"
_SHADE = Kernel(_KERNELS, "shade_pixels")
_PAINT = Kernel(_KERNELS, "paint_pixels")
_BLEND = Kernel(_KERNELS, "blend_pixels")
_LARGEST = float(np.finfo(np.float32).max)


def shade(
    values: Pixels,
    low: float,
    high: float,
    palette: Argb,
    laplacian: Pixels | None = None,
    alpha: float = 0.0,
) -> Argb:
    """Sharpen by `alpha`, then spread 256 colours from `low` to `high`. NaN becomes 0: clear.

    A window of no width gives the last colour above `low` and the first elsewhere.
    """
    if len(palette) != 256 or (laplacian is not None and laplacian.shape != values.shape):
        raise ValueError("Shading takes 256 colours, and a Laplacian of the values' shape.")
    gain = 255 / float(high - low) if high != low else _LARGEST
    start, scale, strength = np.clip([low, gain, alpha], -_LARGEST, _LARGEST).astype(np.float32)
    table = np.append(palette, 0).astype(np.uint32)
    plain = _flat(values, np.float32)
    detail = _flat(laplacian if laplacian is not None and alpha else [], np.float32)
    colors = np.empty(values.shape, np.uint32)
    arguments = tickets(), colors.reshape(-1), plain, detail, strength, start, scale, table
    if kernel := _SHADE.compiled_for(*arguments):
        on_all_cores(kernel, arguments, colors.size)
        return colors
    with np.errstate(invalid="ignore", over="ignore"):
        steps = (plain - strength * detail if len(detail) else plain) - start
        steps *= scale
        steps += 0.5
    np.clip(steps, 0, 255, out=steps)
    steps[np.isnan(steps)] = 256
    table.take(steps.astype(np.intp), out=colors.reshape(-1), mode="clip")
    return colors


def paint_classes(
    colors: Argb, values: Pixels, thresholds: list[float], class_colors: list[int]
) -> None:
    """Lay each value's class colour over `colors` in place, as opaque as that colour's alpha.

    A value equal to a threshold is in the class below. NaN values are left alone.
    """
    if len(class_colors) <= len(thresholds) or colors.shape != values.shape:
        raise ValueError("Painting takes a colour for each class, and a value for each pixel.")
    # Rounded as the values were, so that what was equal still is.
    limits = _flat(np.clip(thresholds, -_LARGEST, _LARGEST), np.float32)
    plain, table = _flat(values, np.float32), _flat(class_colors, np.uint32)
    if not _ran_in_place(_PAINT, colors, plain, limits, table):
        layer = table.take(np.searchsorted(limits, plain))
        layer[np.isnan(plain)] = 0
        _mix(colors, layer.reshape(colors.shape), np.float32(1))


def blend(colors: Argb, layer: Argb, opacity: float = 1.0) -> None:
    """Lay `layer` over `colors` in place. Where `colors` is clear it counts as black."""
    layer, share = np.broadcast_to(layer, colors.shape), np.float32(min(max(opacity, 0), 1))
    if not _ran_in_place(_BLEND, colors, _flat(layer, np.uint32), share):
        _mix(colors, layer, share)


def _mix(colors: Argb, layer: Argb, opacity: np.float32) -> None:
    cover = ((layer >> 24).astype(np.float32) * opacity + 0.5).astype(np.uint32)
    mixed = np.where(cover > 0, np.uint32(0xFF000000), colors & np.uint32(0xFF000000))
    for shift in (0, 8, 16):
        below, above = (colors >> shift) & 255, (layer >> shift) & 255
        mixed |= ((below * (255 - cover) + above * cover + 127) // 255) << shift
    colors[...] = mixed


def _ran_in_place(kernel: Kernel, colors: Argb, *inputs: object) -> bool:
    if not (colors.flags.carray and colors.dtype == np.uint32):
        return False
    arguments = tickets(), colors.reshape(-1), *inputs
    if compiled := kernel.compiled_for(*arguments):
        on_all_cores(compiled, arguments, colors.size)
    return compiled is not None


def _flat(array: ArrayLike, dtype: type) -> NDArray[Any]:
    """Always read-only and contiguous, so that one compiled variant serves every caller."""
    flat: NDArray[Any] = np.ascontiguousarray(array, dtype).reshape(-1)
    flat.flags.writeable = False
    return flat
