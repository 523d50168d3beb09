"""Machine code kept in the user's cache folder, one checksummed file for each variant of a kernel.

Numba's own cache overlooks changes in the helpers that a kernel imports, trusts a damaged file, and
cannot say what it holds until Numba has been imported, which is the slow part.
"""

import ast
import hashlib
import json
import os
import platform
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
_CHECKSUM_BYTES = 32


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


def read(variant: Variant) -> bytes | None:
    """What was written for this variant by these sources and libraries, if it is undamaged."""
    path = _path(variant)
    try:
        content = path.read_bytes()
    except OSError:
        return None
    with suppress(OSError):
        os.utime(path)
    code = content[_CHECKSUM_BYTES:]
    return code if content[:_CHECKSUM_BYTES] == _checksum(path, code) else None


def write(variant: Variant, code: bytes) -> None:
    """Keep the code if that is possible, and clear out what has long gone unused."""
    path = _path(variant)
    if writable():
        with suppress(OSError):
            # The checksum exposes a write that was cut short or crossed with another.
            path.write_bytes(_checksum(path, code) + code)
            for other in folder().glob("*.kernel"):
                if time.time() - other.stat().st_mtime > _UNUSED_SECONDS:
                    other.unlink()


def _checksum(path: Path, code: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + code).digest()


def _path(variant: Variant) -> Path:
    key = json.dumps([variant, _surroundings(), _sources(variant.module)])
    return folder() / f"{variant.name}-{hashlib.sha256(key.encode()).hexdigest()[:32]}.kernel"


@cache
def _surroundings() -> list[object]:
    settings = sorted(item for item in os.environ.items() if item[0].startswith("NUMBA_"))
    if getattr(sys, "frozen", False):
        files = [Path(sys.executable)]
    else:
        files = [file for name in ("numba", "llvmlite", "numpy") if (file := _file_of(name))]
    stamps = [(file.stat().st_size, file.stat().st_mtime_ns) for file in files]
    return [sys.version, platform.machine(), settings, stamps]


@cache
def _sources(module: str) -> str:
    """A digest of a module and of all it imports from this package. A bundle has no sources."""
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
