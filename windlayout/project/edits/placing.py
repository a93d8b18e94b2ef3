"""The rules on where a turbine may stand, each with the reason that the map shows when it is broken."""

from collections.abc import Iterator

from windlayout.models.constraints.buildable import gentle_ground
from windlayout.models.constraints.violations import PlacementChecker, PlacementRule
from windlayout.project.wind_farm import WindFarm


def placement_checker(state: WindFarm) -> PlacementChecker:
    return PlacementChecker(list(_rules(state)), state.spacing())


def _rules(wind_farm: WindFarm) -> Iterator[PlacementRule]:
    site, settings = wind_farm.site, wind_farm.settings
    if site.resource and site.resource.coverage is not None:
        yield PlacementRule("No wind data here", site.resource.coverage)
    if site.boundary is not None:
        yield PlacementRule("Outside the boundary", site.boundary)
        if settings.boundary_setback_m or settings.rotor_inside_boundary:
            edge = site.boundary.boundary
            yield PlacementRule("the boundary", edge, settings.boundary_setback_m, settings.rotor_inside_boundary)
    for shapes, setback_m, name in site.zones:
        yield PlacementRule(name, shapes, setback_m)
    if site.tin and settings.max_slope_deg is not None and site.boundary is not None:
        gentle = gentle_ground(site.tin, site.boundary, settings.max_slope_deg)
        yield PlacementRule(f"Steeper than {settings.max_slope_deg:g}°", gentle)
