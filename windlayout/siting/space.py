"""The layouts that are allowed, and ways to find one."""

import numpy as np
import shapely

from windlayout.arrays import Bools, Floats
from windlayout.errors import InputError
from windlayout.jobs import CancelToken

MARGIN_M = 0.001
"""Points are placed this far inside the edge and pushed this far beyond the spacing, against rounding."""

_ATTEMPTS = 12
_RELAXATION_STEPS = 400


class Space:
    """An area, and the distance that each turbine keeps from others. Of two distances, the larger holds."""

    def __init__(self, area: shapely.Geometry, distance_m: Floats) -> None:
        self.area = area
        self.distance_m = distance_m
        self.required_m = np.maximum.outer(distance_m, distance_m)
        np.fill_diagonal(self.required_m, 0)
        self._inner = area.buffer(-MARGIN_M, join_style="mitre")
        if self._inner.is_empty:
            raise self._too_small()
        shapely.prepare([self.area, self._inner])
        triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(self._inner))
        self._corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
        self._cumulative_area = np.cumsum(shapely.area(triangles))

    def contains(self, points: Floats) -> Bools:
        return shapely.intersects_xy(self.area, points[:, 0], points[:, 1])

    def is_clear(self, points: Floats, turbine: int, target: Floats) -> bool:
        """Whether `turbine` would keep its distance from all others at `target`."""
        return bool((np.hypot(*(points - target).T) >= self.required_m[turbine]).all())

    def random_points(self, rng: np.random.Generator, count: int) -> Floats:
        """Spread evenly over the area, however thin or scattered it is."""
        triangle = np.searchsorted(self._cumulative_area, rng.random(count) * self._cumulative_area[-1])
        return np.einsum("pc,pcd->pd", rng.dirichlet((1, 1, 1), count), self._corners[triangle])

    def nearest_inside(self, points: Floats) -> Floats:
        outside = ~self.contains(points)
        if not outside.any():
            return points
        moved = points.copy()
        lines = shapely.shortest_line(self._inner, shapely.points(points[outside]))
        moved[outside] = shapely.get_coordinates(lines)[::2]
        return moved

    def feasible_near(self, points: Floats, rng: np.random.Generator, token: CancelToken) -> Floats:
        """An allowed layout: these points, or these pushed apart, or failing that a fresh one."""
        # Discs of half the smallest distance cannot overlap, and lie within that much of the area.
        radius = self.distance_m.min() / 2
        if len(points) * np.pi * radius**2 > 1.01 * self.area.buffer(radius).area:
            raise self._too_small()
        for attempt in range(_ATTEMPTS):
            start = self._spread_out(rng) if attempt else points
            if (found := self._relax(start, rng, token)) is not None:
                return found
        raise self._too_small()

    def _spread_out(self, rng: np.random.Generator) -> Floats:
        """Each turbine at the one of many points that is furthest from those placed before."""
        candidates = self.random_points(rng, 50 * len(self.distance_m))
        room = np.full(len(candidates), np.inf)
        points = np.empty((len(self.distance_m), 2))
        for turbine in np.argsort(-self.distance_m, kind="stable"):
            points[turbine] = candidates[room.argmax()]
            room = np.minimum(room, np.hypot(*(candidates - points[turbine]).T))
        return points

    def _relax(self, points: Floats, rng: np.random.Generator, token: CancelToken) -> Floats | None:
        for step in range(_RELAXATION_STEPS):
            token.check()
            points = self.nearest_inside(points)
            apart = distances_m(points)
            i, j = np.nonzero(apart < self.required_m)
            if not len(i):
                return points
            # Aiming a little beyond the spacing ends the pushing; the noise breaks symmetric jams.
            eagerness = 1 - step / _RELAXATION_STEPS
            shortfall = self.required_m[i, j] * (1 + 0.01 * eagerness) + MARGIN_M - apart[i, j]
            away = (points[i] - points[j]) / np.maximum(apart[i, j], 1e-9)[:, None]
            away += rng.normal(scale=0.5 * eagerness, size=away.shape)
            points = points.copy()
            np.add.at(points, i, 0.5 * shortfall[:, None] * away)
        return None

    def _too_small(self) -> InputError:
        spacing = " to ".join(f"{value:.0f}" for value in sorted({self.distance_m.min(), self.distance_m.max()}))
        return InputError(
            f"The {len(self.distance_m)} turbines do not fit: no way was found to place them {spacing} m apart "
            f"in the {self.area.area / 1e4:,.1f} ha available. Reduce the spacing or their number, or enlarge "
            "the boundary."
        )


def distances_m(points: Floats) -> Floats:
    """[turbine, turbine]"""
    x, y = points.T
    return np.sqrt((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2)
