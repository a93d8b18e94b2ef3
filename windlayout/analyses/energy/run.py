"""The calculations of energy: that of the layout in use, and a comparison of all the layouts."""

from dataclasses import replace
from typing import Any, NamedTuple

from windlayout.analyses.base import Calculation
from windlayout.analyses.energy.layout_checks import broken_rules, impact, machines
from windlayout.analyses.site_checks.receptors import ReceptorAssessment
from windlayout.core.errors import InputError
from windlayout.core.jobs import CancelToken, ProgressCallback
from windlayout.models.energy.result import AepResult
from windlayout.project.energy import EnergyInputs, energy_of
from windlayout.project.fleet import Fleet
from windlayout.project.state import State


class ComparedLayout(NamedTuple):
    name: str
    figures: dict[str, Any]
    result: AepResult | None = None
    problem: str = ""
    """Why there is no result."""


_Energies = tuple[tuple[str, EnergyInputs], ...]


def _by_layout(state: State) -> dict[str, State]:
    """Return the project with each layout alone, so that its results stay in the cache while the others are edited."""
    return {
        name: replace(state, fleet=replace(state.fleet, turbines=turbines, layouts=Fleet.layouts))
        for name, turbines in state.fleet.turbines_by_layout.items()
    }


def _energies(state: State) -> _Energies:
    return tuple((name, alone.energy_inputs) for name, alone in _by_layout(state).items())


def _energies_and_receptors(state: State) -> tuple[_Energies, tuple[ReceptorAssessment, ...]]:
    return _energies(state), tuple(map(ReceptorAssessment.of, _by_layout(state).values()))


def _compare(items: _Energies, report: ProgressCallback, token: CancelToken) -> list[ComparedLayout]:
    """Return each layout's figures. Gains are over the first layout that yields energy."""
    layouts = []
    first_mwh = 0.0
    for name, inputs in items:
        token.check()
        figures: dict[str, Any] = {"name": name, **machines(inputs.wind_farm)}
        try:
            result = energy_of(inputs)
        except InputError as error:
            layouts.append(ComparedLayout(name, figures, problem=str(error)))
            continue
        first_mwh = first_mwh or result.net_mwh
        figures |= result.summary() | {
            "worst_wake_loss_pct": max(turbine.wake_loss_pct for turbine in result.turbines),
            "gain_pct": 100 * (result.net_mwh / first_mwh - 1) if first_mwh else None,
            "p50_mwh": result.assessment.exceedance[0].p50_mwh,
            "lifetime_revenue": result.assessment.lifetime_revenue,
        }
        layouts.append(ComparedLayout(name, figures, result))
    return layouts


def _compare_with_checks(
    inputs: tuple[_Energies, tuple[ReceptorAssessment, ...]], report: ProgressCallback, token: CancelToken
) -> list[ComparedLayout]:
    energies, assessments = inputs
    layouts = _compare(energies, report, token)
    for layout, (_, energy), assessment in zip(layouts, energies, assessments, strict=True):
        layout.figures.update(broken_rules(energy.wind_farm) | impact(assessment, token))
    return layouts


ENERGY = Calculation[EnergyInputs, AepResult](
    lambda state: state.energy_inputs, lambda inputs, report, token: energy_of(inputs)
)
ENERGY_COMPARISON = Calculation(_energies, _compare)
COMPARISON = Calculation(_energies_and_receptors, _compare_with_checks)
"""The layouts' energies, with their broken rules, noise and flicker."""
