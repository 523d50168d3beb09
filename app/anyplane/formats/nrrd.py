"""NRRD, with its data attached or in one or several other files."""

import math
import re
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from anyplane.errors import InputError
from anyplane.formats.blocks import joined_blocks, packed_block, plain_block, text_block
from anyplane.formats.companions import named_file, numbered_names
from anyplane.formats.limits import MAX_HEADER_BYTES, check_holds, check_memory
from anyplane.formats.nrrd_space import axis_roles, place_nrrd
from anyplane.formats.packed import Packing, Unpacker
from anyplane.formats.placement import make_volume
from anyplane.formats.text_header import Fields, header_lines
from anyplane.formats.voxels import Take, check_axes, read_voxels, take_from
from anyplane.imaging.volume import Volume
from anyplane.progress import Progress

_TYPE_NAMES = {
    "i1": "signed char|int8|int8_t",
    "u1": "uchar|unsigned char|uint8|uint8_t",
    "i2": "short|short int|signed short|signed short int|int16|int16_t",
    "u2": "ushort|unsigned short|unsigned short int|uint16|uint16_t",
    "i4": "int|signed int|int32|int32_t",
    "u4": "uint|unsigned int|uint32|uint32_t",
    "i8": "longlong|long long|long long int|signed long long|signed long long int|int64|int64_t",
    "u8": "ulonglong|unsigned long long|unsigned long long int|uint64|uint64_t",
    "f4": "float",
    "f8": "double",
}
_TYPES = {name: code for code, names in _TYPE_NAMES.items() for name in names.split("|")}
_PACKINGS: dict[str, Packing] = {"gzip": "gzip", "gz": "gzip", "bzip2": "bzip2", "bz2": "bzip2"}
_TEXT = ("ascii", "text", "txt")


def read(path: Path, progress: Progress) -> Volume:
    pairs, notes, listed, end = _parse(path)
    fields = Fields(path, pairs)
    (dimension,) = fields.numbers(int, 1, "dimension", needed=True)
    if not 1 <= dimension <= 16:
        raise fields.unusable("dimension")
    sizes = fields.numbers(int, dimension, "sizes", needed=True)
    dtype = _stored_type(fields)
    roles = axis_roles(fields, sizes, dtype)
    check_axes(path, sizes, roles)

    count = math.prod(sizes)
    files = [named_file(path, name) for name in _data_names(fields, listed)]
    starts = [(file, 0) for file in files] or [(path, end)]
    blocks = [partial(_block, fields, dtype, count // len(starts), *start) for start in starts]
    voxels = read_voxels(path, joined_blocks(path, blocks, count), sizes, roles, progress)
    return make_volume(
        path,
        voxels,
        place_nrrd(fields, roles, voxels.frames.shape),
        files=(path, *files),
        modality=dict(notes).get("DICOM_0008_0060_Modality", ""),
        header=(*pairs, *notes),
    )


def _parse(path: Path) -> tuple[list[tuple[str, str]], list[tuple[str, str]], list[str], int]:
    """The fields, the free key/value pairs, a list of data files, and where the header ends."""
    pairs, notes, listed = [], [], []
    lines = header_lines(path)
    magic, end = next(lines, ("", 0))
    if not re.fullmatch(r"NRRD(000[1-5]|00\.01)", magic):
        raise InputError(
            f"{path}: {magic[:12]!r} is no NRRD version that Anyplane knows. Save it anew."
        )
    for line, end in lines:  # noqa: B007
        if not line:
            break
        if line.startswith("#"):
            continue
        name, colon, value = line.partition(":")
        if not colon:
            raise InputError(f"{path}: the line {line[:40]!r} is no NRRD field. Check the header.")
        if value.startswith("=") or (":=" in value and not value.startswith(" ")):
            key, _, value = line.partition(":=")
            notes.append((key, value))
            continue
        pairs.append((name.strip(), value.strip()))
        if re.fullmatch(r"data ?file: *LIST( +\d+)?", line, re.IGNORECASE):
            listed = [entry for entry, _ in lines if entry]
    return pairs, notes, listed, end


def _stored_type(fields: Fields) -> np.dtype[Any]:
    code = _TYPES.get(" ".join(fields.text("type", needed=True).lower().split()))
    if code is None:
        raise fields.unusable("type")
    if code.endswith("1") or fields.text("encoding").lower() in _TEXT:
        return np.dtype(code)
    order = {"little": "<", "big": ">"}.get(fields.text("endian", needed=True).lower())
    if order is None:
        raise fields.unusable("endian")
    return np.dtype(order + code)


def _data_names(fields: Fields, listed: list[str]) -> list[str]:
    name = fields.text("data file")
    if listed or not name:
        return listed
    if match := re.fullmatch(r"(\S*%\S*) +(-?\d+) +(-?\d+) +(-?[1-9]\d*)( +\d+)?", name):
        first, last, step = map(int, match.group(2, 3, 4))
        numbers = range(first, last + (1 if step > 0 else -1), step)
        if not numbers:
            raise fields.unusable("data file")
        return numbered_names(fields.path, match[1], numbers)
    return [name]


def _block(fields: Fields, dtype: np.dtype[Any], count: int, path: Path, start: int) -> Take:
    encoding = fields.text("encoding", needed=True).lower()
    (lines,) = fields.numbers(int, 1, "line skip") or [0]
    (skip,) = fields.numbers(int, 1, "byte skip") or [0]
    size = count * dtype.itemsize
    with path.open("rb") as file:
        file.seek(start)
        for _ in range(lines):
            if not file.readline(MAX_HEADER_BYTES):
                raise EOFError
        start = file.tell()
    # A skip of -1 says that the data comes last, after a header of unknown length.
    if encoding in _PACKINGS and skip >= -1:
        stream = Unpacker(path, _PACKINGS[encoding], start)
        skip = max(stream.length() - size, 0) if skip == -1 else skip
        return packed_block(stream, dtype, count, skip)
    if encoding == "raw" and skip >= -1:
        offset = max(path.stat().st_size - size, start) if skip == -1 else start + skip
        return plain_block(path, dtype, count, offset)
    if skip < 0:
        raise fields.unusable("byte skip")
    if encoding in _TEXT:
        return text_block(path, dtype, count, start + skip)
    if encoding != "hex":
        raise fields.unusable("encoding")
    check_memory(path, 4 * path.stat().st_size)
    data = bytes.fromhex(b"".join(path.read_bytes()[start + skip :].split()).decode())
    check_holds(path, size, len(data))
    return take_from(np.frombuffer(data, dtype, count))
