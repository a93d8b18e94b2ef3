"""The calculation of a project's placement gain map."""

from dataclasses import dataclass, replace

from windlayout.analyses.base import Calculation
from windlayout.analyses.optimization.limits import limits_of
from windlayout.analyses.optimization.pricing import valuation_of
from windlayout.analyses.optimization.settings import OPTIMIZER
from windlayout.core.errors import InputError
from windlayout.core.jobs import CancelToken, ProgressCallback
from windlayout.models.optimize.gain_map import GainMap, gain_map
from windlayout.models.optimize.problem import checked_score
from windlayout.project.edits.placing import placement_checker
from windlayout.project.state import State
from windlayout.project.wind_farm import WindFarm


@dataclass(frozen=True)
class GainInputs:
    wind_farm: WindFarm
    turbine_id: str | None = None
    """The turbine to move. Without one, a turbine of `type_name` is added, by default of the commonest type."""
    state: State | None = None
    """The whole project, if its costs or its limits at receptors count."""

    @classmethod
    def of(cls, state: State) -> "GainInputs":
        settings = state.get(OPTIMIZER)
        needs_state = settings.gains_in_money or settings.meet_noise or settings.meet_flicker
        return cls(state.wind_farm, state=state if needs_state else None)

    type_name: str | None = None


def _gain_map(inputs: GainInputs, report: ProgressCallback, token: CancelToken) -> GainMap:
    wind_farm = inputs.wind_farm
    if (bounds := wind_farm.focus()) is None:
        raise InputError("There is no site yet. Import wind data, and draw a boundary or add a turbine.")
    fleet = wind_farm.fleet
    present_mwh = checked_score(wind_farm.farm()).net_mwh if fleet.turbines else 0.0
    if (moving := fleet.turbine(inputs.turbine_id)) is None:
        fleet = fleet.added(inputs.type_name or fleet.default_type, *bounds[:2])
    index = fleet.turbines.index(moving) if moving else len(fleet.turbines) - 1
    farm = replace(wind_farm, fleet=fleet).farm()
    limits = valuation = None
    if state := inputs.state:
        settings = state.get(OPTIMIZER).replace(meet_turbulence=False)
        limits = limits_of(replace(state, fleet=fleet).set(OPTIMIZER, settings), farm)
        valuation = valuation_of(state, bounds, token) if settings.gains_in_money else None
    checker = placement_checker(wind_farm)
    return gain_map(farm, index, moving is None, present_mwh, checker, bounds, token, limits, valuation)


PLACEMENT_GAIN = Calculation(GainInputs.of, _gain_map)
