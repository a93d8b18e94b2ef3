"""Freeing a tree of roads from its lattice: bends and junctions move, or go, while that lowers the cost."""

from typing import NamedTuple

import numpy as np
import shapely

from windlayout.core.arrays import Bools, Floats, Ints
from windlayout.core.jobs import CancelToken
from windlayout.models.roads.land import Land, lengths_m
from windlayout.models.terrain.surface import nearest_points_in

_ROUNDS = 60
_ROUNDS_KEEPING_JUNCTIONS = 35
"""A junction that has merged with a turbine cannot part from it again, so it first gets time to find its place."""
_BEND_M = 15.0
"""A bend must save the price of this much road, which keeps wiggles out of steep ground."""
_JUNCTION_M = 2.0
_FINEST_M = 0.1
_HEADINGS = 6
_GOLDEN_ANGLE = np.pi * (3 - 5**0.5)


class Tree(NamedTuple):
    """Points, each joined by a straight road to its parent. One without a parent, -1, is where a road begins."""

    points: Floats
    parents: Ints
    is_fixed: Bools
    turbines: Ints
    """The point of each turbine."""

    @property
    def child_counts(self) -> Ints:
        return np.bincount(self.parents[self.parents >= 0], minlength=len(self.points))

    @property
    def is_bend(self) -> Bools:
        return np.asarray(~self.is_fixed & (self.child_counts == 1))

    def without(self, gone: Bools, heirs: Ints) -> "Tree":
        """Return the tree without some points, whose roads go to their heirs. Any other point is its own heir."""
        numbers = np.append((np.cumsum(~gone) - 1)[heirs], -1)
        return Tree(self.points[~gone], numbers[self.parents[~gone]], self.is_fixed[~gone], numbers[self.turbines])


def aligned(tree: Tree, land: Land, existing: shapely.Geometry | None, cell_m: float, token: CancelToken) -> Tree:
    """Improve a tree by a pattern search, of all its points at once. Every step that it makes is an allowed one."""
    strides_m = np.full(len(tree.points), cell_m)
    for number in range(_ROUNDS):
        token.check()
        if number == _ROUNDS_KEEPING_JUNCTIONS:
            strides_m = np.maximum(strides_m, cell_m / 8)
        tree, strides_m = _moved(tree, land, strides_m, number)
        if number % 3 == 2:
            tree = _with_fewer_zigzags(tree, land, number)
        if existing and number % 10 == 9:
            tree = _slid_along(existing, tree, land)
        tree, kept = _merged(tree)
        strides_m = strides_m[kept]
    return tree


def _costs(land: Land, starts: Floats, ends: Floats, extra_m: Floats | float = _BEND_M) -> Floats:
    """Return the cost of steps [..., (x, y)], with the price of some more road for each that has a length."""
    costs = land.costs(starts.reshape(-1, 2), ends.reshape(-1, 2)).reshape(starts.shape[:-1])
    return np.asarray(costs + extra_m * land.standard.price_per_m * (starts != ends).any(axis=-1))


def _moved(tree: Tree, land: Land, strides_m: Floats, number: int) -> tuple[Tree, Floats]:
    """Try some places for each free point, and move those that gain more than their neighbours do."""
    points, parents = tree.points, tree.parents
    is_active = ~tree.is_fixed & (strides_m > _FINEST_M)
    active = np.flatnonzero(is_active)
    if not len(active):
        return tree, strides_m
    children = np.flatnonzero(parents >= 0)
    trials = _trials(tree, active, strides_m[active], number)
    below = children[is_active[parents[children]]]
    owners = np.searchsorted(active, np.concatenate([active, parents[below]]))
    others = points[np.concatenate([parents[active], below])]
    totals = np.zeros(trials.shape[:2])
    extra_m = np.where(tree.is_bend[active], _BEND_M, _JUNCTION_M)[owners, None]
    ends = np.broadcast_to(others[:, None], trials[owners].shape)
    np.add.at(totals, owners, _costs(land, trials[owners], ends, extra_m))
    best = totals.argmin(axis=1)
    gains = np.zeros(len(points))
    gains[active] = np.where(best > 0, totals[:, 0], 0) - np.where(best > 0, totals.min(axis=1), 0)
    # Along a straight road all gains are alike, and a scatter lets many points go in one round.
    ranks = gains * (1 + 0.2 * np.sin(np.arange(len(points)) * _GOLDEN_ANGLE + number))
    moves = gains > 1e-6 * land.standard.price_per_m
    strides_m = np.where(moves, strides_m, strides_m / 2)
    moves[np.where(ranks[children] > ranks[parents[children]], parents[children], children)] = False
    points = points.copy()
    points[moves] = trials[moves[active], best[moves[active]]]
    strides_m[moves] *= 1.5
    for one, other in ((children, parents[children]), (parents[children], children)):
        np.maximum.at(strides_m, one[moves[other]], strides_m[other[moves[other]]] / 3)
    return tree._replace(points=points), strides_m


