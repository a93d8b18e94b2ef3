"""Where turbines may stand, and where one would add the most."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import shapely

from windlayout.arrays import Bools, Floats
from windlayout.errors import InputError
from windlayout.optimize.arena import score_of
from windlayout.optimize.estimate import added_mwh
from windlayout.project.state import State
from windlayout.siting.buildable import gentle_ground
from windlayout.siting.faults import Inspector, Limit
from windlayout.siting.rules import usable_area
from windlayout.terrain.surface import Lattice, widened
from windlayout.turbine.layout import Turbine

_CELLS = 200
_FINALISTS = 8
_MARGIN = 0.15  # of the farm's size
_LEAST_MARGIN_DIAMETERS = 8


def inspector_of(state: State) -> Inspector:
    return Inspector(list(_limits(state)), state.spacing())


def _limits(state: State) -> Iterator[Limit]:
    site, settings = state.site, state.settings
    if site.resource and site.resource.coverage is not None:
        yield Limit("No wind data here", site.resource.coverage)
    if site.boundary is not None:
        yield Limit("Outside the boundary", site.boundary)
        if setback_m := settings.boundary_setback_m:
            yield Limit(f"Within {setback_m:g} m of the boundary", site.boundary.boundary, setback_m)
    for shapes, setback_m, name in site.zones:
        yield Limit(f"Within {setback_m:g} m of {name}" if setback_m else f"In {name}", shapes, setback_m)
    if site.tin and settings.max_slope_deg is not None and site.boundary is not None:
        gentle = gentle_ground(site.tin, site.boundary, settings.max_slope_deg)
        yield Limit(f"Steeper than {settings.max_slope_deg:g}°", gentle)


@dataclass(frozen=True, eq=False)
class Prospects:
    """What the farm's net energy would gain with one turbine at each node. Estimated, but for the best."""

    turbine: Turbine
    is_new: bool
    lattice: Lattice
    gain_mwh: Floats
    """NaN where the wind is not known."""
    allowed: Bools
    best: Turbine | None
    """At the best allowed node. None if there is none, or it is no better."""
    best_gain_mwh: float

    def gain_at(self, x: float, y: float) -> float:
        west, south, cell_m, rows, columns = self.lattice
        row, column = round((y - south) / cell_m), round((x - west) / cell_m)
        return float(self.gain_mwh[row * columns + column]) if 0 <= row < rows and 0 <= column < columns else np.nan


def prospects(state: State, turbine_id: str | None, type_name: str | None) -> Prospects:
    """Of moving a turbine or, without an id, of adding one of this type."""
    if (bounds := state.focus()) is None:
        raise InputError("There is no site yet. Import wind data, and draw a boundary or add a turbine.")
    fleet, before_mwh = state.fleet, state.aep().net_mwh if state.fleet.turbines else 0.0
    if (turbine := fleet.turbine(turbine_id)) is None:
        fleet = fleet.added(type_name or fleet.usual_type, *bounds[:2])
    index = fleet.turbines.index(turbine) if turbine else len(fleet.turbines) - 1
    farm, is_new, turbine = replace(state, fleet=fleet).farm(), turbine is None, fleet.turbines[index]
    size_m, diameter_m = np.ptp(np.reshape(bounds, (2, 2)), axis=0).max(), farm.diameter_m[index]
    lattice = Lattice.dividing(widened(bounds, max(_MARGIN * size_m, _LEAST_MARGIN_DIAMETERS * diameter_m)), _CELLS)
    spots = lattice.points().round(1)

    added = added_mwh(farm, index, np.vstack([spots, farm.all_points[index]]))
    known = shapely.intersects_xy(usable_area(shapely.box(*widened(lattice.bounds, 1)), farm), spots)
    gain_mwh = np.where(known, added[:-1] - (0 if is_new else added[-1]), np.nan)
    inspector, others = inspector_of(state), np.arange(len(farm.all_points)) != index
    crowded = inspector.crowded(spots, diameter_m, farm.all_points[others], farm.all_diameters_m[others])
    allowed = known & ~crowded & ~inspector.barred(spots)

    best, most_mwh, points = None, 0.0, farm.all_points[farm.own].copy()
    for node in np.flatnonzero(allowed)[np.argsort(-gain_mwh[allowed])[:_FINALISTS]]:
        points[index] = spots[node]
        if (score := score_of(farm, points)) and score.net_mwh - before_mwh > most_mwh:
            best, most_mwh = replace(turbine, x=spots[node, 0], y=spots[node, 1]), score.net_mwh - before_mwh
    return Prospects(turbine, is_new, lattice, gain_mwh, allowed, best, most_mwh)
