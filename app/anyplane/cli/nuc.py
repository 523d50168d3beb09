"""`anyplane nuc`: infrared correction without the window."""

import argparse

from anyplane.cli import nuc_calibrate, nuc_correct, nuc_simulate
from anyplane.cli.console import show_notices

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
    if getattr(arguments, "raw_shape", None) and not arguments.raw_type:
        show_notices(["Without --raw-type the pixels are read as uint8; most cameras give uint16."])
    _STEPS[arguments.step][0].run(arguments)
