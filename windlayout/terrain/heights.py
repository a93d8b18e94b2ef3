"""Measured ground heights, as a map gives them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from windlayout.arrays import Floats, Ints
from windlayout.crs import Reprojection


@dataclass(frozen=True, eq=False)
class Heights:
    """Contours and spot heights. Each is a run of vertices; a run of one is a spot height."""

    vertices: Floats
    """[vertex, (x, y, z)]"""
    run_lengths: Ints

    @classmethod
    def of(cls, runs: Sequence[Floats]) -> "Heights":
        return cls(np.concatenate(runs), np.array([len(run) for run in runs]))

    @classmethod
    def merged(cls, sheets: Sequence["Heights"]) -> "Heights":
        return cls(
            np.concatenate([sheet.vertices for sheet in sheets]),
            np.concatenate([sheet.run_lengths for sheet in sheets]),
        )

    def reprojected(self, reprojection: Reprojection) -> "Heights":
        return Heights(reprojection.apply(self.vertices), self.run_lengths)

    def segments(self) -> Ints:
        """[segment, (start, end)], as indices of vertices."""
        starts = np.delete(np.arange(len(self.vertices)), np.cumsum(self.run_lengths) - 1)
        return np.column_stack([starts, starts + 1])

    def spots(self) -> Floats:
        return self.vertices[np.repeat(self.run_lengths == 1, self.run_lengths)]

    @property
    def contour_count(self) -> int:
        return int(np.count_nonzero(self.run_lengths > 1))

    @property
    def z_range_m(self) -> tuple[float, float]:
        return float(self.vertices[:, 2].min()), float(self.vertices[:, 2].max())
