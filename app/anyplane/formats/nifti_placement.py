"""The several ways in which a NIfTI or Analyze header can place its voxels."""

import itertools
import math
from pathlib import Path

import numpy as np

from anyplane.errors import InputError
from anyplane.formats.limits import MAX_HEADER_BYTES, reading
from anyplane.formats.nifti_header import UNCALIBRATED_MARK, UNORIENTED_MARK, Header
from anyplane.formats.placement import Placement, affine_of, bare_grid, millimetres, stated_spacing
from anyplane.imaging.arrays import Floats, transform

Shape = tuple[int, int, int]
_UNITS = {1: 1000.0, 2: 1.0, 3: 0.001}


def place_nifti(path: Path, header: Header, shape: Shape) -> Placement:
    """By the sform, else the qform, else the voxel size alone."""
    unit = _UNITS.get(header["xyzt_units"] & 7)
    scale = unit or 1.0
    spacing = stated_spacing(header["pixdim"][1:4], shape)
    rows = np.array([header["srow_x"], header["srow_y"], header["srow_z"]])
    sform = affine_of(rows[:, :3], rows[:, 3], scale)
    qform = _qform(header, spacing, scale) if header["qform_code"] > 0 else None
    in_pixels = header["intent_name"] == UNCALIBRATED_MARK

    if header["sform_code"] > 0:
        place = Placement(sform, calibrated=not in_pixels)
        return place if qform is None else place.noting(*_disagreement(sform, qform, shape))
    if qform is not None:
        return Placement(qform, calibrated=spacing is not None)
    if header["qform_code"] > 0:
        raise InputError(f"{path}: its qform is not a rotation. Export it again.")
    if in_pixels or header["intent_name"] == UNORIENTED_MARK:
        return Placement(sform, oriented=False, calibrated=not in_pixels)
    # Ones without a unit are what a writer leaves when it was told nothing.
    if spacing is None or (unit is None and (spacing == 1).all()):
        return bare_grid()
    return bare_grid(spacing * scale)


def _qform(header: Header, spacing: Floats | None, scale: float) -> Floats | None:
    vector = np.array(header["quatern"])
    if not (square := float(vector @ vector)) < 1.001:
        return None
    if 1 - square < 1e-7:
        a, vector = 0.0, vector / math.sqrt(square)
    else:
        a = math.sqrt(1 - square)
    b, c, d = vector
    turn = np.array([[0, -d, c], [d, 0, -b], [-c, b, 0]])
    rotation = np.eye(3) + 2 * a * turn + 2 * turn @ turn
    rotation[:, 2] *= -1 if header["pixdim"][0] < 0 else 1
    if spacing is None:
        return affine_of(rotation, header["qoffset"])
    return affine_of(rotation * spacing, header["qoffset"], scale)


def _disagreement(sform: Floats, qform: Floats, shape: Shape) -> list[str]:
    corners = list(itertools.product(*[(0, size - 1) for size in shape]))
    gap = np.linalg.norm(transform(sform, corners) - transform(qform, corners), axis=1).max()
    # The qform is too coarse a store to agree much better than this near a half turn.
    if not gap > 0.25 * np.linalg.norm(sform[:3, :3], axis=0).min():
        return []
    mirrored = np.linalg.det(sform) * np.linalg.det(qform) < 0
    how = "and mirror each other, so check left and right" if mirrored else f"by {gap:.3g} mm"
    return [f"The file's qform and sform disagree {how}. The sform is used."]


def place_analyze(header: Header, shape: Shape, matrix_file: Path | None) -> Placement:
    """As SPM does. Only its .mat file can say which side is left."""
    spacing = stated_spacing(header["pixdim"][1:4], shape)
    steps = np.ones(3) if spacing is None else spacing * (millimetres(header["vox_units"]) or 1)
    origin, sizes = np.array(header["origin"][:3]), np.array(shape)
    plausible = origin.any() and ((origin > -sizes) & (origin < 2 * sizes)).all()
    centre = origin - 1 if plausible else (sizes - 1) / 2
    affine = affine_of(np.diag(steps), -centre * steps, (-1, 1, 1))
    place = Placement(affine, oriented=False, calibrated=spacing is not None)
    if matrix_file is None:
        return place
    try:
        return _spm_matrix(matrix_file)
    except InputError:
        return place.noting(f"{matrix_file.name} holds no position that could be read.")


def _spm_matrix(path: Path) -> Placement:
    from scipy.io import loadmat

    with reading(path, strict=True), path.open("rb") as file:
        if path.stat().st_size > MAX_HEADER_BYTES:
            raise MemoryError
        found = loadmat(file, variable_names=["mat", "M"])
        # The older M leaves out the left-right flip, which was a setting of each site.
        sided = "mat" in found
        matrix = np.asarray(found["mat" if sided else "M"], np.float64).reshape(4, 4, -1)[..., 0]
        first_voxel = transform(matrix, (1, 1, 1))
        return Placement(affine_of(matrix[:3, :3], first_voxel, 1 if sided else (-1, 1, 1)), sided)
