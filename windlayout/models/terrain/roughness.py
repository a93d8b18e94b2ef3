"""The roughness length of the ground, as maps give it: by lines along which it changes, by polygons or by cells."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import scipy
import shapely

from windlayout.core.arrays import Bools, Bounds, Floats
from windlayout.core.crs import Reprojection
from windlayout.models.terrain.cells import Cells

WATER_ROUGHNESS_M = 0.0002
MAX_ROUGHNESS_M = 10.0
MAX_DISPLACEMENT_M = 100.0
_PIECES = 200  # a straight edge becomes a curve in another projection
_WHOLE_SHARE = 0.95  # polygons that fill this much of their hull map all of the ground, and not only its forests


class RoughnessLine(NamedTuple):
    """A line of [point, (x, y)], with the roughness lengths to the left and right as one walks along it."""

    points: Floats
    left_m: float
    right_m: float


@dataclass(frozen=True, eq=False)
class RoughnessPolygons:
    polygons: np.ndarray
    lengths_m: Floats
    """The roughness length of each polygon, or NaN. Where polygons overlap, the smallest polygon holds."""

    def reprojected(self, reprojection: Reprojection) -> "RoughnessPolygons":
        if reprojection.source in (None, reprojection.target):
            return self
        pieces = shapely.segmentize(self.polygons, self.outline().length / _PIECES)
        return replace(self, polygons=shapely.transform(pieces, reprojection.apply))

    def outline(self) -> shapely.Geometry:
        return shapely.convex_hull(shapely.geometrycollections(self.polygons))

    def edges(self) -> list[shapely.Geometry]:
        return list(shapely.get_rings(self.polygons))

    def maps_all_of(self, bounds: Bounds) -> bool:
        """Return True if the polygons have two lengths or more, leave no gaps, and lie around the bounds' middle."""
        outline = self.outline()
        is_whole = (
            len(np.unique(self.lengths_m)) > 1 and shapely.area(self.polygons).sum() > _WHOLE_SHARE * outline.area
        )
        return bool(is_whole and outline.covers(shapely.box(*bounds).centroid))

    def surrounds(self, points: Floats) -> Bools:
        return shapely.contains_xy(self.outline(), points)

    def at(self, points: Floats) -> Floats:
        order = np.argsort(shapely.area(self.polygons), kind="stable")
        rank, point = shapely.STRtree(shapely.points(points)).query(self.polygons[order], predicate="intersects")
        smallest = np.full(len(points), len(order))
        np.minimum.at(smallest, point, rank)
        return np.append(self.lengths_m[order], np.nan)[smallest]


@dataclass(frozen=True, eq=False)
class RoughnessRaster:
    cells: Cells
    """The roughness lengths in metres."""
    lengths_m: Floats
    """The lengths that occur, or the least and the greatest if they are many."""
    to_file: Reprojection = field(default_factory=Reprojection)

    def reprojected(self, reprojection: Reprojection) -> "RoughnessRaster":
        reprojection.apply(self.cells.corners().mean(axis=0)[None])  # a wrong CRS fails now, with the file's name
        return replace(self, to_file=reprojection.inverse())

    def outline(self) -> shapely.Geometry:
        return shapely.transform(self.cells.outline(), self.to_file.inverse().apply)

    def edges(self) -> list[shapely.Geometry]:
        return [self.outline().exterior]

    def maps_all_of(self, bounds: Bounds) -> bool:
        """Return True if the raster has two lengths or more, and a value in the middle of the bounds."""
        middle = np.reshape(bounds, (2, 2)).mean(axis=0)
        return len(self.lengths_m) > 1 and not np.isnan(self.at(middle[None])[0])

    def surrounds(self, points: Floats) -> Bools:
        return shapely.contains_xy(shapely.Polygon(self.cells.corners()), self.to_file.apply(points))

    def at(self, points: Floats) -> Floats:
        return self.cells.nearest(self.to_file.apply(points))


class LandClass(NamedTuple):
    """A class of land cover that occurs in a map."""

    code: int
    name: str
    length_m: float | None
    """Its roughness length, or None if no table has one."""


