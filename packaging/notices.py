"""The licences of what the desktop bundle carries, gathered from the installed packages."""

import re
import sys
import sysconfig
from importlib import metadata
from pathlib import Path

from anyplane.formats.samples import MNI_CREDIT

SYSTEM_LIBRARIES = (
    *("libxcb-cursor", "libxcb-icccm", "libxcb-image", "libxcb-keysyms", "libxcb-render-util"),
    *("libxcb-shape", "libxcb-util", "libxcb-xkb", "libxkbcommon"),
    *("libbz2", "libcrypto", "libffi", "liblzma", "libpython", "libssl"),
)
"""What a Linux bundle takes from the system: those that a desktop may lack, and Python's own."""

_QT = (
    "Qt and PySide6 are used under the GNU LGPL v3 (https://www.gnu.org/licenses/lgpl-3.0.txt). "
    "Their libraries lie unchanged in _internal/PySide6 and may be replaced. "
    "Their source is at https://code.qt.io."
)
# Qt's wheels carry no copy of these; Debian and Ubuntu do.
_GNU_TEXTS = [Path("/usr/share/common-licenses", name) for name in ("LGPL-3", "GPL-3")]
_LICENCE_FILE = re.compile(r"(?i)^(licen[sc]e|copying|notice|patents)")


def third_party_notices() -> str:
    sections = [("Sample brain", MNI_CREDIT), ("Qt", "\n\n".join([_QT, *_read(_GNU_TEXTS)]))]
    python = [
        Path(sysconfig.get_path("stdlib"), "LICENSE.txt"),
        Path(sys.base_prefix, "LICENSE.txt"),
    ]
    sections.append((f"Python {sys.version.split()[0]}", "\n\n".join(_read(python))))
    for name in sorted({*_requirements("anyplane"), "nilearn"}, key=str.lower):
        package = metadata.distribution(name)
        files = [file for file in package.files or () if _LICENCE_FILE.match(file.name)]
        fields = (
            package.metadata.get_all(field) or [] for field in ("License-Expression", "License")
        )
        stated = [line for lines in fields for line in lines]
        texts = _read(
            [Path(str(file.locate())) for file in files if file.suffix not in (".py", ".pyc")]
        )
        sections.append((f"{name} {package.version}", "\n\n".join(texts or stated)))
    for prefix in SYSTEM_LIBRARIES:
        if texts := _read(sorted(Path("/usr/share/doc").glob(f"{prefix}*/copyright"))[:1]):
            sections.append((prefix, texts[0]))
    return "\n\n".join(f"{'=' * 80}\n{title}\n{'=' * 80}\n\n{text}" for title, text in sections)


def _requirements(name: str) -> set[str]:
    """The installed packages that this one needs, at any depth."""
    found: set[str] = set()
    for line in metadata.requires(name) or ():
        needed = re.split(r"[^\w.-]", line)[0]
        if "extra" not in line.partition(";")[2]:
            for package in metadata.distributions(name=needed):
                found |= {package.name, *_requirements(needed)}
    return found


def _read(paths: list[Path]) -> list[str]:
    return [path.read_text("utf-8", "replace") for path in paths if path.is_file()]
