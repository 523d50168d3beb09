import numpy as np
import pytest
from numpy.testing import assert_array_equal

from anyplane.imaging.shading import blend, paint_classes, shade
from tests.imaging.scenes import noise

pytestmark = pytest.mark.usefixtures("either_path")

OPAQUE = 0xFF000000
PALETTE = np.arange(256, dtype=np.uint32) | OPAQUE


def row(*values):
    return np.array([values], np.float32)


def steps(*arguments, **options):
    return (shade(*arguments, PALETTE, **options)[0] & 255).tolist()


def test_the_window_spreads_over_the_palette():
    values = row(-np.inf, -20, -10, 0, 15, 40, 41, np.inf)
    assert steps(values, -10, 40) == [0, 0, 0, 51, 128, 255, 255, 255]


def test_nan_is_clear():
    assert shade(row(np.nan, 0), 0, 1, PALETTE).tolist() == [[0, OPAQUE]]


def test_a_window_of_no_width_is_a_step_and_a_reversed_one_inverts():
    assert steps(row(4, 5, 5.001), 5, 5) == [0, 0, 255]
    assert steps(row(0, 55, 255), 255, 0) == [255, 200, 0]


def test_sharpening_subtracts_the_laplacian():
    assert steps(row(100, 100), 0, 255, laplacian=row(20, -60), alpha=0.5) == [90, 130]


def test_any_layout_gives_contiguous_colours_and_stays_writable():
    values = noise((300, 250), np.float32)
    for layout in (values, values.T, values[::-2, 3:]):
        colors = shade(layout, 0, 255, PALETTE)
        assert colors.flags.c_contiguous
        assert_array_equal(colors & 255, layout)
        assert layout.flags.writeable


def test_a_value_equal_to_a_threshold_is_in_the_class_below():
    colors = np.full((1, 6), 7, np.uint32)
    classes = [OPAQUE | 1, 0, OPAQUE | 3]
    paint_classes(colors, row(-5, 0.1, 0.11, 20, 21, np.nan), [0.1, 20], classes)
    assert colors.tolist() == [[OPAQUE | 1, OPAQUE | 1, 7, 7, OPAQUE | 3, 7]]


@pytest.mark.parametrize("opacity", [1, 0.4, 0])
def test_blending_is_the_rounded_weighted_mean(opacity):
    below, above = noise((200, 400, 4), seed=1), noise((200, 400, 4), seed=2)
    below[..., 3] = 255
    cover = np.rint(above[..., 3:] * float(opacity)) / 255
    expected = np.rint(below * (1 - cover) + above * cover)
    expected[..., 3] = 255
    blend(below.view("<u4")[..., 0], above.view("<u4")[..., 0], opacity)
    assert_array_equal(below, expected)


def test_clear_counts_as_black_and_stays_clear_where_nothing_is_laid():
    colors = np.zeros((1, 2), np.uint32)
    blend(colors, np.array([[0x33FFFFFF, 0x00FFFFFF]], np.uint32))
    assert colors.tolist() == [[0xFF333333, 0]]


def test_part_of_a_picture_is_blended_in_place():
    colors = np.zeros((2, 3), np.uint32)
    blend(colors[:, 1:], np.full((2, 2), OPAQUE | 9, np.uint32))
    assert colors.tolist() == [[0, OPAQUE | 9, OPAQUE | 9]] * 2


def test_arrays_that_do_not_match_never_reach_a_kernel():
    colors = np.zeros((1, 2), np.uint32)
    with pytest.raises(ValueError, match="Laplacian"):
        shade(row(1, 2), 0, 1, PALETTE, row(1), 1)
    with pytest.raises(ValueError, match="each class"):
        paint_classes(colors, row(1, 2), [1, 2], [0, 0])
    with pytest.raises(ValueError, match="broadcast"):
        blend(colors, np.zeros((1, 3), np.uint32))
