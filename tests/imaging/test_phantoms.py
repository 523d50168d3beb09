"""The findings of Miller, Helliwell and Ladd on their two phantoms."""

import numpy as np
import pytest

from anyplane import Plane, reslice, sharpen
from anyplane.imaging.phantoms import cubic_ramp, cubic_ramp_phantom, slab_phantom


def grey_pixels_at_an_edge(phi, alpha):
    """How many pixels lie between 10 % and 90 % across one slab's face, on average."""
    counts = []
    for shift in np.linspace(-1, 1, 41):
        cut = reslice(slab_phantom(), Plane(phi, center=(0, 0, 8), offset=shift * 0.3), (3, 31), 1)
        row = sharpen(cut.pixels, alpha)[1]
        counts.append(((row > 25.5) & (row < 229.5)).sum())
    return np.mean(counts)


def test_sharpening_crispens_slabs_cut_at_35_degrees():
    plain = grey_pixels_at_an_edge(35, 0)
    assert plain == pytest.approx(0.8 / np.sin(np.radians(35)), abs=0.15)
    assert grey_pixels_at_an_edge(35, 1) < 0.65 * plain


def test_a_ramp_remains_on_slabs_cut_at_5_degrees():
    plain = grey_pixels_at_an_edge(5, 0)
    assert plain == pytest.approx(0.8 / np.sin(np.radians(5)), abs=0.15)
    assert grey_pixels_at_an_edge(5, 1) == pytest.approx(plain, abs=0.3)


def test_cubic_removes_most_of_the_linear_error_on_the_cubic_ramp():
    errors = {}
    for interpolation in ("nearest", "linear", "cubic"):
        cut = reslice(cubic_ramp_phantom(), Plane(35), (5, 240), 0.5, interpolation)
        heights = -(np.arange(240) - 119.5) * 0.5 * np.sin(np.radians(35))
        errors[interpolation] = np.abs(cut.pixels - cubic_ramp(heights)).max()
    # h²/8 times the second derivative, in the highest cell that the cut crosses whole.
    assert errors["linear"] == pytest.approx(8 * 255 * 6 * 92 / 120**3, rel=0.02)
    assert errors["cubic"] < errors["linear"] / 50
    assert errors["nearest"] > errors["linear"] * 15
