"""The energy model of a farm whose turbines are chosen but free to move."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windlayout.arrays import Floats
from windlayout.energy.curves import BIN_MS, curve_set
from windlayout.energy.kernels import free_wind, sum_by_direction, wake_efficiency
from windlayout.terrain.tin import Tin
from windlayout.turbine.layout import Turbine
from windlayout.turbine.types import TurbineType
from windlayout.wake.registry import Wake
from windlayout.wake.rotors import FlowCases, Rotors
from windlayout.wind.density import STANDARD_AIR_DENSITY, air_density_at
from windlayout.wind.resource import LocalWind, WindResource
from windlayout.wind.sectors import Sectors, slices
from windlayout.wind.weibull import FREQUENCY, sector_means_ms

_HIGHEST_REFERENCE_MS = 60.0
_SPEEDS_PER_CHUNK = 32_000  # directions are solved a few at a time, so that they stay in the cache


@dataclass(frozen=True)
class Conditions:
    """All that energy depends on, besides the turbines."""

    resource: WindResource
    terrain: Tin | None
    wake: Wake
    directions: int
    hours: float
    shear_exponent: float
    air_density: float | None
    """Where None, it follows from each hub's altitude, or is standard without terrain."""

    @property
    def needs_ground(self) -> bool:
        return self.terrain is not None and self.air_density is None


class Surroundings(NamedTuple):
    """What each turbine finds where it stands. NaN marks what is not known there."""

    points: Floats
    wind: LocalWind
    ground_m: Floats
    air_density: Floats

    @property
    def complete(self) -> bool:
        return not np.isnan(self.wind.roses[:, 0, 0] + self.air_density).any()


class Yield(NamedTuple):
    """[direction, turbine]"""

    gross_mwh: Floats
    net_mwh: Floats


class Farm:
    def __init__(self, turbines: Sequence[Turbine], types: Sequence[TurbineType], conditions: Conditions) -> None:
        index = {kind.name: number for number, kind in enumerate(types)}
        self._kind = np.array([index[turbine.type] for turbine in turbines])
        self._curves = curve_set(tuple(types))
        own = [types[number] for number in self._kind]
        self.turbines = tuple(turbines)
        self.conditions = conditions
        self.directions = Sectors(conditions.directions)
        self.slices = slices(self.directions, conditions.resource.sectors)
        self._direction_deg = self.directions.centres_deg[self.slices.direction]
        self.diameter_m = np.array([kind.diameter_m for kind in own], dtype=float)
        self.rated_power_kw = np.array([kind.rated_power_kw for kind in own], dtype=float)
        self.hub_height_m = np.array(
            [turbine.hub_height_m or kind.hub_height_m for turbine, kind in zip(turbines, own, strict=True)],
            dtype=float,
        )

    def surroundings(self, points: Floats) -> Surroundings:
        conditions = self.conditions
        wind = conditions.resource.at(points, self.hub_height_m, conditions.shear_exponent)
        ground = conditions.terrain.elevation_m(points) if conditions.terrain else np.full(len(points), np.nan)
        if conditions.needs_ground:
            density = air_density_at(ground + self.hub_height_m)
        else:
            density = np.full(len(points), conditions.air_density or STANDARD_AIR_DENSITY, dtype=float)
        return Surroundings(points, wind, ground, density)

    def energy(self, place: Surroundings) -> Yield:
        """Gross energy is integrated finely; the speed bins serve only to find what share wakes leave of it."""
        rotors, curves = self._curves.at_density(
            self._kind, place.air_density, place.points, self.hub_height_m, self.diameter_m
        )
        roses = place.wind.roses
        means = sector_means_ms(roses)
        speed_up = np.ascontiguousarray((means / means.mean(axis=0)).T)
        speed_ms = _reference_speeds(rotors, speed_up)
        gross_kw, binned_kw, probability = free_wind(rotors, curves, roses, speed_up, speed_ms)

        count, total = len(place.points), len(self._direction_deg)
        chunk = max(8, _SPEEDS_PER_CHUNK // (count * len(speed_ms)))
        speeds, waked = np.empty((chunk, count, len(speed_ms))), np.empty((chunk, count), dtype=bool)
        efficiency = np.empty((total, count))
        for start in range(0, total, chunk):
            part = slice(start, start + chunk)
            cases = FlowCases(self._direction_deg[part], self.slices.sector[part], speed_up, speed_ms)
            self.conditions.wake.solve(rotors, cases, speeds, waked)
            wake_efficiency(rotors, curves, cases, speeds, waked, probability, binned_kw, efficiency[part])

        gross_mwh = gross_kw * roses[..., FREQUENCY].T * (self.conditions.hours / 1000)
        return Yield(self.by_direction(gross_mwh), self.by_direction(gross_mwh, efficiency))

    def by_direction(self, by_sector: Floats, factor: Floats | None = None) -> Floats:
        """Spread an amount given by [sector, turbine] over [direction, turbine]."""
        if factor is None:
            factor = np.ones((len(self._direction_deg), by_sector.shape[1]))
        return sum_by_direction(*self.slices, np.ascontiguousarray(by_sector), factor, self.directions.size)


def _reference_speeds(rotors: Rotors, speed_up: Floats) -> Floats:
    """Bin centres that span every turbine's operating range."""
    lowest = rotors.cut_in_ms.min() / speed_up.max()
    highest = min(rotors.cut_out_ms.max() / speed_up.min(), _HIGHEST_REFERENCE_MS)
    return (np.arange(int(lowest / BIN_MS), int(highest / BIN_MS) + 1) + 0.5) * BIN_MS
