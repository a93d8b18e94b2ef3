"""Turbines at their positions."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy

from windlayout.core.arrays import Floats, Ints
from windlayout.core.crs import MAX_COORDINATE
from windlayout.core.errors import InputError

_FEW_POINTS = 40  # all their pairs are tried as quickly as a tree is built, and SciPy need not be imported
_MAX_PAIRS = 200_000
_SKEW = np.array([np.cos(1), np.sin(1)])  # a direction in which rows of turbines seldom run


@dataclass(frozen=True)
class Turbine:
    """One turbine. `x` and `y` are metres east and north in the project's CRS."""

    id: str
    type: str
    x: float
    y: float
    hub_height_m: float | None = None
    """None means the hub height of its type."""
    locked: bool = False
    """Optimisers leave a locked turbine where it is."""

    def __post_init__(self) -> None:
        # Scripts pass NumPy numbers, which would not survive JSON, TOML or CSV.
        for name, plain in (("id", str), ("type", str), ("x", float), ("y", float), ("hub_height_m", float)):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, plain(value))
        object.__setattr__(self, "locked", bool(self.locked))
        if not self.id.strip():
            raise InputError("A turbine needs an id.")
        if not (abs(self.x) < MAX_COORDINATE and abs(self.y) < MAX_COORDINATE):
            raise InputError(f"Turbine {self.id} has no valid position.")
        if self.hub_height_m is not None and not 0 < self.hub_height_m < 1000:
            raise InputError(f"The hub height of turbine {self.id} must be between 0 and 1000 m.")


def positions(turbines: Sequence[Turbine]) -> Floats:
    """Return the turbines' positions as [turbine, (x, y)]."""
    return np.column_stack([[turbine.x for turbine in turbines], [turbine.y for turbine in turbines]])


def near_pairs(points: Floats, distance_m: Floats) -> Ints:
    """Return [pair, (lower, higher index)] of the points that are closer than the larger of their `distance_m`.

    If there are very many such pairs, only each point's nearest neighbours are listed.
    """
    furthest_m = distance_m.max(initial=0)
    if np.diff(np.sort(points @ _SKEW)).min(initial=np.inf) > furthest_m:  # apart even along one line
        return np.empty((0, 2), np.int64)
    if len(points) <= _FEW_POINTS:
        return _near_among(np.column_stack(np.triu_indices(len(points), 1)), points, distance_m)
    tree = scipy.spatial.KDTree(points)
    if len(points) ** 2 > _MAX_PAIRS and tree.count_neighbors(tree, furthest_m) > _MAX_PAIRS:
        nearest = tree.query(points, _MAX_PAIRS // len(points) + 2)[1]
        pairs = np.sort(np.column_stack([np.arange(len(points)).repeat(nearest.shape[1]), nearest.ravel()]))
        pairs = np.unique(pairs[pairs[:, 0] < pairs[:, 1]], axis=0)
    else:
        pairs = tree.query_pairs(furthest_m, output_type="ndarray")
    return _near_among(pairs, points, distance_m)


def _near_among(pairs: Ints, points: Floats, distance_m: Floats) -> Ints:
    return pairs[np.hypot(*(points[pairs[:, 0]] - points[pairs[:, 1]]).T) < distance_m[pairs].max(axis=1)]


def moved_to(turbines: Sequence[Turbine], points: Floats) -> tuple[Turbine, ...]:
    return tuple(replace(turbine, x=x, y=y) for turbine, (x, y) in zip(turbines, points.tolist(), strict=True))


def fingerprint(turbines: Sequence[Turbine]) -> str:
    """Return a short hash of every field of the turbines, so that any edit of them changes it."""
    return hashlib.sha256(repr(tuple(turbines)).encode()).hexdigest()[:16]


def design_fingerprint(turbines: Sequence[Turbine]) -> str:
    """Return a short hash of what decides the turbines' energy: their types, and their places and hubs to 1 cm.

    Project files store it, so a change to it needs a migration.
    """
    sizes_m = [(turbine.x, turbine.y, turbine.hub_height_m or 0.0) for turbine in turbines]
    type_names = json.dumps([turbine.type for turbine in turbines]).encode()
    return hashlib.sha256(np.rint(100 * np.array(sizes_m)).astype("<i8").tobytes() + type_names).hexdigest()[:16]
