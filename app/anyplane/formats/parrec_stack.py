"""Where the images of a PAR file lie. Philips counts along posterior, superior and left."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from anyplane.errors import InputError
from anyplane.formats.placement import Placement, affine_of
from anyplane.formats.text_header import Fields
from anyplane.imaging.arrays import Floats

_TO_RAS = np.array([[0, 0, -1], [-1, 0, 0], [0, 1, 0]])
# Where columns, rows and slices run before any angulation: transverse, sagittal and coronal.
_AXES = {
    1: np.transpose([(0, 0, 1), (1, 0, 0), (0, 1, 0)]),
    2: np.transpose([(1, 0, 0), (0, -1, 0), (0, 0, -1)]),
    3: np.transpose([(0, 0, 1), (0, -1, 0), (1, 0, 0)]),
}
_ROUNDING = 0.05
"""More than the table's two decimals can account for, in mm or degrees."""


@dataclass(frozen=True)
class Image:
    """One line of the table."""

    slice: int
    dynamic: int
    contrast: tuple[str, ...]
    """Echo, dynamic, phase, type, sequence, b value, gradient and label: what makes a frame."""
    index: int
    bits: int
    size: tuple[int, int]
    scale: tuple[float, float]
    window: tuple[float, float]
    angles: tuple[float, ...]
    centre: tuple[float, ...]
    orientation: int
    spacing: tuple[float, float, float]

    @classmethod
    def of(cls, words: list[str], columns: int) -> Self:
        values = [float(word) for word in words[:30]]
        if len(words) < columns or not all(map(math.isfinite, values[:13] + values[14:])):
            raise ValueError
        if values[25] not in _AXES:
            raise ValueError
        return cls(
            slice=int(words[0]),
            dynamic=int(words[2]),
            contrast=(*words[1:6], *words[:columns][41:43], *words[:columns][48:]),
            index=int(words[6]),
            bits=int(words[7]),
            size=(int(words[9]), int(words[10])),
            scale=(values[12], values[11]),
            window=(values[14], values[15]),
            angles=tuple(values[16:19]),
            centre=tuple(values[19:22]),
            orientation=int(words[25]),
            spacing=(values[28], values[29], values[22] + values[23]),
        )


def choose_stack(fields: Fields, images: list[Image]) -> tuple[list[Image], Placement]:
    """The images of the longest even stack of slices, and its place."""
    slices = sorted({image.slice: image for image in reversed(images)}.values(), key=_number)
    (planned,) = fields.numbers(int, 1, "Max. number of slices/locations") or [len(slices)]
    if [image.slice for image in slices] != list(range(1, len(slices) + 1)) or len(
        slices
    ) < planned:
        raise InputError(f"{fields.path}: some of its slices are missing. Export it again.")
    # Some 3-D scans give every slice the centre of the whole slab.
    located = len({image.centre for image in slices}) > 1 or len(slices) == 1
    notices = []
    if located and (orientation := _true_orientation(slices)) != slices[0].orientation:
        slices = [replace(image, orientation=orientation) for image in slices]
        notices.append(
            "The slices' stated orientation contradicts their positions. The positions are used; "
            "check left and right."
        )
    stacks = [[slices[0]]]
    for image in slices[1:]:
        if _continues(stacks[-1], image, located):
            stacks[-1].append(image)
        else:
            stacks.append([image])
    stack = max(stacks, key=len)

    first, centres = stack[0], np.array([image.centre for image in stack])
    angles, middle = np.array(first.angles), centres.mean(axis=0)
    if len(stacks) > 1:
        notices.append(
            f"The file holds {len(stacks)} separate stacks. Slices {first.slice} to "
            f"{stack[-1].slice} of {len(slices)} are shown; export it as DICOM to see the others."
        )
    else:
        # The general information has a decimal more than the table.
        stated_angles = _general(fields, "Angulation midslice(ap,fh,rl)[degr]")
        stated_middle = _general(fields, "Off Centre midslice(ap,fh,rl) [mm]")
        if np.abs([angles - stated_angles, middle - stated_middle]).max() < _ROUNDING:
            angles, middle = stated_angles, stated_middle
        else:
            notices.append(
                "The file places the scan and its slices differently. The slices' places are used."
            )
    steps = _rotation(angles) @ _AXES[first.orientation] * first.spacing
    if (centres[-1] - centres[0]) @ steps[:, 2] < 0:
        steps[:, 2] *= -1
    origin = middle - steps @ (np.array([*first.size, len(stack)]) - 1) / 2
    place = Placement(affine_of(_TO_RAS @ steps, _TO_RAS @ origin), notices=tuple(notices))
    return [image for image in images if first.slice <= image.slice <= stack[-1].slice], place


def _true_orientation(slices: list[Image]) -> int:
    """Release 11 has been seen to call a coronal stack transverse."""
    if len(slices) > 2 and len({image.orientation for image in slices}) == 1:
        for orientation in _AXES:
            turned = [replace(image, orientation=orientation) for image in slices]
            if all(_continues(turned[:n], turned[n], True) for n in range(1, len(turned))):
                return orientation
    return slices[0].orientation


def _continues(stack: list[Image], image: Image, located: bool) -> bool:
    last = stack[-1]
    turned = np.abs(np.subtract(image.angles, last.angles)).max() > _ROUNDING
    if turned or (image.orientation, image.spacing) != (last.orientation, last.spacing):
        return False
    step = _rotation(np.array(last.angles)) @ _AXES[last.orientation][:, 2] * last.spacing[2]
    moved = np.subtract(image.centre, last.centre)
    heading = np.subtract(stack[1].centre, stack[0].centre) if len(stack) > 1 else moved
    miss = np.linalg.norm(moved - step * (-1 if heading @ step < 0 else 1))
    return not located or bool(miss < _ROUNDING + 0.02 * abs(last.spacing[2]))


def _general(fields: Fields, name: str) -> Floats:
    return np.array(fields.numbers(float, 3, name, needed=True))


def _rotation(degrees: Floats) -> Floats:
    """About the foot-head axis first, then anterior-posterior, then right-left."""
    rotation = np.eye(3)
    for axis in (1, 0, 2):
        turn = np.cross(np.eye(3), np.eye(3)[axis])
        angle = math.radians(degrees[axis])
        rotation = (
            np.eye(3) + math.sin(angle) * turn + (1 - math.cos(angle)) * turn @ turn
        ) @ rotation
    return rotation


def _number(image: Image) -> int:
    return image.slice
