"""The limits that a project's optimiser must meet, and where a layout misses them."""

from collections.abc import Iterator

import numpy as np

from windlayout.analyses.base import Evaluator
from windlayout.analyses.optimization.settings import OPTIMIZER
from windlayout.analyses.site_checks.receptors import ReceptorAssessment
from windlayout.analyses.site_checks.run import FLICKER, NOISE, SUITABILITY, SuitabilityInputs
from windlayout.analyses.site_checks.settings import SITING
from windlayout.core.errors import InputError, named
from windlayout.core.notices import Notice
from windlayout.models.checks import Check, Verdict
from windlayout.models.energy.farm import Farm
from windlayout.models.optimize.limits import FlickerLimit, Limits, NoiseLimit
from windlayout.project.state import State


def limits_of(state: State, farm: Farm) -> Limits | None:
    """Return the limits that the settings ask for, or None. Raise `InputError` if one cannot be checked or met."""
    if not (asked := state.get(OPTIMIZER).limits):
        return None
    assessment = ReceptorAssessment.of(state)
    if not assessment.receptors and asked != ["turbulence"]:
        raise InputError("Limits on noise and flicker need receptors. Place or import some, or give --receptors.")
    at_receptors = list[NoiseLimit | FlickerLimit]()
    if "noise" in asked:
        assessment.require_noise()
        limit_dba = assessment.limits("noise_limit_dba")
        at_receptors.append(NoiseLimit(assessment.power_dba, assessment.receivers, state.get(SITING).air, limit_dba))
    if "flicker" in asked:
        minutes = np.column_stack(
            [60 * assessment.limits("flicker_limit_hours"), assessment.limits("flicker_limit_minutes")]
        )
        at_receptors.append(
            FlickerLimit(assessment.sun_path, assessment.shadow_sources, assessment.windows.xyz, minutes)
        )
    model = SuitabilityInputs.of(state).turbulence_model(farm) if "turbulence" in asked else None
    if model and (model.usage(model.ambient.sigma_ms.min(axis=0)) > 1).any():
        raise InputError(
            f"Even without wakes, the turbulence from {model.ambient.basis} is beyond the turbines' class. "
            "No layout can mend that: choose a higher class, or leave this limit out."
        )
    return Limits(state.ground, farm.all_hubs_m, at_receptors, model)


def missed_limits(state: State) -> Iterator[Notice]:
    """Yield a notice for each limit that the layout misses by the site checks, naming the receptors or turbines."""
    asked = state.get(OPTIMIZER).limits
    evaluate = Evaluator(state)
    receptor_ids = [receptor.id for receptor in state.receptors]
    if "noise" in asked:
        yield from _missed("noise", "receptor", receptor_ids, evaluate(NOISE).levels.checks)
    if "flicker" in asked:
        times = evaluate(FLICKER).times
        yield from _missed("flicker", "receptor", receptor_ids, times.yearly, times.daily)
    if "turbulence" in asked:
        turbine_ids = [turbine.id for turbine in state.fleet.turbines]
        yield from _missed("turbulence", "turbine", turbine_ids, evaluate(SUITABILITY).suitability.checks["turbulence"])


def _missed(limit: str, noun: str, ids: list[str], *check_lists: tuple[Check, ...]) -> Iterator[Notice]:
    beyond = (Verdict.MARGINAL, Verdict.FAIL)
    rows = zip(ids, *check_lists, strict=True)
    if failing := [name for name, *checks in rows if any(check.verdict in beyond for check in checks)]:
        yield Notice("limit-missed", f"No layout was found that meets the limit on {limit} at {named(noun, failing)}.")
