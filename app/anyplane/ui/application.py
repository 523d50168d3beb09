"""Starting Qt, with a screen or without one."""

import os
import sys

from PySide6.QtWidgets import QApplication

from anyplane import __version__
from anyplane.ui.theme import apply_theme

_NEEDS_A_DISPLAY = sys.platform not in ("win32", "darwin")


def has_display() -> bool:
    names = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    return not _NEEDS_A_DISPLAY or any(os.environ.get(name) for name in names)


def application(headless: bool = False) -> QApplication:
    """The one themed application. A headless one can paint pictures and needs no display."""
    if isinstance(running := QApplication.instance(), QApplication):
        return running
    # Elsewhere the offscreen platform has no fonts, and the native one needs no display.
    platform = ["-platform", "offscreen"] if headless and _NEEDS_A_DISPLAY else []
    started = QApplication(["anyplane", *platform])
    started.setApplicationName("Anyplane")
    started.setApplicationVersion(__version__)
    started.setDesktopFileName("anyplane")
    apply_theme(started)
    return started
