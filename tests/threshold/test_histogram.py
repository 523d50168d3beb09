import tracemalloc

import numpy as np
import pytest

from anyplane import InputError
from anyplane.progress import Cancelled
from anyplane.threshold import blocks
from anyplane.threshold.analysis import analyse
from anyplane.threshold.histogram import Histogram
from anyplane.threshold.labels import label_values

LAYOUTS = {
    "C": lambda array: array,
    "Fortran": np.asfortranarray,
    "strided": lambda array: array[::-1, 1:, ::2].transpose(1, 2, 0),
    "broadcast": lambda array: np.broadcast_to(array[:1], array.shape),
}


@pytest.fixture(scope="module")
def noise():
    return np.random.default_rng(0).normal(0, 30, (91, 121, 123))


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
@pytest.mark.parametrize("dtype", ["u1", "i1", "<i2", ">u2", "i4", ">f4"])
def test_whole_numbers_are_counted_exactly(noise, dtype, layout):
    array = layout(noise.astype(np.int16).astype(dtype))
    values, counts = np.unique(array, return_counts=True)
    histogram = Histogram.of(array)
    assert np.array_equal(histogram.means, values)
    assert np.array_equal(histogram.counts, counts)


def test_wide_integers_are_counted_exactly(noise):
    array = (noise * 2000).astype(np.int32)
    assert np.array_equal(Histogram.of(array).counts, np.unique(array, return_counts=True)[1])


@pytest.mark.parametrize("dtype", ["i2", "f4", "f8"])
@pytest.mark.parametrize(("slope", "intercept"), [(1, 0), (0.37, -1024), (-1.7, 5)])
@pytest.mark.parametrize(
    "choice", [{"classes": 5}, {"method": "otsu"}, {"clip": True}, {"manual": [-1020.123, 0.1, 7]}]
)
def test_the_table_agrees_with_the_labels(noise, dtype, slope, intercept, choice):
    stored = noise[:45].astype(dtype)
    if stored.dtype.kind == "f":
        stored[0, :3, 0] = np.nan, np.inf, -np.inf
    analysis = analyse(Histogram.of(stored, slope, intercept), **choice)
    labels = label_values(stored, analysis.result.thresholds, None, slope, intercept)
    values = stored.astype(np.float64) * slope + intercept
    for number, row in enumerate(analysis.classes):
        members = values[labels == number]
        assert row.count == len(members)
        assert row.fraction == pytest.approx(len(members) / np.isfinite(values).sum())
        if row.count:
            assert (row.low, row.high) == (members.min(), members.max())
        if row.count and ("manual" in choice or "method" in choice):
            assert row.level == pytest.approx(members.mean(), rel=1e-6)


def test_a_negative_slope_is_the_same_as_negated_data():
    stored = np.array([1, 2, 2, 10, 11, 30, 31, 31], np.uint8)
    for histogram in (Histogram.of(stored, slope=-1), Histogram.of(-stored.astype(int))):
        assert analyse(histogram).result.thresholds.tolist() == [-12, -3]


def test_typed_thresholds_stay_as_typed(noise):
    array = noise.astype(np.float32)
    analysis = analyse(Histogram.of(array), manual=[-12.3, 0.1, 40])
    assert analysis.result.thresholds.tolist() == [-12.3, 0.1, 40]
    assert analysis.classes[0].count == np.count_nonzero(array <= -12.3)


def test_manual_thresholds_may_leave_a_class_empty_but_may_not_cross():
    histogram = Histogram.of([1, 2, 9])
    rows = analyse(histogram, manual=[4, 6]).classes
    assert [(row.count, row.level) for row in rows] == [(2, 1.5), (0, 5), (1, 9)]
    assert [row.count for row in analyse(Histogram.of([np.nan]), manual=[4]).classes] == [0, 0]
    for manual in ([6, 4], [np.nan], []):
        with pytest.raises(InputError):
            analyse(histogram, manual=manual)


def test_a_far_outlier_and_a_background_do_not_coarsen_the_bins(noise):
    array = 60_000 + noise / 10
    array[:50] = 0
    array[60, 0, 0] = 1e30
    histogram = Histogram.of(array)
    assert (histogram.highs[0], histogram.counts[0]) == (0, array[:50].size)
    assert histogram.counts[1:].max() < array[50:].size / 1000


@pytest.mark.parametrize("dtype", ["i2", "f4"])
def test_a_mapped_file_is_counted_in_bounded_memory(tmp_path, noise, dtype, monkeypatch):
    monkeypatch.setattr(blocks, "CORES", 1)
    mapped = np.memmap(tmp_path / "voxels", dtype, "w+", shape=(24, *noise.shape))
    mapped[:] = noise.astype(dtype)
    shares = []
    tracemalloc.start()
    histogram = Histogram.of(mapped, progress=shares.append)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert histogram.total == mapped.size
    assert peak < mapped.nbytes / 3
    assert shares == sorted(shares) and len(shares) > 10 and shares[-1] == 1


def test_counting_can_be_cancelled(noise):
    def cancel(share):
        raise Cancelled

    with pytest.raises(Cancelled):
        Histogram.of(noise, progress=cancel)


def test_bars_of_integers_show_no_comb():
    edges, heights = Histogram.of(np.arange(1000), slope=0.3).bars(256)
    assert heights.tolist() == [4] * 250
    assert edges[[0, -1]] == pytest.approx([-0.15, 299.85])


@pytest.mark.parametrize("span", [None, (-20, 35)])
def test_bars_of_floats_match_numpy(noise, span):
    edges, heights = Histogram.of(noise).bars(200, span)
    assert len(heights) == 200
    assert heights == pytest.approx(np.histogram(noise, edges)[0], abs=50)


@pytest.mark.parametrize(("values", "total"), [([], 0), ([0.25] * 3, 3), ([7], 1), ([0.1, 0.2], 2)])
def test_bars_of_next_to_nothing(values, total):
    edges, heights = Histogram.of(values).bars()
    assert (np.diff(edges) > 0).all()
    assert heights.sum() == total


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_numpy_and_the_kernel_make_the_same_bins(dtype, request):
    values = np.random.default_rng(0).normal(50, 20, 700_000).astype(dtype)
    values[:3] = np.nan, np.inf, -1e6
    compiled = Histogram.of(values)
    request.getfixturevalue("numpy_path")
    plain = Histogram.of(values)
    for name in ("counts", "lows", "highs"):
        assert (getattr(compiled, name) == getattr(plain, name)).all()
    assert compiled.means == pytest.approx(plain.means, rel=1e-12)
    assert compiled.deviations == pytest.approx(plain.deviations, abs=1e-5)
