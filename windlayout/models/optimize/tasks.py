"""The pieces of work that a search hands out. Each depends on its arguments alone, so it may run anywhere."""

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from windlayout.core.arrays import Floats
from windlayout.core.jobs import CancelToken
from windlayout.models.optimize.costs import CostEstimate, Links, links_of
from windlayout.models.optimize.kernels import entry, priced_chain
from windlayout.models.optimize.kernels.chain import ChainSettings, Goal, KernelProblem
from windlayout.models.optimize.kernels.incremental_aep import IncrementalAep, new_incremental_aep
from windlayout.models.optimize.kernels.lattice import ALONG, ANGLE, BETWEEN, GENES, SKEW, SNAP
from windlayout.models.optimize.objectives import cost_in_fitness

_PAIRS_PER_SLICE = 500_000  # some hundredths of a second, after which a task looks at the clock
_MIN_SLICES = 24  # so that a short task still follows its cooling schedule
_TRIALS_PER_VISIT = 12
_LATTICE_POPULATION = 48
_FIRST_TREE_SWEEPS, _LAST_TREE_SWEEPS = 12, 3


class Tables(NamedTuple):
    """What all tasks of a search share."""

    problem: KernelProblem
    costs: CostEstimate | None = None


class Effort(NamedTuple):
    """How long one task runs: either a number of steps or a time."""

    steps: int | None = None
    time_s: float | None = None


class Candidate(NamedTuple):
    """A layout with its estimated fitness, and with its lattice's genes and its trees' links if it has them."""

    fitness: float
    layout: Floats
    genes: Floats | None = None
    links: Links | None = None


class TaskResult(NamedTuple):
    steps: int
    candidates: list[Candidate]
    """The fittest comes first."""


def fittest_first(candidates: Iterable[Candidate]) -> list[Candidate]:
    return sorted(candidates, key=lambda candidate: -candidate.fitness)


class Phase(NamedTuple):
    """A share of an annealing task, which cools geometrically. `ChainSettings` explains the other fields."""

    share: float
    start_temperature: float
    end_temperature: float
    min_move_m: float
    max_move_m: float
    jump_share: float
    swap_share: float = 0.05


