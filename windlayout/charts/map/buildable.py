"""The buildable area, as the map draws it. It takes a while, so the window uses a job."""

from typing import NamedTuple

import shapely

from windlayout.charts.map.backdrop import Drawing
from windlayout.models.constraints.violations import PlacementChecker
from windlayout.project.edits.placing import placement_checker
from windlayout.project.wind_farm import WindFarm


class Buildable(NamedTuple):
    area_m2: float | None = None
    """The buildable area, or None if there is no boundary."""
    barred: Drawing = Drawing()
    """The rings of what the boundary encloses but is not buildable."""
    land: Drawing = Drawing()
    """The rings of what is buildable."""
    checker: PlacementChecker | None = None
    edges: shapely.STRtree | None = None
    """The exact rings of what is buildable, for snapping to."""

    @classmethod
    def of(cls, state: WindFarm) -> "Buildable":
        checker = placement_checker(state)
        if (area := state.buildable_area()) is None:
            return cls(checker=checker)
        boundary = state.site.boundary
        barred = None if area is boundary else shapely.difference(boundary, area)
        edges = shapely.STRtree(shapely.get_rings(shapely.get_parts(area)))
        dimmed, filled = (Drawing.of(shapely.normalize([shape])) for shape in (barred, area))
        return cls(area.area, dimmed, filled, checker, edges)
