import nibabel
import numpy as np
import pytest

from anyplane.threshold.analysis import analyse
from anyplane.threshold.background import find_background
from anyplane.threshold.histogram import Histogram
from anyplane.threshold.labels import LEFT_OUT, label_values


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def left_out(air, body, dtype):
    """The shares of the air and of the body that count as background."""
    values = np.concatenate([air, body]).astype(dtype)
    histogram = Histogram.of(values)
    background = find_background(histogram)
    analysis = analyse(histogram.without(background))
    labels = label_values(values, analysis.result.thresholds, background)
    assert [row.count for row in analysis.classes] == np.bincount(labels[labels >= 0]).tolist()
    return tuple(np.mean(part == LEFT_OUT) for part in np.split(labels, [len(air)]))


@pytest.mark.parametrize("dtype", ["i2", "f4"])
class TestKindsOfImage:
    def test_masked_mri_loses_only_its_zeros(self, rng, dtype):
        body = rng.normal(rng.choice([200, 600, 900], 60_000), 60).clip(1)
        assert left_out(np.zeros(90_000), body, dtype) == (1, 0)

    @pytest.mark.parametrize("zeros", [0, 30_000])
    def test_noisy_air_goes_with_any_padding(self, rng, dtype, zeros):
        air = np.append(rng.rayleigh(20, 90_000), np.zeros(zeros))
        body = rng.normal(rng.choice([250, 600, 900], 60_000), 50)
        air_share, body_share = left_out(air, body, dtype)
        assert air_share > 0.99 and body_share < 0.002

    @pytest.mark.parametrize("padding", [0, 30_000])
    def test_ct_loses_air_and_padding_but_keeps_fat_and_water(self, rng, dtype, padding):
        air = np.append(rng.normal(-1000, 10, 70_000), np.full(padding, -3024))
        body = rng.normal(rng.choice([-100, 0, 40, 900], 60_000), 12)
        air_share, body_share = left_out(air, body, dtype)
        assert air_share > 0.99 and body_share == 0

    def test_a_signed_map_keeps_its_negative_values(self, rng, dtype):
        body = rng.choice([-1, 1], 80_000) * (1 + rng.exponential(100, 80_000))
        assert left_out(np.zeros(90_000), body, dtype) == (1, 0)

    def test_tissue_alone_has_no_background(self, rng, dtype):
        assert find_background(Histogram.of(rng.normal(500, 50, 80_000).astype(dtype))) is None


@pytest.mark.parametrize("values", [[], [3, 3], np.arange(30), np.arange(30) / 7])
def test_a_few_even_values_have_no_background(values):
    assert find_background(Histogram.of(values)) is None


@pytest.mark.parametrize(
    ("name", "low", "high"), [("colin27_t1_head", 0, 0), ("t2_oblique_1x1x2", 80, 300)]
)
def test_real_heads(real_data, name, low, high):
    head = np.asarray(nibabel.load(real_data / f"mri/nifti/{name}.nii.gz").dataobj)
    assert low <= find_background(Histogram.of(head))[1] <= high
