import numpy as np
from numpy.testing import assert_allclose

from anyplane.imaging.grid import Grid, pixels_over

GRID = Grid((10, 20, 30), (0.6, 0.8, 0), (0, 0, 1), 0.5, (5, 9))
ROWS, COLUMNS = np.indices(GRID.shape)


def test_the_first_pixel_is_top_left():
    assert_allclose(GRID.point(0, 0), (10 - 1.2, 20 - 1.6, 31))
    assert_allclose(GRID.normal, (0.8, -0.6, 0))


def test_locate_undoes_point_even_off_the_plane():
    assert_allclose(
        GRID.locate(GRID.point(ROWS, COLUMNS) + 7 * GRID.normal), (ROWS, COLUMNS), atol=1e-12
    )


def test_the_affine_takes_column_row_and_depth():
    assert_allclose((GRID.affine @ (7, 3, 2, 1))[:3], GRID.point(3, 7) + 2 * GRID.normal)


def test_cropping_and_margins_keep_pixels_in_place():
    cropped = GRID.cropped(-2, 4, 3, 12)
    assert cropped.shape == (6, 9)
    assert_allclose(cropped.point(ROWS + 2, COLUMNS - 3), GRID.point(ROWS, COLUMNS))


def test_moving_shifts_every_pixel():
    assert_allclose(GRID.moved((1, 2, 3)).point(4, 1) - GRID.point(4, 1), (1, 2, 3))


def test_rounding_noise_adds_no_pixel():
    assert [pixels_over(length, 0.1) for length in (0, 0.1 * 3, 0.31)] == [1, 3, 4]
