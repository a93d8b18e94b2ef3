"""What a straight step of road costs: its surface, its earthworks and what it crosses."""

import threading
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from windlayout.core.arrays import Bools, Floats
from windlayout.models.roads.ground import grades_and_cuts, pad_cuts_m3
from windlayout.models.terrain.tin import Tin

_THINNEST_M = 0.001  # gives a barred line an area
_PROBE = 2**0.5 - 1  # where along a step it is tested for lying in an area: no round figure, which an edge might share
_PREPARED_SHAPES = threading.Lock()  # shapely builds a shape's index as it is used, which two threads must not do


class Standard(NamedTuple):
    """How roads are built, and the prices of that."""

    max_grade: float
    """The rise over the run."""
    min_radius_m: float
    width_m: float
    bank: float
    """Banks run this far across for each metre up."""
    price_per_m: float
    earth_price_per_m3: float
    pad_area_m2: float

    @property
    def pad_surface_cost(self) -> float:
        """A crane pad is surfaced as the road is."""
        return self.pad_area_m2 * self.price_per_m / self.width_m


@dataclass(frozen=True)
class Obstacle:
    """A map layer's lines or areas, and the price of crossing them. An infinite price bars them."""

    name: str
    shapes: shapely.Geometry
    """Either lines, whose price is for each crossing, or areas, whose price is for each metre of road in them."""
    price: float
    core: shapely.Geometry | None = None
    """What is barred itself, where `shapes` add half a road's width to it."""

    def opened_at(self, points: Floats, reach_m: float) -> "Obstacle":
        """Return the obstacle without the added width around those points that stand in it, and not in its core."""
        if self.core is None or not (is_held := self.holds(points)).any():
            return self
        places = shapely.points(points[is_held])
        discs = shapely.union_all(shapely.buffer(places[shapely.distance(self.core, places) > 0], reach_m))
        kept = self.core.intersection(discs).buffer(_THINNEST_M)
        return replace(self, shapes=self.shapes.difference(discs).union(kept))

    @property
    def is_barred(self) -> bool:
        return self.price == np.inf

    @cached_property
    def is_area(self) -> bool:
        return bool(self.shapes.area)

    @cached_property
    def _edges(self) -> tuple[Floats, shapely.STRtree]:
        """The [edge, end, (x, y)] and an index of them. An area lies to the left of its edges."""
        lines = shapely.get_parts(self.shapes)
        if self.is_area:
            lines = shapely.get_rings(shapely.orient_polygons(lines))
        points, line = shapely.get_coordinates(lines, return_index=True)
        edges = np.stack([points[:-1], points[1:]], axis=1)[line[:-1] == line[1:]]
        return edges, shapely.STRtree(shapely.linestrings(edges))

    def holds(self, points: Floats) -> Bools:
        with _PREPARED_SHAPES:
            return np.asarray(shapely.contains_xy(self.shapes, *points.T))

    def amounts(self, starts: Floats, ends: Floats) -> Floats:
        """Return how often each step crosses the lines, or how many of its metres lie in the areas."""
        edges, index = self._edges
        step, edge = index.query(shapely.linestrings(np.stack([starts, ends], axis=1)))
        run = (ends - starts)[step]
        tail = edges[edge, 0] - starts[step]
        head = edges[edge, 1] - starts[step]
        start_side = cross(tail, head)
        end_side = cross(tail - run, head - run)
        # A point on a line counts as lying to its right, so that two steps that meet there cross it once.
        crosses = ((cross(run, tail) > 0) != (cross(run, head) > 0)) & ((start_side > 0) != (end_side > 0))
        step, start_side, end_side = step[crosses], start_side[crosses], end_side[crosses]
        if not self.is_area:
            return np.bincount(step, minlength=len(starts)).astype(float)
        share = start_side / (start_side - end_side)
        entering = np.where(end_side > 0, 1.0, -1.0)
        changes = np.bincount(step, entering * ((share > _PROBE) - share), len(starts))
        inside = self.holds(starts + _PROBE * (ends - starts)) + changes
        return np.asarray(inside.clip(0, 1) * lengths_m(starts, ends))


@dataclass(frozen=True)
class Land:
    """The ground that roads are built on. Without a TIN it is level."""

    tin: Tin | None
    standard: Standard
    obstacles: tuple[Obstacle, ...] = ()

    def opened_at(self, points: Floats) -> "Land":
        """Return the land on which a road can end at turbines that stand at the very edge of barred ground."""
        obstacles = tuple(obstacle.opened_at(points, self.standard.width_m) for obstacle in self.obstacles)
        is_same = all(new is old for new, old in zip(obstacles, self.obstacles, strict=True))
        return self if is_same else replace(self, obstacles=obstacles)

    def grades_and_cuts_m3(self, starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
        grades, cuts = grades_and_cuts(self.tin, starts, ends, self.standard.bank)
        return grades, cuts * self.standard.width_m**2

    def costs(self, starts: Floats, ends: Floats) -> Floats:
        """Return the cost of each straight step, which is infinite if it is too steep anywhere, or barred."""
        standard = self.standard
        grades, cuts_m3 = self.grades_and_cuts_m3(starts, ends)
        allowed = np.flatnonzero(grades <= standard.max_grade)
        costs = np.full(len(starts), np.inf)
        starts, ends = starts[allowed], ends[allowed]
        costs[allowed] = standard.price_per_m * lengths_m(starts, ends) + standard.earth_price_per_m3 * cuts_m3[allowed]
        for obstacle in self.obstacles:
            if obstacle.price:
                amounts = obstacle.amounts(starts, ends)
                costs[allowed[amounts > 0]] += obstacle.price * amounts[amounts > 0]
        return costs

    def pad_cuts_m3(self, points: Floats) -> Floats:
        return pad_cuts_m3(self.tin, points, self.standard.pad_area_m2, self.standard.bank)

    def pad_costs(self, points: Floats) -> Floats:
        return self.standard.pad_surface_cost + self.standard.earth_price_per_m3 * self.pad_cuts_m3(points)

    def faults(self, points: Floats) -> list[str]:
        """Return for each point why no road can be built there, as a clause; or else an empty text."""
        faults = np.full(len(points), "", dtype=object)
        for obstacle in self.obstacles:
            if obstacle.is_barred:
                faults[obstacle.holds(points)] = f"in {obstacle.name}, which is barred to roads"
        if self.tin:
            faults[np.isnan(self.tin.elevation_m(points))] = "outside the terrain, where the grade is unknown"
        return list(faults)


def lengths_m(starts: Floats, ends: Floats) -> Floats:
    return np.asarray(np.hypot(ends[..., 0] - starts[..., 0], ends[..., 1] - starts[..., 1]))


def cross(first: Floats, second: Floats) -> Floats:
    """Return the cross product of vectors [..., (x, y)], which is positive if the second points left of the first."""
    return np.asarray(first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0])
