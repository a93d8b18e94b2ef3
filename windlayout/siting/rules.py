"""The boundary and the spacing that a layout must respect."""

from collections.abc import Iterator

import numpy as np
import shapely

from windlayout.energy.aep import close_pairs, turbines_named
from windlayout.energy.farm import Farm
from windlayout.errors import InputError, listing

_ROUNDING_M = 0.1  # files round coordinates; a breach this small is not worth a warning
_OUTSIDE = 1 / np.cos(np.pi / 64)  # makes a polygon of 64 sides enclose its circle


def circle(x: float, y: float, radius_m: float) -> shapely.Polygon:
    """Drawn from the inside, short of the true circle by at most 5 mm in a kilometre of radius."""
    return shapely.Point(x, y).buffer(radius_m, quad_segs=256)


def usable_area(boundary: shapely.Geometry, farm: Farm, spacing_diameters: float) -> shapely.Geometry:
    """The part of the boundary in which energy can be calculated, and that is clear of the neighbours."""
    conditions = farm.conditions
    limits = [conditions.resource.coverage]
    if conditions.terrain and conditions.needs_ground:
        limits.append(conditions.terrain.outline)
    area = shapely.intersection_all([boundary, *limits]).buffer(0)
    if area.is_empty:
        raise InputError(
            "The boundary encloses no ground with wind data and terrain. "
            "Check that the files share a coordinate system."
        )
    if conditions.neighbours:
        clear_m = spacing_diameters * np.maximum(farm.all_diameters_m[farm.others], farm.diameter_m.max())
        circles = shapely.buffer(shapely.points(farm.all_points[farm.others]), clear_m * _OUTSIDE, quad_segs=16)
        if (area := area.difference(shapely.union_all(circles))).is_empty:
            raise InputError("All ground inside the boundary is nearer to a neighbour than the spacing allows.")
    return area


def breaches(farm: Farm, boundary: shapely.Geometry | None, spacing_diameters: float) -> Iterator[str]:
    if boundary is not None:
        # Not `intersects_xy`, which builds an index inside the boundary that other threads share.
        outside = shapely.distance(boundary, shapely.points(farm.all_points[farm.own])) > _ROUNDING_M
        if outside.any():
            yield f"Outside the boundary: {turbines_named(farm, outside)}."
    if pairs := close_pairs(farm, spacing_diameters * farm.all_diameters_m - _ROUNDING_M):
        yield f"Closer than the spacing of {spacing_diameters:g} diameters: turbines {listing(pairs)}."
