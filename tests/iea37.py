"""The IEA Task 37 cases, scored and checked from their published definitions, with no code of the program's."""

import itertools
import math

import numpy as np
import yaml

from tests.support import distance_to_rings, is_inside

FILES = {
    16: "byuflowlab/cs1-2/iea37-ex16.yaml",
    36: "byuflowlab/cs1-2/iea37-ex36.yaml",
    64: "byuflowlab/cs1-2/iea37-ex64.yaml",
    81: "thomas2022-cs4/base.yaml",
}
"""By the number of turbines, within the folder `iea37` of the test data."""

_RADIUS_M = {16: 1300, 36: 2000, 64: 3000}


def _read(path):
    return yaml.safe_load(path.read_text(encoding="utf-8"))


def _case(folder, count):
    """Diameter, rated speed and MW; directions and speeds; and their probabilities."""
    name = "cs3-4/iea37-windrose-cs4.yaml" if count == 81 else "cs1-2/iea37-windrose.yaml"
    wind = _read(folder / "byuflowlab" / name)["definitions"]["wind_inflow"]["properties"]
    directions, speed = np.radians(wind["direction"]["bins"]), wind["speed"]
    if count == 81:
        probability = np.array(wind["direction"]["frequency"])[:, None] * speed["frequency"]
        return 198, 11, 10, directions, np.array(speed["bins"]), probability
    return 130, 9.8, 3.35, directions, np.array([speed["default"]]), np.array(wind["probability"]["default"])[:, None]


def net_mwh(folder, points):
    diameter, rated_ms, rated_mw, directions, speeds, probability = _case(folder, len(points))
    east, north = (np.array(points)[:, None] - points).transpose(2, 0, 1)
    total = 0
    for angle, shares in zip(directions, probability, strict=True):
        behind, aside = -east * np.sin(angle) - north * np.cos(angle), east * np.cos(angle) - north * np.sin(angle)
        sigma = 0.0324555 * behind.clip(min=0) + diameter / math.sqrt(8)
        deficit = (1 - np.sqrt(1 - 8 / 9 / (8 * (sigma / diameter) ** 2))) * np.exp(-0.5 * (aside / sigma) ** 2)
        speed = np.outer(1 - np.sqrt((deficit**2 * (behind > 0)).sum(axis=1)), speeds)
        total += (rated_mw * ((speed - 4) / (rated_ms - 4)).clip(0, 1) ** 3 * (speed < 25) @ shares).sum()
    return 8760 * total


def breach_m(folder, points):
    """By how much the layout is outside its boundary, or short of two diameters."""
    if len(points) == 81:
        rings = list(_read(folder / "byuflowlab/cs3-4/iea37-boundary-cs4.yaml")["boundaries"].values())
        outside = [0 if is_inside(x, y, rings) else distance_to_rings(x, y, rings) for x, y in points]
    else:
        outside = [math.hypot(x, y) - _RADIUS_M[len(points)] for x, y in points]
    nearest = min(math.dist(a, b) for a, b in itertools.combinations(points, 2))
    return max(0, *outside, (396 if len(points) == 81 else 260) - nearest)
