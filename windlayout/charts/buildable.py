"""The buildable area and the exclusion zones, as the map draws them. It takes a while, so the window uses a job."""

from typing import NamedTuple

import numpy as np
import shapely

from windlayout.arrays import Floats
from windlayout.charts.backdrop import Polylines, polylines
from windlayout.project.state import State


class Buildable(NamedTuple):
    area_m2: float | None = None
    """None without a boundary."""
    barred: tuple[Polylines, ...] = ()
    """The rings of what the boundary encloses but is not buildable."""
    zone_lines: tuple[Polylines, ...] = ()
    zone_points: Floats | None = None

    @classmethod
    def of(cls, state: State) -> "Buildable":
        area, boundary = state.buildable_area(), state.site.boundary
        barred = _pieces([None if area is None or area is boundary else shapely.difference(boundary, area)])
        zones = _pieces([zone.shapes for zone in state.site.zones])
        points = shapely.get_coordinates(zones[shapely.get_dimensions(zones) == 0])
        return cls(None if area is None else area.area, _lines(barred), _lines(zones), points)


def _pieces(shapes: list[shapely.Geometry | None]) -> np.ndarray:
    """A collection may hold shapes of several parts."""
    return shapely.get_parts(shapely.get_parts(np.array(shapes, dtype=object)))


def _lines(pieces: np.ndarray) -> tuple[Polylines, ...]:
    lines = polylines(np.concatenate([shapely.get_rings(pieces), pieces[shapely.get_dimensions(pieces) == 1]]))
    return (lines,) if len(lines.points) else ()
