"""The fixed headers of NIfTI-1, NIfTI-2 and Analyze 7.5.

Importing nibabel takes longer than reading a whole head, so the layouts are spelt out here.
"""

from typing import Any, Literal

import numpy as np

Header = dict[str, Any]
Order = Literal["<", ">"]

UNORIENTED_MARK = "anyplane grid 1"
"""The intent name of a file whose sform, though its code is 0, holds the grid it was made on."""
UNCALIBRATED_MARK = "anyplane pixel 1"
"""The same for a grid measured in pixels."""
NIFTI2_SIZE = 540

_NIFTI1 = """sizeof_hdr:i4 data_type:S10 db_name:S18 extents:i4 session_error:i2 regular:S1
    dim_info:u1 dim:8i2 intent_p:3f4 intent_code:i2 datatype:i2 bitpix:i2 slice_start:i2 pixdim:8f4
    vox_offset:f4 scl_slope:f4 scl_inter:f4 slice_end:i2 slice_code:u1 xyzt_units:u1 cal_max:f4
    cal_min:f4 slice_duration:f4 toffset:f4 glmax:i4 glmin:i4 descrip:S80 aux_file:S24
    qform_code:i2 sform_code:i2 quatern:3f4 qoffset:3f4 srow_x:4f4 srow_y:4f4 srow_z:4f4
    intent_name:S16 magic:S4"""
_NIFTI2 = """sizeof_hdr:i4 magic:S4 eol_check:4u1 datatype:i2 bitpix:i2 dim:8i8 intent_p:3f8
    pixdim:8f8 vox_offset:i8 scl_slope:f8 scl_inter:f8 cal_max:f8 cal_min:f8 slice_duration:f8
    toffset:f8 slice_start:i8 slice_end:i8 descrip:S80 aux_file:S24 qform_code:i4 sform_code:i4
    quatern:3f8 qoffset:3f8 srow_x:4f8 srow_y:4f8 srow_z:4f8 slice_code:i4 xyzt_units:i4
    intent_code:i4 intent_name:S16 dim_info:u1 unused_str:S15"""
# With SPM's names for the spare fields that it uses.
_ANALYZE = """sizeof_hdr:i4 data_type:S10 db_name:S18 extents:i4 session_error:i2 regular:S1
    hkey_un0:S1 dim:8i2 vox_units:S4 cal_units:S8 unused1:i2 datatype:i2 bitpix:i2 dim_un0:i2
    pixdim:8f4 vox_offset:f4 scl_slope:f4 scl_inter:f4 funused3:f4 cal_max:f4 cal_min:f4
    compressed:i4 verified:i4 glmax:i4 glmin:i4 descrip:S80 aux_file:S24 orient:u1 origin:5i2
    generated:S10 scannum:S10 patient_id:S10 exp_date:S10 exp_time:S10"""


def parse_header(head: bytes) -> tuple[Header, Order]:
    """The fields as Python values, and the byte order."""
    order: Order = "<" if int.from_bytes(head[:4], "little") in (348, NIFTI2_SIZE) else ">"
    size = int(np.frombuffer(head, f"{order}i4", 1)[0])
    if len(head) < size:
        raise EOFError
    if size == NIFTI2_SIZE:
        layout = _NIFTI2
    else:
        layout = _NIFTI1 if head[344:348] in (b"n+1\0", b"ni1\0") else _ANALYZE
    return unpack(head, layout, order), order


def unpack(data: bytes, layout: str, order: Order) -> Header:
    """A record whose fields are written as `name:type`, with a count before the type of a list."""
    fields = [field.split(":") for field in layout.split()]
    dtype = np.dtype([(name, kind) for name, kind in fields]).newbyteorder(order)
    record = np.frombuffer(data, dtype, 1)[0]
    values = {name: record[name].tolist() for name, _ in fields}
    return {
        name: value.split(b"\0")[0].decode("latin-1") if isinstance(value, bytes) else value
        for name, value in values.items()
    }


def listed(header: Header) -> tuple[tuple[str, str], ...]:
    """The fields as text, for the details panel."""
    return tuple((name, _shown(value)) for name, value in header.items() if _shown(value))


def _shown(value: object) -> str:
    if isinstance(value, list):
        return " ".join(map(_shown, value))
    return f"{value:.7g}" if isinstance(value, float) else str(value).strip()