def _trials(tree: Tree, active: Ints, strides_m: Floats, number: int) -> Floats:
    """Return [point, trial, (x, y)]: where it is, on a neighbour, along its roads to keep their grade, and around."""
    points, parents = tree.points, tree.parents
    children = np.flatnonzero(parents >= 0)
    first = np.full(len(points), len(points))
    last = np.zeros(len(points), np.int64)
    np.minimum.at(first, parents[children], children)
    np.maximum.at(last, parents[children], children)
    here = points[active, None]
    neighbours = points[np.column_stack([parents, first, last])[active]]
    along = (neighbours - here) / np.maximum(lengths_m(here, neighbours), 1e-9)[..., None]
    angles = number * _GOLDEN_ANGLE + np.arange(_HEADINGS) * 2 * np.pi / _HEADINGS
    around = np.column_stack([np.cos(angles), np.sin(angles)])
    if number < _ROUNDS_KEEPING_JUNCTIONS:
        neighbours = np.where(tree.is_bend[active, None, None], neighbours, here)
    stride_m = strides_m[:, None, None]
    return np.hstack([here, neighbours, here + stride_m * along, here + stride_m * around])


def _with_fewer_zigzags(tree: Tree, land: Land, number: int) -> Tree:
    """Make two legs of three by joining the first and the last. On an even slope that saves a hairpin for nothing."""
    points, parents, is_bend = tree.points.copy(), tree.parents, tree.is_bend
    ends = np.flatnonzero((parents >= 0) & is_bend[parents] & is_bend[parents[parents]])
    chains = np.column_stack([parents[parents[parents[ends]]], parents[parents[ends]], parents[ends], ends])
    a, b, c, d = points[chains.T]
    corners = np.stack([b + d - c, a + c - b])
    old = _costs(land, np.stack([a, b, c]), np.stack([b, c, d])).sum(axis=0)
    new = _costs(land, np.stack([a, a]), corners) + _costs(land, corners, np.stack([d, d]))
    taken: set[int] = set()
    for index in np.flatnonzero(new.min(axis=0) < old)[:: 1 if number % 2 else -1]:
        if taken.isdisjoint(chain := chains[index].tolist()):
            taken.update(chain[1:3])
            points[chain[1:3]] = corners[new[:, index].argmin(), index]
    return tree._replace(points=points)


def _slid_along(existing: shapely.Geometry, tree: Tree, land: Land) -> Tree:
    """Move each road's beginning to the nearest point of the existing roads, where that is cheaper."""
    points, parents = tree.points.copy(), tree.parents
    is_start = (parents < 0) & (tree.child_counts == 1)
    is_start[tree.turbines] = False
    firsts = np.flatnonzero((parents >= 0) & is_start[parents])
    nearest = nearest_points_in(existing, points[firsts])
    is_cheaper = land.costs(nearest, points[firsts]) < land.costs(points[parents[firsts]], points[firsts])
    points[parents[firsts[is_cheaper]]] = nearest[is_cheaper]
    return tree._replace(points=points)


def _merged(tree: Tree) -> tuple[Tree, Bools]:
    """Make one point of any two neighbours at the same place. Also return which points are left."""
    parents = tree.parents
    gone = (parents >= 0) & (tree.points == tree.points[parents]).all(axis=1)
    heirs = np.where(gone, parents, np.arange(len(parents)))
    while gone[heirs].any():
        heirs = heirs[heirs]
    is_fixed = tree.is_fixed.copy()
    is_fixed[heirs[tree.is_fixed]] = True
    return tree._replace(is_fixed=is_fixed).without(gone, heirs), ~gone
