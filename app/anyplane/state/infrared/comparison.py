"""The comparison of Tang, Sun, Zhao and Yao (2016), repeated on the simulator."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from anyplane.progress import Progress, part
from anyplane.state.infrared import Display, InfraredState, Simulated, Tuning
from anyplane.state.infrared.board import Board, make_board
from anyplane.state.infrared.material import Material, open_material
from anyplane.state.infrared.player import Player, methods_shown

_PAPER_FRAMES = (10, 200, 2000)


@dataclass(frozen=True)
class Comparison:
    scenes: Mapping[str, list[Board]]
    """For the still and the moving scene, all methods at each of the paper's frames."""
    flat: list[Board]
    """The same for the blackbody, whose curves give U_R."""


def compare(camera: Simulated, progress: Progress) -> Comparison:
    """A shorter simulation ends at its last frame; the user's picture takes both scenes' place."""
    frames = sorted({min(frame, camera.frames) for frame in _PAPER_FRAMES})
    takes = (
        replace(camera, scene="room", moving=False),
        replace(camera, scene="outdoors", moving=True),
        replace(camera, scene="blackbody", picture="", moving=False),
    )
    tuning, display = Tuning(temperature=camera.temperature), Display("methods")
    material: Material | None = None
    results: list[list[Board]] = []
    for number, take in enumerate(takes):
        state = InfraredState(simulated=take, tuning=tuning, display=display)
        material = open_material(state, present=material)
        player, boards = Player(material, seekable=False), []
        stage = part(progress, number / len(takes), (number + 1) / len(takes))
        for frame in range(frames[-1]):  # in step, so that each frame is simulated once
            stage(frame / frames[-1])
            if frame + 1 in frames:
                boards.append(make_board(player, replace(state, frame=frame)))
            else:
                player.seek(methods_shown(state), tuning, frame)
        results.append(boards)
    return Comparison({"Still scene": results[0], "Moving scene": results[1]}, results[2])
