import numpy as np
import pytest
from numpy.testing import assert_allclose

from anyplane import Plane, Volume, reslice
from anyplane.imaging.bounds import middle
from tests.imaging.scenes import crooked, noise, placed


@pytest.mark.parametrize(("phi", "theta", "roll"), [(35, 75, 0), (130, -30, 25), (-20, 90, -110)])
@pytest.mark.parametrize("axis", range(3))
def test_each_pixel_lies_where_the_documented_formula_says(phi, theta, roll, axis, either_path):
    affine = crooked()
    points = np.moveaxis(np.indices((40, 40, 30)), 0, -1) @ affine[:3, :3].T + affine[:3, 3]
    coordinate = Volume(points[..., axis].astype(np.float32), affine)
    center, (rows, columns), s = middle(coordinate), (9, 12), 0.8
    (cp, ct, cr), (sp, st, sr) = (f(np.radians([phi, theta, roll])) for f in (np.cos, np.sin))
    u, v, n = np.array([[cp * ct, -st, sp * ct], [cp * st, ct, sp * st], [-sp, 0, cp]])[axis]
    u, v = cr * u + sr * v, cr * v - sr * u
    r, c = np.indices((rows, columns))
    expected = center[axis] + 3 * n + (c - (columns - 1) / 2) * s * u + ((rows - 1) / 2 - r) * s * v
    cut = reslice(coordinate, Plane(phi, theta, center, 3, roll), (rows, columns), s)
    assert_allclose(cut.pixels, expected, atol=1e-4)


def test_by_default_the_slice_is_tight_and_at_the_finest_spacing():
    volume = Volume(noise((10, 20, 6)), placed((1, 0.5, 3)))
    pixels = reslice(volume, Plane(90, 90, (-50, 4, 70))).pixels
    assert pixels.shape == (20, 36)
    assert not np.isnan(pixels).any()


def test_an_oblique_default_slice_loses_nothing_and_wastes_nothing():
    volume = Volume(noise(), crooked())
    plane = Plane(35, 75, middle(volume), 4)
    tight = ~np.isnan(reslice(volume, plane, spacing=0.1).pixels)
    roomy = ~np.isnan(reslice(volume, plane, (900, 900), 0.1).pixels)
    assert tight.sum() == pytest.approx(roomy.sum(), rel=0.002)
    assert all(edge.any() for edge in (tight[:3], tight[-3:], tight[:, :3], tight[:, -3:]))


def test_a_plane_that_misses_gives_one_empty_pixel():
    pixels = reslice(Volume(noise(), np.eye(4)), Plane(offset=500)).pixels
    assert pixels.shape == (1, 1)
    assert np.isnan(pixels).all()
