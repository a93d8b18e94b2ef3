"""The boundary and the spacing that a layout must respect."""

from collections.abc import Iterator

import shapely

from windlayout.energy.aep import close_pairs, turbines_named
from windlayout.energy.farm import Farm
from windlayout.errors import InputError, listing
from windlayout.turbine.layout import positions

_ROUNDING_M = 0.1  # files round coordinates; a breach this small is not worth a warning


def circle(x: float, y: float, radius_m: float) -> shapely.Polygon:
    """Drawn from the inside, short of the true circle by at most 5 mm in a kilometre of radius."""
    return shapely.Point(x, y).buffer(radius_m, quad_segs=256)


def usable_area(boundary: shapely.Geometry, farm: Farm) -> shapely.Geometry:
    """The part of the boundary in which energy can be calculated."""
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
    return area


def breaches(farm: Farm, boundary: shapely.Geometry | None, spacing_diameters: float) -> Iterator[str]:
    points = positions(farm.turbines)
    if boundary is not None:
        # Not `intersects_xy`, which builds an index inside the boundary that other threads share.
        outside = shapely.distance(boundary, shapely.points(points)) > _ROUNDING_M
        if outside.any():
            yield f"Outside the boundary: {turbines_named(farm, outside)}."
    if pairs := close_pairs(farm, spacing_diameters * farm.diameter_m - _ROUNDING_M, points):
        yield f"Closer than the spacing of {spacing_diameters:g} diameters: turbines {listing(pairs)}."
