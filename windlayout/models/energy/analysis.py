"""Closer looks at a farm: single flow cases, the park power curve and the wake loss matrix."""

from dataclasses import dataclass, replace

import numpy as np

from windlayout.core.arrays import Floats, read_only
from windlayout.models.energy.farm import Farm, FarmYield, SiteConditions
from windlayout.models.energy.waked_field import WakedField, WindShown
from windlayout.models.wake.wake_solver import WakeSolver
from windlayout.models.wind.weibull import FREQUENCY

_CURVE_SPEEDS_MS = tuple(range(1, 31))
_MIN_SHARE = 1e-6  # losses below this share of a turbine's gross energy are not listed


@dataclass(frozen=True, kw_only=True)
class TurbineFlow:
    """One turbine in one wind direction and speed."""

    id: str
    free_speed_ms: float
    speed_ms: float
    turbulence_pct: float
    power_kw: float


@dataclass(frozen=True, kw_only=True, eq=False)
class PowerCurve:
    """The farm's power by wind direction and speed. A speed is the mean of the free speeds at the farm's hubs."""

    speeds_ms: Floats
    directions_deg: Floats
    power_kw: Floats
    """[direction, speed]: the power with wakes."""
    mean_kw: Floats
    """For each speed, the power with wakes, averaged over the directions by their frequencies."""
    free_kw: Floats
    """For each speed, the same average without wakes."""


@dataclass(frozen=True, kw_only=True, slots=True)  # a large farm has a million
class WakeShare:
    """The energy that one turbine loses in a year to the wake of another."""

    turbine: str
    source: str | None
    """The turbine whose wake takes the energy; None for the net effect of blockage and the large-farm correction."""
    lost_mwh: float
    lost_pct: float
    """The loss as a share of the turbine's gross energy."""


def turbine_flows(farm: Farm, site: SiteConditions, direction_deg: float, speed_ms: float) -> tuple[TurbineFlow, ...]:
    """Return the wind and the power at each of the farm's turbines in one flow case."""
    flow = farm.flow(site, [direction_deg], [speed_ms])
    free_ms = speed_ms * flow.cases.speed_up[flow.cases.sector[0]]
    rows = np.column_stack([free_ms, *(quantity[:, 0] for quantity in flow.state(0))])[farm.own].tolist()
    return tuple(
        TurbineFlow(id=turbine.id, free_speed_ms=free, speed_ms=speed, turbulence_pct=100 * intensity, power_kw=power)
        for turbine, (free, speed, intensity, power) in zip(farm.turbines, rows, strict=True)
    )


def wind_speeds_ms(
    farm: Farm,
    site: SiteConditions,
    direction_deg: float,
    speed_ms: float,
    points: Floats,
    height_m: float,
    sector_count: int = 0,
) -> Floats:
    """Return the waked speeds at points, or NaN where unknown. With a `sector_count`, they are a sector's means."""
    return WakedField(farm, site, WindShown(direction_deg, speed_ms, sector_count)).speeds_ms(points, height_m)


def power_curve(farm: Farm, site: SiteConditions) -> PowerCurve:
    directions = farm.directions.centres_deg
    count = len(_CURVE_SPEEDS_MS)
    flow = farm.flow(site, directions, _CURVE_SPEEDS_MS)
    states = map(flow.state, range(len(directions)))
    power_kw = np.array([turbine_kw[farm.own, :count].sum(axis=0) for _, _, turbine_kw in states])
    free_kw = flow.cases.free_kw[farm.own, :, :count].sum(axis=0, dtype=float)[flow.cases.sector]
    frequency = farm.by_direction(site.wind.roses[..., FREQUENCY].T).mean(axis=1)
    return PowerCurve(
        speeds_ms=read_only(np.array(_CURVE_SPEEDS_MS, dtype=float)),
        directions_deg=read_only(directions),
        power_kw=read_only(power_kw),
        mean_kw=read_only(frequency @ power_kw),
        free_kw=read_only(frequency @ free_kw),
    )


@dataclass(frozen=True, eq=False)
class WakeLossMatrix:
    """The energy that each turbine loses to each wake. A turbine's row adds up to its wake loss."""

    ids: tuple[str, ...]
    """The ids of the farm's turbines, and then of the neighbours."""
    gross_mwh: Floats
    lost_mwh: Floats
    """[farm's turbine, source]: the loss in a year. The last source is blockage and the large-farm correction."""

    @classmethod
    def of(cls, farm: Farm, site: SiteConditions, energy: FarmYield) -> "WakeLossMatrix":
        rotors, year, mwh_per_kw = farm.year(site)
        wakes = farm.conditions.wakes
        ids = tuple(turbine.id for turbine in farm.all_turbines)
        lost_mwh = np.zeros((len(ids), len(ids) + 1))
        for cases in year.cases:
            flow = WakeSolver(replace(wakes, blockage=None, large_farm=None), rotors, cases)
            for case, (sector, share) in enumerate(zip(farm.slices.sector, farm.slices.share, strict=True)):
                flow.apportion(case, share * mwh_per_kw[sector], lost_mwh)
        lost_mwh = lost_mwh[farm.own]
        if wakes.blockage or wakes.large_farm:
            lost_mwh[:, -1] = energy.gross_mwh - energy.net_mwh - lost_mwh.sum(axis=1)
        return cls(ids, read_only(energy.gross_mwh), read_only(lost_mwh))

    def shares(self, involving: str | None = None, limit: int | None = None) -> tuple[WakeShare, ...]:
        """Return up to `limit` losses, the greatest first: all of them, or those that involve one turbine."""
        gross_mwh = self.gross_mwh[:, None]
        sources = [*self.ids, None]
        turbine, source = np.nonzero((np.abs(self.lost_mwh) > _MIN_SHARE * gross_mwh) & (gross_mwh > 0))
        if involving in self.ids:
            involved = (np.array([turbine, source]) == self.ids.index(involving)).any(axis=0)
            turbine, source = turbine[involved], source[involved]
        lost_mwh = self.lost_mwh[turbine, source]
        order = np.argsort(-lost_mwh, kind="stable")[:limit]
        columns = (turbine, source, lost_mwh, 100 * lost_mwh / self.gross_mwh[turbine])
        return tuple(
            WakeShare(turbine=self.ids[i], source=sources[j], lost_mwh=mwh, lost_pct=pct)
            for i, j, mwh, pct in zip(*(column[order].tolist() for column in columns), strict=True)
        )
