import numpy as np
import pytest
from skimage import data

from anyplane import InputError
from anyplane.nuc import Corrector
from anyplane.nuc.metrics import error, nonuniformity
from anyplane.nuc.simulator import SCENES, Detector, Simulation


@pytest.mark.parametrize("scene", SCENES)
def test_a_frame_depends_only_on_its_number_and_the_seed(scene):
    played = list(Simulation(scene, frames=6))
    np.testing.assert_array_equal(Simulation(scene)[5], played[5])
    assert (played[4] != played[5]).any()
    assert (Simulation(scene, Detector(seed=1))[5] != played[5]).any()


def test_only_the_outdoors_and_a_picture_move():
    for scene, moves in (("outdoors", True), (data.coins(), True), ("room", False)):
        simulation = Simulation(scene)
        assert simulation.truth(0).std() > 40
        assert (error(simulation.truth(0), simulation.truth(30)) > 10) == moves


def test_the_table_finds_the_bad_pixels_and_leaves_what_the_paper_reports():
    simulation = Simulation("blackbody")
    table = simulation.detector.table()
    np.testing.assert_array_equal(table.defects > 0, simulation.detector.defects > 0)
    corrected = Corrector("table", table=table, temperature=19.11).process(simulation[0])
    assert nonuniformity(corrected) == pytest.approx(0.046, abs=0.003)
    assert corrected.mean() == pytest.approx(simulation.truth(0).mean(), abs=8)


def test_the_pattern_drifts_with_time():
    simulation = Simulation("blackbody", Detector(noise=0), drift=20)
    assert error(simulation[0], simulation[1]) < 1 < 5 < error(simulation[0], simulation[1999])


@pytest.mark.parametrize("shape", [(8, 8), (9, 200), (200, 9)])
@pytest.mark.parametrize("scene", SCENES)
def test_any_shape_can_be_filmed(scene, shape):
    simulation = Simulation(scene, Detector(shape))
    assert {simulation[index].shape for index in range(0, 500, 12)} == {shape}


@pytest.mark.parametrize("options", [{"scene": "moon"}, {"frames": 0}, {"temperature": 900}])
def test_impossible_requests_are_refused(options):
    with pytest.raises(InputError, match=str(*options.values())):
        Simulation(**options)
