"""A volume whose values say where they are, and SimpleITK's opinion of where a copy lies."""

import numpy as np
import SimpleITK

from tests.formats.builders import oblique

AFFINE = oblique((1, -1, 1), (1.0, 1.5, 2.0))
SHAPE = (20, 16, 12)
MIDDLE = AFFINE[:3] @ [9.5, 7.5, 5.5, 1]


def coordinate(axis):
    """Each voxel's own x, y or z from the middle, in µm."""
    points = np.moveaxis(np.indices(SHAPE), 0, -1) @ AFFINE[:3, :3].T + AFFINE[:3, 3]
    return np.rint((points - MIDDLE)[..., axis] * 1000).astype(np.int16)


def read_back(path):
    """The values [slice, row, column], and the RAS+ position of each."""
    if path.is_dir():
        path = SimpleITK.ImageSeriesReader.GetGDCMSeriesFileNames(str(path))
    image = SimpleITK.ReadImage(path)
    values = SimpleITK.GetArrayFromImage(image)
    points = [
        image.TransformIndexToPhysicalPoint(index[::-1]) for index in np.ndindex(values.shape)
    ]
    return values, np.reshape(points, (*values.shape, 3)) * [-1, -1, 1]


def worst_error(values, points, axis):
    """In mm, between the voxel centres, where interpolating a ramp is exact."""
    index = (points - AFFINE[:3, 3]) @ np.linalg.inv(AFFINE[:3, :3]).T
    inner = ((index > 0.01) & (index < np.array(SHAPE) - 1.01)).all(axis=-1)
    assert inner.sum() > 200
    return np.abs(values / 1000 - (points - MIDDLE)[..., axis])[inner].max()
