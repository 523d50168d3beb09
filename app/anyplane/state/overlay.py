"""A second volume laid over the first: how it is shown, and its colours on a grid."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from anyplane.imaging.arrays import Argb, Interpolation, Pixels, Projection
from anyplane.imaging.bounds import corners
from anyplane.imaging.grid import Grid
from anyplane.imaging.levels import looks_like_labels
from anyplane.imaging.palettes import Colormap, label_palette, palette
from anyplane.imaging.sampling import sample_grid
from anyplane.imaging.shading import shade
from anyplane.imaging.volume import Volume
from anyplane.state.scene import Layer, Scene


@dataclass(frozen=True)
class OverlayView:
    """Values below `low` are clear. With `mirrored`, those below `-low` show in blue."""

    visible: bool = True
    labels: bool = False
    colormap: Colormap = "red-yellow"
    low: float = 0.0
    high: float = 1.0
    mirrored: bool = False
    opacity: float = 0.6


def initial_overlay(layer: Layer) -> OverlayView:
    """Labels as labels, a signed map by its two tails, and another contrast whole."""
    levels = layer.levels
    if looks_like_labels(layer.volume):
        return OverlayView(labels=True, low=levels.low, high=levels.high, opacity=0.45)
    if levels.low < 0 < levels.high and levels.low > -100:
        peak = max(-levels.low, levels.high)
        return OverlayView(low=peak / 4, high=peak, mirrored=True, opacity=0.8)
    faint = levels.low + (levels.high - levels.low) * 0.05
    return OverlayView(colormap="hot", low=faint, high=levels.high, opacity=0.5)


def overlay_doubts(scene: Scene) -> list[str]:
    """Reasons to doubt that the overlay lies where it belongs."""
    if scene.overlay is None:
        return []
    base, overlay = scene.volume, scene.overlay.volume
    doubts = [f"Overlay: {warning}" for warning in overlay.warnings]
    first, second = corners(base), corners(overlay)
    spaces = [volume.details.dicom.get("FrameOfReferenceUID") for volume in (base, overlay)]
    shared = np.minimum(first.max(0), second.max(0)) - np.maximum(first.min(0), second.min(0))
    if (shared <= 0).any():
        doubts.append("The overlay lies wholly outside the volume, so none of it shows.")
    elif np.prod(shared / np.minimum(np.ptp(first, axis=0), np.ptp(second, axis=0))) < 0.4:
        doubts.append("Most of the overlay lies outside the volume, so the two may not line up.")
    elif base.details.oriented != overlay.details.oriented:
        doubts.append("Only one of the two volumes has an orientation, so they may not line up.")
    elif all(spaces) and spaces[0] != spaces[1]:
        doubts.append("The overlay has another frame of reference, so the two may not line up.")
    patients = [volume.details.dicom.get("PatientID") for volume in (base, overlay)]
    if all(patients) and patients[0] != patients[1]:
        doubts.append("The overlay has another patient ID than the volume.")
    return doubts


def overlay_values(
    look: OverlayView,
    volume: Volume,
    grid: Grid,
    interpolation: Interpolation,
    frame: int,
    thickness: float,
    projection: Projection,
) -> Pixels:
    """In a maximum or minimum slab the strongest value wins, so that no finding is erased."""
    if look.labels:  # neither a blend nor a projection of label numbers is a label
        return sample_grid(volume, grid, "nearest", frame)
    slab = partial(sample_grid, volume, grid, interpolation, frame, thickness)
    if projection == "mean" or not thickness:
        return slab("mean")
    greatest = slab("max")
    if not look.mirrored:
        return greatest
    least = slab("min")
    return np.where(-least > greatest, least, greatest)


def overlay_colors(values: Pixels, look: OverlayView) -> Argb:
    if look.labels:
        numbers = np.clip(np.nan_to_num(values), -(2**30), 2**30).astype(np.int32)
        return np.where(numbers == 0, np.uint32(0), label_palette()[numbers & 255])
    colors = _tail(values, look, look.colormap)
    if look.mirrored:
        colors = np.where(values < 0, _tail(-values, look, "blue-cyan"), colors)
    return colors


def _tail(values: Pixels, look: OverlayView, colormap: Colormap) -> Argb:
    high = max(look.high, look.low + max(abs(look.low) * 1e-6, 1e-30))
    colors = shade(values, look.low, high, palette(colormap))
    return np.where(values >= look.low, colors, np.uint32(0))
