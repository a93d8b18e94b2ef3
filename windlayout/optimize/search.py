"""What all optimisers share: scoring, the budget, the best layout so far and its history."""

import math
import time
import timeit
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windlayout.arrays import Floats
from windlayout.energy.farm import Farm
from windlayout.energy.result import loss_pct
from windlayout.errors import InputError
from windlayout.jobs import CancelToken, Progress, Report
from windlayout.optimize.objectives import Objective, Score
from windlayout.siting.space import Space
from windlayout.turbine.layout import positions

_REPORT_EVERY_S = 0.1


class Budget(NamedTuple):
    """A search ends at whichever limit it reaches first."""

    time_s: float | None
    steps: int | None


class Milestone(NamedTuple):
    step: int
    best_fitness: float
    typical_fitness: float
    """A population's mean, or the annealer's current layout."""


@dataclass(frozen=True, eq=False)
class Standing:
    """Where a search has got to. `points` is always a feasible layout."""

    points: Floats
    score: Score
    start: Score
    steps: int
    history: tuple[Milestone, ...]

    @property
    def gain_pct(self) -> float:
        return 100 * (self.score.net_mwh / self.start.net_mwh - 1)


class Search:
    def __init__(
        self,
        farm: Farm,
        space: Space,
        objective: Objective,
        budget: Budget,
        seed: int,
        report: Report,
        token: CancelToken,
    ) -> None:
        self.space = space
        self.rng = np.random.default_rng(seed)
        self._farm, self._objective, self._budget = farm, objective, budget
        self._report, self._token = report, token
        self._history: list[Milestone] = []
        self._steps = 0

        given = positions(farm.turbines)
        self.start_points = self._best_points = space.feasible_near(given, self.rng, token)
        feasible = self._score(self.start_points)
        if feasible is None or feasible.net_mwh <= 0:
            raise InputError("The turbines make no energy in this wind, so there is nothing to optimise.")
        self._start = self._score(given) or feasible
        self.expected_steps = budget.steps or self._steps_in(budget.time_s or 0)
        self._best_score = feasible
        self._best_rank = self._rank(feasible)
        self.start_fitness = self._best_rank[1]
        # The clock starts here, after the kernels have been compiled.
        self._began = self._reported = time.monotonic()
        self.record(self.start_fitness)

    @property
    def spent(self) -> float:
        """The share of the budget used, from 0 to 1."""
        time_s, steps = self._budget
        by_time = (time.monotonic() - self._began) / time_s if time_s else 0.0
        return min(1.0, max(by_time, self._steps / steps if steps else 0.0))

    @property
    def over(self) -> bool:
        return self._token.cancelled or self.spent >= 1

    def fitness(self, points: Floats, feasible: bool = True) -> float:
        """Score a layout, as one step. A feasible one is kept if it is the best so far."""
        score = self._score(points)
        self.skip()
        if score is None:
            return -math.inf
        rank = self._rank(score)
        if feasible and rank > self._best_rank:
            self._best_points, self._best_score, self._best_rank = points.copy(), score, rank
        return rank[1]

    def skip(self) -> None:
        """Count a step that needed no scoring."""
        self._steps += 1
        if time.monotonic() - self._reported >= _REPORT_EVERY_S:
            self._reported = time.monotonic()
            self._report(Progress("Optimising", self.spent, self.standing()))

    def record(self, typical_fitness: float) -> None:
        self._history.append(Milestone(self._steps, self._best_rank[1], typical_fitness))

    def standing(self) -> Standing:
        return Standing(self._best_points, self._best_score, self._start, self._steps, tuple(self._history))

    def _steps_in(self, time_s: float) -> float:
        return time_s / min(timeit.repeat(lambda: self._score(self.start_points), number=1, repeat=3))

    def _rank(self, score: Score) -> tuple[bool, float]:
        acceptable = not self._objective.keeps_energy or score.net_mwh >= self._start.net_mwh
        return acceptable, self._objective.fitness(score, self._start)

    def _score(self, points: Floats) -> Score | None:
        place = self._farm.surroundings(points)
        if not place.complete:
            return None
        gross, net = self._farm.energy(place)[:2]
        return Score(float(net.sum()), float(loss_pct(gross.sum(), net.sum())), float(loss_pct(gross, net).std()))
