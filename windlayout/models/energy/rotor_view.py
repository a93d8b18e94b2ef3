"""One rotor as seen from upwind, with the wakes that cross it."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from windlayout.core.arrays import Floats
from windlayout.models.energy.farm import Farm, SiteConditions
from windlayout.models.wake.model import ABREAST_M
from windlayout.models.wake.outline import wind_axes
from windlayout.models.wake.wake_solver import WakeSolver

_SAMPLES = 96
_HALF_WIDTH_RADII = 2.2
_AHEAD_M = 0.5  # the plane lies this far upwind of the rotor, clear of its own wake


class Crossing(NamedTuple):
    """A wake's edge in the rotor's plane. Lengths are metres: to the right of the tower, and above the ground."""

    source: str
    aside_m: float
    height_m: float
    radius_m: float
    distance_diameters: float


@dataclass(frozen=True, eq=False)
class RotorView:
    radius_m: float
    hub_height_m: float
    half_width_m: float
    top_m: float
    deficit_pct: Floats
    """[row from the ground up, column from the left]: the deficit over the hub's free speed, from wakes alone."""
    crossings: tuple[Crossing, ...]
    """The wakes that touch the disc, the nearest first."""
    free_speed_ms: float
    speed_ms: float
    free_kw: float
    power_kw: float


def rotor_view(farm: Farm, site: SiteConditions, turbine: int, direction_deg: float, speed_ms: float) -> RotorView:
    """Return the wakes in the rotor plane of the turbine with index `turbine`, in one flow case."""
    flow = farm.flow(site, [direction_deg], [speed_ms])
    speeds, turbulence, power_kw = (quantity[:, 0] for quantity in flow.state(0))
    cases = flow.cases
    free_ms = speed_ms * cases.speed_up[cases.sector[0], turbine]
    downwind, left = wind_axes(direction_deg)
    points, diameters_m, hubs_m = farm.all_points, farm.all_diameters_m, farm.all_hubs_m
    radius_m = diameters_m[turbine] / 2

    half_m = _HALF_WIDTH_RADII * radius_m
    top_m = hubs_m[turbine] + 1.6 * radius_m
    shares = (np.arange(_SAMPLES) + 0.5) / _SAMPLES
    wakes_alone = WakeSolver(replace(flow.wakes, blockage=None, large_farm=None), flow.rotors, cases)
    row = points[turbine] - _AHEAD_M * downwind + np.outer(1 - 2 * shares, half_m * left)
    field = np.array([wakes_alone.speeds_at(0, row, share * top_m, np.full(_SAMPLES, free_ms)) for share in shares])

    distance_m, aside_m = (points[turbine] - points) @ downwind, (points[turbine] - points) @ left
    ct = np.array([farm.types[i].thrust_coefficient(speed) for i, speed in zip(farm.type_index, speeds, strict=True)])
    wake, pair = flow.wakes.single(ct, diameters_m, hubs_m, direction_deg, distance_m.clip(0)[:, None], turbulence)
    edge_m = flow.wakes.model.radius_m(wake, pair)[:, 0]
    touching = (distance_m > ABREAST_M) & (ct > 0) & (np.hypot(aside_m, hubs_m - hubs_m[turbine]) < edge_m + radius_m)
    rows = np.column_stack([aside_m, hubs_m, edge_m, distance_m / diameters_m]).tolist()
    return RotorView(
        radius_m=radius_m,
        hub_height_m=hubs_m[turbine],
        half_width_m=half_m,
        top_m=top_m,
        deficit_pct=100 * (1 - field / free_ms),
        crossings=tuple(Crossing(farm.all_turbines[i].id, *rows[i]) for i in np.argsort(distance_m) if touching[i]),
        free_speed_ms=free_ms,
        speed_ms=speeds[turbine],
        free_kw=float(cases.free_kw[cases.row[turbine], cases.sector[0], 0]),
        power_kw=power_kw[turbine],
    )
