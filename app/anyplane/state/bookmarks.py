"""Named views to return to."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count

from anyplane.state.scene import Scene
from anyplane.state.view import ViewState

LONGEST_NAME = 120


@dataclass(frozen=True)
class Bookmark:
    name: str
    view: ViewState
    """It holds no measurements: those belong to the volume, not to a view of it."""
    overlay: str | None = None
    """The fingerprint of the overlay that `view` was set up for."""


def new_bookmark(scene: Scene, view: ViewState, others: Sequence[Bookmark]) -> Bookmark:
    taken = {other.name for other in others}
    name = next(name for n in count(len(others) + 1) if (name := f"Bookmark {n}") not in taken)
    overlay = scene.overlay.fingerprint if scene.overlay else None
    return Bookmark(name, replace(view, measurements=(), carried=None), overlay)


def tidy_name(text: str) -> str:
    """One line of printable text.

    >>> tidy_name("  Left\\n hippocampus\\x07")
    'Left hippocampus'
    """
    line = " ".join(text[: 10 * LONGEST_NAME].split())
    return "".join(filter(str.isprintable, line))[:LONGEST_NAME]


def returned_to(bookmark: Bookmark, scene: Scene, present: ViewState) -> ViewState:
    """The bookmarked view, with the measurements and the left-right convention as they are now."""
    # One overlay's range and kind would show another wrongly.
    same_overlay = bookmark.overlay == (scene.overlay.fingerprint if scene.overlay else None)
    return replace(
        bookmark.view,
        measurements=present.measurements,
        midsagittal=present.midsagittal or bookmark.view.midsagittal,
        neurological=present.neurological,
        overlay=bookmark.view.overlay if same_overlay else replace(present.overlay, visible=False),
    )
