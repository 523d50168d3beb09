"""Our window playing a recording once through, at 60 frames a second.

`python -m tests.benchmarks.playing_window PATH` prints the frames learned and drawn a second.
"""

import json
import os
import sys
import time
from pathlib import Path

from PySide6.QtCore import QEventLoop

from anyplane.ui.application import application
from anyplane.ui.infrared.view import BoardView
from anyplane.ui.main_window import MainWindow
from tests.benchmarks.our_window import settle

RATE, WARM_UP = 60, 30


def play(path):
    painted, paint = set(), BoardView.paintEvent

    def watched_paint(view, event):
        paint(view, event)
        if view.board:
            painted.add(view.board.index)

    BoardView.paintEvent = watched_paint
    window = MainWindow()
    window.resize(1600, 900)
    window.show()
    window.show_workspace("infrared")
    workspace = window.active
    workspace.open_paths([path])
    while not (workspace.state().recording and workspace.view.corrected):
        settle(window)
        assert window.shell.last_error is None, window.shell.last_error
    workspace.store.navigate(frame=WARM_UP)
    settle(window)
    playback, loop = workspace.playback, QEventLoop()
    playback.rate.show_value(RATE)
    playback.loop_button.setChecked(False)
    painted.clear()
    start = time.perf_counter()
    playback.toggle()
    playback.playing_changed.connect(loop.quit)
    loop.exec()
    seconds, board = time.perf_counter() - start, workspace.view.board
    assert len(board.curves["adaptive"]) == board.count, "not every frame was learned from"
    return (board.index - WARM_UP) / seconds, len(painted) / seconds


if __name__ == "__main__":
    application()
    print(json.dumps(play(Path(sys.argv[1]))), flush=True)
    os._exit(0)
