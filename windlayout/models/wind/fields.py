"""The wind at one height, as a function of position."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Self

import numpy as np
import scipy
import shapely

from windlayout.core.arrays import Floats, Ints
from windlayout.core.crs import Reprojection
from windlayout.core.simd.compiling import kernel
from windlayout.models.terrain.cells import area_of_cells
from windlayout.models.wind.histogram import Histogram
from windlayout.models.wind.sectors import Sectors
from windlayout.models.wind.weibull import fit_moments, mean_speed_ms

if TYPE_CHECKING:
    from windlayout.models.wind.climate import TurbulenceTable

AT_POINT_M = 10.0
"""How near a turbine must stand to a point of an irregular file to take its wind as it is."""

_NEGLIGIBLE_WEIGHT = 0.01  # files round their coordinates, so a turbine on a node may miss it slightly


@dataclass(frozen=True, eq=False)
class WindField:
    height_m: float
    """The height above ground; NaN for a wind that holds at every height."""
    sectors: Sectors
    to_file: Reprojection = field(default=Reprojection(), kw_only=True)
    """The reprojection from the project's CRS to the file's. Query points are moved; grids are never resampled."""
    histogram: Histogram | None = field(default=None, kw_only=True)
    """The measured speeds to which the roses were fitted."""

    def placed(self, to_project: Reprojection) -> Self:
        return replace(self, to_file=to_project.inverse())

    def roses_at(self, points: Floats) -> Floats:
        """Return [point, sector, (frequency, A, k)]; NaN where the wind is not known."""
        return self._sample(self.to_file.apply(points))

    def coverage(self) -> shapely.Geometry | None:
        """Return the area in which the wind is known, or None if it is known everywhere."""
        area = self._coverage()
        return None if area is None else shapely.transform(area, self.to_file.inverse().apply)

    def in_sector(self, sector: int) -> Self:
        """Return a copy whose roses hold only that sector, and so are quicker to sample."""
        raise NotImplementedError

    def _sample(self, points: Floats) -> Floats:
        raise NotImplementedError

    def _coverage(self) -> shapely.Geometry | None:
        return None


@dataclass(frozen=True, eq=False)
class SpeedTable:
    """A wind that blows at a few exact speeds, as in case studies."""

    speed_ms: Floats
    probability: Floats
    """The probability of each [sector, speed] within its sector. It need not add up to 1."""
    mean_speed_ms: Floats
    """The mean speed of each sector."""


@dataclass(frozen=True, eq=False)
class UniformField(WindField):
    rose: Floats
    table: SpeedTable | None = None
    """If given, energy is calculated from this table, and the rose supplies only frequencies and mean speeds."""
    turbulence: "TurbulenceTable | None" = None
    """The turbulence that the same file states."""

    @classmethod
    def of_table(cls, height_m: float, sectors: Sectors, speed_ms: Floats, probability: Floats) -> "UniformField":
        """Build from probabilities by [sector, speed]. They are not scaled to 1: published scores depend on that."""
        frequency = probability.sum(axis=1, keepdims=True)
        within = np.where(frequency > 0, probability, probability.sum(axis=0))
        within = within / within.sum(axis=1, keepdims=True)
        mean_ms = np.maximum(within @ speed_ms, 1e-3)
        deviation_ms = np.sqrt((within * (speed_ms - mean_ms[:, None]) ** 2).sum(axis=1))
        rose = np.column_stack([frequency / frequency.sum(), *fit_moments(mean_ms, deviation_ms)])
        return cls(height_m, sectors, rose, SpeedTable(speed_ms, within * frequency.sum(), mean_ms))

    @property
    def mean_speed_ms(self) -> float:
        return float(mean_speed_ms(self.rose))

    def in_sector(self, sector: int) -> Self:
        return replace(self, rose=self.rose[[sector]])

    def _sample(self, points: Floats) -> Floats:
        return np.repeat(self.rose[None], len(points), axis=0)


@dataclass(frozen=True, eq=False)
class GridField(WindField):
    """A regular grid, bilinear between its nodes. A cell with a void corner is void."""

    origin: Floats
    cell_m: Floats
    """The cell size to the east and to the north."""
    nodes: Ints
    """By [row, column], an index into `roses`, or -1 for a void node. Rows run from south to north."""
    roses: Floats

    def in_sector(self, sector: int) -> Self:
        return replace(self, roses=self.roses[:, sector : sector + 1].copy())

    def _sample(self, points: Floats) -> Floats:
        sampled = np.zeros((len(points), self.roses.shape[1], 3))
        _bilinear(self.nodes, self.roses, (points - self.origin) / self.cell_m, sampled)
        return sampled

    def _coverage(self) -> shapely.Geometry:
        known = self.nodes >= 0
        whole = known[:-1, :-1] & known[:-1, 1:] & known[1:, :-1] & known[1:, 1:]
        return shapely.transform(area_of_cells(whole), lambda cells: self.origin + cells * self.cell_m)


@kernel
def _bilinear(nodes: Ints, roses: Floats, cells: Floats, sampled: Floats) -> None:
    for p in range(len(cells)):
        column, row = np.floor(cells[p, 0]), np.floor(cells[p, 1])
        total = 0.0
        for r in (row, row + 1):
            for c in (column, column + 1):
                if 0 <= r < nodes.shape[0] and 0 <= c < nodes.shape[1] and nodes[np.int64(r), np.int64(c)] >= 0:
                    weight = (1 - abs(cells[p, 0] - c)) * (1 - abs(cells[p, 1] - r))
                    total += weight
                    node = nodes[np.int64(r), np.int64(c)]
                    for sector in range(roses.shape[1]):
                        for item in range(3):
                            sampled[p, sector, item] += weight * roses[node, sector, item]
        factor = 1 / total if total >= 1 - _NEGLIGIBLE_WEIGHT else np.nan
        for sector in range(roses.shape[1]):
            for item in range(3):
                sampled[p, sector, item] *= factor


@dataclass(frozen=True, eq=False)
class PointField(WindField):
    """Irregular points, usually a farm's turbine sites. Linear between them, unknown beyond them."""

    points: "scipy.spatial.KDTree"
    mesh: "scipy.spatial.Delaunay | None"
    """The triangulation of the points, measured from the first; None if they lie on one line."""
    roses: Floats

    @classmethod
    def of(cls, height_m: float, sectors: Sectors, points: Floats, roses: Floats) -> "PointField":
        try:
            mesh = scipy.spatial.Delaunay(points - points[0])
        except scipy.spatial.QhullError:
            mesh = None
        return cls(height_m, sectors, scipy.spatial.KDTree(points), mesh, roses)

    def in_sector(self, sector: int) -> Self:
        return replace(self, roses=self.roses[:, sector : sector + 1])

    def distance_m(self, points: Floats) -> Floats:
        """Return the distance from each point to the nearest of the file's points."""
        return self.points.query(self.to_file.apply(points))[0]

    def _sample(self, points: Floats) -> Floats:
        distance, nearest = self.points.query(points)
        sampled = np.where((distance <= AT_POINT_M)[:, None, None], self.roses[nearest], np.nan)
        if self.mesh is not None:
            local = points - self.points.data[0]
            triangle = self.mesh.find_simplex(local)
            between = (triangle >= 0) & (distance > AT_POINT_M)
            affine = self.mesh.transform[triangle[between]]
            weights = np.einsum("pij,pj->pi", affine[:, :2], local[between] - affine[:, 2])
            weights = np.column_stack([weights, 1 - weights.sum(axis=1)])
            corners = self.roses[self.mesh.simplices[triangle[between]]]
            sampled[between] = np.einsum("pc,pcsi->psi", weights, corners)
        return sampled

    def _coverage(self) -> shapely.Geometry:
        sites = shapely.multipoints(self.points.data)
        return shapely.union(sites.buffer(AT_POINT_M, quad_segs=4), sites.convex_hull.buffer(0))
