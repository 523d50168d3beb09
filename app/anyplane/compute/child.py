"""A process that compiles kernels into the cache, so that the compiler never holds our GIL.

It is started afresh rather than by multiprocessing, which would run a user's script a second time.
"""

import json
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from anyplane.compute.variants import Variant

_ORDER = "ANYPLANE_COMPILE"
_PROGRAM = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "from anyplane.compute.child import compile_if_asked; compile_if_asked()"
)
_bundle_answers = False


def compile_if_asked() -> None:
    """In the compiling process, compile and exit. A frozen application calls this first of all.

    One that does not is never started a second time, and compiles in a thread instead.
    """
    global _bundle_answers
    _bundle_answers = True
    if order := os.environ.pop(_ORDER, None):
        from anyplane.compute import compiler

        for variant in json.loads(order):
            # The parent finds the gap in the cache, tries for itself and reports the error.
            with suppress(Exception):
                compiler.build(Variant(*variant))
        sys.exit(0)


def start(variants: list[Variant]) -> subprocess.Popen[bytes] | None:
    """The running process; None where there is no way to start one."""
    if getattr(sys, "frozen", False):
        command = [sys.executable] if _bundle_answers else []
    elif Path(sys.executable or "").name.lower().startswith("python"):
        command = [sys.executable, "-c", _PROGRAM, *map(str, sys.path)]
    else:  # Python is embedded in some other program
        command = []
    if not command:
        return None
    try:
        return subprocess.Popen(
            command,
            env={**os.environ, _ORDER: json.dumps(variants)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError:
        return None
