"""Designing a network in seconds, and mending one in milliseconds."""

import math
import threading
from functools import partial

import numpy as np

from windlayout.core.arrays import Ints
from windlayout.core.jobs import CancelToken, Progress, ProgressCallback, ignore_progress, run_workers, thread_count
from windlayout.models.cables.annealing import PARENT, Schedule
from windlayout.models.cables.checks import check_problem
from windlayout.models.cables.pooling import FeederPool
from windlayout.models.cables.problem import CableProblem, Network
from windlayout.models.cables.strings import StringSearch
from windlayout.models.cables.sweep import sweep
from windlayout.models.cables.trees import Outcome, TreeSpace, feeder_heads

_STEP = "Designing the cables"
_COMBINE_AT = 0.3, 0.6, 0.85  # shares of the time
_MAX_COMBINE_S = 2.0  # the solver cannot be cancelled
_POOL_WITHIN = 1.05
_LARGE_FARM = 250  # turbines
_MAX_STEPS = 2_000_000  # so that one run of a kernel does not hold up a cancel
_RETRIES = (30, 0.1, 50.0), (300, 0.4, 2.0)  # steps for each move, the first temperature and the first fine


def reroute(problem: CableProblem, parents: Ints | None = None) -> Network:
    """Return the tree `parents`, mended for the turbines as they stand, or without one a quick design.

    A turbine whose parent is -1 is new. The result depends only on the arguments.
    """
    check_problem(problem)
    space, outcome = _quick(problem, parents)
    return space.network(outcome)


def _quick(problem: CableProblem, parents: Ints | None) -> tuple[TreeSpace, Outcome]:
    """Mend a tree, and try harder from other starts for as long as it breaks a rule."""
    if parents is None and len(problem.turbines) > _LARGE_FARM:
        parents = sweep(problem)
    space = TreeSpace(problem, parents, thorough=False)
    outcome = _mend(space)
    if outcome.cost < math.inf:
        return space, outcome
    for start in (parents, sweep(problem)):
        space = TreeSpace(problem, start, thorough=True)
        for effort, hot, fine in _RETRIES:
            steps = min(effort * len(space.moves), _MAX_STEPS)
            outcome = space.anneal(space.span(space.known), Schedule(steps, hot, 0.02, fine, 0))
            if outcome.cost < math.inf:
                return space, outcome
    return space, outcome


def _mend(space: TreeSpace) -> Outcome:
    tree = space.span(space.known)
    if space.known.sum() < space.count / 2:
        return space.anneal(tree, Schedule(max(100 * len(space.moves), 50_000), 0.3, 0.02, 1.0, 0))
    # Only the parents are stored, so the way that each link takes is found again first.
    moves = space.moves[space.known[space.moves[:, 2]]]
    settled = space.anneal(tree, Schedule(20 * len(moves), 0.02, 0.001, 1000.0, 0), moves)
    fine = 2.0 if space.count <= _LARGE_FARM else 50.0  # a large farm that breaks rules seldom keeps them all again
    return space.anneal(settled.tree, Schedule(20 * len(space.moves), 0.08, 0.02, fine, 0))


def design(
    problem: CableProblem,
    time_s: float = 10.0,
    seed: int = 0,
    start: Ints | None = None,
    report: ProgressCallback = ignore_progress,
    token: CancelToken | None = None,
    rounds: int | None = None,
) -> Network:
    """Return the cheapest network found on all cores in the time, which is no dearer than the tree `start`, mended.

    With a number of `rounds` in place of the time, it runs on one core and the result depends only on the arguments.
    A round takes about 0.1 s for 100 turbines.
    """
    token = token or CancelToken()
    token.check()
    check_problem(problem)
    _, first = _quick(problem, start)
    search = _Search(TreeSpace(problem, first.tree[:, PARENT], thorough=True), token)
    seeds = np.random.SeedSequence(seed).spawn(thread_count())
    randoms = [np.random.default_rng(own) for own in seeds]
    if rounds is None:
        search.run_for(time_s, randoms, report)
    else:
        for done in range(rounds):
            report(Progress(_STEP, done / rounds))
            search.run_round(randoms[0])
        search.combine(None)
    token.check()
    return search.space.network(search.best)


