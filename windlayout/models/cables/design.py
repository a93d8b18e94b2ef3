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
from windlayout.models.cables.trees import Outcome, TreeSpace, feeder_heads

P = dict(
    steps=300,
    hot=0.3,
    cold=0.02,
    fine=1.0,
    lsteps=150,
    lhot=0.3,
    lsize=35,
    share=0.3,
    samples=100,
    picks=(0.5, 0.85),
    log=0,
)
_RETRIES = 3


def reroute(problem: CableProblem, parents: Ints | None = None) -> Network:
    """Return the tree `parents`, mended for the turbines as they stand, or without one a quick design.

    A turbine whose parent is -1 is new. The result depends only on the arguments.
    """
    check_problem(problem)
    space = TreeSpace(problem, parents, thorough=False)
    outcome = _mend(space)
    if outcome.cost == math.inf:
        space = TreeSpace(problem, parents, thorough=True)
        for attempt in range(_RETRIES):
            steps = min(50 * 3**attempt * len(space.moves), 5_000_000)
            outcome = space.anneal(space.span(space.known), Schedule(steps, 0.1 * 2**attempt, 0.02, 2.0, attempt))
            if outcome.cost < math.inf:
                break
    return space.network(outcome)


def _mend(space: TreeSpace) -> Outcome:
    tree = space.span(space.known)
    if space.known.sum() < space.count / 2:
        return space.anneal(tree, Schedule(100 * len(space.moves), 0.3, 0.02, 1.0, 0))
    # Only the parents are stored, so the way that each link takes is found again first.
    moves = space.moves[space.known[space.moves[:, 2]]]
    settled = space.anneal(tree, Schedule(20 * len(moves), 0.02, 0.001, 10.0, 0), moves)
    return space.anneal(settled.tree, Schedule(50 * len(space.moves), 0.08, 0.02, 2.0, 0))


def design(
    problem: CableProblem,
    time_s: float = 10.0,
    seed: int = 0,
    start: Ints | None = None,
    report: ProgressCallback = ignore_progress,
    token: CancelToken | None = None,
) -> Network:
    """Return the cheapest network found on all cores in the time, which is no dearer than the tree `start`."""
    token = token or CancelToken()
    token.check()
    check_problem(problem)
    search = _Search(TreeSpace(problem, start, thorough=True), time_s, report, token)
    seeds = np.random.SeedSequence(seed).spawn(thread_count())
    run_workers([partial(search.work, np.random.default_rng(own), index == 0) for index, own in enumerate(seeds)])
    token.check()
    return search.space.network(search.best)


class _Search:
    """The state that the threads of one design share."""

    def __init__(self, space: TreeSpace, time_s: float, report: ProgressCallback, token: CancelToken) -> None:
        self.space = space
        self._time_s = time_s
        self._report = report
        self._token = token
        self._lock = threading.Lock()
        self._pool = FeederPool(space)
        self._star = space.span(np.zeros_like(space.known))
        self.best = _mend(space)
        self._began_s = token.clock_s()

    def _spent(self) -> float:
        return (self._token.clock_s() - self._began_s) / max(self._time_s, 1e-9)

    def work(self, random: np.random.Generator, leads: bool) -> None:
        picks = list(P["picks"]) if leads else []
        while (spent := self._spent()) < 1 and not self._token.cancelled:
            if leads:
                self._report(Progress("Designing the cables", spent))
            if picks and spent > picks[0] and self.best.cost < math.inf:
                picks.pop(0)
                before = self.best.cost
                tree = self._pool.pick(self.best.tree, self._time_s * 0.25)
                if tree is not None:
                    self._offer(self.space.anneal(tree, Schedule(0, 1.0, 1.0, 1.0, 0)))
                if P["log"]:
                    print(
                        f"   pick {spent:.2f}-{self._spent():.2f} {before:.0f} -> {self.best.cost:.0f} pool {len(self._pool._feeders)}"
                    )
            elif spent < P["share"] or self.best.cost == math.inf:
                schedule = Schedule(
                    P["steps"] * len(self.space.moves), P["hot"], P["cold"], P["fine"], int(random.integers(2**62))
                )
                self._offer(self.space.anneal(self._star, schedule, samples=P["samples"]))
            else:
                self._offer(self._rework(self.best.tree, random))

    def _rework(self, tree: Ints, random: np.random.Generator) -> Outcome:
        """Anneal a few neighbouring feeders afresh, and leave the others as they are."""
        space = self.space
        heads = feeder_heads(tree[:, PARENT])
        turbines = space.problem.nodes[: space.count]
        distances_m = np.hypot(*(turbines - turbines[random.integers(space.count)]).T)
        nearest_m = np.full(space.count, np.inf)
        np.minimum.at(nearest_m, heads, distances_m * random.uniform(1, 2, space.count))
        size = min(int(P["lsize"] * random.uniform(0.6, 1.4)), space.count)
        free = np.ones(len(space.problem.nodes), bool)
        free[: space.count] = nearest_m[heads] <= np.sort(nearest_m[heads])[size - 1]
        moves = space.moves[free[space.moves[:, 0]] & free[space.moves[:, 1]]]
        schedule = Schedule(P["lsteps"] * len(moves), P["lhot"], P["cold"], P["fine"], int(random.integers(2**62)))
        return space.anneal(tree, schedule, moves, P["samples"])

    def _offer(self, outcome: Outcome) -> None:
        self._pool.add(np.concatenate([outcome.samples, outcome.tree[None]]))
        with self._lock:
            if outcome.cost < self.best.cost:
                self.best = outcome
