"""The buildable area: the boundary, less setbacks, exclusion zones and steep ground."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import contourpy
import numpy as np
import shapely

from windlayout.models.terrain.relief import SLOPE_BASE_M, slope_deg
from windlayout.models.terrain.tin import Tin

_QUARTER_SEGMENTS = 16, 64
_MAX_EXCESS_M = 0.25
_MIN_SETBACK_M = 0.01  # gives lines and points an area
_MAX_SLOPE_NODES = 1_000_000


class Zone(NamedTuple):
    """Points, lines or polygons, and how far turbines stay from them."""

    shapes: shapely.Geometry
    setback_m: float
    name: str = "an exclusion zone"


def buildable_area(
    boundary: shapely.Geometry, setback_m: float, zones: Sequence[Zone], tin: Tin | None, max_slope_deg: float | None
) -> shapely.Geometry:
    """Return the area in which turbines may stand, which may be empty. A slope limit excludes unknown ground."""
    area = _buffered(boundary, -setback_m) if setback_m else boundary
    for zone in zones:
        reach_m = max(zone.setback_m, _MIN_SETBACK_M)
        parts = shapely.get_parts(zone.shapes)
        near = parts[shapely.STRtree(parts).query(boundary.envelope, "dwithin", 1.01 * reach_m)]
        area = area.difference(_widened(near, reach_m))
    if tin and max_slope_deg is not None and not area.is_empty:
        area = area.intersection(gentle_ground(tin, area, max_slope_deg))
    return area if area is boundary else area.buffer(0)


def excluded_land(zone: Zone) -> shapely.Geometry:
    """Return all the land that a zone excludes with its setback. Without one, its points and lines exclude none."""
    parts = shapely.get_parts(shapely.get_parts(zone.shapes))
    if zone.setback_m:
        return _widened(parts, zone.setback_m)
    return shapely.union_all(parts[shapely.area(parts) > 0])


def _widened(shapes: np.ndarray, reach_m: float) -> shapely.Geometry:
    return shapely.union_all(_buffered(shapes, reach_m))


def _buffered(shapes: Any, reach_m: float) -> Any:
    """Return buffers whose polygons enclose the true arcs, with more corners the wider they are."""
    quarter = 1.5 * math.pi / 4  # in a corner, shapely's segments may be 1.5 times as long
    needed = math.ceil(quarter / math.acos(1 / (1 + _MAX_EXCESS_M / abs(reach_m))))
    segments = int(np.clip(needed, *_QUARTER_SEGMENTS))
    return shapely.buffer(shapes, reach_m / math.cos(quarter / segments), quad_segs=segments)


def gentle_ground(tin: Tin, area: shapely.Geometry, max_slope_deg: float) -> shapely.Geometry:
    """Return the ground around `area` whose slope is known and within the limit."""
    west, south, east, north = area.bounds
    cell_m = max(SLOPE_BASE_M / 4, math.sqrt((east - west) * (north - south) / _MAX_SLOPE_NODES))
    x, y = (np.arange(low // cell_m - 1, high // cell_m + 3) * cell_m for low, high in ((west, east), (south, north)))
    slopes = slope_deg(tin, np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)).reshape(len(y), len(x))
    lines = contourpy.contour_generator(x, y, np.ma.masked_invalid(slopes), fill_type="OuterOffset")
    rings = (np.split(corners, starts[1:-1]) for corners, starts in zip(*lines.filled(-1, max_slope_deg), strict=True))
    patches = [shapely.Polygon(outer, holes) for outer, *holes in rings]
    return shapely.union_all(shapely.make_valid(patches, method="structure", keep_collapsed=False))
