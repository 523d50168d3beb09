"""Install Anyplane in new environments outside the checkout, and open its window in each.

    python packaging/check_install.py [--routes wheel sdist git] [--python PYTHON ...]

The git route installs the last commit. On Linux the window opens on a virtual screen.
"""

import argparse
import os
import stat
import subprocess
import sys
import tempfile
from pathlib import Path

from window_check import check_window

ROOT = Path(__file__).resolve().parents[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--routes", nargs="+", choices=("wheel", "sdist", "git"), default=["wheel"])
    parser.add_argument("--python", nargs="+", default=[sys.executable])
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as built:
        # The wheel is built from the sdist, so a file missing from either is missed.
        build = [sys.executable, "-m", "build", "--outdir", built, str(ROOT)]
        subprocess.run(build, check=True, stdout=subprocess.DEVNULL)
        requirements = {
            "wheel": str(next(Path(built).glob("*.whl"))),
            "sdist": str(next(Path(built).glob("*.tar.gz"))),
            "git": f"git+{ROOT.as_uri()}",
        }
        for python in arguments.python:
            for route in arguments.routes:
                with tempfile.TemporaryDirectory() as folder:
                    version = check(python, requirements[route], Path(folder))
                print(
                    f"{route} on {version}: the window opens from a read-only install", flush=True
                )


def check(python: str, requirement: str, folder: Path) -> str:
    environment = folder / "environment"
    programs = environment / ("Scripts" if os.name == "nt" else "bin")
    subprocess.run([python, "-m", "venv", environment], check=True)
    pip = [str(programs / "python"), "-m", "pip", "install", "--quiet", "--no-compile"]
    subprocess.run([*pip, "-c", ROOT / "packaging/constraints.txt", requirement], check=True)
    # Root may write anyway, so the files are also compared.
    before = _contents(environment)
    _set_writable(environment, False)
    try:
        check_window([str(programs / "anyplane")], folder)
        subprocess.run(
            [programs / "python", "-B", "-m", "anyplane", "--version"], check=True, cwd=folder
        )
    finally:
        _set_writable(environment, True)
    if written := _contents(environment) - before:
        sys.exit(f"Anyplane wrote into its installation: {min(written)}")
    return subprocess.check_output([programs / "python", "--version"], text=True).strip()


def _contents(folder: Path) -> set[Path]:
    return set(folder.rglob("*"))


def _set_writable(folder: Path, writable: bool) -> None:
    for path in (folder, *_contents(folder)):
        if not path.is_symlink():
            mode = path.stat().st_mode
            path.chmod(mode | stat.S_IWUSR if writable else mode & ~0o222)


if __name__ == "__main__":
    main()
