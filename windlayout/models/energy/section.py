"""A vertical section through a farm's wakes, over the terrain."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windlayout.core.arrays import Floats
from windlayout.models.energy.farm import Farm, SiteConditions
from windlayout.models.energy.waked_field import WakedField, WindShown
from windlayout.models.wake.outline import wind_axes

_STATIONS, _LEVELS = 500, 48
_TOP_DIAMETERS = 1.25  # above the hubs
_UPWIND_DIAMETERS, _DOWNWIND_DIAMETERS = 3, 12
_NEAR_DIAMETERS = 1.0


class RotorInSection(NamedTuple):
    id: str
    distance_m: float
    """The distance along the line from its start."""
    ground_m: float
    hub_height_m: float
    radius_m: float
    is_cut: bool
    """True if the line passes within a rotor's radius of the tower."""
    is_neighbour: bool


@dataclass(frozen=True, eq=False)
class WakeSection:
    distance_m: Floats
    ground_m: Floats
    """The ground at each distance. It is 0 without terrain, and level with the nearest known ground beyond it."""
    height_m: Floats
    """The heights above the ground."""
    deficit_pct: Floats
    """[height, distance]: the deficit over the free speed at hub height, or NaN where the wind is not known."""
    rotors: tuple[RotorInSection, ...]
    """The turbines within a diameter of the line."""

    def by_altitude(self, altitude_m: Floats) -> Floats:
        """Return the deficits as [altitude, distance], with NaN below the ground and above the section's top."""
        columns = [
            np.interp(altitude_m - ground_m, self.height_m, deficits, left=np.nan, right=np.nan)
            for ground_m, deficits in zip(self.ground_m, self.deficit_pct.T, strict=True)
        ]
        return np.column_stack(columns)


def line_along_the_wind(farm: Farm, turbine: int, direction_deg: float) -> Floats:
    """Return the ends of a line through a turbine, from upwind of all that stand near the line to downwind of them."""
    downwind, left = wind_axes(direction_deg)
    offsets = farm.all_points - farm.all_points[turbine]
    diameter_m = farm.all_diameters_m[turbine]
    along_m = (offsets @ downwind)[np.abs(offsets @ left) <= _NEAR_DIAMETERS * farm.all_diameters_m]
    ends_m = along_m.min() - _UPWIND_DIAMETERS * diameter_m, along_m.max() + _DOWNWIND_DIAMETERS * diameter_m
    return farm.all_points[turbine] + np.outer(ends_m, downwind)


def wake_section(farm: Farm, site: SiteConditions, wind: WindShown, ends: Floats, hub_height_m: float) -> WakeSection:
    """Return the wakes in the vertical plane between two different points. They follow the ground, as in the solver."""
    start, end = ends
    length_m = math.dist(start, end)
    points = np.linspace(start, end, _STATIONS)
    distance_m = np.linspace(0, length_m, _STATIONS)
    terrain = farm.conditions.terrain
    ground_m = terrain.elevation_m(points) if terrain else np.full(_STATIONS, np.nan)
    known = ~np.isnan(ground_m)
    ground_m = np.interp(distance_m, distance_m[known], ground_m[known]) if known.any() else np.zeros(_STATIONS)
    height_m = np.linspace(0, (farm.all_hubs_m + _TOP_DIAMETERS * farm.all_diameters_m).max(), _LEVELS)
    deficit_pct = WakedField(farm, site, wind).deficits_pct(points, height_m, hub_height_m)

    east, north = (end - start) / length_m
    along_m = (farm.all_points - start) @ (east, north)
    aside_diameters = np.abs((farm.all_points - start) @ (-north, east)) / farm.all_diameters_m
    is_near = (aside_diameters <= _NEAR_DIAMETERS) & (along_m > -1) & (along_m < length_m + 1)
    rotors = tuple(
        RotorInSection(
            id=farm.all_turbines[index].id,
            distance_m=float(along_m[index]),
            ground_m=float(np.interp(along_m[index], distance_m, ground_m)),
            hub_height_m=float(farm.all_hubs_m[index]),
            radius_m=float(farm.all_diameters_m[index] / 2),
            is_cut=bool(aside_diameters[index] <= 0.5),
            is_neighbour=index >= len(farm.turbines),
        )
        for index in np.flatnonzero(is_near).tolist()
    )
    return WakeSection(distance_m, ground_m, height_m, deficit_pct, rotors)
