"""Optimising a project's layout, as a job."""

from dataclasses import dataclass, replace
from typing import Any

from windlayout.errors import InputError
from windlayout.jobs import CancelToken, Report, begin
from windlayout.optimize.objectives import OBJECTIVES
from windlayout.optimize.registry import OPTIMIZERS
from windlayout.optimize.search import Budget, Search, Standing
from windlayout.project.state import State
from windlayout.siting.rules import usable_area
from windlayout.siting.space import Space
from windlayout.turbine.layout import moved_to


@dataclass(frozen=True)
class Outcome:
    state: State
    standing: Standing


def prepared(state: State, steps: int | None = None, **choices: Any) -> tuple[State, Budget]:
    """Apply those optimiser settings that are not None. A number of steps given alone lifts the time limit."""
    given = {name: value for name, value in choices.items() if value is not None}
    settings = state.optimizer.but(**given)
    if steps is not None and steps < 1:
        raise InputError("The number of steps must be at least 1.")
    time_s = settings.time_s if steps is None or "time_s" in given else None
    return replace(state, optimizer=settings), Budget(time_s, steps)


def optimize(state: State, budget: Budget, report: Report, token: CancelToken) -> Outcome:
    """Cancelling ends the search with the best layout so far. Previews are `Standing`s."""
    farm, settings = state.farm(), state.optimizer
    if state.site.boundary is None:
        raise InputError("Optimising needs a boundary to keep the turbines in. Give a SHP or DXF file of it.")
    begin("Finding a feasible layout", report, token)
    spacing = state.settings.spacing_diameters
    space = Space(usable_area(state.site.boundary, farm, spacing), spacing * farm.diameter_m)
    objective, method = OBJECTIVES[settings.objective], OPTIMIZERS[settings.method]
    search = Search(farm, space, objective, budget, settings.seed, report, token)
    method.run(search, **settings.picked(method.parameters))

    standing, notes = search.standing(), state.notes
    if objective.keeps_energy and standing.score.net_mwh < standing.start.net_mwh:
        notes += ("No layout within the boundary and spacing was found that yields as much as the starting one.",)
    fleet = state.fleet.with_turbines(moved_to(state.fleet.turbines, standing.points))
    return Outcome(replace(state, fleet=fleet, notes=notes), standing)