@dataclass(frozen=True, eq=False)
class Roughness(Sequence[RoughnessLine]):
    """All that maps say of the roughness. It is a sequence of the lines, and is true if it has lines or areas."""

    lines: tuple[RoughnessLine, ...] = ()
    areas: tuple[RoughnessPolygons | RoughnessRaster, ...] = ()
    """Areas go before lines, and a later one before an earlier one."""
    classes: tuple[LandClass, ...] = ()
    stated_displacements_m: Mapping[int, tuple[float, float]] = field(default_factory=dict)
    """The displacement heights to the left and right of the lines that have them, by the line's index."""

    def __getitem__(self, index: Any) -> Any:
        return self.lines[index]

    def __iter__(self) -> Iterator[RoughnessLine]:
        return iter(self.lines)

    def __len__(self) -> int:
        return len(self.lines)

    def __bool__(self) -> bool:
        return bool(self.lines or self.areas)

    @classmethod
    def merged(cls, maps: Sequence["Roughness"]) -> "Roughness":
        starts = np.cumsum([0, *map(len, maps)]).tolist()
        displacements_m = {
            start + index: sides_m
            for start, one in zip(starts, maps, strict=False)
            for index, sides_m in one.stated_displacements_m.items()
        }
        return cls(
            tuple(line for one in maps for line in one.lines),
            tuple(area for one in maps for area in one.areas),
            tuple(land for one in maps for land in one.classes),
            displacements_m,
        )

    def reprojected(self, reprojection: Reprojection) -> "Roughness":
        lines = tuple(line._replace(points=reprojection.apply(line.points)) for line in self.lines)
        return replace(self, lines=lines, areas=tuple(area.reprojected(reprojection) for area in self.areas))

    @property
    def lengths_m(self) -> list[float]:
        of_lines = {length for line in self.lines for length in (line.left_m, line.right_m)}
        lengths = of_lines.union(*(area.lengths_m.tolist() for area in self.areas))
        return sorted(length for length in lengths if not np.isnan(length))

    def positions(self) -> Floats:
        """Return [point, (x, y)] of the lines, and of the areas' outlines."""
        outlines = (shapely.get_coordinates(area.outline()) for area in self.areas)
        return np.concatenate([np.empty((0, 2)), *(line.points for line in self.lines), *outlines])

    def edges(self) -> list[shapely.Geometry]:
        """Return what a map draws: the lines, the edges of the polygons, and the frame of each raster."""
        lines = [shapely.LineString(line.points) for line in self.lines]
        return lines + [edge for area in self.areas for edge in area.edges()]

    def log_lengths(self, points: Floats, spacing_m: float) -> Floats:
        """Return ln z0 at each point. It is NaN where no area covers the point and there are no lines."""
        found = np.full(len(points), np.nan)
        for area in reversed(self.areas):
            if (unknown := np.isnan(found)).any():
                found[unknown] = np.log(area.at(points[unknown]))
        if self.lines and (unknown := np.isnan(found)).any():
            found[unknown] = log_roughness(self.lines, points[unknown], spacing_m)
        return found

    def displacements_m(self, points: Floats, spacing_m: float) -> Floats:
        """Return the displacement height that the lines state at each point. It is NaN without one, as in the areas."""
        if not (stated_m := self.stated_displacements_m):
            return np.full(len(points), np.nan)
        sides_m = np.array([stated_m.get(index, (np.nan, np.nan)) for index in range(len(self.lines))])
        found = _of_nearest_side(self.lines, sides_m, points, spacing_m)
        for area in self.areas:
            found[~np.isnan(area.at(points))] = np.nan
        return found


def log_roughness(lines: Sequence[RoughnessLine], points: Floats, spacing_m: float) -> Floats:
    """Return ln z0 at each point, taken from its side of the nearest line, so that lines need not close."""
    return _of_nearest_side(lines, np.log([(line.left_m, line.right_m) for line in lines]), points, spacing_m)


def _of_nearest_side(lines: Sequence[RoughnessLine], values: Floats, points: Floats, spacing_m: float) -> Floats:
    """Return the value of each point's side of the nearest line. `values` are by [line, (left, right)].

    The lines are sampled at `spacing_m`. At a corner, however sharp, the bisector tells the sides apart.
    """
    paths, normals, sides = [], [], []
    for line, left_and_right in zip(lines, values, strict=True):
        shape = shapely.remove_repeated_points(shapely.linestrings(line.points)).segmentize(spacing_m)
        path = shapely.get_coordinates(shape) @ [1, 1j]  # as complex numbers, x + iy
        tangents = np.diff(path) / np.abs(np.diff(path))
        before, after = (tangents[-1], tangents[0]) if path[0] == path[-1] else (0, 0)
        paths.append(path)
        normals.append(1j * (np.r_[before, tangents] + np.r_[tangents, after]))
        sides.append(np.broadcast_to(left_and_right[::-1], (len(path), 2)))
    samples, left_normals = np.concatenate(paths), np.concatenate(normals)
    tree = scipy.spatial.KDTree(np.column_stack([samples.real, samples.imag]), compact_nodes=False, balanced_tree=False)
    nearest = tree.query(points)[1]
    is_left = ((points @ [1, 1j] - samples[nearest]) * left_normals[nearest].conj()).real > 0
    return np.concatenate(sides)[nearest, is_left.astype(int)]
