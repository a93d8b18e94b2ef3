"""A project's turbines and receptors, as the models of noise and shadow flicker take them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from windlayout.analyses.site_checks.settings import SITING, SitingSettings
from windlayout.core import crs as crs_tools
from windlayout.core.arrays import Bounds, Floats
from windlayout.core.errors import InputError, named
from windlayout.core.jobs import CancelToken
from windlayout.core.notices import Notice
from windlayout.models import noise
from windlayout.models.flicker import shadows as flicker
from windlayout.models.flicker.shadows import ShadowSources, SunPath
from windlayout.models.receptor_checks import (
    FlickerTimes,
    NoiseLevels,
    check_flicker,
    check_noise,
    flicker_map,
    noise_map,
)
from windlayout.models.terrain.places import Places
from windlayout.models.terrain.surface import bounds_of, with_margin
from windlayout.models.terrain.tin import Tin
from windlayout.models.turbine.coordinate_checks import coordinate_hint
from windlayout.models.turbine.layout import positions
from windlayout.project.declared import Declared
from windlayout.project.fleet import Fleet
from windlayout.project.receptors import Receptor
from windlayout.project.state import State
from windlayout.project.user_coordinates import UserCoordinates
from windlayout.project.wind_farm import NO_TURBINES

_FAR_M = 20_000.0
_NOISE_MARGIN_M = 2000.0


class _Observer(NamedTuple):
    latitude_deg: float
    longitude_deg: float = 0.0
    true_north_deg: float = 0.0
    utc_offset_h: float = 0.0


@dataclass(frozen=True)
class ReceptorAssessment:
    """All that noise and flicker depend on. Neighbouring farms add to both."""

    fleet: Fleet
    receptors: tuple[Receptor, ...]
    tin: Tin | None
    crs: str | None
    settings: SitingSettings
    coordinates: UserCoordinates

    @classmethod
    def of(cls, state: State) -> "ReceptorAssessment":
        return cls(
            state.wind_farm.fleet, state.receptors, state.ground, state.crs, state.get(SITING), state.coordinates
        )

    @cached_property
    def hubs(self) -> Places:
        return Places.on(self.tin, positions(self.fleet.all_turbines), self.fleet.sizes_m[1])

    @cached_property
    def power_dba(self) -> Floats:
        """Each turbine's sound power, as [turbine, octave band]. It is −∞ where the type has none."""
        spectra = {
            name: noise.spectrum_dba(stated.sound_power_dba, stated.octaves_dba)
            for name, stated in self.declared.items()
        }
        bands = np.reshape([spectra[turbine.type] for turbine in self.fleet.all_turbines], (-1, len(noise.OCTAVES_HZ)))
        return bands + self.settings.noise_allowance_db

    @cached_property
    def declared(self) -> dict[str, Declared]:
        """What is declared of each type in use, by its name."""
        used = {turbine.type for turbine in self.fleet.all_turbines}
        return {entry.type.name: entry.declared for entry in self.fleet.entries if entry.type.name in used}

    @cached_property
    def shadow_sources(self) -> ShadowSources:
        diameter_m = self.fleet.sizes_m[0]
        stated_m = np.array([self.declared[turbine.type].blade_width_m or 0 for turbine in self.fleet.all_turbines])
        width_m = np.where(stated_m, stated_m, flicker.DEFAULT_BLADE_WIDTH * diameter_m)
        range_m = self.settings.flicker_range_m or flicker.RANGE_PER_BLADE_WIDTH * width_m
        return ShadowSources(self.hubs, diameter_m, np.broadcast_to(range_m, len(diameter_m)))

    @cached_property
    def receivers(self) -> Places:
        """The receptors, at the height for noise."""
        points = np.reshape([(receptor.x, receptor.y) for receptor in self.receptors], (-1, 2))
        return Places.on(self.tin, points, self._by_receptor("height_m", self.settings.noise_height_m))

    @cached_property
    def windows(self) -> Places:
        """The receptors, at the height for flicker."""
        return self.receivers._replace(height_m=self._by_receptor("height_m", self.settings.flicker_height_m))

    @cached_property
    def sun_path(self) -> SunPath:
        self.require_flicker()
        return flicker.sun_path_at(*self._observer)

    @property
    def utc_offset_h(self) -> float | None:
        """The time zone of the flicker calendar, or None for mean solar time."""
        return self._observer.utc_offset_h if self.crs else None

    def limits(self, name: str) -> Floats:
        """Return each receptor's limit, by the name of the setting that is its default."""
        return self._by_receptor(name, getattr(self.settings, name))

    @property
    def noise_unavailable_reason(self) -> str:
        if reason := self._fleet_unavailable_reason:
            return reason
        if unknown := self.own_types_without_sound_power:
            return (
                f"Noise needs the sound power of {named('type', unknown)}. "
                "Give it under Turbine types in the Siting panel, or with --sound-power."
            )
        return ""

    @property
    def flicker_unavailable_reason(self) -> str:
        if reason := self._fleet_unavailable_reason:
            return reason
        if self.crs is None and self.settings.latitude_deg is None:
            return "Shadow flicker needs the project's coordinate system (--crs), or else its latitude (--latitude)."
        return ""

    def require_noise(self) -> None:
        if self.noise_unavailable_reason:
            raise InputError(self.noise_unavailable_reason)

    def require_flicker(self) -> None:
        if self.flicker_unavailable_reason:
            raise InputError(self.flicker_unavailable_reason)

    def noise(self, token: CancelToken) -> NoiseLevels:
        self.require_noise()
        return check_noise(
            self.hubs, self.power_dba, self.receivers, self.settings.air, self.limits("noise_limit_dba"), token
        )

    def flicker(self, token: CancelToken) -> FlickerTimes:
        hours, minutes = self.limits("flicker_limit_hours"), self.limits("flicker_limit_minutes")
        return check_flicker(self.sun_path, self.shadow_sources, self.windows, hours, minutes, token)

    def noise_at(self, points: Floats, token: CancelToken) -> Floats:
        self.require_noise()
        nodes = Places.on(self.tin, points, self.settings.noise_height_m)
        return noise_map(self.hubs, self.power_dba, nodes, self.settings.air, token)

    def flicker_at(self, points: Floats, token: CancelToken) -> tuple[Floats, Floats]:
        """Return the hours a year at each point, and the minutes on its worst day."""
        nodes = Places.on(self.tin, points, self.settings.flicker_height_m)
        return flicker_map(self.sun_path, self.shadow_sources, nodes, token)

    def noise_bounds(self) -> Bounds:
        self.require_noise()
        return with_margin(bounds_of(self._farm_points), _NOISE_MARGIN_M)

    def flicker_bounds(self) -> Bounds:
        self.require_flicker()
        return with_margin(bounds_of(self._farm_points), float(self.shadow_sources.range_m.max()))

    def notices(self) -> Iterator[Notice]:
        if not (self.receptors and self.fleet.turbines):
            return
        if self.noise_unavailable_reason:
            yield Notice("no-noise", self.noise_unavailable_reason)
        if self.flicker_unavailable_reason:
            yield Notice("no-flicker", self.flicker_unavailable_reason)
        if not self.noise_unavailable_reason and (unknown := self._types_without_sound_power(slice(None))):
            text = f"The noise leaves out the neighbours of {named('type', unknown)}, whose sound power is not known."
            yield Notice("silent-neighbours", text)
        ids = np.array([receptor.id for receptor in self.receptors])
        points, farm = self.receivers.points, self._farm_points
        radius_m = math.hypot(*np.ptp(farm, axis=0)) / 2
        if (far := np.hypot(*(points - farm.mean(axis=0)).T) > radius_m + _FAR_M).any():
            mistake = coordinate_hint(points[far], shapely.multipoints(farm))
            yield Notice("far-receptors", f"Far from the farm: {named('receptor', ids[far])}.{mistake}")
        if self.tin and (outside := np.isnan(self.tin.elevation_m(points)) & ~far).any():
            text = f"Outside the terrain, and taken to be level with its edge: {named('receptor', ids[outside])}."
            yield Notice("receptors-off-terrain", text)

    @property
    def _farm_points(self) -> Floats:
        return positions(self.fleet.turbines)

    @property
    def _fleet_unavailable_reason(self) -> str:
        return self.fleet.unavailable_reason or ("" if self.fleet.turbines else NO_TURBINES)

    @cached_property
    def _observer(self) -> _Observer:
        """Where the sun is seen from: amid the receptors, so that moving a turbine does not move the sun."""
        if self.crs is None:
            return _Observer(self.settings.latitude_deg or 0.0)
        middle = np.median(self.receivers.points if self.receptors else self._farm_points, axis=0).round(-2)
        longitude, latitude, true_north_deg = crs_tools.bearings_at(self.crs, *middle)
        offset_h = self.settings.utc_offset_h
        return _Observer(latitude, longitude, true_north_deg, round(longitude / 15) if offset_h is None else offset_h)

    def _by_receptor(self, name: str, default: float) -> Floats:
        values = (getattr(receptor, name) for receptor in self.receptors)
        return np.array([default if value is None else value for value in values], dtype=float)

    @property
    def own_types_without_sound_power(self) -> list[str]:
        return self._types_without_sound_power(slice(len(self.fleet.turbines)))

    def _types_without_sound_power(self, which: slice) -> list[str]:
        turbines = zip(self.fleet.all_turbines[which], self.power_dba[which, 0], strict=True)
        return sorted({turbine.type for turbine, power_dba in turbines if np.isinf(power_dba)})
