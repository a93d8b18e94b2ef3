"""The result of an energy calculation. The field names are public, as attributes and as JSON keys."""

from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np

from windlayout.arrays import Floats
from windlayout.energy.farm import Farm, Surroundings, Yield
from windlayout.wind.weibull import FREQUENCY, mean_speed_ms


@dataclass(frozen=True, kw_only=True)
class Figures:
    gross_mwh: float
    net_mwh: float
    wake_loss_pct: float
    wake_loss_std_pct: float
    """The spread of wake loss in points: among the turbines, or for one turbine among the directions."""
    capacity_factor_pct: float


@dataclass(frozen=True, kw_only=True)
class TurbineResult(Figures):
    id: str
    type: str
    x: float
    y: float
    hub_height_m: float
    ground_m: float | None
    air_density: float
    mean_speed_ms: float
    """At the hub, without wakes."""


@dataclass(frozen=True, kw_only=True)
class SectorResult(Figures):
    direction_deg: float
    frequency_pct: float


@dataclass(frozen=True, kw_only=True)
class AepResult(Figures):
    warnings: tuple[str, ...]
    _farm: Farm = field(repr=False, compare=False)
    _place: Surroundings = field(repr=False, compare=False)
    _yield: Yield = field(repr=False, compare=False)

    @property
    def park_efficiency_pct(self) -> float:
        return 100 - self.wake_loss_pct

    @property
    def rated_power_kw(self) -> float:
        return float(self._farm.rated_power_kw.sum())

    @cached_property
    def turbines(self) -> tuple[TurbineResult, ...]:
        farm, place, (gross, net) = self._farm, self._place, self._yield
        # Directions count by their energy, so that the losses' mean is the turbine's loss.
        deviation = loss_pct(gross, net) - loss_pct(gross.sum(axis=0), net.sum(axis=0))
        spread = np.sqrt(_ratio((gross * deviation**2).sum(axis=0), gross.sum(axis=0)))
        figures = _figures(gross.sum(axis=0), net.sum(axis=0), spread, farm.rated_power_kw * farm.conditions.hours)
        speeds = mean_speed_ms(place.wind.roses)
        return tuple(
            TurbineResult(
                id=turbine.id,
                type=turbine.type,
                x=turbine.x,
                y=turbine.y,
                hub_height_m=float(farm.hub_height_m[i]),
                ground_m=None if np.isnan(place.ground_m[i]) else float(place.ground_m[i]),
                air_density=float(place.air_density[i]),
                mean_speed_ms=float(speeds[i]),
                **figures[i],
            )
            for i, turbine in enumerate(farm.turbines)
        )

    @cached_property
    def sectors(self) -> tuple[SectorResult, ...]:
        farm, (gross, net) = self._farm, self._yield
        frequency = farm.by_direction(self._place.wind.roses[..., FREQUENCY].T)
        most_kwh = frequency @ farm.rated_power_kw * farm.conditions.hours
        figures = _figures(gross.sum(axis=1), net.sum(axis=1), loss_pct(gross, net).std(axis=1), most_kwh)
        directions, shares = farm.directions.centres_deg.tolist(), (100 * frequency.mean(axis=1)).tolist()
        return tuple(
            SectorResult(direction_deg=direction, frequency_pct=share, **own)
            for direction, share, own in zip(directions, shares, figures, strict=True)
        )

    def turbine_losses_pct(self, direction_deg: float) -> list[float]:
        """Each turbine's wake loss in the direction nearest to this one."""
        index = self._farm.directions.index_of(direction_deg)
        return loss_pct(self._yield.gross_mwh[index], self._yield.net_mwh[index]).tolist()

    def summary(self) -> dict[str, float]:
        names = [*(item.name for item in fields(Figures)), "park_efficiency_pct", "rated_power_kw"]
        return {name: getattr(self, name) for name in names}

    def to_dict(self) -> dict[str, Any]:
        return {
            **self.summary(),
            "turbines": [_record(turbine) for turbine in self.turbines],
            "sectors": [_record(sector) for sector in self.sectors],
            "warnings": list(self.warnings),
        }


def summarise(farm: Farm, place: Surroundings, energy: Yield, warnings: tuple[str, ...]) -> AepResult:
    gross, net = energy.gross_mwh.sum(axis=0), energy.net_mwh.sum(axis=0)
    most_kwh = farm.rated_power_kw.sum() * farm.conditions.hours
    totals = np.array([[gross.sum()], [net.sum()], [loss_pct(gross, net).std()], [most_kwh]])
    return AepResult(**_figures(*totals)[0], warnings=warnings, _farm=farm, _place=place, _yield=energy)


def loss_pct(gross: Floats, net: Floats) -> Floats:
    """Where there is no energy, none is lost."""
    return 100 * _ratio(gross - net, gross)


def _ratio(part: Floats, whole: Floats) -> Floats:
    return np.divide(part, whole, out=np.zeros_like(part), where=whole > 0)


def _figures(gross_mwh: Floats, net_mwh: Floats, spread_pct: Floats, most_kwh: Floats) -> list[dict[str, float]]:
    columns = [gross_mwh, net_mwh, loss_pct(gross_mwh, net_mwh), spread_pct, 1e5 * _ratio(net_mwh, most_kwh)]
    names = [item.name for item in fields(Figures)]
    return [dict(zip(names, row, strict=True)) for row in np.column_stack(columns).tolist()]


def _record(row: Figures) -> dict[str, Any]:
    """A row's fields, those that identify it first."""
    shared = {item.name for item in fields(Figures)}
    return dict(sorted(vars(row).items(), key=lambda item: item[0] in shared))
