"""A drifted 160×120 detector filming a known scene, for scoring a correction."""

import numpy as np

SHAPE = (120, 160)
FRAMES = {"pan": 600, "pan-stop-pan": 905, "still": 2000, "flat": 2000}
TARGET_DB = {"pan": 14.5, "pan-stop-pan": 13.5, "still": 3.0}
HARD = ("strong pattern", "bonnet")
"""Pans with no target but to beat the published methods."""
TARGET_NONUNIFORMITY = 0.034


def film(scene, scenario, level=8000.0, seed=0):
    """(frame, truth) pairs of a 512×640 scene. The flat has the faint pattern a table leaves."""
    scene = (scene - scene.mean()) * (100 / scene.std())
    if scenario == "flat":
        views = (np.zeros(SHAPE) for _ in range(FRAMES[scenario]))
        return detect(views, level, seed, strength=0.15)
    if scenario == "strong pattern":
        views = (view(scene, t) for t in range(FRAMES["pan"]))
        return detect(views, level, seed, strength=2, offsets=10)
    if scenario == "bonnet":
        bonnet = view(scene, 777)[:30]
        views = (np.vstack([view(scene, t)[:-30], bonnet]) for t in range(FRAMES["pan"]))
        return detect(views, level, seed)
    steps = np.arange(FRAMES[scenario])
    paused = np.minimum(steps, 300) + np.maximum(steps - 900, 0)
    travel = {"pan": steps, "pan-stop-pan": paused, "still": 0 * steps}[scenario]
    return detect((view(scene, t) for t in travel), level, seed)


def detect(views, level=8000.0, seed=0, strength=1.0, offsets=1.0):
    """Add 2 % of gain error, 12 counts each of offset and column stripes, and 2.5 of noise.

    `strength` scales the whole pattern, and `offsets` the offsets and stripes once more.
    """
    random = np.random.default_rng(seed)
    gain = offset = None
    for seen in views:
        if gain is None:
            gain = 1 + strength * random.normal(0, 0.02, seen.shape)
            offset = random.normal(0, 12, seen.shape) + random.normal(0, 12, seen.shape[1])
            offset *= offsets
        frame = level + gain * seen + strength * offset + random.normal(0, 2.5, seen.shape)
        yield np.rint(frame).astype(np.uint16), level + seen


def view(scene, travel):
    """What the camera sees after sweeping for so many frames, at about two pixels each."""
    row, down = divmod(200 + 110 * np.sin(travel / 67), 1)
    column, right = divmod(240 + 170 * np.sin(travel / 89), 1)
    patch = scene[int(row) :, int(column) :][: SHAPE[0] + 1, : SHAPE[1] + 1]
    patch = patch[:-1] * (1 - down) + patch[1:] * down
    return patch[:, :-1] * (1 - right) + patch[:, 1:] * right


def photograph(name):
    """One of scikit-image's photographs as a 512×640 scene."""
    from skimage import data, transform

    picture = np.atleast_3d(getattr(data, name)()).mean(axis=2)
    return transform.resize(picture, (512, 640), order=1)


def gain_db(frame, corrected, truth):
    return float(20 * np.log10(np.std(frame - truth) / np.std(corrected - truth)))


def last_frames(pairs, *correctors):
    """The last frame, its truth, and what each corrector made of it."""
    for pair in pairs:
        corrected = [corrector.process(pair[0]) for corrector in correctors]
    return *pair, *corrected


def final_db(pairs, *correctors):
    frame, truth, *corrected = last_frames(pairs, *correctors)
    return [gain_db(frame, each, truth) for each in corrected]
