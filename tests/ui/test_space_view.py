import numpy as np
import pytest
from PySide6.QtGui import QGuiApplication

from anyplane import Plane
from anyplane.ui.views.space.camera import Camera
from anyplane.ui.views.space.layout import ring_points


@pytest.fixture(params=["opengl", "qpainter"])
def viewer(viewer, request):
    wanted = request.param == "opengl"
    if wanted and QGuiApplication.platformName() == "offscreen":
        pytest.skip("OpenGL needs a screen: install Xvfb")
    viewer.shell.settings.change(opengl=wanted)
    viewer.views.space.use_opengl(wanted)
    viewer.store.change(plane=Plane(25, 60))
    viewer.settle()
    yield viewer
    assert viewer.views.space.uses_opengl == wanted


def changed(before, after):
    return (np.abs(before.astype(int) - after).max(axis=2) > 20).mean()


@pytest.mark.parametrize("ring", ["phi", "theta"])
def test_a_ring_turns_the_plane_and_its_knob_stays_under_the_pointer(viewer, ring):
    space, start = viewer.views.space, viewer.view.plane
    goal = getattr(start, ring) + 30
    target = space.lens().project(ring_points(space.lens(), start, ring, np.array(goal)))
    before = viewer.pixels(viewer.views.slice)
    viewer.drag(space, space.shapes().knobs[ring], target)
    assert getattr(viewer.view.plane, ring) == pytest.approx(goal, abs=1.5)
    assert np.linalg.norm(space.shapes().knobs[ring] - target) < 2
    other = "theta" if ring == "phi" else "phi"
    assert getattr(viewer.view.plane, other) == getattr(start, other)
    assert changed(before, viewer.pixels(viewer.views.slice)) > 0.05


@pytest.mark.parametrize("handle", ["plane", "arrow"])
def test_the_plane_and_its_arrow_slide_with_the_pointer(viewer, handle):
    space, plane = viewer.views.space, viewer.view.plane
    sideways = np.cross(plane.normal, (0, 1, 0))
    grip = plane.origin + (55 * plane.normal if handle == "arrow" else 35 * sideways)
    start, end = space.lens().project([grip, grip + 25 * plane.normal])
    before = viewer.pixels(viewer.views.slice)
    viewer.move(space, start)
    assert space.lit == handle
    viewer.drag(space, start, end)
    assert viewer.view.plane.offset == pytest.approx(25, abs=1.5)
    assert changed(before, viewer.pixels(viewer.views.slice)) > 0.05
    viewer.key("Ctrl+Z")
    assert viewer.view.plane == plane


def test_a_handle_lights_up_under_the_pointer(viewer):
    space = viewer.views.space
    x, y = np.rint(space.shapes().knobs["theta"]).astype(int)
    viewer.move(space, (3, 3))
    plain = viewer.pixels(space)[y, x + 6].astype(int)
    viewer.move(space, (x, y))
    lit = viewer.pixels(space)[y, x + 6].astype(int)
    assert np.ptp(plain) < 20
    assert lit[2] - lit[0] > 100


def test_orbit_zoom_and_reset_leave_the_plane_alone(viewer):
    space, plane = viewer.views.space, viewer.view.plane
    viewer.move(space, (8, 8))
    start = viewer.pixels(space)
    viewer.drag(space, (8, 8), (70, 20))
    viewer.move(space, (8, 8))
    orbited = viewer.pixels(space)
    viewer.wheel(space, 2, (8, 8))
    assert changed(start, orbited) > 0.03
    assert changed(orbited, viewer.pixels(space)) > 0.03
    viewer.key("R")
    assert changed(start, viewer.pixels(space)) == 0
    assert viewer.view.plane == plane


def test_the_texture_lies_where_the_patient_does(viewer):
    """The phantom's lesion is on the patient's left, and so on the side labelled L."""
    from anyplane.imaging.phantoms import LESION

    space = viewer.views.space
    viewer.store.change(plane=Plane(center=(0, -30, LESION[2])), window=20, level=240)
    space.look(Camera(azimuth=100, elevation=60))
    pixels = viewer.pixels(space)
    mirrored = np.multiply(LESION, (-1, 1, 1))
    (x, y), (other_x, other_y) = np.rint(space.lens().project([LESION, mirrored])).astype(int)
    assert np.median(pixels[y - 2 : y + 3, x - 2 : x + 3]) > 240
    assert np.median(pixels[other_y - 2 : other_y + 3, other_x - 2 : other_x + 3]) < 30
    labels = {label.text: label.place[0] for label in space.shapes().labels}
    assert labels["R"] < other_x < x < labels["L"]
