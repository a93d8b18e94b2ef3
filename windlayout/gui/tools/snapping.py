"""Snapping the pointer to a corner, or else to an edge."""

import numpy as np
import shapely

from windlayout.charts.map.looks import Slot
from windlayout.charts.map.view import MapView
from windlayout.core.arrays import Floats

_SLOTS = (Slot.BOUNDARY, Slot.ZONES, Slot.OBSTACLES, Slot.LINES)
_DECIMALS = 3  # as the project file keeps positions


def to_layers(
    view: MapView, point: Floats, reach_m: float, leaving_out: object = None, with_receptors: bool = True
) -> Floats | None:
    """Snap to the boundary, the zones, the obstacles, the background lines and the receptors that are switched on."""
    shown = (drawing for one, drawing in view.inputs.shown() if one.slot in _SLOTS and one.item != leaving_out)
    shapes = [shape for drawing in shown for shape in _near(drawing.index, point, reach_m)]
    if with_receptors and view.receptors.isVisible():
        homes = view.receptors.points
        shapes += list(shapely.points(homes[np.hypot(*(homes - point).T) <= reach_m]))
    return _snapped(shapes, point, reach_m)


def to_buildable_edge(view: MapView, point: Floats, reach_m: float) -> Floats | None:
    edges = view.buildable.edges
    if edges is None:
        return None
    # A setback's arc has a corner every few pixels, which would make the turbine jump along it.
    return _snapped(_near(edges, point, reach_m), point, reach_m, corner_share=0.4)


def _near(index: shapely.STRtree, point: Floats, reach_m: float) -> list[shapely.Geometry]:
    return list(index.geometries[index.query(shapely.box(*(point - reach_m), *(point + reach_m)))])


def _snapped(shapes: list[shapely.Geometry], point: Floats, reach_m: float, corner_share: float = 1) -> Floats | None:
    if not shapes:
        return None
    parts = shapely.get_parts(shapely.get_parts(shapes))
    outlines = np.concatenate([shapely.get_rings(parts), parts[shapely.get_dimensions(parts) < 2]])
    on_edges = shapely.get_coordinates(shapely.shortest_line(outlines, shapely.Point(point)))[::2]
    for places, limit_m in ((shapely.get_coordinates(outlines), corner_share * reach_m), (on_edges, reach_m)):
        distances_m = np.hypot(*(places - point).T)
        if distances_m.min(initial=np.inf) <= limit_m:
            return places[distances_m.argmin()].round(_DECIMALS)
    return None
