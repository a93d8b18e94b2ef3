"""A project's annual energy: the one result that the map, the exports and several analyses all read."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial

from windlayout.core import crs as crs_tools
from windlayout.core.assumptions import Assumption
from windlayout.core.errors import InputError
from windlayout.core.notices import texts
from windlayout.models.energy.aep import annual_energy, checked_conditions
from windlayout.models.energy.farm import Farm, SiteConditions
from windlayout.models.energy.result import AepResult
from windlayout.project.broken_rules import broken_rules, rule_warnings
from windlayout.project.farm_assumptions import (
    flow_assumptions,
    turbine_assumptions,
    wind_assumptions,
    yield_assumptions,
)
from windlayout.project.losses import Losses, Uncertainties, assessment_terms
from windlayout.project.wind_farm import WindFarm

_REMOTE_M = 100_000


@dataclass(frozen=True)
class EnergyInputs:
    """All that the annual energy depends on, and so its key in the cache."""

    wind_farm: WindFarm
    losses: Losses
    uncertainties: Uncertainties


@lru_cache(maxsize=8)
def energy_of(inputs: EnergyInputs) -> AepResult:
    farm = inputs.wind_farm.farm()
    terms = assessment_terms(inputs.wind_farm.settings, inputs.losses, inputs.uncertainties)
    result = annual_energy(farm, terms, partial(_warnings, inputs.wind_farm, farm), partial(_assumptions, inputs))
    shown = inputs.wind_farm.site.inputs.coordinates.shown_turbines
    return replace(result, _shown=shown, _find_broken_rules=partial(broken_rules, inputs.wind_farm))


def energy_assumptions(inputs: EnergyInputs) -> list[Assumption]:
    """Return what the energy rests on, without solving it. Where there is none, return how the inputs are read."""
    try:
        farm = inputs.wind_farm.farm()
        return list(_assumptions(inputs, farm, checked_conditions(farm)))
    except InputError:
        return [*wind_assumptions(inputs.wind_farm.site), *turbine_assumptions(inputs.wind_farm)]


def _assumptions(inputs: EnergyInputs, farm: Farm, place: SiteConditions) -> Iterator[Assumption]:
    yield from flow_assumptions(inputs.wind_farm, farm, place)
    yield from yield_assumptions(inputs.wind_farm.settings, inputs.losses, inputs.uncertainties)


def _warnings(wind_farm: WindFarm, farm: Farm) -> Iterator[str]:
    yield from wind_farm.warnings
    if modelled := wind_farm.site.modelled:
        yield from texts(modelled.turbine_notices([turbine.id for turbine in farm.turbines], wind_farm.points))
    yield from _remote_masts(wind_farm)
    yield from rule_warnings(wind_farm)


def _remote_masts(wind_farm: WindFarm) -> Iterator[str]:
    """Warn of a mast that is far from the farm, since one climate is applied however far away the turbines are."""
    crs, site = wind_farm.crs, wind_farm.site
    if crs and site.resource and site.resource.is_uniform:
        for mast in site.masts:
            with contextlib.suppress(InputError):
                lon_lat = mast.located(crs).climate.lon_lat
                if lon_lat and (apart_m := crs_tools.distance_m(crs, wind_farm.points[0], lon_lat)) > _REMOTE_M:
                    yield f"By the position in it, {mast.name} is {apart_m / 1000:,.0f} km from the turbines."
