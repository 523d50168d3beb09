"""Print how far each infrared method corrects known scenes. Exits 1 if `adaptive` misses a target.

Run as `python -m tests.benchmarks.infrared_quality [PICTURE ...]`; pictures replace the built-in
scenes. Each scene is filmed twice, at levels 8,000 and 45,000, by different detectors.
"""

import sys
from pathlib import Path

import numpy as np
from PIL import Image

from anyplane.nuc import Corrector, scenery
from anyplane.nuc.metrics import nonuniformity
from tests.benchmarks.__main__ import print_line
from tests.nuc import scenarios

METHODS = ("adaptive", "combined", "nn")
LEVELS = (8000, 45000)
PHOTOGRAPHS = ("coffee", "chelsea", "rocket", "coins", "gravel", "grass", "hubble_deep_field")


def scenes(paths):
    for path in map(Path, paths):
        yield path.name, np.asarray(Image.open(path).convert("F").resize((640, 512)), float)
    if not paths:
        yield "generated street", scenery.outdoors((512, 640), seed=5)
        yield "generated room", scenery.room((512, 640), seed=3)
        yield from ((name, scenarios.photograph(name)) for name in PHOTOGRAPHS)


def correctors():
    return [Corrector(method) for method in METHODS]


def main(paths):
    print(f"dB gained at the last frame, the worse of two runs: {' / '.join(METHODS)}\n")
    headings = [f"{name} (≥ {db:g})" for name, db in scenarios.TARGET_DB.items()]
    targets = scenarios.TARGET_DB | dict.fromkeys(scenarios.HARD, 0)
    print_line(["scene", *headings, *scenarios.HARD])
    print_line(["---"] * (1 + len(targets)))
    all_met = True
    for number, (name, scene) in enumerate(scenes(paths), 1):
        cells = [name]
        for scenario, target in targets.items():
            films = (scenarios.film(scene, scenario, level, level + number) for level in LEVELS)
            runs = np.array([scenarios.final_db(film, *correctors()) for film in films])
            met = runs[:, 0].min() >= target and not runs.argmax(axis=1).any()
            figures = " / ".join(f"{db:.1f}" for db in runs.min(axis=0))
            cells.append(figures if met else f"{figures} **missed**")
            all_met &= met
        print_line(cells)
    print(f"\nU_R in % on the flat at level 8,000 (≤ {scenarios.TARGET_NONUNIFORMITY:g})\n")
    print_line(["seed", "uncorrected", *METHODS])
    print_line(["---"] * 5)
    for seed in (11, 12, 13):
        film = scenarios.film(np.eye(2), "flat", seed=seed)
        raw, _, *corrected = scenarios.last_frames(film, *correctors())
        figures = [nonuniformity(frame) for frame in (raw, *corrected)]
        print_line([str(seed), *(f"{figure:.4f}" for figure in figures)])
        all_met &= figures[1] == min(figures) and figures[2] <= scenarios.TARGET_NONUNIFORMITY
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
