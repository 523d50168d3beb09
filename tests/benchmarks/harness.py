"""What every group of benchmarks shares: timing in turn, agreement checks and the table's rows.

A group is a module `bench_NAME.py` in this folder whose `rows()` yields `Row`s.
"""

import statistics
import time
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Row:
    """One comparison. Less is better for both `ours` and `theirs`.

    Give `faster` when the target is theirs / ours ≥ faster, or `within` when it is
    ours / theirs ≤ within. With neither, the row only informs.
    """

    work: str
    peer: str
    ours: float
    theirs: float
    faster: float | None = None
    within: float | None = None
    unit: str = "ms"
    note: str = ""

    @property
    def ratio(self):
        return self.theirs / self.ours if self.within is None else self.ours / self.theirs

    @property
    def met(self):
        if self.within is not None:
            return self.ratio <= self.within
        return self.faster is None or self.ratio >= self.faster

    def cells(self):
        if self.within is not None:
            ratio, target = f"{self.ratio:.2f}× theirs", f"≤ {self.within:g}×"
        else:
            ratio = f"{self.ratio:.2f}× as fast"
            target = "" if self.faster is None else f"≥ {self.faster:g}×"
        verdict = ("met" if self.met else "**missed**") if target else ""
        ours, theirs = (f"{_figure(value)} {self.unit}" for value in (self.ours, self.theirs))
        return [self.work, ours, self.peer, theirs, ratio, target, verdict, self.note]


HEADINGS = ["work", "Anyplane", "peer", "peer's figure", "ratio", "target", "verdict", "note"]


class Disagreement(Exception):
    """The two sides did not compute the same thing, so their times mean nothing."""


def in_turn(*contenders, rounds=30, warm_up=2):
    """The median milliseconds of each contender, called alternately with the round's number.

    Taking turns spreads a busy spell of the machine over all of them.
    """
    times = [[] for _ in contenders]
    for number in range(warm_up + rounds):
        for contender, taken in zip(contenders, times, strict=True):
            start = time.perf_counter()
            contender(number)
            taken.append(1000 * (time.perf_counter() - start))
    return [statistics.median(taken[warm_up:]) for taken in times]


def require_same(what, ours, theirs, tolerance=0.0, share=1.0):
    """Raise unless at least `share` of the values agree to within `tolerance`."""
    ours, theirs = np.asarray(ours, np.float64), np.asarray(theirs, np.float64)
    if ours.shape != theirs.shape or not ours.size:
        raise Disagreement(f"{what}: shapes {ours.shape} and {theirs.shape}")
    agreeing = np.isclose(ours, theirs, rtol=0, atol=tolerance, equal_nan=True).mean()
    if agreeing < share:
        raise Disagreement(f"{what}: only {agreeing:.2%} of the values agree within {tolerance}")


def _figure(value):
    return f"{value:.0f}" if value >= 100 else f"{value:.3g}"
