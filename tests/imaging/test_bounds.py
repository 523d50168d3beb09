import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import linprog

from anyplane import Plane, Volume
from anyplane.imaging.bounds import Rectangle, cut_polygon, middle, normal_step, reach, tight_bounds
from anyplane.imaging.plane import facing, plane_axes
from tests.imaging.scenes import crooked, noise, placed

CUBE = Volume(noise((10, 10, 10)), placed(shift=(0.5, 0.5, 0.5)))


def bounds(volume, plane):
    return tight_bounds(volume, plane, *plane_axes(plane))


@given(st.integers(-180, 180), st.integers(-180, 180), st.floats(0.02, 0.98))
def test_bounds_are_the_extremes_that_linear_programming_finds(phi, theta, depth):
    volume = Volume(noise(), crooked())
    least, greatest = reach(volume, Plane(phi, theta))
    plane = Plane(phi, theta, offset=least + depth * (greatest - least))
    axes, away = volume.affine[:3, :3], volume.affine[:3, 3] - plane.origin
    limits = [(-0.5, size - 0.5) for size in volume.shape]

    def lowest(direction):
        on_plane = {"A_eq": [plane.normal @ axes], "b_eq": [-plane.normal @ away]}
        return linprog(direction @ axes, bounds=limits, **on_plane).fun + direction @ away

    (u, v), found = plane_axes(plane), bounds(volume, plane)
    expected = lowest(u), -lowest(-u), lowest(v), -lowest(-v)
    assert_allclose((found.left, found.right, found.bottom, found.top), expected, atol=1e-5)


@pytest.mark.parametrize("z", [0, 4, 10])
def test_edges_parallel_to_the_plane_or_in_it_give_the_square(z):
    plane = Plane(center=(2, 3, z))
    assert bounds(CUBE, plane) == Rectangle(-2, 8, -3, 7)
    assert len(cut_polygon(CUBE, plane)) == 4


def test_the_middle_of_a_cubes_diagonal_cuts_a_regular_hexagon():
    polygon = cut_polygon(CUBE, facing(Plane(center=middle(CUBE)), (1, 1, 1)))
    sides = np.linalg.norm(polygon - np.roll(polygon, 1, axis=0), axis=1)
    assert_allclose(sides, [50**0.5] * 6)


@pytest.mark.parametrize("plane", [Plane(offset=10.01), Plane(135, 225), Plane(45, 45, offset=-1)])
def test_a_plane_that_misses_or_only_touches_has_no_bounds(plane):
    assert bounds(CUBE, plane) is None
    assert cut_polygon(CUBE, plane).shape == (0, 3)


def test_a_step_along_a_voxel_axis_is_that_voxels_size():
    volume = Volume(noise(), placed((1, 2, 3)))
    steps = [normal_step(volume, Plane(*angles)) for angles in ((90, 0), (90, 90), (0, 0))]
    assert steps == pytest.approx([1, 2, 3])
