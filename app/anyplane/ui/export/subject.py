"""Something that can be exported as a picture."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtGui import QImage

from anyplane.state.framing import Size

LARGEST_SIDE = 8192


@dataclass(frozen=True)
class Marks:
    """What is drawn on top of an exported picture."""

    letters: bool = True
    scale_bar: bool = True
    parameters: bool = True
    measurements: bool = True
    identity: bool = False


NO_MARKS = Marks(letters=False, scale_bar=False, parameters=False, measurements=False)
MARK_TITLES = {
    "letters": "Orientation letters",
    "scale_bar": "Scale bar",
    "parameters": "Captions",
    "measurements": "Measurements",
    "identity": "Patient's name, ID and study date",
}


@dataclass(frozen=True)
class Subject:
    title: str
    size: Size
    """The size to offer first."""
    draw: Callable[[Size, Marks], QImage]
    """Makes an opaque picture, off the UI thread, from values fixed when the subject was made."""
    marks: tuple[str, ...] = ()
    """The fields of `Marks` that the user may choose."""
    description: str = ""
    """For the file's metadata."""
    inputs: tuple[Path, ...] = ()
    resizable: bool = True
