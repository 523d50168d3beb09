"""A session's infrared settings, which wait here until their workspace is on show."""

import os
from pathlib import Path
from typing import Protocol

from anyplane.state.finding import file_name
from anyplane.state.infrared import InfraredState
from anyplane.ui.session.source_question import LEAVE_OUT, SourceQuestion
from anyplane.ui.shell.shell import Shell


class InfraredHost(Protocol):
    def state(self) -> InfraredState | None: ...

    def restore(self, state: InfraredState) -> None: ...


class InfraredPart:
    def __init__(self, shell: Shell) -> None:
        self._shell = shell
        self._host: InfraredHost | None = None
        self._held: InfraredState | None = None

    def state(self) -> InfraredState | None:
        return self._held or (self._host.state() if self._host else None)

    def hold(self, state: InfraredState | None) -> None:
        self._held = state

    def show_in(self, host: InfraredHost) -> None:
        """Hand over what is held, asking first for each file that is missing."""
        self._host = host
        if (state := self._held) is None:
            return
        missing = next((path for path in state.paths() if not os.path.exists(path)), None)  # noqa: PTH110
        if missing is None:
            self._held = None
            host.restore(state)
            return

        def chosen(found: Path) -> None:
            self._held = state.with_paths(lambda path: _moved(path, missing, found))
            self.show_in(host)

        def give_up() -> None:
            self._held = None

        text = f"The session's infrared part needs {file_name(missing)}, which is missing."
        question = SourceQuestion(self._shell, "Find the infrared file", text, missing, chosen)
        question.offer(LEAVE_OUT, give_up)
        question.open()


def _moved(path: str, missing: str, found: Path) -> str:
    """The other missing files are likely to be beside the one that was found."""
    if path == missing:
        return str(found)
    beside = found.parent / file_name(path)
    return str(beside) if not os.path.exists(path) and os.path.exists(beside) else path  # noqa: PTH110
