"""The speed of the infrared methods at 640×512."""

from functools import partial

import numpy as np

from anyplane.nuc import Corrector
from anyplane.nuc.simulator import Detector, Simulation
from tests.benchmarks.harness import Row, in_turn, require_same

BATCH = 16  # holds one revision of the adaptive method's gain and offset
ROUNDS, WARM_UP = 9, 2


def rows():
    detector = Detector((512, 640), bad_share=0)
    frames = list(Simulation("outdoors", detector, frames=BATCH * (ROUNDS + WARM_UP)))

    def play(process, number):
        for frame in frames[BATCH * number : BATCH * (number + 1)]:
            process(frame)

    def per_frame(*contenders):
        batches = [partial(play, process) for process in contenders]
        return [ms / BATCH for ms in in_turn(*batches, rounds=ROUNDS, warm_up=WARM_UP)]

    values = {"mu": 2e-9, "k": 20.0, "lam": 0.25, "t": 100.0}
    for dtype in (np.float64, np.float32):
        ours, theirs = Corrector("combined", **values).process, vectorised(dtype, **values)
        times = per_frame(ours, theirs)
        require_same("combined", ours(frames[0]), theirs(frames[0]), tolerance=0.5, share=0.999)
        yield Row("combined, 640×512", f"vectorised NumPy, {dtype.__name__}", *times, faster=5)
    (ours,) = per_frame(Corrector().process)
    yield Row("adaptive, 640×512, panning", "60 frames a second", ours, 1000 / 60, within=1)


def vectorised(dtype, mu, k, lam, t):
    gain, offset = np.ones((512, 640), dtype), np.zeros((512, 640), dtype)

    def process(frame):
        y = frame.astype(dtype)
        x = gain * y + offset
        padded = np.pad(x, 1, mode="edge")
        around = padded[:-2, 1:-1], padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:]
        differences = (neighbour - x for neighbour in around)
        e = -lam * sum(np.where(np.abs(d) < t, d / (1 + d**2 / k**2), 0) for d in differences)
        gain[:] -= 2 * mu * y * e
        offset[:] -= 2 * mu * e
        return x

    return process
