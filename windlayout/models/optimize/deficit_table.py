"""The table of the deficit between two turbines, from the wake model's own formulas."""

import math
from typing import Any

import numpy as np

from windlayout.core.arrays import Floats
from windlayout.core.simd.lanes import HALF
from windlayout.models.optimize.kernels.incremental_aep import DeficitTable
from windlayout.models.optimize.turbine_groups import TurbineGroup
from windlayout.models.wake.large_farm import speed_share
from windlayout.models.wake.model import ABREAST_M, Inflow, Pair
from windlayout.models.wake.wakes import WakeSetup

_ROWS_PER_LOG = 24.0
_PHASE_DEG = 0.25
_NEGLIGIBLE_DEFICIT = 3e-4
_TYPICAL_DISTANCE = 0.2  # between two turbines, as a share of the site's diagonal
_TYPICAL_ADDED_TURBULENCE = 0.06  # by wakes, within a farm; it adds to the ambient one as a square


def deficit_table(
    wakes: WakeSetup, groups: list[TurbineGroup], cts: list[float], directions: int, nearest_m: float, furthest_m: float
) -> DeficitTable:
    """Tabulate the deficit between each pair of groups, at each group's typical thrust coefficient in `cts`."""
    rows = math.ceil(math.log(furthest_m / nearest_m) * _ROWS_PER_LOG) + 2
    step_deg = 360 / directions
    distance_m = nearest_m * np.exp(np.arange(rows) / _ROWS_PER_LOG)
    phases = math.ceil(step_deg / _PHASE_DEG)
    angle = np.radians(np.arange(directions * phases // 2 + 1) * step_deg / phases)
    angle = angle[angle < math.pi / 2]
    profiles = np.zeros((len(groups), len(groups), rows, directions * phases // 2 + 1), np.float32)
    for source, ct in enumerate(cts):
        for target, group in enumerate(groups):
            profiles[source, target, :, : len(angle)] = _deficit(wakes, groups[source], ct, group, distance_m, angle)

    reach = reach_m = 0.0
    if directions > HALF:
        profiles[profiles < _NEGLIGIBLE_DEFICIT] = 0
        half_width = (profiles.any(axis=(0, 1)) * np.arange(1, profiles.shape[-1] + 1)).max(axis=1) / phases
        half_width = np.maximum(half_width[:-1], half_width[1:])  # a pair between two rows reads both
        reach, reach_m = _tightest_reach(half_width, distance_m[1:])
    off_bearing = (np.arange(directions + HALF) * phases - np.arange(phases + 1)[:, None]) % (directions * phases)
    table: Any = np.ascontiguousarray(profiles[..., np.minimum(off_bearing, directions * phases - off_bearing)])
    # A greatest deficit cannot be taken out again when its turbine moves. The root of the squares is nearest to it.
    adds_squares = wakes.model.adds_squares or wakes.model.greatest_only
    return DeficitTable(table, directions, math.log(nearest_m), _ROWS_PER_LOG, reach, reach_m, adds_squares)


def _tightest_reach(half_width: Floats, distance_m: Floats) -> tuple[float, float]:
    """Return the bound `reach + reach_m / distance` on the wakes' half widths that is least for a typical pair."""
    reaches = np.linspace(0, half_width.max(), 400)
    reaches_m = ((half_width - reaches[:, None]) * distance_m).max(axis=1)
    best = np.argmin(reaches + reaches_m / (_TYPICAL_DISTANCE * distance_m[-1]))
    return float(reaches[best]), float(reaches_m[best])


def _deficit(
    wakes: WakeSetup, source: TurbineGroup, ct: float, target: TurbineGroup, distance_m: Floats, angle: Floats
) -> Floats:
    """Return the relative deficit at `target`, as [distance, angle between the wind and the pair's bearing]."""
    one = np.ones((1, 1))
    model, ambient = wakes.model, wakes.ambient_turbulence
    decay, roughness_class = wakes.mean_constants(source.hub_height_m)
    turbulence = math.hypot(ambient, _TYPICAL_ADDED_TURBULENCE if wakes.turbulence else 0)
    radius_m = source.type.diameter_m / 2 * one
    wake = model.wake(Inflow(ct * one, one, one, ambient * one, turbulence * one, radius_m, decay * one))
    pair = Pair(
        np.maximum(np.outer(distance_m, np.cos(angle)), ABREAST_M),
        np.hypot(np.outer(distance_m, np.sin(angle)), source.hub_height_m - target.hub_height_m),
        target.type.diameter_m / 2 * one,
        radius_m,
        source.hub_height_m * target.hub_height_m * one,
        decay * one,
        roughness_class * one,
    )
    deficit = np.nan_to_num(model.shape(pair) * model.deficit_ms(wake, pair, one)).clip(0, 1)
    if wakes.large_farm:
        in_line = np.outer(distance_m, np.sin(angle)) < radius_m
        sizes = (source.type.diameter_m, source.hub_height_m, target.hub_height_m - target.type.diameter_m / 2)
        share = speed_share(wakes.large_farm, pair.downwind_m[in_line], *np.array(sizes))
        deficit[in_line] = 1 - share * (1 - deficit[in_line])
    return deficit
