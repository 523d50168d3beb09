"""Two cases in which the usual handling of memory costs more than it gives."""

import ctypes
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_MIB = 2**20
_TRIM_THRESHOLD, _TOP_PAD, _MMAP_THRESHOLD = -1, -2, -3


def keep_freed_memory() -> None:
    """glibc gives a frame's arrays back, and faulting them in again costs a tenth of the next.

    This holds for the whole process, so it is for the program and not for the library.
    """
    if sys.platform == "linux":
        with suppress(AttributeError):  # another C library
            set_option = ctypes.CDLL(None).mallopt
            set_option(_MMAP_THRESHOLD, 16 * _MIB)
            set_option(_TRIM_THRESHOLD, 48 * _MIB)
            set_option(_TOP_PAD, 16 * _MIB)


@contextmanager
def collector_paused() -> Iterator[None]:
    """For making many small objects that stay: the collector would go through them repeatedly."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()
