import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage

from anyplane import InputError, Volume, sharpen
from anyplane.imaging.sampling import sample_grid
from anyplane.imaging.sharpening import with_laplacian
from tests.imaging.scenes import central_grid, crooked, noise

pytestmark = pytest.mark.usefixtures("either_path")


def formula(function):
    """A sampler of a function of x and y."""
    return lambda grid: function(*grid.point(*np.indices(grid.shape)).T[:2]).T.astype(np.float32)


def axial_grid(spacing, shape=(40, 50)):
    return central_grid(Volume(noise((1, 1, 1)), np.eye(4)), 0, 0, shape, spacing)


@pytest.mark.parametrize("alpha", [0, 0.25, 2])
@pytest.mark.parametrize("shape", [(70, 41), (1, 5), (1, 1)])
def test_is_the_papers_mask(alpha, shape):
    image = noise(shape)
    mask = [[0, -alpha, 0], [-alpha, 1 + 4 * alpha, -alpha], [0, -alpha, 0]]
    expected = ndimage.convolve(image, mask, float, mode="nearest")
    assert_array_equal(sharpen(image, alpha), expected)
    assert_array_equal(sharpen(image.T, alpha), expected.T)


def test_nan_neither_spreads_nor_leaves_a_halo():
    image = np.full((5, 5), 80, np.float32)
    image[2, 2] = np.nan
    assert_array_equal(sharpen(image, 3), image)


@pytest.mark.parametrize(("image", "alpha"), [(np.ones(4), 1), (np.ones((2, 2)), np.nan)])
def test_bad_input_is_refused(image, alpha):
    with pytest.raises(InputError):
        sharpen(image, alpha)


@pytest.mark.parametrize("smooth", [True, False])
@pytest.mark.parametrize("spacing", [3, 1, 0.9, 0.5, 0.37, 0.11, 0.001])
def test_the_laplacian_is_the_same_at_every_zoom(spacing, smooth):
    sample, grid = formula(lambda x, y: x * x + 3 * y * y + 5 * x), axial_grid(spacing)
    pixels, laplacian = with_laplacian(sample, grid, 1, smooth)
    assert_allclose(pixels, sample(grid), atol=1e-4)
    assert_allclose(laplacian, 8, atol=0.01)
    assert pixels.flags.c_contiguous
    assert laplacian.flags.c_contiguous


@pytest.mark.parametrize(
    ("spacing", "smooth", "samplings"),
    [(0.3, True, 1), (0.25, False, 1), (0.3, False, 5), (1.5, True, 5), (0.001, True, 5)],
)
def test_samples_once_where_that_is_accurate_and_cheaper(spacing, smooth, samplings):
    grids = []
    with_laplacian(lambda g: grids.append(g) or np.zeros(g.shape), axial_grid(spacing), 1, smooth)
    assert len(grids) == samplings


@pytest.mark.parametrize(("spacing", "error"), [(0.7, 0.13), (0.3, 0.04), (0.25, 1e-4)])
def test_one_sampling_is_close_to_five(spacing, error):
    volume = Volume(ndimage.gaussian_filter(noise((50,) * 3, np.float32), 1), np.eye(4))
    grid = central_grid(volume, shape=(40, 40), spacing=spacing)
    shifts = [sign * np.array(axis) for axis in (grid.up, grid.right) for sign in (1, -1)]
    exact = sum(sample_grid(volume, grid.moved(each)) for each in shifts)
    exact -= 4 * sample_grid(volume, grid)
    _, laplacian = with_laplacian(lambda each: sample_grid(volume, each), grid, 1)
    assert np.std(laplacian - exact) < error * np.std(exact)


@pytest.mark.parametrize("smooth", [True, False])
def test_the_border_of_the_volume_has_no_halo(smooth):
    volume = Volume(np.full((20, 20, 10), 200, np.uint8), crooked())
    grid = central_grid(volume)
    pixels, laplacian = with_laplacian(lambda each: sample_grid(volume, each), grid, 0.9, smooth)
    assert 0.1 < np.isnan(pixels).mean() < 0.9
    assert not laplacian.any()
