"""A designed network of roads, with its quantities."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windlayout.core.arrays import Floats, Point
from windlayout.models.roads.alignment import Tree
from windlayout.models.roads.bends import rounded_bends
from windlayout.models.roads.land import Land, lengths_m

_PROFILE_STEP_M = 5.0


class Segment(NamedTuple):
    """A road from a beginning, a junction or a turbine to the next junction or turbine."""

    path: Floats
    parent: int
    """The segment that leads to it, which comes before it; or -1 if it starts at the entrance or an existing road."""
    ends_at: tuple[int, ...]
    """The turbines at its end. There are none at a junction."""
    serves: tuple[int, ...]
    """All the turbines that are reached over it."""
    length_m: float
    """On the map, and not along the slope."""
    max_grade: float
    cut_m3: float
    crossed: Floats
    """By obstacle, the number of crossings or the metres inside."""
    cost: float
    min_radius_m: float
    """Infinite for a straight road."""
    tight_bends: tuple[Point, ...]


@dataclass(frozen=True, eq=False)
class RoadNetwork:
    land: Land
    segments: tuple[Segment, ...]
    pad_cuts_m3: Floats
    pad_costs: Floats
    """By turbine. One that no road reaches still needs its pad."""
    unreachable: dict[int, str]
    """By turbine, where it stands, if that is why no road reaches it; or else an empty text."""
    entrance: Point | None

    @property
    def length_m(self) -> float:
        return float(sum(segment.length_m for segment in self.segments))

    @property
    def cost(self) -> float:
        return float(sum(segment.cost for segment in self.segments) + self.pad_costs.sum())

    @property
    def crossed(self) -> Floats:
        """By obstacle, the number of crossings or the metres inside."""
        return sum((segment.crossed for segment in self.segments), np.zeros(len(self.land.obstacles)))

    @property
    def shares(self) -> Floats:
        """Each turbine's pad, and an equal part of every road that it is reached over."""
        shares = self.pad_costs.copy()
        for segment in self.segments:
            shares[list(segment.serves)] += segment.cost / len(segment.serves)
        return shares

    @property
    def marginal(self) -> Floats:
        """What is saved without each turbine, if the other roads stay: its pad, and the roads that serve it alone."""
        saved = self.pad_costs.copy()
        for segment in self.segments:
            if len(segment.serves) == 1:
                saved[segment.serves[0]] += segment.cost
        return saved

    def route_to(self, last: int) -> list[int]:
        """Return the segments from the beginning of the roads up to this one."""
        route = [last]
        while (parent := self.segments[route[-1]].parent) >= 0:
            route.append(parent)
        return route[::-1]

    def profile(self, path: Floats) -> tuple[Floats, Floats]:
        """Return distances along a path, and the ground's height at each. Level ground is at zero."""
        corners_m = np.append(0, lengths_m(path[:-1], path[1:]).cumsum())
        distances_m = np.union1d(corners_m, np.arange(0, corners_m[-1], _PROFILE_STEP_M))
        points = np.column_stack([np.interp(distances_m, corners_m, axis) for axis in path.T])
        return distances_m, self.land.tin.elevation_m(points) if self.land.tin else np.zeros(len(points))


def segments_of(tree: Tree, turbines: list[int], land: Land) -> tuple[Segment, ...]:
    """Cut a tree at its junctions and turbines, round its bends, and measure it. `turbines` numbers the tree's."""
    bends = rounded_bends(tree, land)
    children = defaultdict(list)
    for point, parent in enumerate(tree.parents.tolist()):
        children[parent].append(point)
    standing = defaultdict(list)
    for turbine, point in zip(turbines, tree.turbines.tolist(), strict=True):
        standing[point].append(turbine)
    segments: list[Segment] = []
    waiting = [(-1, point) for start in children[-1] for point in children[start]][::-1]
    while waiting:
        parent, point = waiting.pop()
        pieces = [tree.points[[tree.parents[point]]]]
        radii_m = {}
        while point in bends:
            pieces.append(bends[point].path)
            radii_m[tuple(tree.points[point].tolist())] = bends[point].radius_m
            point = children[point][0]
        path = np.vstack([*pieces, tree.points[point]])
        waiting += [(len(segments), child) for child in children[point]]
        segments.append(_measured(path, parent, tuple(standing[point]), radii_m, land))
    for index in reversed(range(len(segments))):
        if (parent := segments[index].parent) >= 0:
            segments[parent] = segments[parent]._replace(serves=segments[parent].serves + segments[index].serves)
    return tuple(segments)


def _measured(path: Floats, parent: int, ends_at: tuple[int, ...], radii_m: dict[Point, float], land: Land) -> Segment:
    path = path[np.append(True, (path[1:] != path[:-1]).any(axis=1))]
    starts, ends = path[:-1], path[1:]
    standard = land.standard
    grades, cuts_m3 = land.grades_and_cuts_m3(starts, ends)
    length_m = float(lengths_m(starts, ends).sum())
    crossed = np.array([0 if item.is_barred else item.amounts(starts, ends).sum() for item in land.obstacles])
    tolls = sum(item.price * amount for item, amount in zip(land.obstacles, crossed, strict=True) if amount)
    return Segment(
        path=path,
        parent=parent,
        ends_at=ends_at,
        serves=ends_at,
        length_m=length_m,
        max_grade=float(grades.max()),
        cut_m3=float(cuts_m3.sum()),
        crossed=crossed,
        cost=float(standard.price_per_m * length_m + standard.earth_price_per_m3 * cuts_m3.sum() + tolls),
        min_radius_m=min(radii_m.values(), default=np.inf),
        tight_bends=tuple(place for place, radius_m in radii_m.items() if radius_m < standard.min_radius_m),
    )
