"""The header of a classic netCDF file, which is what a MINC 1 file is.

SciPy's reader cannot map or unpack a part of a file, and allocates whatever a header claims.
"""

import math
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from anyplane.formats.blocks import file_block, head_of, joined_blocks
from anyplane.formats.limits import MAX_FRAMES, MAX_HEADER_BYTES
from anyplane.formats.voxels import Take
from anyplane.progress import silent

_TYPES = {1: ">i1", 2: "S1", 3: ">i2", 4: ">i4", 5: ">f4", 6: ">f8"}


@dataclass(frozen=True)
class Variable:
    dimensions: tuple[str, ...]
    """The slowest first, like the shape."""
    shape: tuple[int, ...]
    attributes: dict[str, Any]
    dtype: np.dtype[Any]
    offset: int
    in_records: bool


class NetCdf:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._head, self._at = b"", 0
        offset_size = 8 if self._bytes(4)[3] == 2 else 4
        records = self._number()
        dimensions = [(self._name(), self._number()) for _ in self._list()]
        self.attributes = self._attributes()
        self.variables: dict[str, Variable] = {}
        self._record_size = 0
        for _ in self._list():
            name = self._name()
            own = [dimensions[self._number()] for _ in range(self._number())]
            attributes, dtype = self._attributes(), self._type()
            size, offset = self._number(), self._number(offset_size)
            in_records = bool(own) and own[0][1] == 0
            self._record_size += size if in_records else 0
            names = tuple(dimension for dimension, _ in own)
            shape = tuple(length or records for _, length in own)
            self.variables[name] = Variable(names, shape, attributes, dtype, offset, in_records)

    def block(self, variable: Variable, dtype: np.dtype[Any]) -> Take:
        count = math.prod(variable.shape)
        # Variables that share the unlimited dimension take turns, one record each.
        if not variable.in_records or sum(v.in_records for v in self.variables.values()) == 1:
            return file_block(self._path, dtype, count, variable.offset)
        if (records := variable.shape[0]) > MAX_FRAMES:
            raise ValueError("too many records")
        starts = [variable.offset + record * self._record_size for record in range(records)]
        blocks = [partial(file_block, self._path, dtype, count // records, at) for at in starts]
        blocks[-1]()(0, count // records, silent)  # a file that is cut off must fail now
        return joined_blocks(self._path, blocks, count)

    def _bytes(self, size: int) -> bytes:
        start, end = self._at, self._at + size
        if len(self._head) < end <= MAX_HEADER_BYTES:
            self._head = head_of(self._path, max(2 * end, 2**16))
        if end > len(self._head):
            raise EOFError
        self._at = end + -size % 4
        return self._head[start:end]

    def _number(self, size: int = 4) -> int:
        return int.from_bytes(self._bytes(size))

    def _name(self) -> str:
        if not (size := self._number()):
            raise ValueError("a name is empty")
        return self._bytes(size).decode("latin-1")

    def _type(self) -> np.dtype[Any]:
        if (code := self._number()) not in _TYPES:
            raise ValueError(f"unknown type {code}")
        return np.dtype(_TYPES[code])

    def _list(self) -> range:
        self._number()  # what kind of list follows, which its place already says
        return range(self._number())

    def _attributes(self) -> dict[str, Any]:
        attributes: dict[str, Any] = {}
        for _ in self._list():
            name, dtype = self._name(), self._type()
            data = self._bytes(self._number() * dtype.itemsize)
            attributes[name] = data if dtype.kind == "S" else np.frombuffer(data, dtype)
        return attributes
