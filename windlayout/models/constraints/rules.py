"""The boundary, the buildable area and the spacing that a layout must respect."""

import shapely

from windlayout.core.errors import InputError
from windlayout.models.energy.farm import Farm

ROUNDING_M = 0.1  # files round coordinates; a breach this small is not worth a warning


def circle(x: float, y: float, radius_m: float) -> shapely.Polygon:
    """Return a polygon inscribed in the circle, short of it by at most 5 mm for each kilometre of radius."""
    return shapely.Point(x, y).buffer(radius_m, quad_segs=256)


def usable_area(buildable: shapely.Geometry, farm: Farm) -> shapely.Geometry:
    """Return the part of the buildable area in which energy can be calculated."""
    if buildable.is_empty:
        raise InputError("The setbacks, exclusion zones and slope limit leave no buildable ground. Relax one of them.")
    conditions = farm.conditions
    limits = [conditions.resource.coverage]
    if conditions.terrain and conditions.needs_ground:
        limits.append(conditions.terrain.outline)
    area = shapely.intersection_all([buildable, *limits]).buffer(0)
    if area.is_empty:
        raise InputError(
            "The boundary encloses no ground with wind data and terrain. "
            "Check that the files share a coordinate system."
        )
    return area
