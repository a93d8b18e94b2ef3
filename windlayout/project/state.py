"""The immutable value that a project is, and the results derived from it."""

from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from windlayout import crs as crs_tools
from windlayout.arrays import Bounds, Floats
from windlayout.energy.aep import annual_energy
from windlayout.energy.farm import Conditions, Farm
from windlayout.energy.result import AepResult
from windlayout.errors import InputError
from windlayout.jobs import CancelToken, Report
from windlayout.project.fleet import Fleet, TypeEntry
from windlayout.project.settings import OptimizerSettings, Settings
from windlayout.project.site import Inputs, Layer, Site
from windlayout.siting.rules import breaches
from windlayout.turbine.layout import Turbine, moved_to, positions
from windlayout.wake.outline import WakeOutline, outline
from windlayout.wake.registry import WAKE_MODELS, Wake
from windlayout.wind.weibull import FREQUENCY, mean_speed_ms, sector_means_ms


@dataclass(frozen=True)
class State:
    """Every edit yields a new one that shares all unchanged parts, so undo and snapshots cost nothing."""

    name: str = "Untitled"
    site: Site = field(default_factory=Site)
    fleet: Fleet = field(default_factory=Fleet)
    settings: Settings = field(default_factory=Settings)
    optimizer: OptimizerSettings = field(default_factory=OptimizerSettings)
    notes: tuple[str, ...] = ()
    """Warnings about a layout file, which is taken in once and not referred to again."""

    @property
    def crs(self) -> str | None:
        return self.site.inputs.crs

    @property
    def points(self) -> Floats:
        return positions(self.fleet.turbines)

    @property
    def wake(self) -> Wake:
        model = WAKE_MODELS[self.settings.wake]
        return model.build(**self.settings.picked(model.parameters))

    @property
    def warnings(self) -> tuple[str, ...]:
        """About the input files."""
        return (*self.site.warnings, *(text for entry in self.fleet.entries for text in entry.warnings), *self.notes)

    @property
    def input_files(self) -> list[Layer[Any] | TypeEntry]:
        return [*self.site.inputs.layers, *self.fleet.entries]

    def with_inputs(self, inputs: Inputs, report: Report, token: CancelToken) -> "State":
        return replace(self, site=self.site.rebuilt(inputs, report, token))

    def reprojected(self, crs: str, report: Report, token: CancelToken) -> "State":
        crs = crs_tools.for_project(crs)
        turbines = moved_to(self.fleet.turbines, crs_tools.Reprojection(self.crs, crs).apply(self.points))
        moved = replace(self, fleet=self.fleet.with_turbines(turbines))
        return moved.with_inputs(self.site.inputs.reprojected(crs), report, token)

    def farm(self) -> Farm:
        if self.site.resource is None:
            raise InputError("There is no wind data yet. Import a WRG, RSF or TAB file.")
        if not self.fleet.turbines:
            raise InputError("There are no turbines yet. Import a layout, or add turbines on the map.")
        shared = self.settings.picked(("directions", "hours", "shear_exponent", "air_density"))
        conditions = Conditions(self.site.resource, self.site.tin, self.wake, **shared)
        return Farm(self.fleet.turbines, self.fleet.types, conditions)

    def aep(self) -> AepResult:
        return _aep(self)

    def wake_outline(self, direction_deg: float) -> WakeOutline:
        turbines = self.fleet.turbines
        diameters = np.array([self.fleet.type_named(turbine.type).diameter_m for turbine in turbines], dtype=float)
        hubs = np.array([self.fleet.hub_height_m(turbine) for turbine in turbines], dtype=float)
        return outline(self.wake, self.points, diameters, hubs, direction_deg)

    def ground_m(self, points: Floats) -> Floats:
        """NaN where it is not known."""
        return self.site.tin.elevation_m(points) if self.site.tin else np.full(len(points), np.nan)

    def rose_at(self, turbine: Turbine) -> Floats:
        """[sector, (frequency, A, k)] at its hub; NaN where the wind is not known."""
        return self._roses(positions([turbine]), self.fleet.hub_height_m(turbine))[0]

    def mean_speed_ms(self, points: Floats, height_m: float) -> Floats:
        return mean_speed_ms(self._roses(points, height_m))

    def prevailing_direction_deg(self) -> float:
        """The centre of the sector whose wind carries the most energy, at the first turbine that has wind."""
        for turbine in self.fleet.turbines:
            if self.site.resource and not np.isnan(rose := self.rose_at(turbine)).any():
                energy = rose[:, FREQUENCY] * sector_means_ms(rose) ** 3
                return float(self.site.resource.sectors.centres_deg[energy.argmax()])
        return 0.0

    def focus(self) -> Bounds | None:
        """What a map should show first: the farm, or else whatever there is."""
        return _bounds(self.points, self.site.boundary) or self.extent()

    def extent(self) -> Bounds | None:
        site = self.site
        return _bounds(
            self.points, site.boundary, site.tin and site.tin.outline, site.resource and site.resource.coverage
        )

    def _roses(self, points: Floats, height_m: float) -> Floats:
        if self.site.resource is None:
            return np.full((len(points), 1, 3), np.nan)
        return self.site.resource.at(points, np.full(len(points), float(height_m)), self.settings.shear_exponent).roses


def _bounds(points: Floats, *areas: shapely.Geometry | None) -> Bounds | None:
    corners = np.concatenate([points, *(np.reshape(area.bounds, (2, 2)) for area in areas if area)])
    if not len(corners):
        return None
    (west, south), (east, north) = corners.min(axis=0).tolist(), corners.max(axis=0).tolist()
    return west, south, east, north


@lru_cache(maxsize=8)
def _aep(state: State) -> AepResult:
    farm = state.farm()
    return annual_energy(
        farm, (*state.warnings, *breaches(farm, state.site.boundary, state.settings.spacing_diameters))
    )
