"""What all optimisers share: the budget, the best layout so far by the full model, and its history."""

import math
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from windlayout.core.arrays import Floats
from windlayout.core.errors import InputError
from windlayout.core.jobs import CancelToken
from windlayout.models.optimize.costs import Links
from windlayout.models.optimize.executor import Executor
from windlayout.models.optimize.kernels.fitness import ObjectiveWeights
from windlayout.models.optimize.objectives import Rank, Score
from windlayout.models.optimize.problem import LayoutProblem
from windlayout.models.optimize.tasks import Anneal, Candidate, Effort, LatticeSearch, Phase, Task

_REPRODUCIBLE_BATCH_SIZE = 8  # if it followed the number of workers, so would the result
_REPORT_EVERY_S = 0.1
_MAX_SCORING_SHARE, _MAX_REPORTING_SHARE = 0.1, 0.03  # of the time


class Budget(NamedTuple):
    """How long a search may run. Given both, it is planned by the steps, and the time only stops it."""

    time_s: float | None
    steps: int | None

    def part(self, share: float) -> "Budget":
        return Budget(self.time_s and self.time_s * share, self.steps and max(int(self.steps * share + 1e-6), 1))


class ConvergencePoint(NamedTuple):
    """One point of a search's convergence history."""

    step: int
    best_fitness: float
    mean_fitness: float
    """The mean estimated fitness of the layouts being worked on."""


@dataclass(frozen=True, eq=False)
class ScoredLayout:
    """A feasible layout, scored by the full model."""

    layout: Floats
    score: Score
    rank: Rank
    genes: Floats | None = None
    links: Links | None = None


