"""Thresholds that vary across an image, held on a coarse lattice."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from anyplane.errors import InputError
from anyplane.progress import Progress, silent
from anyplane.threshold.blocks import Block, Floats, over_blocks, real_array
from anyplane.threshold.labels import Interval, Labels, classify, scaled


@dataclass(frozen=True, eq=False)
class LocalThresholds:
    """`lattice[threshold, ...]` at nodes spread evenly from the first index to the last.

    Between nodes the thresholds are blended linearly; beyond the image they stay level.
    """

    lattice: Floats
    shape: tuple[int, ...]
    levels: Floats
    """Each class's level over the whole image."""
    background: Interval | None

    def at(self, indices: ArrayLike) -> Floats:
        """The thresholds at fractional indices (..., axes), as (thresholds, ...)."""
        points = np.moveaxis(np.asarray(indices, np.float64), -1, 0)
        nodes = self.lattice.shape[1:]
        first, sides = np.zeros(points.shape[1:], np.intp), []
        for axis, (along, length) in enumerate(zip(points, self.shape, strict=True)):
            position = _position(np.nan_to_num(along), length, nodes[axis])
            lower = position.astype(np.intp).clip(0, max(nodes[axis] - 2, 0))
            stride = int(np.prod(nodes[axis + 1 :]))
            first += lower * stride
            share = position - lower
            sides.append([(0, 1 - share), (stride, share)][: nodes[axis]])
        flat = self.lattice.reshape(len(self.lattice), -1)
        thresholds = np.zeros((len(flat), *first.shape))
        for corner in product(*sides):
            offsets, shares = zip(*corner, strict=True)
            thresholds += flat.take(first + sum(offsets), axis=1) * np.prod(shares, axis=0)
        return thresholds

    def labels_at(self, values: ArrayLike, indices: ArrayLike) -> Labels:
        """The classes of scaled values sampled at fractional indices, as on an oblique slice."""
        return classify(real_array(values), self.at(indices), self.background)

    def labels(
        self,
        values: ArrayLike,
        slope: float = 1.0,
        intercept: float = 0.0,
        progress: Progress = silent,
    ) -> Labels:
        """The classes of the whole image, in bounded memory."""
        array = real_array(values)
        if array.shape != self.shape:
            raise InputError(f"These thresholds are for shape {self.shape}, not {array.shape}.")
        labels = np.empty_like(array, np.int8)
        whole = tents([np.arange(size) for size in self.shape], self.shape, self.lattice.shape[1:])

        def fill(block: Block) -> None:
            weights = [tent[span] for tent, span in zip(whole, block, strict=True)]
            numbers = scaled(array[block], slope, intercept)
            labels[block] = classify(numbers, blend(self.lattice, weights), self.background)

        for _ in over_blocks(array, fill, progress, 2**17):
            pass
        return labels


def tents(
    indices: Sequence[NDArray[Any]], shape: Sequence[int], nodes: Sequence[int]
) -> list[Floats]:
    """For each axis, the weight of each node (column) at each index (row)."""
    return [
        np.maximum(0, 1 - np.abs(_position(along, length, count)[:, None] - np.arange(count)))
        for along, length, count in zip(indices, shape, nodes, strict=True)
    ]


def blend(fields: Floats, weights: Sequence[Floats]) -> Floats:
    """`fields[n, ...]` with each further axis multiplied by its matrix of weights."""
    for matrix in weights:
        fields = np.moveaxis(fields, 1, -1) @ matrix.T
    return fields


def _position(index: NDArray[Any], length: int, nodes: int) -> Floats:
    return np.asarray(np.clip(index, 0, length - 1) * ((nodes - 1) / max(length - 1, 1)))
