import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from skimage.measure import points_in_poly

from anyplane import Plane, Volume
from anyplane.imaging import measure
from anyplane.imaging.grid import Grid
from anyplane.imaging.plane import plane_axes

TILTED = Plane(35, 75, (3, -2, 1))
SHEARED = np.array([[0.8, 0, 0.7, -50], [0.1, 1.1, 0, -50], [0, 0.2, 3, -60], [0, 0, 0, 1]])


def on_plane(flat):
    return TILTED.origin + np.array(flat, float) @ np.array(plane_axes(TILTED))


def test_lengths_angles_and_areas_on_a_tilted_plane():
    assert measure.distance(on_plane([(1, 1), (4, 5)])) == pytest.approx(5)
    assert measure.angle(on_plane([(2, 0), (0, 0), (-3, 3)])) == pytest.approx(135)
    box = on_plane([(0, 0), (8, 0), (8, 6), (0, 6)])
    assert measure.ellipse_area(box) == pytest.approx(12 * np.pi)
    assert measure.polygon_area(measure.ellipse_outline(box), TILTED) == pytest.approx(
        12 * np.pi, rel=1e-4
    )
    ell = on_plane([(0, 0), (4, 0), (4, 1), (1, 1), (1, 5), (0, 5)])
    assert measure.polygon_area(ell, TILTED) == pytest.approx(8)


@given(st.integers(0, 1000))
def test_any_outline_encloses_what_scikit_image_says(seed):
    flat = np.random.default_rng(seed).uniform(-10, 10, (3 + seed % 6, 2))
    grid = Grid((0, 0, 0), (1, 0, 0), (0, 1, 0), 0.08, (250, 250))
    outline = np.column_stack([flat, np.zeros(len(flat))])
    expected = points_in_poly(grid.point(*np.indices(grid.shape))[..., :2].reshape(-1, 2), flat)
    assert np.array_equal(measure.inside(grid, outline).ravel(), expected)
    assert measure.polygon_area(outline, Plane()) == pytest.approx(
        expected.sum() * 0.08**2, abs=0.3
    )


def test_a_region_on_sheared_voxels_has_the_mean_and_spread_of_a_known_field():
    places = np.moveaxis(np.indices((110, 90, 36)), 0, -1) @ SHEARED[:3, :3].T + SHEARED[:3, 3]
    volume = Volume(500 + 2 * (places - TILTED.origin) @ plane_axes(TILTED)[1], SHEARED)
    circle = measure.ellipse_outline(on_plane([(-20, -15), (20, -15), (20, 25), (-20, 25)]))
    values = measure.region_values(volume, TILTED, circle)
    # A coordinate over a disc has a deviation of half the radius.
    assert (values.mean(), values.std()) == pytest.approx((510, 20), rel=0.005)


def test_space_outside_the_volume_does_not_count():
    volume = Volume(np.full((4, 4, 4), 9), np.eye(4))
    square = np.array([(2, 2, 1), (30, 2, 1), (30, 30, 1), (2, 30, 1)], float)
    assert set(measure.region_values(volume, Plane(center=(0, 0, 1)), square)) == {9}
    assert not measure.region_values(volume, Plane(center=(0, 0, 1)), square + (50, 0, 0)).size
