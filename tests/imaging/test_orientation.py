import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from anyplane import Plane
from anyplane.imaging.orientation import carry, letters, squared_to, upright

angles = st.floats(-360, 360)


@pytest.mark.parametrize(
    ("plane", "radiological", "neurological"),
    [
        (Plane(0, 0), "LA", "RA"),
        (Plane(180, 37), "LA", "RA"),
        (Plane(90, 90), "LS", "RS"),
        (Plane(-90, 90), "LS", "RS"),
        (Plane(90, 0), "PS", "PS"),
        (Plane(90, 180), "PS", "PS"),
    ],
)
def test_the_standard_planes_are_shown_as_in_a_reading_room(plane, radiological, neurological):
    for flag, expected in ((False, radiological), (True, neurological)):
        axes = upright(plane, flag)
        assert letters(axes.right) + letters(axes.up) == expected


@given(angles, angles, st.booleans())
def test_any_plane_is_upright_in_the_convention(phi, theta, neurological):
    plane = Plane(phi, theta)
    axes = upright(plane, neurological)
    frame = np.array([axes.right, axes.up, plane.normal])
    assert frame @ frame.T == pytest.approx(np.eye(3), abs=1e-9)
    assert max(axes.up[1], axes.up[2]) > 0.7
    assert letters(axes.right)[0] in ("PR" if neurological else "PL") + "SI"


@given(st.integers(0, 1000))
def test_carried_axes_stay_in_the_plane_and_never_jump(seed):
    random = np.random.default_rng(seed)
    plane = Plane(*random.uniform(-180, 180, 2))
    axes, step = upright(plane), random.uniform(-2, 2, 3)
    for _ in range(120):
        turned = Plane(plane.phi + step[0], plane.theta + step[1], roll=plane.roll + step[2])
        moved = carry(axes, plane, turned)
        frame = np.array([moved.right, moved.up, turned.normal])
        assert frame @ frame.T == pytest.approx(np.eye(3), abs=1e-9)
        assert min(np.dot(axes.right, moved.right), np.dot(axes.up, moved.up)) > 0.98
        axes, plane = moved, turned


def test_a_drag_from_axial_to_sagittal_arrives_upright():
    axes = upright(Plane())
    for phi in range(90):
        axes = carry(axes, Plane(phi), Plane(phi + 1))
    assert axes.up == pytest.approx((0, 0, 1), abs=0.02)


def test_a_plane_squared_to_tilted_voxels_shows_their_rows_level():
    along = np.array([np.cos(0.3), np.sin(0.3), 0])
    assert abs(upright(squared_to(Plane(), (0, 0, 1), along)).right @ along) == pytest.approx(1)
