"""Running a window's script in a process of its own, on a virtual screen."""

import json
import os
import subprocess
import sys
import tempfile
import time
from functools import cache

from tests.screen import use_virtual_screen


@cache
def _screen():
    use_virtual_screen("1920x1080")


def run(module, *arguments, empty_cache=False):
    """The script's result, and the milliseconds from starting Python to getting it."""
    _screen()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        environment = {**os.environ, "ANYPLANE_HOME": folder}
        if empty_cache:
            environment["NUMBA_CACHE_DIR"] = folder
        command = [sys.executable, "-m", f"tests.benchmarks.{module}", *map(str, arguments)]
        start = time.perf_counter()
        with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE) as process:
            line = process.stdout.readline()
            taken = 1000 * (time.perf_counter() - start)
        if process.returncode:
            raise RuntimeError(f"{module} {arguments[0]} failed")
    return json.loads(line), taken


def ours(*arguments, **options):
    return run("our_window", *arguments, **options)


def bare(*arguments):
    return run("bare_window", *arguments)
