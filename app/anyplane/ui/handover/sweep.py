"""A sweep along the plane's normal, as an animation."""

from dataclasses import replace
from pathlib import Path

from anyplane.errors import InputError
from anyplane.formats.animation import MOST_PIXELS, write_animation
from anyplane.progress import Progress, part, silent, tracked
from anyplane.state.framing import Size
from anyplane.state.scene import Scene
from anyplane.state.spread import Spread
from anyplane.state.view import ViewState
from anyplane.ui.export.subject import Marks
from anyplane.ui.images import rgb_array
from anyplane.ui.views.marks import finished_picture

SWEEP_SIDE = 640
SWEEP_RATE = 12.0


def check_sweep(count: int, size: Size) -> None:
    if count * size[0] * size[1] > MOST_PIXELS:
        raise InputError(
            f"An animation of {count} frames of {size[0]} × {size[1]} pixels is too large. "
            "Choose fewer or smaller frames."
        )


def write_sweep(
    target: Path,
    scene: Scene,
    view: ViewState,
    spread: Spread,
    size: Size,
    marks: Marks,
    rate: float = SWEEP_RATE,
    progress: Progress = silent,
) -> None:
    check_sweep(spread.count, size)
    frames = (
        rgb_array(finished_picture(scene, replace(view, plane=plane), size, marks))
        for plane in tracked(spread.planes(), spread.count, part(progress, 0, 0.9))
    )
    write_animation(target, frames, rate, scene.inputs)
