"""Rounding the corners of roads to arcs, and finding those that cannot have the least radius."""

from typing import NamedTuple

import numpy as np

from windlayout.core.arrays import Floats, Ints
from windlayout.models.roads.alignment import Tree
from windlayout.models.roads.land import Land, cross, lengths_m

_CHORD_RAD = np.radians(10)
_SMALLER_RADII = (1.0, 0.75, 0.5, 0.25)
_PUSHES = (1.1, 2.0, 4.0)


class Bend(NamedTuple):
    path: Floats
    radius_m: float
    """Zero for a corner that no arc can round within the grade."""


def rounded_bends(tree: Tree, land: Land) -> dict[int, Bend]:
    """Return the arc for each bend of the tree, by its point: of the least radius, or else the widest that fits."""
    afters = np.flatnonzero((tree.parents >= 0) & tree.is_bend[tree.parents])
    chains = np.stack([tree.parents[tree.parents[afters]], tree.parents[afters], afters])
    radius_m = land.standard.min_radius_m
    if not (len(afters) and radius_m):
        return {bend: Bend(tree.points[[bend]], 0.0) for bend in chains[1].tolist()}
    tree = _with_room_for_arcs(tree, chains, land)
    bends = {bend: Bend(tree.points[[bend]], 0.0) for bend in chains[1].tolist()}
    for share in _SMALLER_RADII:
        arcs, radii_m = _arcs(tree, chains, tree.points[chains[1]], share * radius_m)
        is_allowed = _are_allowed(arcs, land)
        for bend, arc, fitted_m in zip(chains[1, is_allowed], arcs[is_allowed], radii_m[is_allowed], strict=True):
            bends[int(bend)] = Bend(arc, float(fitted_m))
        chains = chains[:, ~is_allowed]
    return bends


def _with_room_for_arcs(tree: Tree, chains: Ints, land: Land) -> Tree:
    """Push a corner outwards if its arc would cut into the barred or steep ground that the road goes round."""
    radius_m = land.standard.min_radius_m
    tree = tree._replace(points=tree.points.copy())
    for push in _PUSHES:
        before, corner, after = tree.points[chains]
        arcs = _arcs(tree, chains, corner, radius_m)[0]
        pushed = corner + push * (corner - arcs[np.arange(len(arcs)), lengths_m(arcs, corner[:, None]).argmin(axis=1)])
        wider = _arcs(tree, chains, pushed, radius_m)[0]
        helps = ~_are_allowed(arcs, land) & _are_allowed(np.hstack([before[:, None], wider, after[:, None]]), land)
        helps &= _are_allowed(np.stack([before, pushed, after], axis=1), land)
        helps &= ~np.isin(chains[0], chains[1, helps])  # a leg was tested with only one of its ends moved
        tree.points[chains[1, helps]] = pushed[helps]
    return tree


def _are_allowed(paths: Floats, land: Land) -> np.ndarray:
    costs = land.costs(paths[:, :-1].reshape(-1, 2), paths[:, 1:].reshape(-1, 2))
    return np.asarray(np.isfinite(costs).reshape(len(paths), paths.shape[1] - 1).all(axis=1))


def _arcs(tree: Tree, chains: Ints, corner: Floats, radius_m: float) -> tuple[Floats, Floats]:
    """Return [bend, point, (x, y)], padded with each arc's last point, and the radii that the legs have room for."""
    before, _, after = tree.points[chains]
    legs_m = np.stack([lengths_m(before, corner), lengths_m(corner, after)])
    inwards = (corner - before) / legs_m[0, :, None]
    outwards = (after - corner) / legs_m[1, :, None]
    turn = np.arctan2(cross(inwards, outwards), (inwards * outwards).sum(axis=1))
    tangent = np.maximum(np.tan(np.abs(turn) / 2), 1e-12)
    room_m = (legs_m * np.where(tree.is_bend[chains[::2]], 0.499, 0.99)).min(axis=0)  # two bends share a leg
    radii_m = np.minimum(radius_m, room_m / tangent)
    chords = np.maximum(2 * np.ceil(np.abs(turn) / _CHORD_RAD / 2), 2)[:, None]
    angles = np.abs(turn)[:, None] * np.minimum(np.arange(chords.max(initial=2) + 1) / chords, 1)
    sideways = np.sign(turn)[:, None] * inwards[:, ::-1] * (-1, 1)
    offsets = (np.sin(angles) - tangent[:, None])[..., None] * inwards[:, None]
    offsets += (1 - np.cos(angles))[..., None] * sideways[:, None]
    return corner[:, None] + radii_m[:, None, None] * offsets, radii_m
