"""Values on a square lattice, and small helpers for bounds and areas."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy
import shapely

from windlayout.core.arrays import Bounds, Floats


class Lattice(NamedTuple):
    """Square cells whose first node is at (`west`, `south`). Rows run from south to north."""

    west: float
    south: float
    cell_m: float
    rows: int
    columns: int

    @classmethod
    def over(cls, bounds: Bounds, cell_m: float) -> "Lattice":
        """Return the lattice that starts at the bounds' south-west corner and just covers them."""
        west, south, east, north = bounds
        rows, columns = (max(math.ceil(span / cell_m - 1e-6), 1) + 1 for span in (north - south, east - west))
        return cls(west, south, cell_m, rows, columns)

    @classmethod
    def dividing(cls, bounds: Bounds, cells: int, finest_m: float = 0.0) -> "Lattice":
        """Return a lattice over the bounds with `cells` cells along the longer side, none below `finest_m`."""
        west, south, east, north = bounds
        return cls.over(bounds, max((east - west) / cells, (north - south) / cells, finest_m))

    def through(self, point: Floats) -> "Lattice":
        """Return the lattice shifted and enlarged by less than a cell, so that its grid lines meet at `point`."""
        back_x, back_y = (((self.west, self.south) - point) % self.cell_m).tolist()
        return self.over((self.west - back_x, self.south - back_y, *self.bounds[2:]), self.cell_m)

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def axes(self) -> tuple[Floats, Floats]:
        return self.west + self.cell_m * np.arange(self.columns), self.south + self.cell_m * np.arange(self.rows)

    @property
    def bounds(self) -> Bounds:
        x, y = self.axes
        return self.west, self.south, float(x[-1]), float(y[-1])

    def points(self) -> Floats:
        """Return [node, (x, y)], row after row."""
        return np.stack(np.meshgrid(*self.axes), axis=-1).reshape(-1, 2)

    def sampled(self, values_at: Callable[[Floats], Floats]) -> "Surface":
        """Evaluate a function at the nodes. Alternate rows are reversed, as a TIN is searched from the last point."""
        points = self.points().reshape(*self.shape, 2)
        points[1::2] = points[1::2, ::-1]
        values = values_at(points.reshape(-1, 2)).reshape(self.shape)
        values[1::2] = values[1::2, ::-1]
        return Surface(self, values)


@dataclass(frozen=True, eq=False)
class Surface:
    lattice: Lattice
    values: Floats
    """One value for each [row, column]."""

    def at(self, points: Floats, order: int = 1) -> Floats:
        """Interpolate at points [..., (x, y)]: bilinear, or nearest with order 0. Constant beyond the lattice."""
        lattice = self.lattice
        cells = [(points[..., 1] - lattice.south) / lattice.cell_m, (points[..., 0] - lattice.west) / lattice.cell_m]
        return scipy.ndimage.map_coordinates(self.values, cells, order=order, mode="nearest", output=float)

    def on(self, lattice: Lattice) -> Floats:
        """Return [node, ...] interpolated bilinearly on a lattice within this one. Values may have further axes."""
        x, y = self.lattice.axes
        new_x, new_y = lattice.axes
        rows = scipy.interpolate.make_interp_spline(y, self.values, k=1, check_finite=False)(new_y)
        nodes = scipy.interpolate.make_interp_spline(x, rows, k=1, axis=1, check_finite=False)(new_x)
        return nodes.reshape(-1, *self.values.shape[2:])


def nearest_points_in(area: shapely.Geometry, points: Floats) -> Floats:
    """Return the point of `area` that is nearest to each [point, (x, y)]."""
    return shapely.get_coordinates(shapely.shortest_line(area, shapely.points(points)))[::2]


def with_margin(bounds: Bounds, margin_m: float) -> Bounds:
    west, south, east, north = bounds
    return west - margin_m, south - margin_m, east + margin_m, north + margin_m


def bounds_of(points: Floats) -> Bounds:
    west, south = points[:, :2].min(axis=0).tolist()
    east, north = points[:, :2].max(axis=0).tolist()
    return west, south, east, north