class Anneal(NamedTuple):
    """Anneal one layout through the phases. One trial position is a step."""

    goal: Goal
    layout: Floats
    phases: tuple[Phase, ...]
    links: Links | None = None

    def run(self, tables: Tables, effort: Effort, seed: int, token: CancelToken) -> TaskResult:
        problem = tables.problem
        rng = np.random.default_rng(seed)
        estimate = new_incremental_aep(problem.model)
        schedule = self._schedule(problem, effort, token)
        if tables.costs:
            return self._run_priced(problem, tables.costs, schedule, rng, estimate) or TaskResult(effort.steps or 0, [])
        first = next(schedule)  # which starts the task's clock
        layout = self.layout.copy()
        if not entry.repair(problem, self.goal, int(rng.integers(2**31)), estimate, layout):
            return TaskResult(effort.steps or first.trials, [])
        steps = visits = 0
        for settings in itertools.chain([first], schedule):
            visits = entry.anneal(problem, self.goal, settings, int(rng.integers(2**31)), estimate, layout, visits)
            steps += settings.trials
        fitness = float(entry.evaluate_layouts(problem, self.goal, estimate, layout[None])[0])
        return TaskResult(steps, [Candidate(fitness, layout)])

    def _run_priced(
        self,
        problem: KernelProblem,
        costs: CostEstimate,
        schedule: Iterator[ChainSettings],
        rng: np.random.Generator,
        estimate: IncrementalAep,
    ) -> TaskResult | None:
        """Anneal the layout together with its trees. Return None if the turbines do not fit."""
        goal, rules = self.goal, problem.model.rules
        first = next(schedule)  # which starts the task's clock
        layout = self.layout.copy()
        costs.into_parcels(layout, rules.group[: rules.movable])
        seed = int(rng.integers(2**31))
        if not priced_chain.repair(problem, goal, seed, estimate, layout, costs.with_links(None)):
            return None
        pricing = costs.with_links(self.links or costs.designed(layout, _FIRST_TREE_SWEEPS, seed))
        steps, fitness = 0, -math.inf
        for settings in itertools.chain([first], schedule):
            temperatures = costs.tree_temperatures(settings.temperature, goal.weights.per_cost)
            seed = int(rng.integers(2**31))
            fitness = priced_chain.anneal(problem, goal, settings, seed, estimate, layout, pricing, temperatures)
            steps += settings.trials
        fitness -= cost_in_fitness(goal.weights, costs.cooled(pricing, layout, _LAST_TREE_SWEEPS, seed))
        return TaskResult(steps, [Candidate(fitness, layout, links=links_of(pricing))])

    def _schedule(self, problem: KernelProblem, effort: Effort, token: CancelToken) -> Iterator[ChainSettings]:
        turbines = len(self.layout)
        has_groups = np.ptp(problem.model.rules.group[: problem.model.rules.movable]) > 0
        ends = np.cumsum([phase.share for phase in self.phases])
        max_slice = max(_PAIRS_PER_SLICE // (turbines + 20), 4 * turbines)
        for spent, trials in _slices(effort, max_slice // 50, max_slice, token):
            index = int(np.searchsorted(ends / ends[-1], spent))
            phase = self.phases[index]
            remaining = (ends[index] - spent * ends[-1]) / phase.share
            temperature = phase.end_temperature * (phase.start_temperature / phase.end_temperature) ** remaining
            swap_share = phase.swap_share if has_groups or phase.swap_share == 1 else 0.0
            yield ChainSettings(
                trials, _TRIALS_PER_VISIT, temperature, phase.min_move_m, phase.max_move_m, phase.jump_share, swap_share
            )


class _Lattices(NamedTuple):
    """A population of lattices, which is the first axis of each array."""

    fitness: Floats
    layouts: Floats
    genes: Floats

    def fittest(self) -> "_Lattices":
        count = min(_LATTICE_POPULATION, np.count_nonzero(np.isfinite(self.fitness)))
        order = np.argsort(-self.fitness, kind="stable")[:count]
        return _Lattices(self.fitness[order], self.layouts[order], self.genes[order])


class LatticeSearch(NamedTuple):
    """Try random lattices for half of the effort, then mutate the best. A lattice costs a step for each turbine."""

    goal: Goal
    layout: Floats
    typical_spacing_m: float
    snaps: bool
    """Whether nodes just outside the area may snap onto its boundary, which makes the array irregular."""
    known_genes: tuple[Floats, ...]

    def run(self, tables: Tables, effort: Effort, seed: int, token: CancelToken) -> TaskResult:
        problem, costs = tables
        rng = np.random.default_rng(seed)
        estimate = new_incremental_aep(problem.model)
        turbines = problem.model.rules.movable

        def evaluate(genes: Floats) -> _Lattices:
            layouts = np.repeat(self.layout[None], len(genes), axis=0)
            new = _Lattices(entry.lay_out_lattices(problem, self.goal, estimate, genes, layouts), layouts, genes)
            if costs:
                extra_costs = costs.roughly(new.layouts) - costs.roughly(self.layout[None])
                new.fitness[:] -= self.goal.weights.per_cost * extra_costs
            return new

        kept = evaluate(np.reshape(self.known_genes, (-1, GENES)))
        steps = 0
        max_slice = max(min(_PAIRS_PER_SLICE // len(self.layout), _LATTICE_POPULATION * turbines), turbines)
        for spent, slice_steps in _slices(effort, turbines, max_slice, token):
            steps += slice_steps
            count = -(-slice_steps // turbines)
            if spent < 0.5 or not len(kept.fitness):
                newcomers = evaluate(self._random_genes(problem.area.edges, rng, count))
                kept = _Lattices(*map(np.concatenate, zip(kept, newcomers, strict=True))).fittest()
                continue
            parents = rng.permutation(len(kept.fitness))[:count]
            children = evaluate(self._mutated(kept.genes[parents], rng))
            better = children.fitness > kept.fitness[parents]
            for old, new in zip(kept, children, strict=True):
                old[parents[better]] = new[better]
        best = zip(*kept.fittest(), strict=True)
        return TaskResult(steps, [Candidate(float(fitness), layout, genes) for fitness, layout, genes in best])

    def _random_genes(self, edges: Floats, rng: np.random.Generator, count: int) -> Floats:
        genes = rng.random((count, GENES))
        spacing_m = self.typical_spacing_m * rng.uniform(0.85, 1.35, count)
        stretch = np.exp(rng.uniform(-0.1, 0.7, count))
        genes[:, ALONG], genes[:, BETWEEN] = spacing_m / stretch, spacing_m * stretch
        # Half of them have rows and columns parallel to edges of the site, which they can then fill to the corners.
        ends = edges[rng.integers(len(edges), size=(2, count))]
        row_angle, column_angle = np.arctan2(ends[..., 2] - ends[..., 0], ends[..., 3] - ends[..., 1])
        parallel = (rng.random(count) < 0.5) & (np.abs(np.sin(column_angle - row_angle)) > 0.3)
        genes[:, ANGLE] = np.where(parallel, row_angle, math.pi * genes[:, ANGLE])
        genes[parallel, SKEW] = stretch[parallel] ** 2 / np.tan((column_angle - row_angle)[parallel]) % 1
        genes[:, SNAP] *= 0.7 * self.typical_spacing_m if self.snaps else 0.0
        return genes

    def _mutated(self, genes: Floats, rng: np.random.Generator) -> Floats:
        change = rng.normal(size=genes.shape) * 10 ** rng.uniform(-1.5, 0, (len(genes), 1))
        change *= rng.random(genes.shape) < 0.6  # which keeps a good bearing or skew now and then
        mutated = genes + change * [0.03, 0, 0, 0.03, 0.2, 0.2, 0.1 * self.typical_spacing_m if self.snaps else 0.0]
        mutated[:, ALONG:SKEW] *= np.exp(0.03 * change[:, ALONG:SKEW])
        mutated[:, SNAP] = np.abs(mutated[:, SNAP])
        return mutated


Task = Anneal | LatticeSearch


def _slices(effort: Effort, min_steps: int, max_steps: int, token: CancelToken) -> Iterator[tuple[float, int]]:
    """Yield the share of the effort that is spent and the steps to take next. Wait while the token is paused."""
    began_s = token.clock_s()
    done, spent = 0, 0.0
    steps = min(max((effort.steps or 0) // _MIN_SLICES, min_steps), max_steps)
    while True:
        if effort.steps is not None:
            steps = min(steps, effort.steps - done)
        yield min(spent + steps / (2 * (effort.steps or math.inf)), 1.0), steps
        done += steps
        token.wait()
        if effort.time_s is None:
            spent = done / effort.steps if effort.steps else 1.0
        else:
            spent = (token.clock_s() - began_s) / effort.time_s
            steps = int(min(max(done / max(spent, 1e-9) / _MIN_SLICES, min_steps), max_steps))
        if spent >= 1 or token.cancelled:
            return
