"""Where Numba keeps machine code: in the user's cache, a checksummed folder for each variant.

Left to itself, Numba overlooks changes in the helpers that a kernel imports, trusts a damaged file,
and cannot say what it holds until Numba has been imported, which is the slow part.
"""

import ast
import hashlib
import json
import os
import platform
import shutil
import sys
import tempfile
import time
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from platformdirs import user_cache_path

from anyplane.compute.variants import Variant

_PACKAGE = Path(__file__).parents[1]
_UNUSED_SECONDS = 30 * 24 * 3600
_SEAL = "sha256"


def folder() -> Path:
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    return Path(chosen, "anyplane") if chosen else user_cache_path("anyplane") / "kernels"


def writable() -> bool:
    try:
        folder().mkdir(0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder()).close()
    except OSError:
        return False
    return True


def place(variant: Variant) -> Path:
    """The folder for this variant as these sources and libraries compile it."""
    key = json.dumps([variant, _surroundings(), _sources(variant.module)])
    return folder() / f"{variant.name}-{hashlib.sha256(key.encode()).hexdigest()[:32]}.kernel"


def holds(variant: Variant) -> bool:
    """Whether the variant's machine code is there, undamaged, in a folder that can be used."""
    kept = place(variant)
    try:
        os.utime(kept)
        return (kept / _SEAL).read_bytes() == _checksum(kept)
    except OSError:
        return False


def start_afresh(variant: Variant) -> bool:
    """Empty the variant's folder, and clear out long unused ones. False if nothing can be kept."""
    shutil.rmtree(place(variant), ignore_errors=True)
    with suppress(OSError):
        for other in folder().glob("*.kernel"):
            if time.time() - other.stat().st_mtime > _UNUSED_SECONDS:
                shutil.rmtree(other)
    return writable()


def seal(variant: Variant) -> None:
    """Vouch for what Numba has just written."""
    kept = place(variant)
    (kept / _SEAL).write_bytes(_checksum(kept))


def _checksum(kept: Path) -> bytes:
    return hashlib.sha256(b"".join(map(Path.read_bytes, sorted(kept.glob("*/*"))))).digest()


@cache
def _surroundings() -> list[object]:
    settings = sorted(item for item in os.environ.items() if item[0].startswith("NUMBA_"))
    if getattr(sys, "frozen", False):
        files = [Path(sys.executable)]
    else:
        files = [file for name in ("numba", "llvmlite", "numpy") if (file := _file_of(name))]
    stamps = [(file.stat().st_size, file.stat().st_mtime_ns) for file in files]
    return [sys.version, platform.node(), str(_PACKAGE), settings, stamps]


@cache
def _sources(module: str) -> str:
    """A digest of a module and of all it imports from this package."""
    digest = hashlib.sha256()
    files = [file] if (file := _file_of(module)) else []
    for file in files:
        source = file.read_bytes()
        digest.update(source)
        for name in _imports(source):
            top, *parts = name.split(".")
            imported = _PACKAGE.joinpath(*parts).with_suffix(".py")
            if top == _PACKAGE.name and imported not in files and imported.is_file():
                files.append(imported)
    return digest.hexdigest()


def _imports(source: bytes) -> list[str]:
    names: list[str] = []
    for node in ast.parse(source).body:
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module:
            names += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
    return names


def _file_of(module: str) -> Path | None:
    spec = find_spec(module)
    file = Path(spec.origin) if spec and spec.origin else None
    return file if file and file.suffix == ".py" and file.is_file() else None