class _Search:
    """The best tree and the pool of feeders, which the threads of one design share."""

    def __init__(self, space: TreeSpace, token: CancelToken) -> None:
        self.space = space
        self._token = token
        self._lock = threading.Lock()
        self._strings = StringSearch(space)
        self._pool = FeederPool(space)
        self._deadline_s = math.inf
        self.best = _mend(space)

    def run_for(self, time_s: float, randoms: list[np.random.Generator], report: ProgressCallback) -> None:
        self._strings.run(Schedule(0, 1.0, 1.0, 0.0, 0))  # compiling is not charged to the search
        clock_s = self._token.clock_s
        self._deadline_s = clock_s() + 0.98 * time_s

        def work(random: np.random.Generator) -> None:
            leads = random is randoms[0]
            combine_at = list(_COMBINE_AT) if leads else []
            while not self._is_over():
                spent = 1 - (self._deadline_s - clock_s()) / time_s
                if leads:
                    report(Progress(_STEP, spent))
                if combine_at and spent > combine_at[0]:
                    combine_at.pop(0)
                    self.combine(min(0.12 * time_s, (1 - spent) * time_s, _MAX_COMBINE_S))
                self.run_round(random)

        run_workers([partial(work, random) for random in randoms])

    def _is_over(self) -> bool:
        return self._token.cancelled or self._token.clock_s() > self._deadline_s

    def run_round(self, random: np.random.Generator) -> None:
        """Make a new tree, or now and then take the best, and rework it part by part."""
        if self._is_over():
            return
        is_large = self.space.count > _LARGE_FARM
        outcome = self.best if random.random() < (0.8 if is_large else 0.2) else self._new_tree(random)
        for _ in range(math.ceil(self.space.count / 8)):
            if self._is_over():
                break
            reworked = self._rework(outcome.tree, random)
            if reworked.cost < outcome.cost or outcome.cost == math.inf:
                outcome = reworked

    def _new_tree(self, random: np.random.Generator) -> Outcome:
        space = self.space
        seed = int(random.integers(2**62))
        if random.random() < 0.25:  # for farms in which crossings, branches or pins matter more than the grouping
            steps = min(300 * len(space.moves), _MAX_STEPS)
            return self._anneal(space.span(space.joining(None)), Schedule(steps, 0.5, 0.04, 2.0, seed))
        steps = min(200 * space.count, 200 * _LARGE_FARM**2 // space.count)
        parents = self._strings.run(Schedule(steps, 1.0, 0.1, 0.0, seed))
        steps = min(60 * len(space.moves), _MAX_STEPS)
        return self._anneal(space.span(space.joining(parents)), Schedule(steps, 0.06, 0.02, 2.0, seed))

    def _rework(self, tree: Ints, random: np.random.Generator) -> Outcome:
        """Anneal a few neighbouring feeders afresh, and leave the others as they are."""
        space = self.space
        heads = feeder_heads(tree[:, PARENT])
        turbines = space.problem.nodes[: space.count]
        distances_m = np.hypot(*(turbines - turbines[random.integers(space.count)]).T)
        nearest_m = np.full(space.count, np.inf)
        np.minimum.at(nearest_m, heads, distances_m * random.uniform(1, 2, space.count))
        size = min(int(random.integers(12, 36)), space.count)
        free = np.ones(len(space.problem.nodes), bool)
        free[: space.count] = nearest_m[heads] <= np.sort(nearest_m[heads])[size - 1]
        moves = space.moves[free[space.moves[:, 0]] & free[space.moves[:, 1]]]
        return self._anneal(tree, Schedule(60 * len(moves), 0.3, 0.03, 0.7, int(random.integers(2**62))), moves)

    def combine(self, time_s: float | None) -> None:
        """Put the best feeders of all rounds together."""
        if self.best.cost == math.inf or self._token.cancelled:
            return
        with self._lock:
            pool = self._pool.copy()
        tree = pool.pick(self.best.tree, time_s)
        if tree is not None:
            self._anneal(tree, Schedule(0, 1.0, 1.0, 1.0, 0))

    def _anneal(self, tree: Ints, schedule: Schedule, moves: Ints | None = None) -> Outcome:
        outcome = self.space.anneal(tree, schedule, moves)
        with self._lock:
            if outcome.cost < _POOL_WITHIN * self.best.cost:
                self._pool.add(outcome.tree)
            if outcome.cost < self.best.cost or self.best.cost == math.inf:
                self.best = outcome
        return outcome
