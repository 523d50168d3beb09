"""The parts of a MINC image, out of netCDF (MINC 1) or HDF5 (MINC 2)."""

import io
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from anyplane.errors import InputError
from anyplane.formats.blocks import plain_block
from anyplane.formats.limits import MAX_HEADER_BYTES, check_memory
from anyplane.formats.netcdf import NetCdf
from anyplane.formats.packed import Unpacker, packing_of
from anyplane.formats.voxels import Take
from anyplane.progress import Progress, silent

_RANGE_NAMES = ("image-min", "image-max")


@dataclass(frozen=True)
class MincImage:
    dimensions: tuple[str, ...]
    """The slowest first, like the shape."""
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    take: Take
    attributes: Mapping[str, Mapping[str, Any]]
    """By variable; those of the whole file are under the empty name."""
    real_range: list[tuple[tuple[str, ...], NDArray[Any]]]
    """The dimensions and values of image-min and image-max, where they are there."""


def text_of(value: object) -> str:
    if isinstance(value, bytes):
        return value.decode("utf-8", "replace").strip("\0 \n")
    if isinstance(value, str):
        return value.strip("\0 \n")
    return " ".join(str(item) for item in np.ravel(np.asarray(value))[:64].tolist())


def from_netcdf(path: Path) -> MincImage:
    file = NetCdf(path)
    if (image := file.variables.get("image")) is None:
        raise _not_minc(path, "netCDF")
    dtype = image.dtype
    sign = text_of(image.attributes.get("signtype", "unsigned" if dtype.itemsize == 1 else ""))
    if dtype.kind == "i" and sign == "unsigned":
        dtype = np.dtype(f">u{dtype.itemsize}")
    ranges = []
    for bound in filter(None, map(file.variables.get, _RANGE_NAMES)):
        values = file.block(bound, bound.dtype)(0, math.prod(bound.shape), silent)
        ranges.append((bound.dimensions, values.reshape(bound.shape)))
    attributes = {"": file.attributes} | {n: v.attributes for n, v in file.variables.items()}
    take = file.block(image, dtype)
    return MincImage(image.dimensions, image.shape, dtype, take, attributes, ranges)


def from_hdf5(path: Path) -> MincImage:
    source: Path | io.BytesIO = path
    if packing := packing_of(path):
        stream = Unpacker(path, packing)
        source = io.BytesIO(stream.read(0, stream.length()).data)
    with _opened(source) as file:
        if (image := _member(path, file, "image/0/image")) is None:
            raise _not_minc(path, "HDF5")
        shape, dtype = image.shape, np.dtype(image.dtype.str)
        attributes = {"": dict(file["minc-2.0"].attrs), "image": dict(image.attrs)}
        for group in ("dimensions", "info"):
            for name in _member(path, file, group) or ():
                attributes[name] = dict(_member(path, file, f"{group}/{name}").attrs)
        ranges = []
        for name in _RANGE_NAMES:
            if (bound := _member(path, file, f"image/0/{name}")) is not None:
                if bound.size * 8 > MAX_HEADER_BYTES:
                    raise ValueError(f"{name} is too large")
                ranges.append((_dimensions(bound), np.asarray(bound[()])))
        if image.size and not image.id.get_storage_size():
            raise InputError(f"{path}: its voxels were never written. Export it again.")
        offset = None if packing else image.id.get_offset()
        dimensions = _dimensions(image)

    def take(first: int, count: int, progress: Progress) -> NDArray[Any]:
        check_memory(path, count * dtype.itemsize)
        outer = next(n for n in range(len(shape) + 1) if math.prod(shape[n:]) == count)
        index = np.unravel_index(first // count, shape[:outer]) if outer else ()
        with _opened(source) as file:
            return np.ravel(_member(path, file, "image/0/image")[index])

    block = take if offset is None else plain_block(path, dtype, math.prod(shape), offset)
    return MincImage(dimensions, shape, dtype, block, attributes, ranges)


@contextmanager
def _opened(source: Path | io.BytesIO) -> Iterator[Any]:
    import h5py

    # Through Python's own file object HDF5 takes no lock, which CDs and network disks refuse.
    stream = source.open("rb") if isinstance(source, Path) else nullcontext(source)
    with stream as bytes_in, h5py.File(bytes_in, "r") as file:
        yield file


def _member(path: Path, file: Any, name: str) -> Any:
    """An object under the MINC root. HDF5 has three ways to point into other files; none is let."""
    import h5py

    node = file
    for step in ("minc-2.0", *name.split("/")):
        if (link := node.get(step, getlink=True)) is None:
            return None
        node = node[step] if isinstance(link, h5py.HardLink) else None
        if node is None or (isinstance(node, h5py.Dataset) and (node.external or node.is_virtual)):
            raise InputError(f"{path}: it points to data outside itself. Export it as one file.")
    return node


def _dimensions(dataset: Any) -> tuple[str, ...]:
    return tuple(text_of(dataset.attrs.get("dimorder", "")).split(",")[: dataset.ndim])


def _not_minc(path: Path, container: str) -> InputError:
    return InputError(f"{path}: this {container} file holds no MINC image. Export it as NIfTI.")
