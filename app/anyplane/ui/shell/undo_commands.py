"""Undo and redo for a workspace's store."""

from typing import Any

from anyplane.ui.shell.commands import Command
from anyplane.ui.shell.store import Store


def undo_commands(store: Store[Any]) -> list[Command]:
    return [
        Command(f"edit.{name}", name.capitalize(), run, "Edit", 0, keys, name, 1, enabled=possible)
        for name, run, keys, possible in (
            ("undo", store.undo, "Ctrl+Z", lambda: store.can_undo),
            ("redo", store.redo, "Ctrl+Shift+Z; Ctrl+Y", lambda: store.history.can_redo),
        )
    ]
