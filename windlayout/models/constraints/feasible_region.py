"""The layouts that are allowed, and ways to find one."""

import numpy as np
import scipy
import shapely

from windlayout.core.arrays import Bools, Floats, Ints
from windlayout.core.errors import InputError
from windlayout.core.jobs import CancelToken
from windlayout.models.constraints.spacing import Spacing
from windlayout.models.terrain.surface import nearest_points_in

MARGIN_M = 0.001
"""Points are placed this far inside the edge and pushed this far beyond the spacing, against rounding."""

_ATTEMPTS = 12
_RELAXATION_STEPS = 400


class FeasibleRegion:
    """An area for some turbines, which keep their distance from each other and from others that are fixed.

    `diameter_m` lists all turbines, the fixed ones last. A layout is [turbine, (x, y)] of the movable ones.
    """

    def __init__(self, area: shapely.Geometry, spacing: Spacing, diameter_m: Floats, fixed: Floats) -> None:
        self.area = area
        self.spacing = spacing
        self.fixed = fixed
        self.distance_m = spacing.across * diameter_m
        self.movable = len(diameter_m) - len(fixed)
        self.inner = area.buffer(-MARGIN_M, join_style="mitre")
        if self.inner.is_empty:
            raise self._too_small()
        shapely.prepare([self.area, self.inner])
        triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(self.inner))
        self._corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
        self._cumulative_area = np.cumsum(shapely.area(triangles))

    def contains(self, points: Floats) -> Bools:
        return shapely.intersects_xy(self.area, points[:, 0], points[:, 1])

    def allows(self, points: Floats) -> bool:
        if not self.contains(points).all():
            return False
        too_near, _, _ = self._too_near(points)
        return not len(too_near)

    def random_points(self, rng: np.random.Generator, count: int) -> Floats:
        """Return points drawn uniformly from the area, however thin or scattered it is."""
        triangle = np.searchsorted(self._cumulative_area, rng.random(count) * self._cumulative_area[-1])
        return np.einsum("pc,pcd->pd", rng.dirichlet((1, 1, 1), count), self._corners[triangle])

    def random_edge_points(self, rng: np.random.Generator, count: int) -> Floats:
        starts, ends = edges_of(self.inner).reshape(-1, 2, 2).transpose(1, 0, 2)
        cumulative_m = np.cumsum(np.hypot(*(ends - starts).T))
        edge = np.searchsorted(cumulative_m, rng.random(count) * cumulative_m[-1])
        return starts[edge] + rng.random((count, 1)) * (ends - starts)[edge]

    def nearest_inside(self, points: Floats) -> Floats:
        outside = ~self.contains(points)
        if not outside.any():
            return points
        moved = points.copy()
        moved[outside] = nearest_points_in(self.inner, points[outside])
        return moved

    def feasible_near(self, points: Floats, rng: np.random.Generator, token: CancelToken) -> Floats:
        """Return a feasible layout: these points, or these pushed apart, or failing that a fresh one.

        Turbines at NaN go where there is most room.
        """
        # Discs of half the smallest distance cannot overlap, and lie within that much of the area.
        radius = self.distance_m[: self.movable].min() / 2
        hull = shapely.transform(self.area.convex_hull, self.spacing.to_circular)
        if len(points) * np.pi * radius**2 > 1.01 * hull.buffer(radius).area:
            raise self._too_small()
        for attempt in range(_ATTEMPTS):
            start = self._spread_out(np.full_like(points, np.nan) if attempt else points, rng)
            if (found := self._relax(start, rng, token)) is not None:
                return found
        raise self._too_small()

    def _spread_out(self, points: Floats, rng: np.random.Generator) -> Floats:
        """Put each turbine at NaN on the one of many random points that is furthest from those placed so far."""
        if not (new := np.isnan(points[:, 0])).any():
            return points
        points = points.copy()
        candidates = self.random_points(rng, 50 * len(points))
        offered = self.spacing.to_circular(candidates)
        placed = np.concatenate([points[~new], self.fixed])
        room = scipy.spatial.KDTree(self.spacing.to_circular(placed)).query(offered)[0]
        for turbine in np.flatnonzero(new):
            best = room.argmax()
            points[turbine] = candidates[best]
            room = np.minimum(room, np.hypot(*(offered - offered[best]).T))
        return points

    def _too_near(self, points: Floats) -> tuple[Ints, Floats, Floats]:
        """Return, for each breach of the spacing: the movable turbine, its offset, and the distance required."""
        rounded = self.spacing.to_circular(np.concatenate([points, self.fixed]))
        pairs = scipy.spatial.KDTree(rounded).query_pairs(self.distance_m.max(), output_type="ndarray")
        pairs = np.concatenate([pairs, pairs[:, ::-1]])
        offset = rounded[pairs[:, 0]] - rounded[pairs[:, 1]]
        required_m = self.distance_m[pairs].max(axis=1)
        near = (np.hypot(*offset.T) < required_m) & (pairs[:, 0] < self.movable)
        return pairs[near, 0], offset[near], required_m[near]

    def crowding(self, points: Floats) -> Floats:
        """Return the smallest share of the required distance that each movable turbine keeps, at most 1."""
        rounded = self.spacing.to_circular(np.concatenate([points, self.fixed]))
        required_m = np.maximum(self.distance_m[: self.movable, None], self.distance_m)
        share = scipy.spatial.distance.cdist(rounded[: self.movable], rounded) / required_m
        np.fill_diagonal(share, 1)
        return share.min(axis=1)

    def _relax(self, points: Floats, rng: np.random.Generator, token: CancelToken) -> Floats | None:
        """Push the turbines apart until the layout is feasible, or return None if it does not become so."""
        for step in range(_RELAXATION_STEPS):
            token.check()
            points = self.nearest_inside(points)
            turbine, offset, required_m = self._too_near(points)
            if not len(turbine):
                return points
            # Aiming a little beyond the spacing ends the pushing; the noise breaks symmetric jams.
            remaining = 1 - step / _RELAXATION_STEPS
            apart = np.hypot(*offset.T)
            shortfall = required_m * (1 + 0.01 * remaining) + MARGIN_M - apart
            away = offset / np.maximum(apart, 1e-9)[:, None] + rng.normal(scale=0.5 * remaining, size=offset.shape)
            points = points.copy()
            np.add.at(points, turbine, self.spacing.from_circular(0.5 * shortfall[:, None] * away))
        return None

    def _too_small(self) -> InputError:
        others = f", clear of the {len(self.fixed)} locked or neighbouring ones" if len(self.fixed) else ""
        return InputError(
            f"The {self.movable} turbines do not fit: no way was found to place them {self.spacing} apart in the "
            f"{self.area.area / 1e4:,.1f} ha available{others}. Reduce the spacing or their number, or enlarge "
            "the boundary."
        )


def edges_of(area: shapely.Geometry) -> Floats:
    """Return the edges of all the area's rings, as [edge, (start x, start y, end x, end y)]."""
    corners, ring = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(area)), return_index=True)
    return np.hstack([corners[:-1], corners[1:]])[ring[:-1] == ring[1:]]
