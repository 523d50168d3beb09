"""Γ, the strength of the edge at each voxel."""

import numpy as np

from anyplane.imaging.arrays import Interpolation, Pixels, Projection
from anyplane.imaging.details import Details
from anyplane.imaging.grid import Grid
from anyplane.imaging.sampling import sample_grid
from anyplane.imaging.volume import Frames, Volume


def edge_strength(volume: Volume) -> Volume:
    """The largest absolute central difference along the voxel axes, on the volume's own grid.

    Each difference is scaled by the finest spacing over its own axis's spacing.
    """

    def read(frame: int) -> Pixels:
        voxels = np.pad(volume.voxels(frame).astype(np.float32), 1, mode="edge")
        strength = np.zeros(volume.shape, np.float32)
        for axis in range(3):
            difference = (np.roll(voxels, 1, axis) - np.roll(voxels, -1, axis))[1:-1, 1:-1, 1:-1]
            scale = abs(volume.details.slope) * volume.finest_spacing / volume.spacing[axis]
            np.fmax(strength, np.abs(difference) * np.float32(scale), out=strength)
        return strength

    details = Details(oriented=volume.details.oriented, calibrated=volume.details.calibrated)
    return Volume.stored(Frames(volume.shape, volume.frames, read), volume.affine, details)


class EdgeSampler:
    """Slices through Γ for the window, in little memory. It holds no more than one frame."""

    def __init__(self, volume: Volume) -> None:
        self._strength = edge_strength(volume)

    def sample(
        self,
        grid: Grid,
        interpolation: Interpolation = "linear",
        frame: int = 0,
        thickness: float = 0.0,
        projection: Projection = "mean",
    ) -> Pixels:
        return sample_grid(self._strength, grid, interpolation, frame, thickness, projection)


def suggest_edge_threshold(volume: Volume, frame: int = 0) -> float:
    """A threshold on Γ that gives a good line drawing."""
    voxels = volume.voxels(frame)
    some = voxels[:: max(1, len(voxels) // 16), :: max(1, voxels.shape[1] // 16)].astype(np.float32)
    with np.errstate(all="ignore"):
        steps = np.abs(some[..., 2:] - some[..., :-2]) * abs(volume.details.slope)
    steps = steps[np.isfinite(steps) & (steps > 0)].astype(np.float64)
    return float(0.6 * (steps @ steps) / steps.sum()) if steps.size else 1.0
