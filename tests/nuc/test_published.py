import numpy as np
import pytest

from anyplane import InputError
from anyplane.nuc import Corrector
from anyplane.nuc.metrics import nonuniformity
from anyplane.nuc.tables import calibrate
from tests.nuc.scenarios import TARGET_NONUNIFORMITY, film, last_frames


def plain_loop(frames, method, g, o, mu=2e-9, k=20, lam=0.25):
    """The paper's equations, pixel by pixel. Beyond the border a pixel is its own neighbour."""
    rows, columns = g.shape
    t = round(float(np.std(g * frames[0] + o)))
    for y in frames.astype(float):
        x = g * y + o
        yield x
        for i, j in np.ndindex(rows, columns) if method != "table" else ():
            around = [
                x[min(max(i + di, 0), rows - 1), min(max(j + dj, 0), columns - 1)]
                for di, dj in ((-1, 0), (1, 0), (0, -1), (0, 1))
            ]
            if method == "nn":
                f = sum(around) / 4
            else:
                differences = [value - x[i, j] for value in around]
                f = x[i, j] + lam * sum(d / (1 + d**2 / k**2) for d in differences if abs(d) < t)
            g[i, j] -= 2 * mu * y[i, j] * (x[i, j] - f)
            o[i, j] -= 2 * mu * (x[i, j] - f)


@pytest.mark.parametrize("method", ["table", "nn", "combined"])
def test_methods_follow_the_equations_from_a_table(method):
    random = np.random.default_rng(1)
    cold, warm = random.normal(7600, 30, (9, 11)).round(), random.normal(8400, 30, (9, 11)).round()
    frames = random.normal(8000, 12, (12, 9, 11)).astype(np.uint16)
    g = (warm.mean() - cold.mean()) / (warm - cold)
    table = calibrate({10: cold, 20: warm})
    corrector = Corrector(method, table=table, temperature=19.11, mu=2e-9, k=15, lam=0.2)
    expected = plain_loop(frames, method, g, cold.mean() - g * cold, k=15, lam=0.2)
    for frame, x in zip(frames, expected, strict=True):
        np.testing.assert_allclose(corrector.process(frame), x, rtol=0, atol=0.01)


@pytest.mark.parametrize("method", ["nn", "combined"])
def test_without_a_table_gain_and_offset_start_from_one_and_zero(method):
    frames = np.random.default_rng(2).normal(3, 2, (10, 6, 7))
    g, o = np.ones((6, 7)), np.zeros((6, 7))
    corrector = Corrector(method, mu=2e-3)
    for frame, x in zip(frames, plain_loop(frames, method, g, o, mu=2e-3), strict=True):
        np.testing.assert_allclose(corrector.process(frame), x, atol=1e-4)
    assert np.abs(o).max() > 0.005
    np.testing.assert_allclose(corrector.offset, o, atol=1e-6)
    np.testing.assert_allclose(corrector.gain, g, atol=1e-5)


def test_automatic_values_are_the_papers_at_its_level():
    frame = np.random.default_rng(0).normal(8000, 5.2, (60, 80))
    corrector = Corrector("combined")
    corrector.process(frame)
    assert corrector.values == pytest.approx({"mu": 2e-9, "k": 20, "lam": 0.25, "t": 5}, rel=1e-3)


@pytest.mark.parametrize("level", [8000, 45000])
def test_combined_reaches_the_papers_uniformity(level):
    frame, _, corrected = last_frames(film(np.eye(2), "flat", level), Corrector("combined"))
    assert nonuniformity(frame) * level / 8000 > 0.043
    assert nonuniformity(corrected) * level / 8000 <= TARGET_NONUNIFORMITY


@pytest.mark.parametrize(("method", "mu"), [("nn", 2e-9), ("nn", 1e30), ("combined", 1e-3)])
def test_divergence_is_explained_before_any_garbage_is_returned(method, mu):
    corrector = Corrector(method, mu=mu)
    with pytest.raises(InputError, match=r"diverged at frame \d+: μ = .* too large.*or less"):
        for frame in np.random.default_rng(0).normal(60000, 20, (100, 12, 12)):
            assert np.abs(corrector.process(frame)).max() < 3e5
