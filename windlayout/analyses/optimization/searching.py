"""A project made ready for searches, and a series of them that share a budget."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import shapely

from windlayout.analyses.cables.settings import CABLES_TABLE
from windlayout.analyses.optimization.limits import limits_of, missed_limits
from windlayout.analyses.optimization.outcomes import Outcome, Preview
from windlayout.analyses.optimization.pricing import (
    Appraisal,
    appraised,
    open_to_roads,
    prices_of,
    with_cables,
    with_designed_cables,
    with_substations,
)
from windlayout.analyses.optimization.settings import OPTIMIZER
from windlayout.core import size_limits
from windlayout.core.arrays import Floats
from windlayout.core.errors import InputError
from windlayout.core.jobs import Cancelled, CancelToken, Progress, ProgressCallback, begin_step, ignore_cancellation
from windlayout.core.notices import Notice, Scope
from windlayout.models.constraints.rules import usable_area
from windlayout.models.optimize.executor import Executor, WorkersLost
from windlayout.models.optimize.kernels.fitness import ObjectiveWeights
from windlayout.models.optimize.objectives import OBJECTIVES, Rank, Score
from windlayout.models.optimize.problem import FINE_DIRECTIONS, LayoutProblem, checked_score, score_of
from windlayout.models.optimize.registry import OPTIMIZERS
from windlayout.models.optimize.regular import RegularArray
from windlayout.models.optimize.search import Budget, ScoredLayout, Search
from windlayout.models.optimize.tasks import Candidate
from windlayout.models.turbine.layout import moved_to
from windlayout.project.state import State

_DESIGN_SHARE = 0.08  # of the time of a search for cost, in which the cables of its result are designed in full
_SUBSTATION_PLACED = Notice(
    "substation-placed",
    "The project had no substation, so the search placed one amid the first layout and kept it there. "
    "The costs before and after both have it, and the cables' loss as the project treats it from then on.",
)

Equip = Callable[[State], State]
"""It changes the designs of the turbines, once there are as many as asked for."""


def resized(state: State, count: int | None, type_name: str | None) -> State:
    """Return the project with turbines of this type added or removed, so that it has `count`, if that is given."""
    if count is None:
        return state
    if not 1 <= count <= size_limits.TURBINES.maximum:
        raise InputError(f"The number of turbines must be between 1 and {size_limits.TURBINES.maximum:,}.")
    return replace(state, fleet=state.fleet.resized(count, type_name))


class OptimizationSetup:
    """A project as a layout problem, with the score that searches start from."""

    def __init__(
        self, given: State, count: int | None, type_name: str | None, token: CancelToken, equip: Equip | None = None
    ) -> None:
        state = resized(given, count, type_name)
        state = (equip(state) if equip else state).with_notices((), replacing=Scope.POSITIONS)
        farm = state.farm()
        self._movable_diameters_m = {
            float(diameter_m)
            for turbine, diameter_m in zip(farm.turbines, farm.diameter_m, strict=True)
            if not turbine.locked
        }
        if (buildable := state.buildable_area(max(self._movable_diameters_m, default=None))) is None:
            raise InputError("Optimising needs a boundary to keep the turbines in. Import or draw one.")
        if state.settings.max_slope_deg is not None and state.site.tin is None:
            raise InputError("A limit on the slope needs terrain. Import contours, or remove the limit.")
        self.state = state
        self.settings = state.get(OPTIMIZER)
        self.resized = len(farm.turbines) != len(given.fleet.turbines)
        is_new = np.arange(len(farm.turbines)) >= len(given.fleet.turbines)
        is_priced = OBJECTIVES[self.settings.objective].is_priced
        area = usable_area(open_to_roads(buildable, state) if is_priced else buildable, farm)
        limits = limits_of(state, farm)
        self.problem = LayoutProblem(farm, area, state.spacing(), is_new, self.settings.seed, token, limits)
        start = None if is_new.any() else score_of(farm, state.points)
        self.start = start or checked_score(self._moved_to(self.problem.start_points).farm())
        if self.start.net_mwh <= 0:
            raise InputError("The turbines make no energy in this wind, so there is nothing to optimise.")
        self._latest: tuple[ScoredLayout, Outcome] | None = None
        self._token = token
        self.start_costs: Appraisal | None = None
        self._cost_notices = list[Notice]()
        if is_priced:
            self._set_prices()

    def _set_prices(self) -> None:
        """Price the problem, and the start with its substations in place, as each result will have them."""
        problem = self.problem
        without_substation = not self.state.get(CABLES_TABLE).substations
        self.state = with_substations(self.state, self._moved_to(problem.start_points))
        self._cost_notices = [_SUBSTATION_PLACED] if without_substation else []
        feasible = self._moved_to(problem.start_points)
        costs = appraised(feasible, self._token)
        if self.settings.objective == "npv" and costs.mwh_worth <= 0:
            raise InputError("The price of energy does not cover the running cost of a MWh. Enter a higher one.")
        prices = prices_of(feasible, costs.model, problem.region.area.bounds)
        problem.set_prices(
            prices, list(shapely.get_parts(feasible.site.boundary)) if self.settings.keep_parcels else []
        )
        if feasible.fleet != self.state.fleet and not self.resized:
            with suppress(InputError):  # a start that breaks the rules may have no cables, or no wind
                costs = appraised(self.state, self._token)
        self.start_costs = costs
        self.start = self.start._replace(cost=costs.present_cost)

    def weights(self, objective: str) -> ObjectiveWeights:
        """Return an objective's weights, with the project's energy floor and its cap on wake loss."""
        settings = self.settings
        revenue = self.start_costs.mwh_worth if self.start_costs else 0.0
        return OBJECTIVES[objective].weights(self.start, settings.energy_floor_pct, settings.max_wake_loss_pct, revenue)

    def outcome(self, search: Search) -> Outcome:
        """Return what a search has found so far. Its best layout is scored again only when that has changed."""
        best, outcome = self._latest or (None, None)
        if outcome is None or best is not search.best:
            outcome = self._new_outcome(search, search.best)
            self._latest = search.best, outcome
        return replace(outcome, steps=search.steps, history=tuple(search.history))

    def appraised_outcome(self, search: Search, design_s: float | None) -> Outcome:
        """Return the best of a search's start and its finalists by the full calculation of costs, with its cables."""
        token = CancelToken()  # a search that was stopped has a result too
        start_costs = self.start_costs
        assert start_costs

        def rank(found: tuple[Outcome, Appraisal]) -> Rank:
            outcome, costs = found
            cost = costs.equivalent_cost(start_costs, search.weights.is_ratio)
            meets_constraints, fitness = outcome.score._replace(cost=cost).rank(search.weights)
            return Rank(meets_constraints and not costs.unreachable, fitness - len(costs.unreachable))

        def wired(scored: ScoredLayout) -> tuple[Outcome, Appraisal]:
            outcome = self._new_outcome(search, scored)
            links = None if scored is search.start else scored.links
            state = with_cables(outcome.state, self.problem.cable_parents(scored.layout, links) if links else None)
            return replace(outcome, state=state), appraised(state, token)

        is_array = self.settings.method == "array"
        found = [wired(search.best if is_array else search.start)]
        for scored in dict.fromkeys(() if is_array else (search.best, *search.finalists)):
            with suppress(InputError):  # the estimate knows nothing of pinned links, or of ground barred to cables
                found.append(wired(scored))
        best = max(found, key=rank)
        if design_s:
            with suppress(Cancelled, InputError):
                state = with_designed_cables(best[0].state, design_s, self.settings.seed, self._token)
                best = max(best, (replace(best[0], state=state), appraised(state, token)), key=rank)
        outcome, costs = best
        outcome = replace(outcome, steps=search.steps, history=tuple(search.history))
        outcome = replace(outcome, start_costs=start_costs.figures, costs=costs.figures)
        return outcome.with_notices([*self._cost_notices, *costs.notices])

    def _new_outcome(self, search: Search, best: ScoredLayout) -> Outcome:
        problem = self.problem
        points = problem.start_points if best.layout is problem.start else problem.points(best.layout)
        score = best.score
        if problem.fine is not problem.farm:  # the user sees the score at the project's own directions
            score = score_of(problem.farm, points, problem.limits) or score
        outcome = Outcome(self._moved_to(points), score, self.start, self.resized, 0, (), RegularArray.of(best))
        return outcome.with_notices(self._notices(search.weights, score))

    def _moved_to(self, points: Floats) -> State:
        return replace(self.state, fleet=self.state.fleet.with_turbines(moved_to(self.state.fleet.turbines, points)))

    def _notices(self, weights: ObjectiveWeights, score: Score) -> Iterator[Notice]:
        if score.net_mwh < weights.floor_mwh:
            yield Notice(
                "floor-missed", f"No allowed layout was found that yields the floor of {weights.floor_mwh:,.0f} MWh."
            )
        if score.worst_wake_loss_pct > 100 * weights.cap:
            yield Notice(
                "cap-missed",
                f"No layout was found that keeps every wake loss within {100 * weights.cap:g} %: "
                f"the worst is {score.worst_wake_loss_pct:.2f} %.",
            )
        radius_m = max(self._movable_diameters_m) / 2
        rules = self.state.settings
        if rules.rotor_inside_boundary and len(self._movable_diameters_m) > 1 and radius_m > rules.boundary_setback_m:
            yield Notice(
                "largest-rotor",
                f"The search kept every turbine that it moved {radius_m:g} m inside the boundary, as the largest rotor "
                "needs. To take the smaller ones nearer to it, lock the largest and search again.",
            )
        if self.problem.fine is not self.problem.farm:
            yield Notice(
                "finer-directions",
                f"The search used {FINE_DIRECTIONS} directions, so that turbines could not hide between the "
                f"project's {self.problem.farm.directions.size}.",
            )


