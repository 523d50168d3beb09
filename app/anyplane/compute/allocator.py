"""Keeping a frame's freed arrays at hand for the next frame."""

import ctypes
import sys
from contextlib import suppress

_MIB = 2**20
_TRIM_THRESHOLD, _TOP_PAD, _MMAP_THRESHOLD = -1, -2, -3


def keep_freed_memory() -> None:
    """glibc hands it back to the system, and faulting it in again costs a tenth of each frame.

    This holds for the whole process, so it is for the program and not for the library.
    """
    if sys.platform == "linux":
        with suppress(AttributeError):  # another C library
            set_option = ctypes.CDLL(None).mallopt
            set_option(_MMAP_THRESHOLD, 16 * _MIB)
            set_option(_TRIM_THRESHOLD, 48 * _MIB)
            set_option(_TOP_PAD, 16 * _MIB)
