"""Missions to measure on."""

import csv
import math
from pathlib import Path

import numpy as np

from dtspn_ros import Mission, Region


def table(path: Path) -> list[dict[str, str]]:
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def published_instance(folder: Path, row: dict[str, str]) -> Mission:
    discs = np.loadtxt(folder / "instances" / f"{row['instance']}.txt")
    regions = [Region.disc(str(i), (x, y), radius) for i, (x, y, radius) in enumerate(discs)]
    return Mission(regions, float(row["turning_radius"]))


def random_discs(count: int, seed: int = 0, radius: float = 80.0, pitch: float = 150.0) -> Mission:
    """One disc for each `pitch` by `pitch` metres, so that any count is equally dense."""
    centres = np.random.default_rng(seed).uniform(0, pitch * math.sqrt(count), (count, 2))
    return Mission([Region.disc(str(i), c, radius) for i, c in enumerate(centres)], 40.0)
