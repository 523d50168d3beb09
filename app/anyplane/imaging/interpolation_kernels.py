"""The compiled twin of interpolation.py, for a run of evenly spaced points inside the volume.

A run goes through three passes: locate, fetch and blend. Apart, the first and the last are
vectorised, and the fetches wait for memory side by side.
"""

import numpy as np

from anyplane.compute.jit import lean_inline, stack_array
from anyplane.imaging.arrays import Pixels, Point
from anyplane.imaging.interpolation import Array
from anyplane.imaging.lattice import NOISE, Lattice

RUN = 128

Run = tuple[Point, Point, int, int]
"""Point n is at start + n·step, for `count` values of n from `first`."""
Located = tuple[Array, Array, Array]
"""For each axis, four rows of offsets: the voxels before, below, above and after each point."""


@lean_inline
def interpolate_run(
    out: Pixels, run: Run, lattice: Lattice, edge_scales: Point | None, fetched: float, taps: int
) -> None:
    offsets, shares = stack_array(0, 12, RUN), stack_array(np.float32(0), 3, RUN)
    for axis in range(3):
        _locate(offsets[4 * axis :], shares[axis], run, axis, lattice, taps)
    i, j, k, count = offsets[0:], offsets[4:], offsets[8:], run[3]
    voxels = stack_array(fetched, 8, RUN)
    if taps == 1:
        for n in range(count):
            voxels[0, n] = _voxel(lattice, edge_scales, i[1, n], j[1, n], k[1, n])
        for n in range(count):
            out[n] = voxels[0, n]
    elif taps == 2:
        for n in range(count):
            for corner in range(8):
                a, b, c = 1 + (corner >> 2), 1 + (corner >> 1 & 1), 1 + (corner & 1)
                voxels[corner, n] = _voxel(lattice, edge_scales, i[a, n], j[b, n], k[c, n])
        _trilinear(out, voxels, shares, count)
    else:
        lines, sheets = stack_array(np.float32(0), 4, RUN), stack_array(np.float32(0), 4, RUN)
        for a in range(4):
            for b in range(4):
                for n in range(count):
                    for c in range(4):
                        voxels[c, n] = _voxel(lattice, edge_scales, i[a, n], j[b, n], k[c, n])
                _spline(lines[b], voxels, shares[2], count)
            _spline(sheets[a], lines, shares[1], count)
        _spline(out, sheets, shares[0], count)


@lean_inline
def _locate(
    offsets: Array, shares: Pixels, run: Run, axis: int, lattice: Lattice, taps: int
) -> None:
    start, step, first, count = run[0][axis], run[1][axis], run[2], run[3]
    last, stride = float(lattice.last[axis]), float(lattice.strides[axis])
    for n in range(count):
        index = min(max(start + (first + n) * step, 0.0), last)
        below = np.floor(index + (0.5 if taps == 1 else NOISE))
        offsets[1, n] = below * stride
        if taps > 1:
            shares[n] = index - below if index - below > NOISE else 0.0
            offsets[2, n] = min(below + 1, last) * stride
        if taps > 2:
            offsets[0, n] = max(below - 1, 0.0) * stride
            offsets[3, n] = min(below + 2, last) * stride


@lean_inline
def _voxel(lattice: Lattice, edge_scales: Point | None, i: int, j: int, k: int) -> float:
    at = lattice.origin + i + j + k
    if edge_scales is None:
        return _read(lattice, at)
    strength = 0.0
    for axis, offset in enumerate((i, j, k)):
        stride = lattice.strides[axis]
        before = _read(lattice, at - (stride if offset != 0 else 0))
        after = _read(lattice, at + (stride if offset != lattice.last[axis] * stride else 0))
        strength = raised_to_step(strength, before, after, edge_scales[axis])
    return strength


@lean_inline
def _read(lattice: Lattice, at: int) -> float:
    # An unsigned index spares the test for counting from the end.
    voxel: float = lattice.span[np.uint64(at)]
    return voxel


@lean_inline
def raised_to_step(strength: float, before: float, after: float, scale: float) -> float:
    step = abs(np.float64(after) - np.float64(before)) * scale
    return max(strength, step if step < np.inf else 0.0)


@lean_inline
def _trilinear(out: Pixels, corners: Array, shares: Pixels, count: int) -> None:
    for n in range(count):
        x, y, z, v = shares[0, n], shares[1, n], shares[2, n], corners[:, n]
        near = _lerp(_lerp(v[0], v[1], z), _lerp(v[2], v[3], z), y)
        far = _lerp(_lerp(v[4], v[5], z), _lerp(v[6], v[7], z), y)
        out[n] = _lerp(near, far, x)


@lean_inline
def _lerp(below: float | np.float32, above: float | np.float32, t: np.float32) -> np.float32:
    b, c = np.float32(below), np.float32(above)
    return b if t == 0 else b + t * (c - b)


@lean_inline
def _spline(out: Pixels, values: Array, shares: Pixels, count: int) -> None:
    for n in range(count):
        t, b = shares[n], np.float32(values[1, n])
        a = np.float32(values[0, n]) - b
        c = np.float32(values[2, n]) - b
        d = np.float32(values[3, n]) - b
        cubic = d - a - np.float32(3) * c
        curve = b + np.float32(0.5) * t * (c - a + t * (a + c - cubic + t * cubic))
        out[n] = b if t == 0 else curve