class Series:
    """Searches that each get a share of one budget.

    As a context, it turns a cancellation or an `InputError` into an early end, once one search has finished.
    """

    def __init__(
        self, executor: Executor, budget: Budget, shares: Sequence[float], report: ProgressCallback, token: CancelToken
    ) -> None:
        self.finished: list[Outcome] = []
        self._executor = executor
        self._budget = budget
        self._shares = shares
        self._report = report
        self._token = token
        self.spent = 0.0
        """The share of the budget that the finished searches had."""

    def __enter__(self) -> "Series":
        return self

    def __exit__(self, error_type: object, error: BaseException | None, traceback: object) -> bool:
        if self.finished and isinstance(error, InputError):
            self.finished[-1] = self.finished[-1].with_notices([Notice("series-ended", str(error))])
        return bool(self.finished) and isinstance(error, InputError | Cancelled)

    def prepare(
        self, state: State, count: int | None, type_name: str | None, equip: Equip | None = None
    ) -> OptimizationSetup:
        if not self.finished:
            begin_step("Finding a feasible layout", self._report, self._token)
        return OptimizationSetup(state, count, type_name, self._token, equip)

    def search(
        self,
        setup: OptimizationSetup,
        weights: ObjectiveWeights,
        known: Sequence[ScoredLayout] = (),
        is_shown: bool = True,
        share: float | None = None,
    ) -> ScoredLayout:
        """Run the next search, add its outcome to `finished`, and return its best layout, for later ones to know.

        A `share` of the budget replaces the planned one.
        """
        ignore_cancellation()  # the best layout so far must still be solved
        earlier = tuple(self.finished)
        part = share or self._shares[len(earlier)]

        def watch(search: Search) -> None:
            fraction = self.spent + part * search.spent
            if is_shown:
                self._report(Progress("Optimising", fraction, Preview(earlier, setup.outcome(search))))
            else:
                self._report(Progress("Searching without the limits, to tell what they cost", fraction))

        if not earlier:
            begin_step("Preparing the search", self._report, self._token)
        settings = setup.settings
        seed = (settings.seed, len(earlier))
        budget = self._budget.part(part)
        design_s = None
        if setup.start_costs and budget.time_s and not budget.steps:
            design_s = _DESIGN_SHARE * budget.time_s
            budget = budget.part(1 - _DESIGN_SHARE)
        search = Search(setup.problem, weights, budget, seed, self._executor, self._token, watch)
        for scored in known:
            search.offer(Candidate(0.0, scored.layout, scored.genes, scored.links))
        method = OPTIMIZERS[settings.method]
        run = method.gasiri_variant if settings.preset == "study" and method.gasiri_variant else method.run
        notices = []
        try:
            run(search, **settings.picked(method.parameters))
        except WorkersLost as error:
            if search.best is search.start:
                raise
            notices.append(Notice("workers-lost", f"{error} The search ended early."))
        self.spent += part
        if setup.start_costs:
            self._report(Progress("Designing the cables and the roads in full", self.spent))
            outcome = setup.appraised_outcome(search, design_s)
        else:
            outcome = setup.outcome(search)
        if weights.per_violation and not outcome.score.usage.is_within:
            notices += missed_limits(outcome.state)
        self.finished.append(outcome.with_notices(notices).recorded())
        return search.best
