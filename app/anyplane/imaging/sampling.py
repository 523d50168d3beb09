"""A volume's values on a grid: thin slices and thick slabs."""

import math

import numpy as np

from anyplane.imaging.arrays import Interpolation, Pixels, Projection
from anyplane.imaging.grid import Grid
from anyplane.imaging.volume import Volume


def sample_grid(
    volume: Volume,
    grid: Grid,
    interpolation: Interpolation = "linear",
    frame: int = 0,
    thickness: float = 0.0,
    projection: Projection = "mean",
) -> Pixels:
    """The scaled values at the grid's pixels; NaN outside the volume."""
    points = grid.point(*np.indices(grid.shape))
    if thickness == 0:
        return volume.sample(points, interpolation, frame).astype(np.float32)
    depths = np.linspace(-0.5, 0.5, math.ceil(thickness / volume.finest_spacing) + 1) * thickness
    layers = np.ma.masked_invalid(
        [volume.sample(points + depth * grid.normal, interpolation, frame) for depth in depths]
    )
    return np.asarray(getattr(layers, projection)(axis=0).filled(np.nan), dtype=np.float32)
