import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from skimage.filters import threshold_multiotsu

from anyplane.threshold.histogram import Histogram
from anyplane.threshold.otsu import otsu


def mixture(seed, size):
    rng = np.random.default_rng(seed)
    tissue = rng.choice(6, size, p=rng.dirichlet(np.ones(6)))
    return rng.normal(rng.uniform(0, 1, 6)[tissue], rng.uniform(0.005, 0.1, 6)[tissue])


def scatter(values, labels):
    return sum(values[labels == n].var() * np.sum(labels == n) for n in np.unique(labels))


def least_scatter(values, classes):
    """By weighing every partition of the sorted values."""
    ordered = np.sort(values)
    sums, ends = np.append(0, np.cumsum(ordered)), np.arange(len(values) + 1)
    counts = ends[:, None] - ends
    gains = np.where(counts > 0, (sums[:, None] - sums) ** 2 / counts.clip(1), -np.inf)
    best = gains[:, 0]
    for _ in range(classes - 1):
        best = (gains + best).max(axis=1)
    return (ordered**2).sum() - best[-1]


@pytest.mark.parametrize("classes", [2, 3, 4])
@pytest.mark.parametrize("seed", range(4))
def test_agrees_with_scikit_image(seed, classes):
    image = (60 + 100 * mixture(seed, 20_000)).astype(np.uint8)
    expected = np.digitize(image, threshold_multiotsu(image, classes), right=True)
    assert np.array_equal(otsu(Histogram.of(image), classes).labels(image), expected)


@given(st.integers(0, 2**32), st.integers(2, 8), st.sampled_from([8, 300, 1200]))
def test_finds_the_least_variance_within_classes(seed, classes, size):
    values = mixture(seed, size)
    labels = otsu(Histogram.of(values), classes).labels(values)
    assert len(np.unique(labels)) == classes
    assert scatter(values, labels) == pytest.approx(least_scatter(values, classes), rel=1e-6)
