from itertools import chain, islice

import numpy as np
import pytest
from scipy import ndimage

from anyplane.nuc import Corrector, scenery
from anyplane.nuc.metrics import error, nonuniformity
from anyplane.nuc.registration import pyramid, register
from anyplane.nuc.simulator import Detector, Simulation
from tests.nuc.scenarios import (
    HARD,
    TARGET_DB,
    TARGET_NONUNIFORMITY,
    detect,
    film,
    final_db,
    last_frames,
    photograph,
    view,
)


@pytest.fixture(scope="module")
def street():
    scene = scenery.outdoors((512, 640), seed=2)
    return (scene - scene.mean()) * (100 / scene.std())


@pytest.mark.parametrize("scenario", TARGET_DB)
@pytest.mark.parametrize(("name", "level"), [("street", 8000), ("coffee", 45000)])
def test_it_meets_the_targets_and_beats_the_paper(scenario, name, level, street):
    pairs = film(street if name == "street" else photograph(name), scenario, level, seed=7)
    ours, *papers = final_db(pairs, Corrector(), Corrector("nn"), Corrector("combined"))
    assert ours >= TARGET_DB[scenario]
    assert ours > max(papers)


@pytest.mark.parametrize("scenario", HARD)
@pytest.mark.parametrize("name", ["street", "coins"])
def test_it_beats_the_paper_on_hard_pans(scenario, name, street):
    pairs = film(street if name == "street" else photograph(name), scenario, seed=7)
    ours, *papers = final_db(pairs, Corrector(), Corrector("nn"), Corrector("combined"))
    assert ours > max(*papers, 8) + 2


@pytest.mark.parametrize("scenario", HARD)
def test_a_snapshot_in_the_middle_of_a_revision_carries_on_exactly(scenario, street):
    frames = [frame for frame, _ in islice(film(street, scenario), 70)]
    played, restored = Corrector(), Corrector()
    for frame in frames[:45]:
        played.process(frame)
    restored.restore(played.snapshot())
    for frame in frames[45:]:
        np.testing.assert_array_equal(restored.process(frame), played.process(frame))


def test_a_noisy_slope_does_not_come_out_in_steps():
    frame = 8000 + 2 * np.arange(160) + np.random.default_rng(0).normal(0, 40, (120, 160))
    steps = np.diff(Corrector().process(frame), axis=1) ** 2
    by_place_in_block = [steps[:, start::4].mean() for start in range(4)]
    # Blocks with hard edges give 2.3 times as much at their borders.
    assert max(by_place_in_block) < 1.8 * min(by_place_in_block)


def test_a_flat_becomes_uniform_but_keeps_its_noise(street):
    *_, ours, papers = last_frames(film(street, "flat"), Corrector(), Corrector("combined"))
    noise_alone = 100 * 2.5 / 8000
    assert 0.98 * noise_alone < nonuniformity(ours) < nonuniformity(papers) <= TARGET_NONUNIFORMITY


@pytest.mark.parametrize("scenario", ["pan", "still"])
def test_the_output_is_only_a_gain_and_an_offset_known_beforehand(scenario, street):
    corrector = Corrector()
    for index, (frame, _) in enumerate(islice(film(street, scenario), 40)):
        if index == 0:
            corrector.process(frame)
            continue
        frame[60, 3 * index] += 500
        expected = corrector.gain * frame + corrector.offset
        np.testing.assert_allclose(corrector.process(frame), expected, rtol=0, atol=0.01)


def test_motion_teaches_the_gain(street):
    gain = np.random.default_rng(0).normal(1, 0.04, (120, 160))
    corrector = Corrector()
    for travel in range(300):
        corrector.process(8000 + gain * view(street, travel))
    assert np.std(corrector.gain * gain) < 0.01


@pytest.mark.parametrize("flicker", [0, 20])
def test_a_ramp_across_the_detector_is_told_from_flicker(flicker, street):
    ramp = np.linspace(-10, 10, 160) * (not flicker)
    levels = np.random.default_rng(0).normal(0, flicker, 300)
    pairs = detect(view(street, travel) + level for travel, level in enumerate(levels))
    _, truth, corrected = last_frames(((f + ramp, t) for f, t in pairs), Corrector())
    assert abs(np.polyfit(np.arange(160) / 160, (corrected - truth).mean(axis=0), 1)[0]) < 4


def test_a_clean_moving_scene_is_left_nearly_alone(street):
    pairs = detect((view(street, travel) for travel in range(150)), strength=0)
    assert final_db(pairs, Corrector())[0] > -1


@pytest.mark.parametrize("moving", [True, False])
def test_it_recovers_when_a_shutter_changes_the_pattern(moving, street):
    before = detect((view(street, travel) for travel in range(150)), seed=1)
    after = detect((view(street, 150 + moving * step) for step in range(400)), seed=2)
    assert final_db(chain(before, after), Corrector())[0] > (11 if moving else 5)


def test_a_pattern_as_strong_as_the_scene_and_bad_pixels_need_no_table():
    simulation = Simulation("outdoors", Detector(seed=3, bad_share=0.003))
    corrector = Corrector()
    for index in range(200):
        corrected = corrector.process(simulation[index])
    np.testing.assert_array_equal(corrector.defects > 0, simulation.detector.defects > 0)
    assert error(corrected, simulation.truth(199)) < 6


def test_a_still_point_that_the_optics_spread_is_no_bad_pixel():
    star = np.zeros((40, 40))
    star[20, 20] = 4000
    star = ndimage.gaussian_filter(star, 0.6)
    corrector = Corrector()
    *_, corrected = last_frames(detect([star] * 40), corrector)
    assert not corrector.defects.any()
    assert corrected[20, 20] - 8000 == pytest.approx(star.max(), rel=0.05)


def test_row_stripes_go_and_a_horizon_stays():
    horizon = np.repeat([0.0, 300.0], 32)[:, None] + np.zeros(80)
    random = np.random.default_rng(0)
    stripes = (25 * (-1) ** np.arange(64) + random.normal(0, 6, 64))[:, None]
    frame = 5000 + horizon + stripes + random.normal(0, 2, horizon.shape)
    assert error(Corrector().process(frame), horizon) < 4


def test_registration_recovers_a_known_turn_and_shift(street):
    cos, sin = np.cos(0.03), np.sin(0.03)
    warp = np.array([[cos, -sin, 4.3], [sin, cos, -6.6], [0, 0, 1]])
    key = street[200:, 200:].astype(np.float32)
    frame = ndimage.affine_transform(key, warp, output_shape=(120, 160))
    found = register(pyramid(frame + 30), pyramid(key[:120, :160]), np.eye(3))
    np.testing.assert_allclose(found @ [60, 80, 1], warp @ [60, 80, 1], atol=0.05)
    np.testing.assert_allclose(found[:2, :2], warp[:2, :2], atol=0.002)
    assert register(pyramid(frame), pyramid(frame[::-1, ::-1]), np.eye(3)) is None
