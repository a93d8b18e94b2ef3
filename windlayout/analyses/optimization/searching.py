"""A project made ready for searches, and a series of them that share a budget."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from windlayout.analyses.optimization.limits import limits_of, missed_limits
from windlayout.analyses.optimization.outcomes import Outcome, Preview
from windlayout.analyses.optimization.settings import OPTIMIZER
from windlayout.core import size_limits
from windlayout.core.arrays import Floats
from windlayout.core.errors import InputError
from windlayout.core.jobs import Cancelled, CancelToken, Progress, ProgressCallback, begin_step
from windlayout.core.notices import Notice, Scope
from windlayout.models.constraints.rules import usable_area
from windlayout.models.optimize.executor import Executor, WorkersLost
from windlayout.models.optimize.kernels.fitness import ObjectiveWeights
from windlayout.models.optimize.objectives import OBJECTIVES, Score
from windlayout.models.optimize.problem import FINE_DIRECTIONS, LayoutProblem, checked_score, score_of
from windlayout.models.optimize.registry import OPTIMIZERS
from windlayout.models.optimize.regular import RegularArray
from windlayout.models.optimize.search import Budget, ScoredLayout, Search
from windlayout.models.optimize.tasks import Candidate
from windlayout.models.turbine.layout import moved_to
from windlayout.project.state import State


def resized(state: State, count: int | None, type_name: str | None) -> State:
    """Return the project with turbines of this type added or removed, so that it has `count`, if that is given."""
    if count is None:
        return state
    if not 1 <= count <= size_limits.TURBINES.maximum:
        raise InputError(f"The number of turbines must be between 1 and {size_limits.TURBINES.maximum:,}.")
    return replace(state, fleet=state.fleet.resized(count, type_name))


class OptimizationSetup:
    """A project as a layout problem, with the score that searches start from."""

    def __init__(self, given: State, count: int | None, type_name: str | None, token: CancelToken) -> None:
        state = resized(given, count, type_name).with_notices((), replacing=Scope.POSITIONS)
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
        area = usable_area(buildable, farm)
        limits = limits_of(state, farm)
        self.problem = LayoutProblem(farm, area, state.spacing(), is_new, self.settings.seed, token, limits)
        start = None if is_new.any() else score_of(farm, state.points)
        self.start = start or checked_score(self._moved_to(self.problem.start_points).farm())
        if self.start.net_mwh <= 0:
            raise InputError("The turbines make no energy in this wind, so there is nothing to optimise.")
        self._latest: tuple[ScoredLayout, Outcome] | None = None

    def weights(self, objective: str) -> ObjectiveWeights:
        """Return an objective's weights, with the project's energy floor and its cap on wake loss."""
        settings = self.settings
        return OBJECTIVES[objective].weights(self.start, settings.energy_floor_pct, settings.max_wake_loss_pct)

    def outcome(self, search: Search) -> Outcome:
        """Return what a search has found so far. Its best layout is scored again only when that has changed."""
        best, outcome = self._latest or (None, None)
        if outcome is None or best is not search.best:
            outcome = self._new_outcome(search)
            self._latest = search.best, outcome
        return replace(outcome, steps=search.steps, history=tuple(search.history))

    def _new_outcome(self, search: Search) -> Outcome:
        best = search.best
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

    def __enter__(self) -> "Series":
        return self

    def __exit__(self, error_type: object, error: BaseException | None, traceback: object) -> bool:
        if self.finished and isinstance(error, InputError):
            self.finished[-1] = self.finished[-1].with_notices([Notice("series-ended", str(error))])
        return bool(self.finished) and isinstance(error, InputError | Cancelled)

    def prepare(self, state: State, count: int | None, type_name: str | None) -> OptimizationSetup:
        if not self.finished:
            begin_step("Finding a feasible layout", self._report, self._token)
        return OptimizationSetup(state, count, type_name, self._token)

    def search(
        self,
        setup: OptimizationSetup,
        weights: ObjectiveWeights,
        known: Sequence[ScoredLayout] = (),
        is_shown: bool = True,
    ) -> ScoredLayout:
        """Run the next search, add its outcome to `finished`, and return its best layout, for later ones to know."""
        earlier = tuple(self.finished)
        share = self._shares[len(earlier)]

        def watch(search: Search) -> None:
            fraction = sum(self._shares[: len(earlier)]) + share * search.spent
            if is_shown:
                self._report(Progress("Optimising", fraction, Preview(earlier, setup.outcome(search))))
            else:
                self._report(Progress("Searching without the limits, to tell what they cost", fraction))

        if not earlier:
            begin_step("Preparing the search", self._report, self._token)
        settings = setup.settings
        seed = (settings.seed, len(earlier))
        search = Search(setup.problem, weights, self._budget.part(share), seed, self._executor, self._token, watch)
        for scored in known:
            search.offer(Candidate(0.0, scored.layout, scored.genes))
        method = OPTIMIZERS[settings.method]
        run = method.gasiri_variant if settings.preset == "study" and method.gasiri_variant else method.run
        notices = []
        try:
            run(search, **settings.picked(method.parameters))
        except WorkersLost as error:
            if search.best is search.start:
                raise
            notices.append(Notice("workers-lost", f"{error} The search ended early."))
        outcome = setup.outcome(search)
        if weights.per_violation and not outcome.score.usage.is_within:
            notices += missed_limits(outcome.state)
        self.finished.append(outcome.with_notices(notices).recorded())
        return search.best
