"""Blocks of voxels in a file: mapped where they lie, or unpacked as far as they are needed."""

import math
import mmap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from anyplane.formats.limits import check_holds, check_memory
from anyplane.formats.packed import Unpacker
from anyplane.progress import Progress, silent

MAPPED_FROM = 32 * 2**20
"""Smaller blocks are read whole, which is as quick and survives the disk being taken out."""


def is_packed(path: Path) -> bool:
    """Whether the whole file is gzipped."""
    with path.open("rb") as file:
        return file.read(3) == b"\x1f\x8b\x08"


def unpacked_size(path: Path) -> int:
    """What a gzip file says it holds, modulo 4 GB."""
    with path.open("rb") as file:
        file.seek(-4, 2)
        return int.from_bytes(file.read(4), "little")


def read_block(
    path: Path,
    shape: Sequence[int],
    dtype: np.dtype[Any],
    offset: int = 0,
    packed: bool = False,
    progress: Progress = silent,
) -> NDArray[Any]:
    """The block whose first axis runs fastest. If `packed`, `offset` counts unpacked bytes."""
    size = math.prod(shape) * dtype.itemsize
    if packed:
        data = Unpacker(path).read(offset, size, progress, last=True)
    else:
        data = _plain_bytes(path, offset, size)
    return data.view(dtype).reshape(shape, order="F")


def _plain_bytes(path: Path, offset: int, size: int) -> NDArray[np.uint8]:
    check_holds(path, offset + size, path.stat().st_size)
    with path.open("rb") as file:
        if size >= MAPPED_FROM:
            mapped = mmap.mmap(file.fileno(), offset + size, access=mmap.ACCESS_READ)
            return np.frombuffer(mapped, np.uint8, size, offset)
        check_memory(path, size)
        data = np.empty(size, np.uint8)
        file.seek(offset)
        check_holds(path, offset + size, offset + file.readinto(data.data))
        return data
