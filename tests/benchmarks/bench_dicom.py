"""Opening DICOM series beside SimpleITK, and how the cost grows with ten times the files."""

import os
import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
import SimpleITK

import anyplane
from tests.benchmarks.harness import Row, in_turn, require_same
from tests.formats.dicom.builders import write_series

REAL_SERIES = "mri/dicom/philips_t1_mprage"
# Linear growth is tenfold; a quarter more allows for caches and noise.
LINEAR = 1.25


def rows():
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        if data := os.environ.get("ANYPLANE_TEST_DATA"):
            yield beside_simpleitk(Path(data) / REAL_SERIES, "a Philips head")
        else:
            yield beside_simpleitk(generated(scratch, (256, 256, 170)), "generated files")
        yield from growth(scratch, "2,000 DICOM files", (256, 256, 200), (256, 256, 2000))
        yield from growth(scratch, "1,000 DICOM frames", (64, 64, 8, 100), (64, 64, 8, 1000))
        shapes = (64, 64, 8, 100), (64, 64, 8, 1000)
        yield from growth(scratch, "1,000 frames in one enhanced file", *shapes, enhanced=True)


def generated(scratch, shape, **options):
    folder = Path(tempfile.mkdtemp(dir=scratch))
    array = np.random.default_rng(0).integers(0, 4096, shape, dtype=np.uint16)
    write_series(folder, array, np.eye(4), **options)
    return folder


def by_simpleitk(folder):
    reader = SimpleITK.ImageSeriesReader()
    reader.SetFileNames(reader.GetGDCMSeriesFileNames(str(folder)))
    return reader.Execute()


def beside_simpleitk(folder, note):
    volume, image = anyplane.load(folder), by_simpleitk(folder)
    indices = np.random.default_rng(0).integers(0, image.GetSize(), (5000, 3)).tolist()
    points = np.array([image.TransformIndexToPhysicalPoint(index) for index in indices])
    values = volume.sample(points * [-1, -1, 1], "nearest")
    require_same("DICOM series", values, [image[index] for index in indices], 1e-3)
    ours, theirs = in_turn(
        lambda _: anyplane.load(folder).voxels(), lambda _: by_simpleitk(folder), rounds=9
    )
    work = "open the 170-file DICOM series, folder scan included"
    return Row(work, "SimpleITK", ours, theirs, faster=1.5, note=note)


def growth(scratch, work, small_shape, large_shape, **options):
    small, large = (generated(scratch, shape, **options) for shape in (small_shape, large_shape))
    ours, tenth = in_turn(
        lambda _: anyplane.load(large), lambda _: anyplane.load(small), rounds=5, warm_up=1
    )
    peer = "ten times a tenth of it"
    yield Row(f"open {work}", peer, ours, 10 * tenth, within=LINEAR)
    yield Row(f"peak memory, {work}", peer, peak(large), 10 * peak(small), within=LINEAR, unit="MB")


def peak(folder):
    tracemalloc.start()
    try:
        anyplane.load(folder)
        return tracemalloc.get_traced_memory()[1] / 2**20
    finally:
        tracemalloc.stop()
