"""Rounding the corners of roads to arcs, and finding those that cannot have the least radius."""

from typing import NamedTuple

import numpy as np

from windlayout.core.arrays import Bools, Floats, Ints
from windlayout.models.roads.alignment import Tree
from windlayout.models.roads.land import Land, cross, lengths_m

_CHORD_RAD = np.radians(10)
_SMALLER_RADII = (1.0, 0.75, 0.5, 0.25)
_PUSHES = (1.1, 2.0, 4.0)
_ALLOWANCE_RADII = 1.0
"""An arc may cost more than its corner by the price of a road that is this many least radii long."""


class Bend(NamedTuple):
    path: Floats
    radius_m: float
    """Zero for a corner that no arc can round within the grade."""


def rounded_bends(tree: Tree, land: Land) -> dict[int, Bend]:
    """Return the arc for each bend of the tree, by its point: of the least radius, or else the widest that fits."""
    afters = np.flatnonzero((tree.parents >= 0) & tree.is_bend[tree.parents])
    chains = np.stack([tree.parents[tree.parents[afters]], tree.parents[afters], afters])
    radius_m = land.standard.min_radius_m
    tree = _with_room_for_arcs(tree, chains, land)
    bends = {bend: Bend(tree.points[[bend]], 0.0) for bend in chains[1].tolist()}
    for share in _SMALLER_RADII:
        arcs, radii_m = _arcs(tree, chains, tree.points[chains[1]], share * radius_m)
        is_allowed = _are_allowed(arcs, tree.points[chains], land)
        for bend, arc, fitted_m in zip(chains[1, is_allowed], arcs[is_allowed], radii_m[is_allowed], strict=True):
            bends[int(bend)] = Bend(arc, float(fitted_m))
        chains = chains[:, ~is_allowed]
    return bends


def _with_room_for_arcs(tree: Tree, chains: Ints, land: Land) -> Tree:
    """Push a corner outwards if its arc would cut into the barred or steep ground that the road goes round."""
    radius_m = land.standard.min_radius_m
    tree = tree._replace(points=tree.points.copy())
    for push in _PUSHES:
        corners = tree.points[chains]
        corner = corners[1]
        arcs = _arcs(tree, chains, corner, radius_m)[0]
        pushed = corner + push * (corner - arcs[np.arange(len(arcs)), lengths_m(arcs, corner[:, None]).argmin(axis=1)])
        wider = _arcs(tree, chains, pushed, radius_m)[0]
        helps = ~_are_allowed(arcs, corners, land) & _are_allowed(wider, corners, land)
        helps &= _are_allowed(pushed[:, None], corners, land)
        helps &= ~np.isin(chains[0], chains[1, helps])  # a leg was tested with only one of its ends moved
        tree.points[chains[1, helps]] = pushed[helps]
    return tree


def _are_allowed(bends: Floats, corners: Floats, land: Land) -> Bools:
    """Return whether each bend can stand in for a corner, given as [(before, at, after), bend, (x, y)].

    It must keep to the grade, and must not cut across what the corner goes round to save its price.
    """
    paths = np.hstack([corners[0, :, None], bends, corners[2, :, None]])
    costs = land.costs(paths[:, :-1].reshape(-1, 2), paths[:, 1:].reshape(-1, 2))
    sharp = land.costs(corners[0], corners[1]) + land.costs(corners[1], corners[2])
    allowance = _ALLOWANCE_RADII * land.standard.min_radius_m * land.standard.price_per_m
    return np.asarray(costs.reshape(len(paths), paths.shape[1] - 1).sum(axis=1) < sharp + allowance)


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
