"""What a frame is, and what a recording offers."""

from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from anyplane.errors import InputError
from anyplane.progress import Progress, silent, tracked

Image = NDArray[np.float32]
Mask = NDArray[np.bool_]


class FrameSource(Protocol):
    """Frames of one size, in any order, read on demand."""

    @property
    def shape(self) -> tuple[int, int]:
        """The rows and columns of a frame."""

    def __len__(self) -> int: ...

    def __getitem__(self, index: int, /) -> NDArray[Any]: ...


@runtime_checkable
class KnownTruth(Protocol):
    """A simulated recording."""

    def truth(self, index: int, /) -> Image:
        """What a perfect detector would have given for this frame."""


def as_image(frame: ArrayLike, name: str = "The frame") -> Image:
    """A float32 copy of a frame, so that unsigned counts cannot wrap."""
    array = np.asarray(frame)
    if array.ndim != 2 or array.size == 0:
        raise InputError(f"{name} has shape {array.shape}. Give one 2-D array of counts.")
    if array.dtype.kind not in "buif":
        raise InputError(f"{name} holds {array.dtype} values. Give real numbers.")
    with np.errstate(over="ignore"):  # what overflows is infinite, and so a bad pixel
        return np.array(array, dtype=np.float32, order="C")


def size_text(shape: tuple[int, ...]) -> str:
    """Width by height, as detectors are named.

    >>> size_text((120, 160))
    '160×120'
    """
    return f"{shape[-1]}×{shape[-2]}"


def mean_frame(frames: FrameSource, progress: Progress = silent) -> Image:
    """The mean of all frames, read one at a time."""
    count = len(frames)
    if count == 0:
        raise InputError("There are no frames to average. Give at least one.")
    with np.errstate(invalid="ignore"):
        total = sum(frames[i].astype(np.float64) for i in tracked(range(count), count, progress))
    return as_image(total / count)
