"""Turning the slices that share positions into frames: times, echoes, diffusion directions."""

from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from operator import attrgetter

from anyplane.formats.dicom.grouping import grouped
from anyplane.formats.dicom.slices import Slice
from anyplane.formats.dicom.stacks import Stack

Frame = dict[int, Slice]
"""The slices of one frame by their layer in the stack, in rising order; some may be missing."""

_LABELS: list[Callable[[Slice], Hashable]] = [
    attrgetter(name)
    for name in (
        *("moment.component", "moment.echo_number", "moment.echo_time"),
        *("moment.temporal_position", "moment.b_value", "moment.gradient"),
        *("moment.acquisition", "moment.trigger_time", "moment.inversion_time", "moment.time"),
        *("stack", "instance"),
    )
]


@dataclass(frozen=True)
class Framing:
    frames: list[Frame]
    certain: bool
    """False if slices are missing and nothing says which frames they are missing from."""


def frames_of(stack: Stack) -> Framing:
    layer_of = {one: index for index, layer in enumerate(stack.layers) for one in layer}

    def counts(slices: list[Slice]) -> Counter[int]:
        return Counter(layer_of[one] for one in slices)

    def depth(slices: list[Slice]) -> int:
        return max(counts(slices).values())

    def ragged(slices: list[Slice]) -> bool:
        return len(set(counts(slices).values())) > 1

    def divide(slices: list[Slice], label: Callable[[Slice], Hashable]) -> list[list[Slice]]:
        # A label that differs from slice to slice within a frame would make too many frames.
        if (frames := depth(slices)) == 1:
            return [slices]
        parts = grouped(slices, label)
        return parts if sum(map(depth, parts)) == frames else [slices]

    groups = [stack.slices]
    for label in _LABELS:
        groups = [part for group in groups for part in divide(group, label)]
    for label in _by_counting(stack):
        groups = [part for g in groups for part in (divide(g, label) if ragged(g) else [g])]

    frames: list[Frame] = []
    for group in groups:
        ranked: list[Frame] = [{} for _ in range(depth(group))]
        for layer in grouped(group, layer_of.__getitem__):
            for frame, one in zip(ranked, sorted(layer, key=_order), strict=False):
                frame[layer_of[one]] = one
        frames += ranked
    # Frames are compared at one position, since some labels also change from slice to slice.
    fullest = max(range(len(stack.layers)), key=lambda index: len(stack.layers[index]))
    frames.sort(key=lambda frame: _order(frame.get(fullest) or next(iter(frame.values()))))
    return Framing(frames, not any(map(ragged, groups)))


def _order(one: Slice) -> tuple[object, ...]:
    return *one.moment[:-1], one.frame, one.moment.gradient, one.instance.uid


def _by_counting(stack: Stack) -> list[Callable[[Slice], Hashable]]:
    """The frame that an instance number implies, if counted volume by volume or slice by slice."""
    lowest = min(one.moment.instance for one in stack.slices)
    frames = max(map(len, stack.layers))
    return [
        lambda one: (one.moment.instance - 1) // len(stack.layers),
        lambda one: (one.moment.instance - lowest) // len(stack.layers),
        lambda one: (one.moment.instance - lowest) % frames,
    ]
