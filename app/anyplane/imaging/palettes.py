"""Colour maps, as 256 opaque colours from the lowest value to the highest."""

from functools import cache
from typing import Literal

import numpy as np

from anyplane.imaging.arrays import Argb

Colormap = Literal["grey", "hot", "iron", "viridis", "bone", "red-yellow", "blue-cyan"]

_STOPS: dict[Colormap, tuple[int, ...]] = {
    "grey": (0x000000, 0xFFFFFF),
    "hot": (0x000000, 0xE60000, 0xFFD200, 0xFFFFFF),
    "iron": (0x00000A, 0x2A0088, 0x9C009C, 0xDC3A3A, 0xF58400, 0xFFCE14, 0xFFFFF5),
    "viridis": (0x440154, 0x414487, 0x2A788E, 0x22A884, 0x7AD151, 0xFDE725),
    "bone": (0x000000, 0x4A4A68, 0x94B0B4, 0xFFFFFF),
    "red-yellow": (0xD81E05, 0xFFF23C),
    "blue-cyan": (0x1E46E6, 0x5AF5FF),
}


@cache
def palette(name: Colormap, invert: bool = False) -> Argb:
    """
    >>> [hex(color) for color in palette("grey", invert=True)[:2]]
    ['0xffffffff', '0xfffefefe']
    """
    stops = np.array(_STOPS[name])
    where = np.linspace(0, len(stops) - 1, 256)
    colors = np.full(256, 0xFF000000, np.uint32)
    for shift in (0, 8, 16):
        channel = np.interp(where, np.arange(len(stops)), (stops >> shift) & 255)
        colors |= np.rint(channel).astype(np.uint32) << shift
    return colors[::-1].copy() if invert else colors


@cache
def label_palette() -> Argb:
    """256 colours in which neighbouring numbers differ clearly."""
    from colorsys import hsv_to_rgb

    golden = (5**0.5 - 1) / 2
    shades = [hsv_to_rgb((n - 1) * golden % 1, 0.85 - n // 3 % 3 * 0.15, 1) for n in range(256)]
    red, green, blue = np.rint(np.array(shades).T * 255).astype(np.uint32)
    return np.asarray(0xFF000000 | red << 16 | green << 8 | blue, dtype=np.uint32)
