import nibabel
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from anyplane import InputError, moment_thresholds

FIGURE_1 = np.array(
    [
        [10, 8, 10, 9, 20, 21, 32, 30, 40, 41, 41, 40],
        [12, 10, 11, 10, 19, 20, 30, 28, 38, 40, 40, 39],
        [10, 9, 10, 8, 20, 21, 30, 29, 42, 40, 40, 39],
        [11, 10, 9, 11, 19, 21, 31, 30, 40, 42, 38, 40],
    ]
)
seeds = st.integers(0, 2**32)
class_counts = st.integers(2, 8)


def tissues(seed, size):
    rng = np.random.default_rng(seed)
    return rng.choice(rng.uniform(-3, 3, 4), size) + rng.normal(0, 0.4, size)


def assert_keeps_moments(values, result, tolerance=1e-9):
    values = values.astype(np.float64)
    size = np.abs(values).max()
    mean, deviation = (values / size).mean(), (values / size).std()
    points, levels = ((numbers / size - mean) / deviation for numbers in (values, result.levels))
    powers = np.ones_like(points)
    for order in range(2 * len(levels)):
        error = (result.fractions * levels**order).sum() - powers.mean()
        assert abs(error) <= tolerance * np.abs(powers).mean(), order
        powers *= points


@pytest.mark.parametrize("dtype", ["u1", ">i2", "i4", "u8", "f2", "f4", "f8"])
@pytest.mark.parametrize(
    ("levels", "fractions", "thresholds"),
    [
        ([12.270, 37.606], [0.498, 0.502], [27]),
        ([10.040, 25.002, 39.844], [0.361, 0.277, 0.362], [18, 30]),
        ([9.517, 19.337, 30.980, 40.408], [0.311, 0.191, 0.190, 0.308], [11, 27, 37]),
    ],
)
def test_the_papers_table(levels, fractions, thresholds, dtype):
    result = moment_thresholds(FIGURE_1.astype(dtype), len(levels))
    assert result.thresholds.tolist() == thresholds
    assert result.levels == pytest.approx(levels, abs=5e-4)
    assert result.fractions == pytest.approx(fractions, abs=1e-3)


@pytest.mark.parametrize(
    ("greys", "columns", "strays"),
    [
        ([12, 38], [6, 6], {}),
        ([10, 25, 40], [4, 4, 4], {32: 40, 31: 40}),
        ([10, 19, 31, 40], [4, 2, 2, 4], {12: 19}),
    ],
)
def test_the_papers_result_images(greys, columns, strays):
    expected = np.tile(np.repeat(greys, columns), (4, 1))
    for value, grey in strays.items():
        expected[np.equal(FIGURE_1, value)] = grey
    result = moment_thresholds(FIGURE_1, len(greys))
    assert np.array_equal(np.rint(result.levels)[result.labels(FIGURE_1)], expected)


def test_the_real_head(real_data):
    head = np.asarray(nibabel.load(real_data / "mri/nifti/colin27_t1_head.nii.gz").dataobj)
    found = [moment_thresholds(head, classes).thresholds.tolist() for classes in (2, 3, 4)]
    assert found == [[68], [40, 116], [25, 87, 162]]


@given(seeds, st.integers(2, 4))
def test_agrees_with_the_papers_hankel_route(seed, classes):
    values = tissues(seed, 500)
    moments = np.array([(values**order).mean() for order in range(2 * classes)])
    hankel = moments[np.add.outer(np.arange(classes), np.arange(classes))]
    levels = np.sort(np.roots([1, *np.linalg.solve(hankel, -moments[classes:])[::-1]]))
    fractions = np.linalg.solve(np.vander(levels, increasing=True).T, moments[:classes])
    result = moment_thresholds(values, classes)
    assert result.levels == pytest.approx(levels, abs=1e-6)
    assert result.fractions == pytest.approx(fractions, abs=1e-6)
    tiles = np.cumsum(np.rint(fractions * 500))[:-1].astype(int)
    assert np.array_equal(result.thresholds, np.sort(values)[tiles - 1])


