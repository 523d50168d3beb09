import shutil
from pathlib import Path

import nibabel
import numpy as np
import pytest
from nibabel.parrec import PARRECHeader

from anyplane import InputError, load
from tests.formats.builders import all_values, noted, oblique, parrec, voxels

SHIPPED = Path(nibabel.__file__).parent / "tests/data"


def with_blank_images(name, folder):
    """nibabel ships most of its PAR files without their REC."""
    if not (SHIPPED / name).exists():
        pytest.skip(f"this nibabel does not ship {name}")
    with (folder / "a.REC").open("wb") as file:
        file.truncate(2**25)
    return load(shutil.copy(SHIPPED / name, folder / "a.PAR"))


@pytest.mark.parametrize(
    "name",
    [
        "Phantom_EPI_3mm_cor_20APtrans_15RLrot_SENSE_15_1.PAR",
        "Phantom_EPI_3mm_sag_15AP_SENSE_13_1.PAR",
        "Phantom_EPI_3mm_sag_15FH_SENSE_12_1.PAR",
        "Phantom_EPI_3mm_tra_-30AP_10RL_20FH_SENSE_14_1.PAR",
        *("DTI.PAR", "DTIv40.PAR", "T1_3echo_mag_real_imag_phase.PAR", "T2_-interleaved.PAR"),
        *("phantom_fake_v4_1.PAR", "variant_v4_2_header.PAR"),
    ],
)
def test_nibabel_agrees_on_the_geometry(tmp_path, name):
    volume = with_blank_images(name, tmp_path)
    with (SHIPPED / name).open() as file:
        header = PARRECHeader.from_fileobj(file)
    assert (*volume.shape, volume.frames) == (*header.get_data_shape(), 1)[:4]
    np.testing.assert_allclose(volume.affine, header.get_affine(), atol=1e-4)
    assert not volume.warnings


@pytest.mark.filterwarnings("ignore::ResourceWarning")  # nibabel leaves the REC file open
def test_nibabel_agrees_on_values_that_are_scaled_slice_by_slice():
    path = SHIPPED / "phantom_varscale.PAR"
    np.testing.assert_allclose(all_values(load(path)), nibabel.load(path).get_fdata(), rtol=1e-6)


def test_an_unfinished_scan_keeps_its_whole_frames():
    volume = load(SHIPPED / "phantom_truncated.PAR")
    assert volume.frames == 3 and noted(volume, "stopped early")


def test_a_survey_shows_one_of_its_stacks(tmp_path):
    volume = with_blank_images("NA.PAR", tmp_path)
    assert volume.shape == (256, 256, 3) and noted(volume, "3 separate stacks")


def test_slices_that_step_forwards_are_coronal_whatever_they_are_called(tmp_path):
    volume = with_blank_images("R11_T2W_TSE.PAR", tmp_path)
    assert volume.shape == (192, 192, 81) and noted(volume, "contradicts")
    np.testing.assert_allclose(volume.affine[:3, 2], (0, -1, 0))


def test_the_slices_own_positions_win_over_the_general_one(tmp_path):
    volume = with_blank_images("ASL_3D_Multiecho.PAR", tmp_path)
    # The table puts the first slice at ap 16.86, fh -34.03, rl -7.40.
    np.testing.assert_allclose(
        volume.affine @ (39.5, 39.5, 0, 1), (7.4, -16.86, -34.03, 1), 0, 0.02
    )
    assert noted(volume, "differently")


def test_images_are_found_by_their_index_in_the_rec_file(tmp_path):
    array = voxels((5, 6, 4, 2))
    order = [(k, frame) for k in (2, 0, 3, 1) for frame in (1, 0)]
    volume = load(parrec(tmp_path, array, oblique(), order, scale=lambda k, frame: (2, -7)))
    np.testing.assert_array_equal(all_values(volume), array * 2 - 7)
    assert volume.details.window == (0, 200) and volume.voxels().dtype == np.uint16


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("V4.2", "V3", "version V3"),
        ("\n3 1 1", "\n#", "slices are missing"),
        (" 0.5 ", " x ", "line"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, old, new, words):
    path = parrec(tmp_path, voxels(), oblique())
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=words):
        load(path)
