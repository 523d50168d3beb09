import numpy as np
import pytest
import tifffile
from scipy import io, ndimage

from anyplane.nuc import Corrector
from anyplane.nuc.tables import one_point
from tests.nuc.scenarios import detect, final_db


@pytest.fixture
def thermal(real_data):
    return real_data / "thermal"


def corrected(frames):
    corrector = Corrector()
    return np.array([corrector.process(frame) for frame in frames])


def row_stripes(frame):
    return np.diff(frame.mean(axis=1), 2).std()


@pytest.mark.parametrize(("contrast", "least"), [(100, 9), (1270, 4.5)])
def test_forward_motion_gains_more_than_with_the_papers_method(thermal, contrast, least):
    drive = tifffile.imread(thermal / "drive_clean_320x256.tif").astype(float)
    pairs = detect((drive - drive.mean()) * contrast / drive.std())
    ours, papers = final_db(pairs, Corrector(), Corrector("combined"))
    assert ours > max(least, papers)


def test_the_animal_is_kept_and_leaves_no_ghost(thermal):
    frames = tifffile.imread(thermal / "lepton_animal.tif").astype(float)
    change = corrected(frames) - frames
    warmth = frames - np.median(frames, axis=0)
    animal = warmth > 60
    assert animal.sum() > 1000
    assert abs(change[animal].mean()) < 0.01 * warmth[animal].mean()
    # The noise is 4 counts; a ghost would be a patch in what the correction adds.
    assert np.abs(ndimage.uniform_filter(change, (1, 5, 5))).max() < 4


def test_the_jade_stripes_go(thermal):
    frames = np.fromfile(thermal / "jade_mwir_flat_w69_h64_n100_u16le.raw", "<u2")
    frames = frames.reshape(100, 64, 69)
    for before, after in zip(frames, corrected(frames), strict=True):
        assert row_stripes(after) < row_stripes(before) / 10


def test_the_seek_frame_comes_out_clean(thermal):
    saved = io.loadmat(thermal / "seek_floor_raw_and_shutter.mat")
    table = one_point(saved["cal"])
    np.testing.assert_array_equal(table.defects > 0, saved["cal"] == 0)
    plain, clean = (
        Corrector(method, table=table).process(saved["raw"])[:, :206]
        for method in ("table", "adaptive")
    )
    assert plain.min() > 0.8 * np.median(plain)
    assert np.diff(clean).std() < np.diff(plain).std() / 3
    assert row_stripes(clean) < row_stripes(plain) / 8