@given(seeds, class_counts, st.sampled_from([("u2", 60_000), ("i2", -30_000), ("i8", 10**9)]))
def test_keeps_the_moments_of_integers_far_from_zero(seed, classes, kind):
    values = (kind[1] + 200 * tissues(seed, 3000)).astype(kind[0])
    assert_keeps_moments(values, moment_thresholds(values, classes), 1e-7)


@given(seeds, class_counts, st.integers(-300, 300))
def test_keeps_the_moments_of_floats_of_any_scale(seed, classes, exponent):
    values = tissues(seed, 2000) * 10.0**exponent
    assert_keeps_moments(values, moment_thresholds(values, classes))


@pytest.mark.parametrize("size", [100_000, 1_200_000])
@pytest.mark.parametrize(
    ("dtype", "scale"), [("f4", 1), ("f4", 1e-30), ("f4", 5e37), ("f8", 1e-290), ("f8", 3e307)]
)
def test_very_many_distinct_floats_keep_their_moments_and_tiles(size, dtype, scale):
    values = (tissues(1, size) * scale).astype(dtype)
    result = moment_thresholds(values, 8)
    assert_keeps_moments(values, result, 1e-8)
    shares = np.bincount(result.labels(values)) / size
    assert shares == pytest.approx(result.fractions, abs=3e-4)


@given(
    st.one_of(
        arrays("i1", st.integers(2, 30)),
        arrays("f4", st.integers(2, 30)),
        arrays("f8", st.integers(2, 30)),
    ),
    class_counts,
)
def test_no_class_is_ever_empty(values, classes):
    finite = values[np.isfinite(values)]
    distinct = len(np.unique(finite))
    if distinct < classes:
        with pytest.raises(InputError, match=f"{distinct} class(es)? (is|are) possible"):
            moment_thresholds(values, classes)
        return
    result = moment_thresholds(values, classes)
    assert set(result.labels(finite)) == set(range(classes))
    assert len(result.levels) == classes
    assert finite.min() <= result.levels[0] and result.levels[-1] <= finite.max()
    assert result.fractions.sum() == pytest.approx(1)


@pytest.mark.parametrize("fill", [-3.4e38, 1e30, 1e12])
def test_a_huge_fill_value_takes_one_class_and_spoils_no_other(fill):
    values = tissues(2, 5000)
    levels = moment_thresholds(np.append(values, [fill] * 3), 4).levels
    assert levels[np.abs(levels) < 100] == pytest.approx(moment_thresholds(values, 3).levels)


def test_nan_infinities_and_masked_values_are_in_no_class():
    values = np.append(FIGURE_1, [np.nan, np.inf, -np.inf])
    result = moment_thresholds(values)
    assert result.thresholds.tolist() == [18, 30]
    assert result.labels(values)[-4:].tolist() == [2, -1, -1, -1]
    masked = np.ma.masked_greater(np.append(FIGURE_1, 999), 100)
    assert moment_thresholds(masked).thresholds.tolist() == [18, 30]
    assert result.labels(masked)[-1] == -1


def test_labels_take_numbers_booleans_and_empty_arrays():
    result = moment_thresholds([True, False, True], 2)
    assert result.levels.tolist() == [0, 1]
    assert (result.labels(0), result.labels(0.5), result.labels(np.nan)) == (0, 1, -1)
    assert result.labels(np.empty((0, 3))).shape == (0, 3)


@pytest.mark.parametrize(
    ("values", "classes", "message"),
    [
        (FIGURE_1, 1, "from 2 to 8"),
        (FIGURE_1, 9, "from 2 to 8"),
        (FIGURE_1, 2.5, "from 2 to 8"),
        ([], 2, "no finite values"),
        (np.empty((0, 2), np.uint8), 2, "no finite values"),
        ([1j, 2], 2, "real numbers"),
        (["1", "2"], 2, "real numbers"),
        ([[1, 2], [3]], 2, "regular array"),
    ],
)
def test_bad_input_is_explained(values, classes, message):
    with pytest.raises(InputError, match=message):
        moment_thresholds(values, classes)
