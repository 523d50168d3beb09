"""FreeSurfer's MGH and MGZ, in scanner coordinates."""

import math
from pathlib import Path

import numpy as np

from anyplane.errors import InputError
from anyplane.formats.blocks import file_block, head_of
from anyplane.formats.nifti_header import listed, unpack
from anyplane.formats.placement import Placement, affine_of, bare_grid, make_volume
from anyplane.formats.voxels import check_axes, read_voxels
from anyplane.imaging.volume import Volume
from anyplane.progress import Progress

_LAYOUT = "version:i4 dims:4i4 type:i4 dof:i4 goodRASFlag:i2 delta:3f4 Mdc:9f4 Pxyz_c:3f4"
_HEADER_SIZE = 284
_TYPES = {0: ">u1", 1: ">i4", 3: ">f4", 4: ">i2", 10: ">u2"}


def read(path: Path, progress: Progress) -> Volume:
    if len(head := head_of(path, _HEADER_SIZE)) < _HEADER_SIZE:
        raise EOFError
    header = unpack(head, _LAYOUT, ">")
    if header["type"] not in _TYPES:
        raise InputError(f"{path}: MGH type {header['type']} is not known. Export it as NIfTI.")
    sizes = header["dims"]
    check_axes(path, sizes, "xyzt")
    take = file_block(path, np.dtype(_TYPES[header["type"]]), math.prod(sizes), _HEADER_SIZE)
    place = bare_grid()
    if header["goodRASFlag"] > 0:
        steps = np.reshape(header["Mdc"], (3, 3)).T * header["delta"]
        place = Placement(affine_of(steps, header["Pxyz_c"] - steps @ sizes[:3] / 2))
    voxels = read_voxels(path, take, sizes, "xyzt", progress)
    return make_volume(path, voxels, place, header=listed(header))
