"""Scanner files against truth.json, whose probes two independent readers agree on."""

import json

import numpy as np
import pytest

import anyplane

CASES = 35
# Its slices are unevenly spaced, so it is resampled onto a finer grid.
UNEVEN = "dicom/ge_ct_gantry_tilt"


@pytest.fixture(scope="module")
def cases(real_data):
    cases = json.loads((real_data / "mri/truth.json").read_text())
    assert len(cases) == CASES
    return cases


def assert_true_to(volume, truth, uneven=False):
    points = [probe["ras"] for probe in truth["probes"]]
    expected = [probe["value"] for probe in truth["probes"]]
    assert volume.frames == truth["frames"]
    if uneven:
        np.testing.assert_allclose(volume.sample(points), expected, 0, 0.05 * np.ptp(expected))
    else:
        assert sorted(volume.shape) == truth["shape"]
        np.testing.assert_allclose(volume.sample(points, "nearest"), expected, 1e-3, 1e-3)


@pytest.mark.parametrize("number", range(CASES))
def test_probes_have_their_true_values(real_data, cases, number):
    case = cases[number]
    path = real_data / "mri" / case["path"]
    if "series" not in case:
        assert_true_to(anyplane.load(path), case, uneven=case["path"] == UNEVEN)
        return
    truths = {series["series_uid"]: series for series in case["series"]}
    assert {series.uid for series in anyplane.list_series(path)} == set(truths)
    for uid, truth in truths.items():
        assert_true_to(anyplane.load(path, series=uid), truth)


def test_only_the_files_without_an_orientation_raise_doubt(real_data, cases):
    paths = [case["path"] for case in cases if not case["path"].startswith("dicom")]
    doubted = {path for path in paths if anyplane.load(real_data / "mri" / path).warnings}
    assert doubted == {"analyze/avg152T1.hdr", "metaimage/BrainProtonDensity3Slices.mha"}
