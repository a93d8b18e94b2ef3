"""The rules that a project's layout breaks."""

from collections.abc import Iterator

import numpy as np
import shapely

from windlayout.core.errors import named
from windlayout.models.constraints import broken_rules as checks
from windlayout.models.constraints.broken_rules import BrokenRule
from windlayout.models.constraints.rules import ROUNDING_M
from windlayout.models.turbine.coordinate_checks import coordinate_hint
from windlayout.models.turbine.layout import positions
from windlayout.project.wind_farm import WindFarm


def broken_rules(wind_farm: WindFarm) -> tuple[BrokenRule, ...]:
    """Return every breach of the boundary, the zones, the slope limit and the spacing. It needs no wind."""
    fleet = wind_farm.fleet
    if not fleet.turbines:
        return ()
    ids = [turbine.id for turbine in fleet.all_turbines]
    points = positions(fleet.all_turbines)
    crowded = checks.too_close(ids, points, fleet.sizes_m[0], wind_farm.spacing(), len(fleet.turbines))
    return (*_on_the_ground(wind_farm), *crowded)


def _on_the_ground(wind_farm: WindFarm) -> Iterator[BrokenRule]:
    site, settings, fleet = wind_farm.site, wind_farm.settings, wind_farm.fleet
    suspects = np.arange(len(fleet.turbines))
    # Whatever stands on buildable land needs no measuring, which keeps a drag quick beside large zones.
    if (buildable := wind_farm.buildable_area()) is not None:
        suspects = suspects[~np.less_equal(shapely.distance(buildable, shapely.points(wind_farm.points)), ROUNDING_M)]
    if not len(suspects):
        return
    ids = [fleet.turbines[index].id for index in suspects]
    points = wind_farm.points[suspects]
    if site.boundary is not None:
        radii_m = fleet.sizes_m[0, suspects] / 2 if settings.rotor_inside_boundary else np.zeros(len(suspects))
        found = checks.at_the_boundary(ids, points, site.boundary, settings.boundary_setback_m, radii_m)
        yield from sorted(found, key=lambda breach: breach.rule)
    for zone in site.zones:
        yield from checks.at_a_zone(ids, points, zone)
    if site.boundary is not None and site.tin and settings.max_slope_deg is not None:
        yield from checks.on_steep_ground(ids, points, site.tin, settings.max_slope_deg)


def rule_warnings(wind_farm: WindFarm) -> Iterator[str]:
    """Yield the broken rules as sentences, and say so if wrong coordinates would explain them."""
    broken = broken_rules(wind_farm)
    yield from checks.as_warnings(broken)
    if outside := {breach.turbine for breach in broken if breach.rule == "boundary"}:
        points = positions([turbine for turbine in wind_farm.fleet.turbines if turbine.id in outside])
        if hint := coordinate_hint(points, wind_farm.site.boundary):
            yield f"Outside the boundary: {named('turbine', sorted(outside))}.{hint}"
