import numpy as np
import pytest

from anyplane.nuc.frames import mean_frame
from anyplane.nuc.metrics import error, nonuniformity, roughness


def test_unsigned_counts_do_not_wrap():
    frame = np.array([[65535, 1], [1, 65535]], np.uint16)
    assert roughness(frame) == pytest.approx(4 * 65534 / 131072)
    assert error(frame, frame[::-1]) == 65534
    np.testing.assert_array_equal(mean_frame([frame, frame]), frame)


def test_a_common_offset_is_no_error():
    assert error([[11, 15]], [[1, 3]]) == 1


def test_missing_pixels_are_left_out_and_a_black_frame_has_no_measure():
    assert nonuniformity([[99, np.nan, 101, np.inf]]) == 1
    assert np.isnan([nonuniformity([[0, 0]]), roughness([[0, 0]])]).all()
