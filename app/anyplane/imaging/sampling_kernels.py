"""The compiled twin of sampling.py: a sweep over a grid, tile by tile.

Threads take the grid a strip at a time and work through it in tiles, so that the voxels that one
row or layer pulled into the processor's cache serve the next.
"""

import math

import numpy as np

from anyplane.compute.jit import lean_inline, lean_kernel, stack_array, take_ticket
from anyplane.imaging.arrays import Pixels, Point
from anyplane.imaging.interpolation import Array
from anyplane.imaging.interpolation_kernels import RUN, interpolate_run
from anyplane.imaging.lattice import NOISE, Lattice
from anyplane.imaging.sampling import Sweep

_ROWS = 16


@lean_kernel
def sample_tiles(
    tickets: Array,
    pixels: Pixels,
    lattice: Lattice,
    edge_scales: Point | None,
    fetched: float,
    sweep: Sweep,
) -> None:
    """`fetched` is any number of the type in which to hold the voxels between passes."""
    stored = stack_array(np.float32(0), 1, RUN)[0]
    totals, weights = stack_array(0.0, _ROWS, RUN), stack_array(0.0, _ROWS, RUN)
    rows, columns = pixels.shape
    layers, down, thin = sweep.layers, sweep.down, len(sweep.layers) == 1
    while True:
        top = take_ticket(tickets) * _ROWS
        if top >= rows:
            return
        height = min(_ROWS, rows - top)
        for left in range(0, columns, RUN):
            right = min(left + RUN, columns)
            for row in range(0 if thin else height):
                _fill(totals[row], -np.inf if sweep.sign else 0.0)
                _fill(weights[row], 0.0)
            for layer in range(len(layers)):
                for row in range(height):
                    start = (
                        layers[layer, 0] + (top + row) * down[0],
                        layers[layer, 1] + (top + row) * down[1],
                        layers[layer, 2] + (top + row) * down[2],
                    )
                    first, stop = _inside(lattice.last, start, sweep.across, left, right)
                    run = start, sweep.across, first, stop - first
                    if stop > first:
                        interpolate_run(stored, run, lattice, edge_scales, fetched, sweep.taps)
                    if thin:
                        _fill(pixels[top + row, left:first], np.nan)
                        _scale(pixels[top + row, first:stop], stored, sweep)
                        _fill(pixels[top + row, stop:right], np.nan)
                    else:
                        part = slice(first - left, stop - left)
                        _add(totals[row, part], weights[row, part], stored, layers[layer, 3], sweep)
            for row in range(0 if thin else height):
                _finish(pixels[top + row, left:right], totals[row], weights[row], sweep.sign)


@lean_inline
def _inside(
    last: tuple[int, int, int], start: Point, across: Point, left: int, right: int
) -> tuple[int, int]:
    """Of the columns from `left` to `right`, the first inside the volume and the first beyond."""
    low, high = float(left), right - 1.0
    for axis in range(3):
        before, after = -0.5 - NOISE - start[axis], last[axis] + 0.5 + NOISE - start[axis]
        if not math.isfinite(before + across[axis]):
            high = -1.0
        elif across[axis] != 0:
            enter, leave = before / across[axis], after / across[axis]
            low, high = max(low, min(enter, leave)), min(high, max(enter, leave))
        elif before > 0 or after < 0:
            high = -1.0
    return (math.ceil(low), math.floor(high) + 1) if low <= high else (left, left)


@lean_inline
def _fill(line: Array, value: float) -> None:
    for n in range(len(line)):
        line[n] = value


@lean_inline
def _scale(line: Pixels, stored: Pixels, sweep: Sweep) -> None:
    for n in range(len(line)):
        line[n] = stored[n] * sweep.slope + sweep.intercept


@lean_inline
def _add(totals: Array, weights: Array, stored: Pixels, weight: float, sweep: Sweep) -> None:
    """The minimum is kept as the maximum of the negated values."""
    for n in range(len(totals)):
        value, total = stored[n] * sweep.slope + sweep.intercept, totals[n]
        known = value == value
        if sweep.sign:
            totals[n] = sweep.sign * value if sweep.sign * value > total else total
        else:
            totals[n] = total + (weight * value if known else 0.0)
        weights[n] += weight if known else 0.0


@lean_inline
def _finish(line: Pixels, totals: Array, weights: Array, sign: float) -> None:
    for n in range(len(line)):
        value = sign * totals[n] if sign else totals[n] / weights[n]
        line[n] = value if weights[n] > 0 else np.nan
