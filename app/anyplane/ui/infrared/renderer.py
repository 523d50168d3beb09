"""Turns each new state into a board, off the UI thread."""

import time
from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from anyplane.progress import Cancelled
from anyplane.state.infrared import Display, InfraredState
from anyplane.state.infrared_board import Board, make_board
from anyplane.state.infrared_player import Player
from anyplane.ui.infrared.store import InfraredStore
from anyplane.ui.shell.worker import LatestWorker

Request = tuple[Player, InfraredState]
_PATIENCE = 0.15
"""Seconds for which a request may run before a newer one stops it, or the user is told of it."""


class Renderer(QObject):
    shown = Signal(object)
    failed = Signal(object)
    replaying = Signal(float)
    """The share done, while a seek has to learn from many frames."""

    def __init__(self, store: InfraredStore) -> None:
        super().__init__(store)
        self._store = store
        self._asked: Request | None = None
        self._player: Player | None = None
        self.worker = LatestWorker(self, self._answer, self._show, self.failed.emit)
        store.changed.connect(self.request)
        store.opened.connect(self.request)

    def request(self) -> None:
        store = self._store
        if store.material is None or not store.ready:
            return
        if self._player is None or self._player.material is not store.material:
            self._player = Player(store.material)
        # Zoom and pan are the painter's business.
        display = replace(store.value.display, zoom=Display.zoom, center=Display.center)
        request = self._player, replace(store.value, display=display)
        if request != self._asked:
            self._asked = request
            self.worker.submit(request)

    def _answer(self, request: Request) -> tuple[Player, Board]:
        due = time.monotonic() + _PATIENCE

        def progress(share: float) -> None:
            nonlocal due
            if (now := time.monotonic()) > due and share < 1:
                if self.worker.superseded:
                    raise Cancelled
                due = now + _PATIENCE / 2
                self.replaying.emit(share)

        return request[0], make_board(*request, progress)

    def _show(self, answer: tuple[Player, Board]) -> None:
        if answer[0].material is self._store.material and self._store.ready:
            self.shown.emit(answer[1])
