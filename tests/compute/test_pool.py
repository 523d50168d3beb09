import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from anyplane.compute import pool
from anyplane.compute.pool import in_bands, on_all_cores, tickets


@pytest.fixture(autouse=True)
def four_cores(monkeypatch):
    with ThreadPoolExecutor(3) as threads:
        monkeypatch.setattr(pool, "CORES", 4)
        monkeypatch.setattr(pool, "_pool", threads)
        yield threads


@pytest.mark.parametrize(("count", "bands"), [(0, 1), (31, 1), (32, 2), (1001, 4)])
def test_bands_cover_the_range_once_and_in_order(count, bands):
    spans = in_bands(range, count)
    assert len(spans) == bands
    assert [n for span in spans for n in span] == list(range(count))


def test_bands_within_bands_do_not_deadlock():
    assert in_bands(lambda *_: len(in_bands(range, 100)), 100) == [4] * 4


def test_an_error_in_a_band_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        in_bands(lambda start, stop: 1 / (100 - stop), 100)


@pytest.mark.parametrize(("steps", "threads"), [(1000, 1), (10**7, 4)])
def test_only_large_work_is_shared(steps, threads):
    together, seen = threading.Barrier(threads, timeout=30), []
    on_all_cores(lambda _: seen.append(together.wait()), (tickets(),), steps)
    assert sorted(seen) == list(range(threads))


def test_work_is_done_even_while_python_shuts_down(four_cores):
    four_cores.shutdown()
    assert sum(map(len, in_bands(range, 100))) == 100
