"""The schedules of temperature and move length for annealing, and the first and last stage that the methods share."""

import math
from collections.abc import Sequence
from typing import Literal

from windlayout.core.arrays import Floats
from windlayout.models.optimize.kernels.chain import Goal
from windlayout.models.optimize.kernels.fitness import needs_turbine_losses
from windlayout.models.optimize.polish import climb_gradient
from windlayout.models.optimize.search import ScoredLayout, Search
from windlayout.models.optimize.tasks import Anneal, Candidate, Phase, fittest_first

Moves = Literal["mixed", "small", "random"]

HIGH_TEMPERATURE, MID_TEMPERATURE, LOW_TEMPERATURE = 1.15, 0.75, 0.4
"""These are relative to the *critical temperature*, at which turbines begin to change places."""

POLISH_FROM = 0.93
"""The best layouts are polished once this share of the budget is spent."""

_CRITICAL_TEMPERATURE = 0.085  # of the fitness scale; between 0.06 and 0.1 on the sites of the benchmark
_FULL_RUN_SWEEPS = 1500  # a shorter run starts colder, or it would not recover in time
_JUMP_SHARES = {"mixed": 0.2, "small": 0.0, "random": 1.0}
_MAX_INITIAL_SHARE = 0.02  # of the budget
_POLISH_ROUNDS = 8
_GRADIENT_FROM = 0.97  # of the budget
_MARGIN = 1e-4  # on the floor and the cap, for what the estimate gets wrong within one round of polishing
_QUENCH_AFTER_STOP_S = 0.1


def hot_phase(
    search: Search, start: float, end: float, sweeps: float, moves: Moves = "mixed", share: float = 1.0
) -> Phase:
    """Return a phase of long moves between two relative temperatures, for a run of `sweeps` in all."""
    critical = _CRITICAL_TEMPERATURE * search.fitness_scale * _short_run_factor(sweeps)
    spacing_m = search.problem.typical_spacing_m
    return Phase(share, start * critical, end * critical, 0.02 * spacing_m, spacing_m, _JUMP_SHARES[moves])


def quench_phase(search: Search, share: float = 1.0, scale: float = 1.0) -> Phase:
    """Return a cold phase of short moves. A smaller `scale` makes it colder, and its shortest moves shorter."""
    critical = _CRITICAL_TEMPERATURE * search.fitness_scale * scale
    spacing_m = search.problem.typical_spacing_m
    return Phase(share, 0.25 * critical, 0.01 * critical, 0.003 * math.sqrt(scale) * spacing_m, 0.2 * spacing_m, 0.04)


def annealing_task(search: Search, layout: Floats, temperature: float, share: float) -> Anneal:
    """Return a task that cools `layout` fully from a relative temperature, in a batch with `share` of the budget."""
    sweeps = search.sweeps(share)
    hot = hot_phase(search, temperature, min(temperature, LOW_TEMPERATURE), sweeps, share=0.85)
    return Anneal(search.goal, layout, (hot, quench_phase(search, 0.15, _short_run_factor(sweeps))))


def initial_candidates(search: Search) -> list[Candidate]:
    """Anneal the present layout and greedy ones briefly, for a quick gain to show, and recalibrate the estimate."""
    problem = search.problem
    share = min(_MAX_INITIAL_SHARE, _FULL_RUN_SWEEPS / max(search.sweeps(1), 1))
    starts = [problem.empty_layout() if task % 2 else search.best.layout for task in range(search.batch_size)]
    found = search.run([annealing_task(search, start, MID_TEMPERATURE, share) for start in starts], share)
    search.consider(found)
    search.recalibrate()
    best = Candidate(0.0, search.best.layout, links=search.best.links)
    return [problem.estimated(search.goal, candidate) for candidate in (*found, best)]


def polish_best(search: Search, candidates: Sequence[Candidate]) -> None:
    """Quench the two fittest layouts in rounds, recalibrating the estimate before each, and then climb the gradient."""
    leaders = fittest_first(candidates)[:2]
    if search.stopped:
        if leaders:  # the fittest may still be hot
            quench = Anneal(search.goal, leaders[0].layout, (quench_phase(search),), leaders[0].links)
            search.offer_all(search.run_after_stop(quench, _QUENCH_AFTER_STOP_S))
        return
    current = search.offer_all(leaders) or [search.best]
    search.finalists += current
    misses = 0
    for done in range(_POLISH_ROUNDS):
        if not search.has_budget(_GRADIENT_FROM):
            break
        if search.weights.per_violation and not any(scored.score.usage.is_within for scored in current):
            misses += 1
        phases = (quench_phase(search, scale=0.3 * 0.45**done),)
        tasks = [Anneal(_local_goal(search, scored, misses), scored.layout, phases, scored.links) for scored in current]
        share = (_GRADIENT_FROM - search.spent) / (_POLISH_ROUNDS - done)
        leaders = fittest_first(search.run((tasks * search.batch_size)[: search.batch_size], share))[:2]
        current = search.offer_all(leaders) or current
        search.record([leader.fitness for leader in leaders])
    climb_gradient(search)


def _short_run_factor(sweeps: float) -> float:
    return min(1.0, math.sqrt(max(sweeps, 1) / _FULL_RUN_SWEEPS))


def _local_goal(search: Search, scored: ScoredLayout, misses: int) -> Goal:
    """Return a goal that is calibrated on this layout, with a margin on the floor and the cap."""
    weights = search.weights
    weights = weights._replace(floor_mwh=weights.floor_mwh * (1 + _MARGIN), cap=weights.cap - _MARGIN)
    by_turbine = needs_turbine_losses(weights) or bool(search.problem.limits)
    return search.problem.calibrated_goal(weights, scored.layout, scored.score, by_turbine, misses)
