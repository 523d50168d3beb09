"""One pool of threads for all kernels; Numba's own aborts when two threads enter it at once."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
_pool = ThreadPoolExecutor(max(CORES - 1, 1), thread_name_prefix="anyplane-pool")


def in_bands(work: Callable[[int, int], T], count: int, smallest: int = 16) -> list[T]:
    """Run `work(start, stop)` over `range(count)` on all cores; the results in order."""
    bands = max(1, min(CORES, count // smallest))
    spans = [(count * band // bands, count * (band + 1) // bands) for band in range(bands)]
    futures = [_pool.submit(work, *span) for span in spans[1:]]
    first = work(*spans[0])
    # A band that no thread has taken yet is done here, so a busy pool never holds a caller up.
    rest = zip(futures, spans[1:], strict=True)
    return [first, *(work(*span) if future.cancel() else future.result() for future, span in rest)]
