"""The conditions that energy, wakes, the optimisers, the checks, loads and the report all read."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from windlayout.core.arrays import Floats, Point
from windlayout.core.assumptions import Basis
from windlayout.core.errors import listing
from windlayout.core.notices import Notice
from windlayout.models.energy.ambient import TurbulenceField
from windlayout.models.terrain.tin import Tin
from windlayout.models.wind.density import Atmosphere
from windlayout.models.wind.resource import WindResource
from windlayout.models.wind.shear import WindShear
from windlayout.project.conditions.air import air_basis, air_notices, atmosphere_of
from windlayout.project.conditions.shear import shear_evidence, shear_notices
from windlayout.project.conditions.turbulence import SiteTurbulence, field_of, measured_turbulence, turbulence_notices
from windlayout.project.corrections import Correction
from windlayout.project.north import true_north_deg, turn_deg
from windlayout.project.settings import Settings
from windlayout.project.site import Site
from windlayout.project.sourced import basis_of

_MAX_TURN_DISAGREEMENT_DEG = 2.0


@dataclass(frozen=True, eq=False)
class Conditions:
    site: Site
    settings: Settings
    anchor: Point | None
    """The place at which directions are turned to the project's north."""
    resource: WindResource | None
    """The wind, with its sectors counting from the project's north."""
    shear: WindShear
    """The shear in use. `shear.known_at(points, hubs)` gives each turbine's exponent, or NaN for the default."""
    shear_evidence: tuple[WindShear, ...]
    """What the data say, the best first. Unless the user typed an exponent, the first is `shear`."""
    atmosphere: Atmosphere
    turbulence: SiteTurbulence
    measured_turbulence: SiteTurbulence | None
    """Unless the user typed an intensity, this is `turbulence`."""

    @cached_property
    def turbulence_field(self) -> TurbulenceField | None:
        """The turbulence by sector, speed and place, or None if one intensity holds throughout."""
        if self.resource is None or Correction.VARYING_TURBULENCE in self.site.inputs.uncorrected:
            return None
        return field_of(self.turbulence, self.site, self.anchor, self.resource, self.shear)

    def density_basis(self, has_ground: bool) -> Basis:
        if self.settings.air_density is not None:
            return basis_of(self.settings, "air_density")
        return air_basis(has_ground, self.atmosphere)

    def density_source(self, has_ground: bool) -> str:
        """Return what the density follows from, such as "the hubs' altitude"."""
        is_typed = self.settings.air_density is not None
        return "the stated value" if is_typed else self.atmosphere.source(has_ground)

    def shear_notices(self, points: Floats, hub_height_m: Floats) -> Iterator[Notice]:
        """Warn where sources of the shear disagree. `notices` has these only if the shear lifts the wind to a hub."""
        return shear_notices(self.shear, self.shear_evidence, points, hub_height_m)

    def notices(self, points: Floats, hub_height_m: Floats, ground: Tin | None) -> Iterator[Notice]:
        """Warn where two sources of the wind or the air at these hubs disagree, and of evidence that is not used."""
        site = self.site
        turns_deg = _turns_deg(site, self.anchor)
        if turns_deg and np.ptp(list(turns_deg.values())) > _MAX_TURN_DISAGREEMENT_DEG:
            found = listing(f"{name} ({turn:+.1f}°)" for name, turn in turns_deg.items())
            text = f"The wind files count from different norths: {found}. All are turned as the last is."
            yield Notice("sources-disagree", text)
        resource = self.resource
        if resource and resource.is_lifted(resource.at(points.copy(), hub_height_m.copy(), 0.0), hub_height_m).any():
            yield from self.shear_notices(points, hub_height_m)
        ground_m = ground.elevation_m(points.copy()) if ground else None
        yield from air_notices(site, self.settings, ground_m, hub_height_m)
        yield from turbulence_notices(site, self.turbulence, self.measured_turbulence)


@lru_cache(maxsize=16)
def conditions_of(site: Site, settings: Settings, anchor: Point | None) -> Conditions:
    uncorrected = site.inputs.uncorrected
    basis = basis_of(settings, "shear_exponent")
    evidence = _shear_evidence(site, anchor, settings.shear_exponent)
    is_open = basis is Basis.ASSUMED and Correction.SHEAR not in uncorrected
    shear = evidence[0] if evidence and is_open else _typed_shear(settings.shear_exponent, basis)

    basis = basis_of(settings, "turbulence_intensity")
    measured = measured_turbulence(site, anchor)
    is_open = basis is Basis.ASSUMED and Correction.TURBULENCE not in uncorrected
    turbulence = measured if measured and is_open else SiteTurbulence.typed(settings.turbulence_intensity, basis)

    resource = _turned_resource(site, next(reversed(_turns_deg(site, anchor).values()), 0.0))
    return Conditions(
        site, settings, anchor, resource, shear, evidence, atmosphere_of(site, settings), turbulence, measured
    )


# The caches of the energy and of the optimisers know these by identity, so a change of another setting must keep them.
_shear_evidence = lru_cache(maxsize=8)(shear_evidence)
_typed_shear = lru_cache(maxsize=8)(WindShear)


@lru_cache(maxsize=8)
def _turned_resource(site: Site, turn_deg: float) -> WindResource | None:
    return site.resource and site.resource.turned(turn_deg)


def _turns_deg(site: Site, anchor: Point | None) -> dict[str, float]:
    """Return the angle that each source of the wind at the turbines must be turned by. The flow model's needs none."""
    inputs = site.inputs
    if site.modelled:
        return {}
    if inputs.has_only_typed_wind:
        return {"the typed wind": true_north_deg(inputs, anchor)}
    layers = (layer for layer in site.wind_in_use if layer not in inputs.speed_maps)
    return {layer.source.path.name: turn_deg(layer, inputs, anchor) for layer in layers}
