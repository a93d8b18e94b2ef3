"""Optimising a project's layout, as jobs: one search, the trade-off of energy against σ, and a sweep of the count."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from windlayout import ceilings
from windlayout.arrays import Floats
from windlayout.energy.aep import checked_surroundings
from windlayout.errors import InputError, listing
from windlayout.jobs import Cancelled, CancelToken, Progress, Report, begin
from windlayout.optimize.arena import FINE_DIRECTIONS, Arena, score_of
from windlayout.optimize.crew import Crew, CrewLost, hired
from windlayout.optimize.kernels.aim import Aim
from windlayout.optimize.objectives import OBJECTIVES, Score
from windlayout.optimize.registry import OPTIMIZERS
from windlayout.optimize.regular import RegularArray
from windlayout.optimize.search import Best, Budget, Milestone, Search
from windlayout.optimize.tasks import Found
from windlayout.project.limits import limits_of, misses
from windlayout.project.settings import SearchRecord
from windlayout.project.state import State
from windlayout.siting.rules import usable_area
from windlayout.turbine.layout import fingerprint, moved_to

_MOST_MILESTONES = 40
_MOST_RUNS = 200
_UNLIMITED_SHARE = 0.25
_SHORT_NAMES = {"time": "time_s", "energy_floor": "energy_floor_pct", "max_wake_loss": "max_wake_loss_pct"}


@dataclass(frozen=True)
class Request:
    """What belongs to one run, and is not saved with the project."""

    budget: Budget
    count: int | None = None
    """How many turbines the farm is to have. Those to be added or taken away are of `type_name`."""
    type_name: str | None = None
    scheduler: str | None = None


@dataclass(frozen=True, eq=False)
class Outcome:
    """Where a search has got to. The layout is always feasible, and the scores are the full model's."""

    state: State
    score: Score
    start: Score
    """Of the layout as it was; if `resized`, of a first one with the new number of turbines."""
    resized: bool
    steps: int
    history: tuple[Milestone, ...]
    array: RegularArray | None
    unlimited_mwh: float | None = None
    """Of the best layout found without the limits, where there are any."""

    @property
    def cost(self) -> str:
        """What the limits cost, as a sentence."""
        if self.unlimited_mwh is None:
            return ""
        lost_mwh, limits = self.unlimited_mwh - self.score.net_mwh, listing(self.state.optimizer.limits)
        return (
            f"{'Meeting' if self.score.usage.is_within else 'Trying to meet'} the limits on {limits} costs "
            f"{lost_mwh:,.0f} MWh a year, {100 * lost_mwh / self.unlimited_mwh:.2f} % of the best found without them."
        )

    @property
    def gain_pct(self) -> float:
        return 100 * (self.score.net_mwh / self.start.net_mwh - 1)

    def recorded(self) -> "Outcome":
        """With its own record in its state."""
        marks = (*self.history[:-1][:: len(self.history) // _MOST_MILESTONES + 1], *self.history[-1:])
        record = SearchRecord(
            layout=fingerprint(self.state.fleet.turbines),
            steps=self.steps,
            start_mwh=self.start.net_mwh,
            net_mwh=self.score.net_mwh,
            unlimited_mwh=self.unlimited_mwh,
            history=tuple((each[0], round(each[1], 6), round(each[2], 6)) for each in marks if np.isfinite(each).all()),
            settings=self.state.optimizer,
        )
        return replace(self, state=self.state.with_searches(record))

    def noting(self, *notes: str) -> "Outcome":
        return replace(self, state=replace(self.state, notes=(*self.state.notes, *notes)))


@dataclass(frozen=True)
class Preview:
    finished: tuple[Outcome, ...]
    current: Outcome


def prepared(
    state: State,
    steps: int | None = None,
    count: int | None = None,
    type: str | None = None,
    scheduler: str | None = None,
    meet: str | Sequence[str] | None = None,
    **choices: Any,
) -> tuple[State, Request]:
    """Apply those optimiser settings that are not None. A number of steps given alone lifts the time limit."""
    given = {_SHORT_NAMES.get(name, name): value for name, value in choices.items() if value is not None}
    if "moves" in given and state.optimizer.method == "auto":
        given.setdefault("method", "sa")  # the one that has them
    settings = state.optimizer.but(**given)
    if meet is not None:
        settings = settings.meeting(meet.replace(",", " ").lower().split() if isinstance(meet, str) else meet)
    if "preset" in given and settings.preset == "study" and not OPTIMIZERS[settings.method].as_in_study:
        raise InputError("The study's settings are for the methods sa and ga. Choose one of them.")
    if "energy_floor_pct" in given and not OBJECTIVES[settings.objective].has_floor:
        raise InputError("An energy floor belongs to the objective uniform-wake.")
    if steps is not None and steps < 1:
        raise InputError("The number of steps must be at least 1.")
    time_s = settings.time_s if steps is None or "time_s" in given else None
    return replace(state, optimizer=settings), Request(Budget(time_s, steps), count, type, scheduler)


def optimize(state: State, request: Request, report: Report, token: CancelToken) -> Outcome:
    """Cancelling ends the search with the best layout so far. Previews are `Preview`s, here and below.

    With limits, the last part of the budget goes to a search without them, to tell what they cost.
    """
    shares = (1 - _UNLIMITED_SHARE, _UNLIMITED_SHARE) if state.optimizer.limits else (1.0,)
    with hired(request.scheduler) as crew, _Campaign(crew, request.budget, shares, report, token) as campaign:
        site = campaign.prepare(state, request.count, request.type_name)
        limited, best = campaign.search(site, aim := site.aim(state.optimizer.objective))
        if site.arena.limits and not token.cancelled:
            free = campaign.search(site, aim._replace(per_breach=0.0), [best], is_shown=False)[0]
            if not token.cancelled:
                return replace(limited, steps=limited.steps + free.steps, unlimited_mwh=free.score.net_mwh).recorded()
    return campaign.finished[0]


def trade_off(
    state: State, request: Request, points: int, give_up_pct: float, report: Report, token: CancelToken
) -> list[Outcome]:
    """Layouts from the most even to the most productive, none of which is beaten by another in both.

    The most productive comes first, and then the most even that gives up no more of that energy than is allowed.
    Each search between them looks for the least σ above a floor on the energy.
    """
    if not 2 <= points <= _MOST_RUNS:
        raise InputError(f"A trade-off curve needs from 2 to {_MOST_RUNS} points.")
    if not 0 < give_up_pct <= 100:
        raise InputError("The energy to give up must be above 0 and at most 100 %.")
    with hired(request.scheduler) as crew, _Campaign(crew, request.budget, _equal(points), report, token) as campaign:
        site = campaign.prepare(state, request.count, request.type_name)
        found = [campaign.search(site, site.aim("energy"))[1]]
        evenest = site.aim("uniform-wake")._replace(floor_mwh=found[0].score.net_mwh * (1 - give_up_pct / 100))
        found.append(campaign.search(site, evenest, found)[1])
        highest_mwh, lowest_mwh = (each.score.net_mwh for each in found)
        for share in np.linspace(0, 1, points)[1:-1] ** 1.5:  # σ falls fastest next to the top
            aim = evenest._replace(floor_mwh=highest_mwh - share * (highest_mwh - lowest_mwh))
            found.append(campaign.search(site, aim, found)[1])
    return undominated(campaign.finished)


def sweep(state: State, request: Request, counts: Sequence[int], report: Report, token: CancelToken) -> list[Outcome]:
    """The best layout for each number of turbines, as far as they fit."""
    if not 1 <= len(counts) <= _MOST_RUNS:
        raise InputError(f"A sweep needs from 1 to {_MOST_RUNS} numbers of turbines.")
    counts = sorted(set(counts))
    for count in (counts[0], counts[-1]):
        _resized(state, count, request.type_name)
    with (
        hired(request.scheduler) as crew,
        _Campaign(crew, request.budget, _equal(len(counts)), report, token) as campaign,
    ):
        for count in counts:
            site = campaign.prepare(state, count, request.type_name)
            campaign.search(site, site.aim(state.optimizer.objective))
    return campaign.finished


def undominated(outcomes: Sequence[Outcome]) -> list[Outcome]:
    kept: list[Outcome] = []
    for outcome in sorted(outcomes, key=lambda each: (each.score.wake_loss_std_pct, -each.score.net_mwh)):
        if not kept or outcome.score.net_mwh > kept[-1].score.net_mwh:
            kept.append(outcome)
    return kept


def _equal(parts: int) -> list[float]:
    return [1 / parts] * parts


def _resized(state: State, count: int | None, type_name: str | None) -> State:
    if count is None:
        return state
    if not 1 <= count <= ceilings.TURBINES.most:
        raise InputError(f"The number of turbines must be between 1 and {ceilings.TURBINES.most:,}.")
    return replace(state, fleet=state.fleet.resized(count, type_name))


class _Site:
    """A project, ready to be searched."""

    def __init__(self, given: State, count: int | None, type_name: str | None, token: CancelToken) -> None:
        self.state = state = _resized(given, count, type_name)
        farm = state.farm()
        if (buildable := state.buildable_area()) is None:
            raise InputError("Optimising needs a boundary to keep the turbines in. Give a SHP or DXF file of it.")
        if state.settings.max_slope_deg is not None and state.site.tin is None:
            raise InputError("A limit on the slope needs terrain. Import contours, or remove the limit.")
        self.resized = len(farm.turbines) != len(given.fleet.turbines)
        new = np.arange(len(farm.turbines)) >= len(given.fleet.turbines)
        area, limits = usable_area(buildable, farm), limits_of(state, farm)
        self.arena = Arena(farm, area, state.spacing(), new, state.optimizer.seed, token, limits)
        start = None if new.any() else score_of(farm, state.points)
        if start is None:
            first = self._with(self.arena.start_points).farm()
            start = Score(*first.energy(checked_surroundings(first))[:2])
        if start.net_mwh <= 0:
            raise InputError("The turbines make no energy in this wind, so there is nothing to optimise.")
        self.start = start
        self._shown: tuple[Best, State, Score] | None = None

    def aim(self, objective: str) -> Aim:
        settings = self.state.optimizer
        return OBJECTIVES[objective].aim(self.start, settings.energy_floor_pct, settings.max_wake_loss_pct)

    def outcome(self, search: Search) -> Outcome:
        best, arena = search.best, self.arena
        if self._shown is None or self._shown[0] is not best:
            points = arena.start_points if best.layout is arena.start else arena.points(best.layout)
            score = best.score if arena.fine is arena.farm else score_of(arena.farm, points, arena.limits) or best.score
            self._shown = (
                best,
                replace(self._with(points), notes=(*self.state.notes, *self._notes(search, score))),
                score,
            )
        history = tuple(search.history)
        return Outcome(*self._shown[1:], self.start, self.resized, search.steps, history, RegularArray.of(best))

    def _with(self, points: Floats) -> State:
        return replace(self.state, fleet=self.state.fleet.with_turbines(moved_to(self.state.fleet.turbines, points)))

    def _notes(self, search: Search, score: Score) -> Iterator[str]:
        if score.net_mwh < search.aim.floor_mwh:
            yield f"No allowed layout was found that yields the floor of {search.aim.floor_mwh:,.0f} MWh."
        if score.worst_wake_loss_pct > 100 * search.aim.cap:
            yield (
                f"No layout was found that keeps every wake loss within {100 * search.aim.cap:g} %: "
                f"the worst is {score.worst_wake_loss_pct:.2f} %."
            )
        if self.arena.fine is not self.arena.farm:
            yield (
                f"The search used {FINE_DIRECTIONS} directions, so that turbines could not hide between the "
                f"project's {self.arena.farm.directions.size}."
            )


class _Campaign:
    """Searches that share a budget. As a context, it ends early with those finished, and says why."""

    def __init__(self, crew: Crew, budget: Budget, shares: Sequence[float], report: Report, token: CancelToken) -> None:
        self.finished: list[Outcome] = []
        self._crew, self._budget, self._shares = crew, budget, shares
        self._report, self._token = report, token

    def __enter__(self) -> "_Campaign":
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        if self.finished and isinstance(error, InputError):
            self.finished[-1] = self.finished[-1].noting(str(error))
        return bool(self.finished) and isinstance(error, InputError | Cancelled)

    def prepare(self, state: State, count: int | None, type_name: str | None) -> _Site:
        if not self.finished:
            begin("Finding a feasible layout", self._report, self._token)
        return _Site(state, count, type_name, self._token)

    def search(self, site: _Site, aim: Aim, known: Sequence[Best] = (), is_shown: bool = True) -> tuple[Outcome, Best]:
        settings, done = site.state.optimizer, tuple(self.finished)

        before, share = sum(self._shares[: len(done)]), self._shares[len(done)]

        def watch(search: Search) -> None:
            fraction = before + share * search.spent
            if is_shown:
                self._report(Progress("Optimising", fraction, Preview(done, site.outcome(search))))
            else:
                self._report(Progress("Searching without the limits, to tell what they cost", fraction))

        if not done:
            begin("Preparing the search", self._report, self._token)
        search = Search(
            site.arena, aim, self._budget.part(share), (settings.seed, len(done)), self._crew, self._token, watch
        )
        for each in known:
            search.offer(Found(0.0, each.layout, each.genes))
        method = OPTIMIZERS[settings.method]
        run = (settings.preset == "study" and method.as_in_study) or method.run
        notes: tuple[str, ...] = ()
        try:
            run(search, **settings.picked(method.parameters))
        except CrewLost as error:
            if search.best is search.start:
                raise
            notes = (f"{error} The search ended early.",)
        outcome = site.outcome(search)
        if aim.per_breach and not outcome.score.usage.is_within:
            notes += tuple(misses(outcome.state))
        self.finished.append(outcome.noting(*notes).recorded())
        return self.finished[-1], search.best
