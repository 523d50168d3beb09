"""What an exported picture records about the view that made it. It names no file or patient."""

from dataclasses import dataclass, replace

from anyplane.state.scene import Scene
from anyplane.state.stored import decode, encode
from anyplane.state.view import ViewState

VERSION = 1


@dataclass(frozen=True)
class Stamp:
    volume: str
    overlay: str | None
    """The fingerprints of the volumes shown."""
    view: ViewState


def write_stamp(scene: Scene, view: ViewState) -> str:
    overlay = scene.overlay.fingerprint if scene.overlay else None
    stamp = Stamp(scene.base.fingerprint, overlay, replace(view, carried=None))
    return encode(stamp, "view", VERSION)


def read_stamp(text: str, name: object) -> Stamp:
    return decode(text, Stamp, "view", VERSION, name)
