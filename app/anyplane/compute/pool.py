"""One pool of threads for all kernels; Numba's own aborts when two threads enter it at once."""

import os
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TypeVar

import numpy as np

T = TypeVar("T")

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
# Waking a thread costs about as much as this many simple steps, such as shading a pixel.
_STEPS_PER_THREAD = 100_000


def in_bands(work: Callable[[int, int], T], count: int, smallest: int = 16) -> list[T]:
    """Run `work(start, stop)` over `range(count)` on all cores; the results in order."""
    bands = max(1, min(CORES, count // smallest))
    spans = [(count * band // bands, count * (band + 1) // bands) for band in range(bands)]
    futures = [_offer(work, *span) for span in spans[1:]]
    try:
        first = work(*spans[0])
        # A band that no thread has taken yet is done here, so a busy pool never holds a caller up.
        rest = zip(futures, spans[1:], strict=True)
        return [first, *(work(*span) if each.cancel() else each.result() for each, span in rest)]
    finally:
        wait([future for future in futures if not future.cancel()])


def on_all_cores(kernel: Callable[..., None], arguments: tuple[object, ...], steps: int) -> None:
    """Call `kernel(*arguments)` on as many cores as `steps` of work deserve.

    The first argument is `tickets()`. Each call takes pieces of the work from it until none is
    left, so a slow core or a late thread just does less.
    """
    helpers = min(CORES, steps // _STEPS_PER_THREAD) - 1
    futures = [_offer(kernel, *arguments) for _ in range(helpers)]
    try:
        kernel(*arguments)
    finally:
        for future in futures:
            if not future.cancel():
                future.result()


def tickets() -> np.ndarray[tuple[int], np.dtype[np.int64]]:
    """A new counter for `intrinsics.take_ticket`."""
    return np.zeros(1, np.int64)


def _offer(work: Callable[..., T], *arguments: object) -> Future[T]:
    try:
        return _pool.submit(work, *arguments)
    except RuntimeError:  # Python is shutting down: the caller does it all
        return Future()


def _start_pool() -> None:
    global _pool
    _pool = ThreadPoolExecutor(max(CORES - 1, 1), thread_name_prefix="anyplane-pool")


_pool: ThreadPoolExecutor
_start_pool()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_pool)