class Search:
    """One run of an optimiser, which hands tasks to `run` while `has_budget`. `watch` is called to show progress."""

    def __init__(
        self,
        problem: LayoutProblem,
        weights: ObjectiveWeights,
        budget: Budget,
        seed: Sequence[int],
        executor: Executor,
        token: CancelToken,
        watch: Callable[["Search"], None],
    ) -> None:
        self.problem, self.weights = problem, weights
        self._budget, self._executor, self._token, self._watch = budget, executor, token, watch
        self.rng = np.random.default_rng(seed)
        self.steps = 0
        self.history = list[ConvergencePoint]()
        self._stop = CancelToken(token)
        self._scoring_s = 0.0
        self._best_estimate = -math.inf
        links = problem.start_links
        if (score := problem.score(problem.start, links)) is None:
            raise InputError("The wind or the ground height is not known at a locked turbine. Move or unlock it.")
        self.start = self.best = ScoredLayout(problem.start, score, score.rank(weights), links=links)
        self.finalists = list[ScoredLayout]()
        """The layouts that came to be polished, for the full calculation of costs to choose among."""
        self.recalibrate()
        self.fitness_scale = problem.fitness_scale(self.goal, problem.start)
        self._steps_per_s = self._compile_and_time_kernels()
        self._began_s = token.clock_s()
        self._next_report_s = self._began_s + _REPORT_EVERY_S
        self.record([self.best.rank.fitness])

    @property
    def spent(self) -> float:
        """The share of the budget used, from 0 to 1."""
        budget = self._budget
        return min(1.0, self.steps / budget.steps if budget.steps else self._elapsed_s() / (budget.time_s or 1))

    @property
    def stopped(self) -> bool:
        """Whether the user has stopped the search, or the time limit has stopped one that is planned by steps."""
        if self._budget.time_s and self._budget.steps and self._elapsed_s() >= self._budget.time_s:
            self._stop.cancel()
        return self._stop.cancelled

    def has_budget(self, until: float = 1.0) -> bool:
        """Return True if the search is not stopped, and has spent less than the share `until` of its budget."""
        return not self.stopped and self.spent < until

    @cached_property
    def batch_size(self) -> int:
        """The number of tasks to hand out at a time."""
        return _REPRODUCIBLE_BATCH_SIZE if self._budget.steps else self._executor.size

    def sweeps(self, share: float) -> float:
        """Estimate the trials for each turbine in one task of a batch that gets `share` of the budget."""
        budget = self._budget
        steps_per_task = budget.steps / self.batch_size if budget.steps else (budget.time_s or 0) * self._steps_per_s
        return share * steps_per_task / self.problem.movable

    def lattice_task(self, snaps: bool, known_genes: tuple[Floats, ...] = ()) -> LatticeSearch:
        return LatticeSearch(self.goal, self.problem.start, self.problem.typical_spacing_m, snaps, known_genes)

    def run(self, tasks: Sequence[Task], share: float) -> list[Candidate]:
        """Run tasks on `share` of the budget, or what is left of it, and return their feasible layouts in order."""
        budget = self._budget
        if budget.steps:
            total = min(max(round(share * budget.steps), 1), budget.steps - self.steps)
            efforts = [Effort(steps=(total + index) // len(tasks)) for index in range(len(tasks))]
        else:
            batches = -(-len(tasks) // self.batch_size)
            time_s = min(share, 1 - self.spent) * (budget.time_s or 0) / batches
            efforts = [Effort(time_s=max(time_s, 1e-4))] * len(tasks)
        self._token.wait()
        jobs = list(zip(tasks, efforts, self.rng.integers(2**31, size=len(tasks)).tolist(), strict=True))
        results = self._executor.run(self.problem.tables, jobs, self._stop, self._report_progress)
        self.add_steps(sum(result.steps for result in results))
        return [found for result in results for found in result.candidates if self.problem.is_feasible(found.layout)]

    def run_after_stop(self, task: Task, time_s: float) -> list[Candidate]:
        """Run one short task on this thread, though the search is stopped, and return its feasible layouts."""
        result = task.run(self.problem.tables, Effort(time_s=time_s), 0, CancelToken())
        return [found for found in result.candidates if self.problem.is_feasible(found.layout)]

    def add_steps(self, steps: int) -> None:
        """Charge steps to the budget, wait while the search is paused, and report progress."""
        self._token.wait()
        self.steps = min(self.steps + steps, self._budget.steps or self.steps + steps)
        self._report_progress()

    def record(self, fitness: Sequence[float]) -> None:
        """Add a point to the history, given the fitness of the layouts being worked on."""
        if fitness:
            self.history.append(ConvergencePoint(self.steps, self.best.rank.fitness, float(np.mean(fitness))))

    def consider(self, candidates: Sequence[Candidate], all_fitness: Sequence[float] = ()) -> None:
        """Offer the fittest candidate if its estimate is the best yet and time allows, and add to the history."""
        leader = max(candidates, key=lambda candidate: candidate.fitness, default=None)
        has_time = self._budget.steps or self._scoring_s <= _MAX_SCORING_SHARE * self._elapsed_s()
        if leader and leader.fitness > self._best_estimate and has_time:
            self._best_estimate = leader.fitness
            self.offer(leader)
        self.record(all_fitness or [candidate.fitness for candidate in candidates])

    def offer(self, found: Candidate) -> ScoredLayout | None:
        """Score a feasible layout by the full model, and keep it if it is the best. None if its wind is unknown."""
        began_s = self._token.clock_s()
        links = found.links or self.problem.links_for(found.layout)
        score = self.problem.score(found.layout, links)
        self._scoring_s += self._token.clock_s() - began_s
        if score is None:
            return None
        scored = ScoredLayout(found.layout, score, score.rank(self.weights), found.genes, links)
        if scored.rank > self.best.rank:
            self.best = scored
        return scored

    def offer_all(self, candidates: Iterable[Candidate]) -> list[ScoredLayout]:
        return [scored for scored in map(self.offer, candidates) if scored]

    def recalibrate(self) -> None:
        """Make the estimate agree with the full model on the best layout so far."""
        self.goal = self.problem.calibrated_goal(self.weights, self.best.layout, self.best.score, by_turbine=False)
        self._best_estimate = -math.inf

    def _elapsed_s(self) -> float:
        return self._token.clock_s() - self._began_s

    def _report_progress(self) -> None:
        if not self.stopped and (now_s := self._token.clock_s()) >= self._next_report_s:
            began_s = time.thread_time()
            self._watch(self)
            self._next_report_s = now_s + max(_REPORT_EVERY_S, (time.thread_time() - began_s) / _MAX_REPORTING_SHARE)

    def _compile_and_time_kernels(self) -> float:
        """Have the kernels compiled wherever they will run, before the clock starts. Return their steps per second."""
        problem, token = self.problem.tables, self._token
        phase = Phase(1, self.fitness_scale, self.fitness_scale, 1.0, self.problem.typical_spacing_m, 0.2)
        anneal = Anneal(self.goal, self.problem.start, (phase,))
        for task in (anneal, self.lattice_task(snaps=True)) if problem.costs else (anneal,):
            self._executor.run(problem, [(task, Effort(steps=1), 0)] * self._executor.size, token, lambda: None)
        token.check()
        anneal.run(problem, Effort(steps=1), 0, token)
        began_s = token.clock_s()
        anneal.run(problem, Effort(steps=1), 0, token)
        # A task begins and ends by summing all wakes, which in a large farm takes far longer than the steps timed here.
        overhead_s = token.clock_s() - began_s
        result = anneal.run(problem, Effort(time_s=overhead_s + 0.005), 0, token)
        return result.steps / max(token.clock_s() - began_s - 2 * overhead_s, 0.005)
