"""Measure Anyplane beside its peers and print a Markdown table. Exits 1 if a target is missed."""

import argparse
import platform
import sys
from importlib import import_module, metadata
from pathlib import Path

from anyplane.compute.kernels import set_policy
from anyplane.compute.pool import CORES
from tests.benchmarks.harness import HEADINGS

GROUPS = sorted(
    path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py")
)
LIBRARIES = ["numpy", "numba", "vtk", "SimpleITK", "nibabel", "pyqtgraph"]


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(GROUPS)}; all by default")
    names = parser.parse_args().names or GROUPS
    if unknown := set(names) - set(GROUPS):
        parser.error(f"no group {', '.join(sorted(unknown))}; choose from {', '.join(GROUPS)}")

    set_policy("wait")
    print(f"{processor()}, {CORES} cores, {platform.system()} {platform.machine()}.")
    print(f"Python {platform.python_version()}, {', '.join(versions())}.\n")
    print_line(HEADINGS)
    print_line(["---"] * len(HEADINGS))
    all_met = True
    for name in names:
        for row in import_module(f"tests.benchmarks.bench_{name}").rows():
            print_line(row.cells())
            all_met &= row.met
    return 0 if all_met else 1


def print_line(cells):
    print(f"| {' | '.join(cells)} |", flush=True)


def processor():
    listing = Path("/proc/cpuinfo")
    for line in listing.read_text().splitlines() if listing.exists() else []:
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.processor() or "Unknown processor"


def versions():
    for name in LIBRARIES:
        for distribution in metadata.distributions(name=name):
            yield f"{name} {distribution.version}"


if __name__ == "__main__":
    sys.exit(main())
