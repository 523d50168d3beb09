"""`anyplane nuc`: infrared correction without the window."""

import argparse

from anyplane.cli import nuc_calibrate, nuc_correct, nuc_simulate
from anyplane.cli.compiling import compiling_first

_STEPS = {
    "simulate": (nuc_simulate, "make a recording and a calibration set with a simulated camera"),
    "calibrate": (nuc_calibrate, "make a table from uniform frames"),
    "correct": (nuc_correct, "correct a recording"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    steps = parser.add_subparsers(dest="step", required=True, metavar="STEP")
    for name, (module, purpose) in _STEPS.items():
        module.add_arguments(steps.add_parser(name, help=purpose, description=purpose))


def run(arguments: argparse.Namespace) -> None:
    with compiling_first():
        _STEPS[arguments.step][0].run(arguments)
