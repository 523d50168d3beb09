import csv
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image

from anyplane.cli import main
from anyplane.nuc import Corrector

SMALL = ("--size", "64x48", "--frames", "30")


@pytest.fixture
def nuc(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*words, status=0):
        assert main(["nuc", *map(str, words)]) == status
        out, err = capsys.readouterr()
        assert not (status and out)
        return out + err

    return run


@pytest.fixture
def filmed(nuc):
    nuc("simulate", *SMALL, "-o", "raw.tif", "--truth", "truth.npy", "--calibration", "flats")
    return nuc("calibrate", "flats", "-o", "table.npz")


def test_from_simulation_to_corrected_frames(nuc, filmed):
    assert "64×48 (simulated)" in filmed and "-20, -10, 0, 10, 20, 30, 40, 50 °C" in filmed
    table = ("--table", "table.npz", "--temperature", "19.11")
    results = ("--metrics", "m.csv", "--truth", "truth.npy", "--save-table", "learned.npz")
    said = nuc("correct", "raw.tif", *table, "-o", "out.npy", *results)
    assert "30 simulated frames" in said and "10 to 20 °C" in said
    raw, truth, out = tifffile.imread("raw.tif"), np.load("truth.npy"), np.load("out.npy")
    corrector = Corrector(table="table.npz", temperature=19.11)
    np.testing.assert_array_equal(out, [corrector.process(frame) for frame in raw])
    assert (out[-1] - truth[-1]).std() < 0.1 * (raw[-1] - truth[-1]).std()
    with np.load("learned.npz") as learned:
        np.testing.assert_array_equal(learned["offset"][0], corrector.offset)
        assert "Simulated" in str(learned["note"])
    rows = list(csv.DictReader(Path("m.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["frame"], row["data"]) for row in rows[::29]] == [
        ("1", "simulated"),
        ("30", "simulated"),
    ]
    for column, expected in {
        "raw_ur_percent": 100 * raw.std(axis=(1, 2)) / raw.mean(axis=(1, 2)),
        "adaptive_error_counts": (out - truth).std(axis=(1, 2)),
    }.items():
        np.testing.assert_allclose([float(row[column]) for row in rows], expected, rtol=1e-3)

    nuc("correct", "raw.tif", *table, "-o", "out.tif")
    np.testing.assert_array_equal(tifffile.imread("out.tif"), np.rint(out))


def test_parameters_and_a_temperature_out_of_range(nuc, filmed):
    words = ("--method", "combined", "--mu", "1e-9", "--k", "9", "--lam", "0.1", "--t", "30")
    said = nuc(
        "correct", "raw.tif", "--table", "table.npz", "--temperature", "-35", *words, "-o", "o.npy"
    )
    assert "-35 °C is outside the calibrated range" in said
    corrector = Corrector(
        "combined", table="table.npz", temperature=-35, mu=1e-9, k=9, lam=0.1, t=30
    )
    expected = [corrector.process(frame) for frame in tifffile.imread("raw.tif")]
    np.testing.assert_array_equal(np.load("o.npy"), expected)


def test_one_point_and_two_point_with_headerless_files(nuc):
    random = np.random.default_rng(0)
    gain, offset = random.normal(1, 0.02, (12, 16)), random.normal(0, 20, (12, 16))
    for name, level in {"cold": 4000, "hot": 9000, "scene": 6000}.items():
        np.rint([gain * level + offset] * 2).astype(">u2").tofile(f"{name}.bin")
    np.save("shutter.npy", np.rint(gain * 6000 + offset))
    raw = ("--raw-shape", "16,12", "--raw-type", "uint16", "--raw-byte-order", "big")
    nuc("calibrate", "--flats", "cold.bin", "hot.bin", *raw, "-o", "two.npz")
    for table in (("--table", "two.npz"), ("--shutter", "shutter.npy")):
        nuc("correct", "scene.bin", *raw, *table, "--method", "table", "-o", "out.npy")
        assert np.load("out.npy").shape == (2, 12, 16) and np.ptp(np.load("out.npy")) < 2.2
    nuc("correct", "shutter.npy", "--shutter", "scene.bin", *raw, "-o", "out.npy")
    assert np.load("out.npy").shape == (1, 12, 16) and np.ptp(np.load("out.npy")) < 0.01


def test_pictures_say_that_they_are_simulated(nuc, filmed, qapp):
    looks = ("--view", "methods", "--palette", "iron")
    nuc("correct", "raw.tif", *looks, "--animation", "a.gif", "--screenshot", "s.png")
    with Image.open("a.gif") as film, Image.open("s.png") as still:
        assert film.n_frames == 30 and "Simulated" in still.info["anyplane"]
        corner = np.asarray(still)[-26:, :120].astype(int)
    assert (corner[..., 0] - corner[..., 2] > 100).sum() > 100


def test_the_comparison_needs_no_display(tmp_path, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    words = (
        "nuc",
        "simulate",
        "--size",
        "64x48",
        "--frames",
        "60",
        "--comparison",
        tmp_path / "c.png",
    )
    done = subprocess.run(
        [sys.executable, "-m", "anyplane", *words], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith("Simulated")
    frame, raw, table, _, combined, adaptive = map(float, done.stdout.splitlines()[-1].split())
    assert frame == 60 and raw > table > max(combined, adaptive)
    with Image.open(tmp_path / "c.png") as figure:
        curves = np.asarray(figure)[-360:]
    for color in ((0x4C, 0xB4, 0xF5), (0xF0, 0xC2, 0x5A)):
        assert (curves == color).all(axis=2).any(axis=0).mean() > 0.8


def test_a_picture_of_the_users_is_filmed(nuc):
    Image.fromarray(np.tile(np.arange(200, dtype=np.uint8), (150, 1))).save("ramp.png")
    nuc("simulate", *SMALL, "--scene", "ramp.png", "--no-moving", "--truth", "truth.npy")
    truth = np.load("truth.npy")
    assert (np.diff(truth[0, 9]) > 0).all() and (truth[0] == truth[-1]).all()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "required: STEP"),
        ("simulate", "Say what to make"),
        ("simulate -o new.avi", "must end in .tif or .npy"),
        ("simulate -o new.tif --size 3x3", "Cannot simulate 3×3"),
        ("simulate -o new.tif --scene beach", "no such scene"),
        ("simulate -o new.tif --truth new.tif", "named for two outputs"),
        ("calibrate raw.npy -o new.npz", "this is one file"),
        ("calibrate --shutter raw.npy -o raw.npy", "is an input"),
        ("correct raw.npy -o raw.npy", "is an input"),
        ("correct raw.npy -o new.npy --metrics nowhere/m.csv", "its folder does not exist"),
        ("correct raw.npy -o new.npy --shutter small.npy", "small.npy is for a 16×12 detector"),
        ("correct raw.npy -o new.npy --truth small.npy", "small.npy: it has 1 frames of 16×12"),
        ("correct raw.npy -o new.npy --lam 2", "from 0 to 0.25"),
        ("correct raw.npy -o new.npy --method nn --mu 1e-3", "diverged"),
        ("correct raw.npy --method nn --mu 1e-3", "diverged"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(nuc, tmp_path, words, cause):
    np.save("raw.npy", np.random.default_rng(0).normal(8000, 30, (9, 24, 32)))
    np.save("small.npy", np.full((12, 16), 8000))
    assert cause in nuc(*words.split(), status=2)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["raw.npy", "small.npy"]


def test_the_seek_frame_with_its_shutter_frame(nuc, real_data):
    path = real_data / "thermal" / "seek_floor_raw_and_shutter.mat"
    nuc("correct", path, "--shutter", path, "-o", "out.npy")
    picture = np.load("out.npy")[0, :, :206]
    assert picture.min() > 6000 and np.abs(np.diff(picture)).mean() < 25


def test_the_stripes_of_the_jade_sequence_go(nuc, real_data):
    path = real_data / "thermal" / "jade_mwir_flat_w69_h64_n100_u16le.raw"
    nuc("correct", path, "-o", "out.npy")
    frames = np.fromfile(path, "<u2").reshape(100, 64, 69)[-1], np.load("out.npy")[-1]
    before, after = (np.diff(frame.mean(axis=1), 2).std() for frame in frames)
    assert after < 0.1 * before


def test_headerless_video_is_16_bit_unless_told(nuc):
    np.full((2, 12, 16), 6000, "<u2").tofile("scene.bin")
    nuc("correct", "scene.bin", "--raw-shape", "16,12", "--method", "table", "-o", "out.npy")
    np.testing.assert_array_equal(np.load("out.npy"), np.full((2, 12, 16), 6000))
