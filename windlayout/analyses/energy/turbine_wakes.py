"""The wakes on one turbine, and those that it casts."""

from functools import lru_cache
from typing import NamedTuple

from windlayout.core.arrays import Floats
from windlayout.core.errors import InputError
from windlayout.models.energy.aep import checked_conditions
from windlayout.models.energy.analysis import WakeLossMatrix, WakeShare
from windlayout.models.energy.by_sector import checked_sectors, sum_sectors
from windlayout.models.energy.farm import Farm, FarmYield, SiteConditions
from windlayout.models.energy.result import loss_pct
from windlayout.models.energy.rotor_view import RotorView, rotor_view
from windlayout.project.wind_farm import WindFarm


class TurbineWakeLosses(NamedTuple):
    loses: tuple[WakeShare, ...]
    """What each other turbine's wake takes from this one in a year."""
    takes: tuple[WakeShare, ...]
    """What this turbine's wake takes from each other one."""
    loss_pct: Floats
    """Its wake loss in each direction or sector."""


def turbine_wake_losses(wind_farm: WindFarm, turbine_id: str, sector_count: int = 0) -> TurbineWakeLosses:
    matrix, farm, place, energy = _year(wind_farm)
    if sector_count:
        sums = sum_sectors(farm, place, energy, checked_sectors(sector_count))
        losses_pct = loss_pct(sums.gross_mwh, sums.net_mwh)
    else:
        losses_pct = loss_pct(*farm.mwh_by_direction(energy))
    index = _index(wind_farm, turbine_id)
    shares = matrix.shares(turbine_id)
    loses = tuple(share for share in shares if share.turbine == turbine_id)
    takes = tuple(share for share in shares if share.turbine != turbine_id)
    return TurbineWakeLosses(loses, takes, losses_pct[:, index])


def largest_shares(wind_farm: WindFarm, turbine_id: str | None, count: int) -> tuple[WakeShare, ...]:
    """Return the largest entries of the wake loss matrix: of one turbine, or of all."""
    matrix, *_ = _year(wind_farm)
    return matrix.shares(turbine_id, count)


def seen_from_upwind(wind_farm: WindFarm, turbine_id: str, direction_deg: float, speed_ms: float) -> RotorView:
    farm = wind_farm.farm()
    return rotor_view(farm, checked_conditions(farm), _index(wind_farm, turbine_id), direction_deg, speed_ms)


def _index(wind_farm: WindFarm, turbine_id: str) -> int:
    if (turbine := wind_farm.fleet.turbine(turbine_id)) is None:
        raise InputError(f"There is no turbine {turbine_id}.")
    return wind_farm.fleet.turbines.index(turbine)


@lru_cache(maxsize=2)
def _year(wind_farm: WindFarm) -> tuple[WakeLossMatrix, Farm, SiteConditions, FarmYield]:
    farm = wind_farm.farm()
    place = checked_conditions(farm)
    energy = farm.energy(place)
    return WakeLossMatrix.of(farm, place, energy), farm, place, energy
