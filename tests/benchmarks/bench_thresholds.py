"""Thresholds of a whole head beside ITK's Moments filter, and what follows on the histogram."""

import numpy as np
import SimpleITK as sitk

from anyplane import Plane, moment_thresholds, reslice
from anyplane.imaging.phantoms import head_phantom
from anyplane.threshold.analysis import analyse
from anyplane.threshold.histogram import Histogram
from tests.benchmarks.harness import Row, in_turn, require_same

FRAME_MS = 1000 / 60


def rows():
    clean = np.pad(head_phantom().voxels(), [(22, 23), (24, 25), (18, 19)])
    noisy = np.abs(clean + np.random.default_rng(0).normal(0, 5, clean.shape)).clip(0, 255)
    heads = {
        "uint8": noisy.astype(np.uint8),
        "int16": (16 * noisy).astype(np.int16),
        "float32, millions of distinct values": noisy.astype(np.float32),
    }
    for name, head in heads.items():
        yield from whole_head(name, head)
    yield from within_a_frame(Histogram.of(noisy))


def whole_head(name, head):
    image = sitk.GetImageFromArray(head)
    peer = sitk.MomentsThresholdImageFilter()
    peer.Execute(image)
    # ITK counts in 256 bins and takes the first bin past the tile.
    tolerance = 2 * float(head.max()) / 256
    require_same(name, moment_thresholds(head, 2).thresholds, [peer.GetThreshold()], tolerance)
    two, eight, theirs = in_turn(
        lambda _: moment_thresholds(head, 2),
        lambda _: moment_thresholds(head, 8),
        lambda _: peer.Execute(image),
        rounds=11,
    )
    for classes, ours in ((2, two), (8, eight)):
        work = f"{classes} classes of a 181×217×181 head, {name}"
        note = "ITK's time includes its label image"
        yield Row(work, "ITK Moments, 2 classes", ours, theirs, faster=5, note=note)


def within_a_frame(histogram):
    volume = head_phantom()
    cuts = [reslice(volume, Plane(30 + n, 20), (400, 400), 0.5).pixels for n in range(32)]
    works = {
        "8 moment classes of a float head's histogram": lambda _: analyse(histogram, 8),
        "8 Otsu classes of that histogram": lambda _: analyse(histogram, 8, "otsu"),
        "histogram and 8 classes of a 400² slice": lambda n: analyse(Histogram.of(cuts[n]), 8),
    }
    for work, ours in zip(works, in_turn(*works.values()), strict=True):
        yield Row(work, "a frame at 60 Hz", ours, FRAME_MS, within=1)
