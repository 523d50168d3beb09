import numpy as np
import pytest
from scipy import ndimage

from anyplane import Volume
from anyplane.imaging.levels import looks_like_labels, robust_levels


def test_background_and_wild_voxels_do_not_set_the_window():
    random = np.random.default_rng(0)
    voxels = np.zeros((50, 50, 50))
    voxels[15:35, 15:35, 15:35] = random.uniform(0, 1000, (20, 20, 20))
    voxels[20, 20, 20:25], voxels[3, 3, :3] = 1e7, (np.nan, np.inf, -1e6)
    levels = robust_levels(Volume(voxels, np.eye(4)))
    assert (levels.low, levels.high) == pytest.approx((0, 1000), abs=10)


@pytest.mark.parametrize("value", [0, 7, -3.5, np.nan])
def test_a_constant_volume_has_a_window_of_some_width(value):
    levels = robust_levels(Volume(np.full((3, 3, 3), value), np.eye(4)))
    assert levels.high > levels.low


def test_an_atlas_is_told_from_an_image():
    smooth = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(60, 60, 60)), 2) * 900
    atlas = (
        np.random.default_rng(0)
        .integers(0, 120, (6, 6, 6))
        .repeat(10, 0)
        .repeat(10, 1)
        .repeat(10, 2)
    )
    assert looks_like_labels(Volume(atlas, np.eye(4)))
    assert not looks_like_labels(Volume(smooth.astype(np.int16), np.eye(4)))
