"""Measured ground heights, as a map gives them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import scipy
import shapely

from windlayout.core.arrays import Floats, Ints
from windlayout.core.crs import Reprojection
from windlayout.models.terrain.roughness import Roughness

SHEET_GAP_M = 2.0
"""How far apart the ends of one contour may lie on two sheets: 0.4 mm on paper at 1:5,000."""


def _no_points() -> Floats:
    return np.empty((0, 3))


@dataclass(frozen=True, eq=False)
class Heights:
    """Contours and spot heights, both stored as runs of vertices. A run of one vertex is a spot height."""

    vertices: Floats = field(default_factory=_no_points)
    """The runs one after another, as [vertex, (x, y, z)]."""
    run_lengths: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    nodes: Floats = field(default_factory=_no_points)
    """The [node, (x, y, z)] of an elevation model, kept apart because they are too many to draw."""
    roughness: Roughness = field(default_factory=Roughness)

    @classmethod
    def of(cls, runs: Sequence[Floats]) -> "Heights":
        return cls(np.concatenate(runs), np.array([len(run) for run in runs])) if runs else cls()

    @classmethod
    def merged(cls, sheets: Sequence["Heights"]) -> "Heights":
        """Join map sheets. An elevation model only fills what no contour sheet and no finer model covers."""
        models = sorted((sheet.nodes for sheet in sheets if len(sheet.nodes)), key=_area_per_point)
        finer = [sheet.vertices for sheet in sheets if sheet.contour_count]
        nodes = [_no_points()]
        for model in models:
            covered = shapely.union_all([_hull(points) for points in finer])
            shapely.prepare(covered)
            nodes.append(model[~shapely.intersects_xy(covered, model[:, :2])])
            finer.append(model)
        return cls(
            np.concatenate([sheet.vertices for sheet in sheets]),
            np.concatenate([sheet.run_lengths for sheet in sheets]),
            np.concatenate(nodes),
            Roughness.merged([sheet.roughness for sheet in sheets]),
        )

    def reprojected(self, reprojection: Reprojection) -> "Heights":
        move = reprojection.apply
        roughness = self.roughness.reprojected(reprojection)
        return replace(self, vertices=move(self.vertices), nodes=move(self.nodes), roughness=roughness)

    def points(self) -> Floats:
        """Return [point, (x, y, z)] of the vertices, followed by the nodes."""
        return np.concatenate([self.vertices, self.nodes]) if len(self.nodes) else self.vertices

    def positions(self) -> Floats:
        """Return [point, (x, y)] of the heights, or of the roughness if there are no heights."""
        points = self.points()
        return points[:, :2] if len(points) else self.roughness.positions()

    def segments(self) -> Ints:
        """Return the contours' [segment, (start, end)], as indices of vertices."""
        starts = np.delete(np.arange(len(self.vertices)), np.cumsum(self.run_lengths) - 1)
        return np.column_stack([starts, starts + 1])

    def gaps(self) -> Ints:
        """Return segments that bridge sheet edges, between contour ends of one height that are mutually nearest."""
        stops = np.cumsum(self.run_lengths)[self.run_lengths > 1]
        ends = np.concatenate([stops - self.run_lengths[self.run_lengths > 1], stops - 1])
        if not len(ends):
            return np.empty((0, 2), dtype=np.int64)
        places = self.vertices[ends] * [1, 1, 1000]  # stretching z keeps different contours apart
        distance, nearest = scipy.spatial.KDTree(places).query(places, k=2)
        end = np.arange(len(ends))
        partner = nearest[:, 1]
        joined = (distance[:, 1] <= SHEET_GAP_M) & (partner[partner] == end) & (end < partner)
        return np.column_stack([ends[joined], ends[partner[joined]]])

    def spots(self) -> Floats:
        return self.vertices[np.repeat(self.run_lengths == 1, self.run_lengths)]

    def contours(self) -> np.ndarray:
        """Return the contours as an array of shapely line strings, without heights."""
        lengths = self.run_lengths[self.run_lengths > 1]
        points = self.vertices[np.repeat(self.run_lengths > 1, self.run_lengths), :2]
        return shapely.linestrings(points, indices=np.repeat(np.arange(len(lengths)), lengths))

    @property
    def contour_count(self) -> int:
        return int(np.count_nonzero(self.run_lengths > 1))

    @property
    def z_range_m(self) -> tuple[float, float]:
        z = self.points()[:, 2]
        return float(z.min()), float(z.max())


def _hull(points: Floats) -> shapely.Geometry:
    return shapely.linestrings(np.concatenate([points[:, :2], points[:1, :2]])).convex_hull


def _area_per_point(points: Floats) -> float:
    return float(np.prod(np.ptp(points[:, :2], axis=0))) / len(points)
