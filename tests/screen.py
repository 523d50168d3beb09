"""A virtual screen, on which Mesa gives real OpenGL and the user's own pointer stays out of it."""

import os
import shutil
import subprocess
import sys

# The server is ended when its standard input closes, which is after Qt's last word to it.
_SERVER = "Xvfb -displayfd 1 -screen 0 {}x24 -nolisten tcp -noreset 2>/dev/null & read _; kill $!"


def use_virtual_screen(size="2800x1600"):
    """Point this process and its children at a new Xvfb. Other systems use their own screen."""
    if sys.platform != "linux":
        return
    os.environ.pop("WAYLAND_DISPLAY", None)
    if not shutil.which("Xvfb"):
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
        return
    lifeline, _held_until_exit = os.pipe()
    script = f"exec 3<&0; ({_SERVER.format(size)}) <&3 &"
    with subprocess.Popen(
        ["sh", "-c", script], stdin=lifeline, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as shell:
        os.environ["DISPLAY"] = f":{int(shell.stdout.readline())}"
    os.close(lifeline)
    os.environ["QT_QPA_PLATFORM"] = "xcb"
