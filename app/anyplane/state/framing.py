"""Which part of the plane a picture of a given size shows."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from anyplane.imaging.arrays import as_point
from anyplane.imaging.bounds import corners, is_picture, middle
from anyplane.imaging.grid import Grid
from anyplane.imaging.volume import Volume
from anyplane.state.view import ViewState, screen_axes

Size = tuple[int, int]
"""Width and height in pixels."""

ZOOM_LIMITS = (0.2, 64.0)
_FILL = 0.88


def framed(volume: Volume, view: ViewState, size: Size) -> Grid:
    """The pixels of the picture. The scale ignores the plane, so it holds still in a drag."""
    axes, plane = screen_axes(volume, view), view.plane
    focus = middle(volume) + view.pan
    center = focus - ((focus - plane.origin) @ plane.normal) * plane.normal
    width, height = size
    if is_picture(volume):
        across, down, _ = volume.spacing * volume.shape
        spacing = max(across / width, down / height)
    else:
        spacing = max(volume.spacing * volume.shape) / min(size)
    spacing /= _FILL * view.zoom
    return Grid(as_point(center), axes.right, axes.up, float(spacing), (height, width))


def zoomed(volume: Volume, view: ViewState, factor: float, away: ArrayLike) -> ViewState:
    """The view magnified about the point that lies `away` mm from the middle of the picture."""
    zoom = float(np.clip(view.zoom * factor, *ZOOM_LIMITS))
    return panned(volume, replace(view, zoom=zoom), np.multiply(away, 1 - view.zoom / zoom))


def panned(volume: Volume, view: ViewState, by: ArrayLike) -> ViewState:
    """The middle of the picture moved by so many mm, but never so far that the volume is lost."""
    farthest = np.ptp(corners(volume), axis=0) * 0.6
    return replace(view, pan=as_point(np.clip(np.add(view.pan, by), -farthest, farthest)))
