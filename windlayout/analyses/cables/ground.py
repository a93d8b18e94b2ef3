"""The ground that cables keep out of."""

from functools import lru_cache

import numpy as np
import shapely

from windlayout.analyses.cables.settings import CableSettings
from windlayout.core.arrays import Bounds, Floats
from windlayout.models.constraints.buildable import Zone, excluded_land
from windlayout.project.site import Site

_STEP_M = 1000.0  # the area that is looked at grows in such steps, so that a drag seldom changes it


def can_bar(zone: Zone, settings: CableSettings) -> bool:
    """Return True if a zone has an area that counts for cables. Lines and points have one only by their setback."""
    has_setback = settings.avoid == "setbacks" and zone.setback_m > 0
    return settings.avoid != "nothing" and (has_setback or zone.shapes.area > 0)


def barred_areas(site: Site, settings: CableSettings, points: Floats) -> np.ndarray:
    """Return the polygons around these points that cables must not enter: exclusion zones, and the boundary's holes."""
    if settings.avoid == "nothing" or not (site.zones or site.boundary):
        return np.empty(0, dtype=object)
    west, south = ((np.floor(points.min(axis=0) / _STEP_M) - 1) * _STEP_M).tolist()
    east, north = ((np.ceil(points.max(axis=0) / _STEP_M) + 1) * _STEP_M).tolist()
    return _areas_in(site, settings.avoid == "setbacks", settings.crossable_zones, (west, south, east, north))


@lru_cache(maxsize=8)
def _areas_in(site: Site, with_setbacks: bool, crossable: tuple[str, ...], bounds: Bounds) -> np.ndarray:
    window = shapely.box(*bounds)
    zones = (zone for zone in site.zones if zone.name not in crossable)
    areas = []
    for zone in zones:
        setback_m = zone.setback_m if with_setbacks else 0.0
        parts = shapely.get_parts(shapely.get_parts(zone.shapes))
        if len(near := parts[shapely.dwithin(parts, window, setback_m)]):
            areas.append(excluded_land(zone._replace(shapes=shapely.geometrycollections(near), setback_m=setback_m)))
    parcels = [part for part in shapely.get_parts(site.boundary) if isinstance(part, shapely.Polygon)]
    holes = (shapely.Polygon(ring) for parcel in parcels for ring in parcel.interiors)
    areas += [hole.difference(site.boundary) for hole in holes if hole.intersects(window)]  # a hole may hold a parcel
    polygons = shapely.get_parts(shapely.union_all(areas))
    return np.asarray(polygons[shapely.area(polygons) > 0])


def without_occupied(areas: np.ndarray, nodes: Floats) -> tuple[shapely.Geometry | None, list[int]]:
    """Return the areas that hold no node as one shape, and the nodes that stand in the others."""
    if not len(areas):
        return None, []
    inside, occupied = shapely.STRtree(areas).query(shapely.points(nodes), "intersects")
    free = np.delete(areas, occupied)
    return shapely.multipolygons(free) if len(free) else None, sorted(set(inside.tolist()))
