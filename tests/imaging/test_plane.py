import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from anyplane import InputError, Plane
from anyplane.imaging.plane import facing, plane_axes, wrapped

angles = st.floats(-720, 720)


@given(angles, angles, angles)
def test_the_axes_are_the_euler_rotation(phi, theta, roll):
    plane = Plane(phi, theta, roll=roll)
    expected = Rotation.from_euler("ZYZ", [theta, phi, roll], degrees=True).as_matrix()
    assert_allclose(np.column_stack([*plane_axes(plane), plane.normal]), expected, atol=1e-12)


def test_right_angles_are_exact():
    plane = Plane(-270, 180, (1, 2, 3), offset=10)
    assert plane.normal.tolist() == [-1, 0, 0]
    assert plane.origin.tolist() == [-9, 2, 3]


@given(angles, angles)
def test_facing_recovers_the_normal_and_keeps_the_centre(phi, theta):
    normal = Plane(phi, theta).normal
    turned = facing(Plane(center=(1, 2, 3)), 5 * normal)
    assert_allclose(turned.normal, normal, atol=1e-8)
    assert turned.center == (1, 2, 3)


def test_angles_wrap():
    assert [wrapped(each) for each in (180, -180, 190, -550)] == [180, -180, -170, 170]


def test_equal_planes_hash_alike_however_they_were_written():
    assert len({Plane(35, 75, np.array([1, 2, 3])), Plane(35.0, 75.0, [1.0, 2.0, 3.0])}) == 1


@pytest.mark.parametrize("bad", [{"phi": np.nan}, {"center": (1, 2)}, {"center": (0, np.inf, 0)}])
def test_bad_planes_are_refused(bad):
    with pytest.raises(InputError):
        Plane(**bad)
