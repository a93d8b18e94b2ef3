"""A triangulated irregular network, and the height of any point on it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from windlayout.core.arrays import Bounds, Floats
from windlayout.core.simd.caching import compiled
from windlayout.models.terrain.surface import Lattice, Surface

_ON_EDGE = 1e-9  # a corner with less weight than this plays no part


@dataclass(frozen=True, eq=False)
class Tin:
    origin: Floats
    """The (x, y) that `vertices` are measured from; map coordinates in the millions lose precision."""
    vertices: Floats
    """The [vertex, (x, y, z)]. Three far vertices without a height enclose all others."""
    triangles: NDArray[np.int32]
    """Vertex indices by [triangle, corner], anticlockwise."""
    neighbours: NDArray[np.int32]
    """By [triangle, corner], the triangle across the edge from that corner to the next, or -1."""
    outline: shapely.Polygon
    """Where heights are known: the convex hull of the data."""

    def elevation_m(self, points: Floats) -> Floats:
        """Return the ground height at each [point, (x, y)]; NaN outside the outline."""
        return _interpolate(self.vertices, self.triangles, self.neighbours, points - self.origin)

    def sampled(self, lattice: Lattice) -> Surface:
        return lattice.sampled(self.elevation_m)

    def edges_in(self, bounds: Bounds, max_triangles: int) -> Floats | None:
        """Return [edge, end, (x, y)] of the triangles that reach into the bounds, or None if they are too many."""
        x, y = (self.vertices[:, :2] + self.origin).T
        west, south, east, north = bounds
        sides = np.packbits([x < west, y < south, x > east, y > north], axis=0)[0][self.triangles]
        known = ~np.isnan(self.vertices[:, 2])[self.triangles].any(axis=1)
        shown = known & (np.bitwise_and.reduce(sides, axis=1) == 0)
        if np.count_nonzero(shown) > max_triangles:
            return None
        triangles = self.triangles[shown]
        following = np.roll(triangles, -1, axis=1)
        once = (triangles < following) | ~shown[self.neighbours[shown]]
        return self.vertices[np.column_stack([triangles[once], following[once]]), :2] + self.origin

    @cached_property
    def above_sea(self) -> "Tin":
        """The surface that the wind meets where all below 0 is water. With nothing below 0, it is this TIN itself."""
        if self.z_range_m[0] >= 0:
            return self
        return replace(self, vertices=np.maximum(self.vertices, (-np.inf, -np.inf, 0.0)))

    @cached_property
    def z_range_m(self) -> tuple[float, float]:
        return float(np.nanmin(self.vertices[:, 2])), float(np.nanmax(self.vertices[:, 2]))


@compiled()
def _interpolate(
    vertices: Floats, triangles: NDArray[np.int32], neighbours: NDArray[np.int32], points: Floats
) -> Floats:
    """Walk from triangle to triangle towards each point, starting where the last walk ended."""
    heights = np.full(len(points), np.nan)
    areas = np.empty(3)
    current = 0
    random_state = 1
    for p in range(len(points)):
        x, y = points[p, 0], points[p, 1]
        for _ in range(10 * len(triangles)):
            # A fixed order of edges can circle for ever in a constrained triangulation, so the first edge is drawn
            # at random (Devillers, Pion and Teillaud 2002, "Walking in a triangulation").
            random_state = random_state * 48271 % 2147483647
            exit_edge = -1
            for turn in range(3):
                edge = (random_state + turn) % 3
                a, b = triangles[current, edge], triangles[current, (edge + 1) % 3]
                area = (vertices[a, 0] - x) * (vertices[b, 1] - y) - (vertices[a, 1] - y) * (vertices[b, 0] - x)
                areas[(edge + 2) % 3] = area
                if area < 0:
                    exit_edge = edge
                    break
            if exit_edge < 0:
                total = areas[0] + areas[1] + areas[2]
                height = 0.0
                for corner in range(3):
                    if areas[corner] > _ON_EDGE * total:
                        height += areas[corner] / total * vertices[triangles[current, corner], 2]
                heights[p] = height if total > 0 else np.nan
                break
            if neighbours[current, exit_edge] < 0:
                break
            current = neighbours[current, exit_edge]
    return heights
