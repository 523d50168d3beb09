"""NIfTI-1, NIfTI-2 and Analyze 7.5: single files and pairs, packed or not."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from anyplane.errors import InputError
from anyplane.formats.blocks import file_block, head_of
from anyplane.formats.companions import companion, data_companion, split_ending
from anyplane.formats.nifti_header import NIFTI2_SIZE, Header, listed, parse_header
from anyplane.formats.nifti_placement import place_analyze, place_nifti
from anyplane.formats.placement import make_volume
from anyplane.formats.voxels import Take, Voxels, check_axes, read_voxels, space_first
from anyplane.imaging.volume import Volume
from anyplane.progress import Progress

_TYPES = {
    **{2: "u1", 4: "i2", 8: "i4", 16: "f4", 32: "c8", 64: "f8", 128: "u1", 256: "i1"},
    **{512: "u2", 768: "u4", 1024: "i8", 1280: "u8", 1792: "c16", 2304: "u1"},
}
_COLOUR_TYPES = {128: 3, 2304: 4}
_COLOUR_INTENTS = {2003: 3, 2004: 4}
_CIFTI_INTENTS = range(3000, 3100)


def read(path: Path, progress: Progress) -> Volume:
    header, order = parse_header(head_of(path, NIFTI2_SIZE))
    if header["datatype"] not in _TYPES:
        raise InputError(
            f"{path}: its voxels are of type {header['datatype']}, which Anyplane cannot read. "
            "Export it with integer or floating-point voxels."
        )
    dtype = np.dtype(order + _TYPES[header["datatype"]])
    sizes, roles = _axes(path, header)
    check_axes(path, sizes, roles)
    data, offset = _data_place(path, header)
    take = file_block(data, dtype, math.prod(sizes), offset)
    slope, intercept = (1.0, 0.0) if header["datatype"] in _COLOUR_TYPES else _scaling(header)
    if dtype.kind == "c":
        take, slope, intercept = _scaled_complex(take, slope, intercept), 1.0, 0.0
    voxels = read_voxels(path, take, sizes, roles, progress)

    files = [path, data]
    if "magic" in header:
        place = place_nifti(path, header, voxels.frames.shape)
    else:
        matrix_file = companion(path, ".mat")
        files += [matrix_file] if matrix_file else []
        place = place_analyze(header, voxels.frames.shape, matrix_file)
    return make_volume(
        path,
        voxels,
        place,
        files=tuple(dict.fromkeys(files)),
        slope=slope,
        intercept=intercept,
        window=_window(header, voxels, slope, intercept),
        header=listed(header),
    )


def _axes(path: Path, header: Header) -> tuple[list[int], str]:
    count, *dims = header["dim"]
    if not 1 <= count <= 7:
        raise InputError(f"{path}: its header counts {count} axes. Copy or export it again.")
    if header.get("intent_code") in _CIFTI_INTENTS:
        raise InputError(f"{path}: this is CIFTI surface data, not a volume. Choose another file.")
    # Old programs write 0 for an axis that they do not use.
    sizes = dims[: min(count, 3)] + [size or 1 for size in dims[3:count]]
    roles = space_first(count)
    if channels := _COLOUR_TYPES.get(header["datatype"]):
        return [channels, *sizes], "c" + roles
    if count == 5 and sizes[4] == _COLOUR_INTENTS.get(header.get("intent_code", 0)):
        return sizes, "xyztc"
    return sizes, roles


def _data_place(path: Path, header: Header) -> tuple[Path, int]:
    if not 0 <= header["vox_offset"] < 2**62:
        raise InputError(f"{path}: its header puts the voxels nowhere. Copy or export it again.")
    offset, size = int(header["vox_offset"]), header["sizeof_hdr"]
    if "+" in header.get("magic", ""):
        if split_ending(path)[1] != ".hdr" or path.stat().st_size > size + 4:
            return path, offset if offset >= size else size + 4
        offset = 0  # a pair whose writer used the mark of a single file
    elif split_ending(path)[1] == ".nii":
        raise InputError(f"{path}: its header lacks the mark of a .nii file. Export it again.")
    return data_companion(path, ".img"), offset


def _scaling(header: Header) -> tuple[float, float]:
    slope, intercept = header["scl_slope"], header["scl_inter"]
    if slope and math.isfinite(slope):
        return slope, intercept if math.isfinite(intercept) else 0.0
    if "magic" not in header:
        # As SPM does: Analyze pairs a stored range with a calibrated one.
        stored, real = header["glmax"] - header["glmin"], header["cal_max"] - header["cal_min"]
        if stored and real and math.isfinite(real):
            return real / stored, header["cal_min"] - real / stored * header["glmin"]
    return 1.0, 0.0


def _scaled_complex(take: Take, slope: float, intercept: float) -> Take:
    """Both parts are scaled, so this has to come before the magnitude."""
    if (slope, intercept) == (1, 0):
        return take
    return lambda *span: take(*span) * slope + complex(intercept, intercept)


def _window(
    header: Header, voxels: Voxels, slope: float, intercept: float
) -> tuple[float, float] | None:
    """The file's display range, unless it is left over from before the values were changed."""
    low, high = header["cal_min"], header["cal_max"]
    if not -math.inf < low < high < math.inf:
        return None
    frame: Any = voxels.frames.read(0)
    values = frame[:, :, frame.shape[2] // 2].astype(np.float64) * slope + intercept
    above, within = (values > high).sum(), ((values > low) & (values <= high)).sum()
    return (low, high) if within >= above else None
