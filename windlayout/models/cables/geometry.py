"""Kernels on the paths of links: whether two cross, and bending one round the towers in its way."""

import math
from typing import NamedTuple

import numpy as np

from windlayout.core.arrays import Floats, Ints
from windlayout.core.simd.compiling import inlined, kernel, not_inlined

MAX_BENDS = 24
"""How many bends a path may gain before it is given up."""


class Links(NamedTuple):
    """The links that a network may use. Two nodes may have several, by different paths."""

    ends: Ints
    """As [link, (first, last)]. The first end is a turbine."""
    weights_m: Floats
    """The length, in which a metre along a road counts for less."""
    pinned: Ints
    starts: Ints
    """Link `k` has the rows of `points` from `starts[k]` up to `starts[k + 1]`."""
    points: Floats
    boxes: Floats
    """As [link, (west, south, east, north)]."""


@inlined
def _turn(points: Floats, start: int, point: int) -> float:
    """Return a number that is positive if a point lies left of the segment that begins at `start`."""
    east = points[start + 1, 0] - points[start, 0]
    north = points[start + 1, 1] - points[start, 1]
    return east * (points[point, 1] - points[start, 1]) - north * (points[point, 0] - points[start, 0])


@inlined
def _straddles(points: Floats, segment: int, other: int, path_end: int) -> bool:
    """Return True if a segment passes over the line of another, or ends on it at a bend, as happens on lattices."""
    before, after = _turn(points, other, segment), _turn(points, other, segment + 1)
    return before * after < 0 or (after == 0 and before != 0 and segment + 2 < path_end)


@not_inlined
def _paths_cross(points: Floats, starts: Ints, link: int, other: int) -> bool:
    for a in range(starts[link], starts[link + 1] - 1):
        for b in range(starts[other], starts[other + 1] - 1):
            if _straddles(points, a, b, starts[link + 1]) and _straddles(points, b, a, starts[other + 1]):
                return True
    return False


@inlined
def cross(links: Links, link: int, other: int) -> bool:
    """Return True if two links cross. To meet at an end is not to cross."""
    boxes = links.boxes
    apart_x = (boxes[link, 0] > boxes[other, 2]) | (boxes[other, 0] > boxes[link, 2])
    apart_y = (boxes[link, 1] > boxes[other, 3]) | (boxes[other, 1] > boxes[link, 3])
    return not (apart_x | apart_y) and _paths_cross(links.points, links.starts, link, other)


@not_inlined
def _tower_in_way(path: Floats, start: int, towers: Floats, first: int, last: int, clearance_m: float) -> int:
    """Return the tower nearest to the segment at `start` if it is within the clearance, or else -1.

    A tower that stands within the clearance of one of the link's ends, `first` and `last`, cannot be avoided.
    """
    east = path[start + 1, 0] - path[start, 0]
    north = path[start + 1, 1] - path[start, 1]
    inverse = 1 / max(east * east + north * north, 1e-18)
    nearest = -1
    least = clearance_m**2
    for tower in range(len(towers)):
        x = towers[tower, 0] - path[start, 0]
        y = towers[tower, 1] - path[start, 1]
        share = min(max((x * east + y * north) * inverse, 0.0), 1.0)
        square = (x - share * east) ** 2 + (y - share * north) ** 2
        if square < least:
            to_first = math.hypot(towers[tower, 0] - towers[first, 0], towers[tower, 1] - towers[first, 1])
            to_last = math.hypot(towers[tower, 0] - towers[last, 0], towers[tower, 1] - towers[last, 1])
            if min(to_first, to_last) > clearance_m:
                nearest = tower
                least = square
    return nearest


@kernel
def keep_clear(
    ends: Ints, starts: Ints, points: Floats, towers: Floats, clearance_m: float, counts: Ints, bent: Floats
) -> None:
    """Copy paths to `bent`, with bends that keep the clearance on the side on which they pass each tower.

    `counts` gets the number of points of each path, or 0 for one that cannot keep it.
    """
    begin = 0
    for link in range(len(ends)):
        first, last = ends[link, 0], ends[link, 1]
        end = begin
        for point in range(starts[link], starts[link + 1]):
            bent[end, 0], bent[end, 1] = points[point, 0], points[point, 1]
            end += 1
        span_x, span_y = towers[last, 0] - towers[first, 0], towers[last, 1] - towers[first, 1]
        span_m = max(math.hypot(span_x, span_y), 1e-9)
        at = begin
        bends = 0
        while at < end - 1:
            tower = _tower_in_way(bent, at, towers, first, last, clearance_m)
            if tower < 0:
                at += 1
                continue
            bends += 1
            if bends > MAX_BENDS:
                end = begin
                break
            x, y = towers[tower, 0], towers[tower, 1]
            east = bent[at + 1, 0] - bent[at, 0]
            north = bent[at + 1, 1] - bent[at, 1]
            length_m = max(math.hypot(east, north), 1e-9)
            left_m = (east * (bent[at, 1] - y) - north * (bent[at, 0] - x)) / length_m
            # Cables that pass one tower keep their order, and of those along one row the longer lies outside.
            aside_m = abs(span_x * (y - towers[first, 1]) - span_y * (x - towers[first, 0])) / span_m
            rank = 1e-7 * (span_m + 0.37 * first + 0.011 * last)
            offset_m = clearance_m * (1.06 + rank) + 0.1 * min(aside_m, clearance_m)
            if left_m < 1e-6:
                offset_m = -offset_m
            # A bend that lies within the clearance is moved; otherwise one is added.
            if at + 2 == end or math.hypot(bent[at + 1, 0] - x, bent[at + 1, 1] - y) >= clearance_m:
                for point in range(end, at + 1, -1):
                    bent[point, 0], bent[point, 1] = bent[point - 1, 0], bent[point - 1, 1]
                end += 1
            bent[at + 1, 0] = x - offset_m * north / length_m
            bent[at + 1, 1] = y + offset_m * east / length_m
        counts[link] = end - begin
        begin = end


def path_lengths_m(starts: Ints, points: Floats) -> Floats:
    """Return the length of each path, which has at least two points."""
    steps_m = np.hypot(*np.diff(points, axis=0).T)
    steps_m[starts[1:-1] - 1] = 0
    return np.add.reduceat(steps_m, starts[:-1])
