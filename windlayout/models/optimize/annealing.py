"""Simulated annealing: one turbine moves at a time, and a worse layout is accepted less often as it cools."""

from windlayout.models.optimize import cooling_schedule as cooling
from windlayout.models.optimize.cooling_schedule import HIGH_TEMPERATURE, LOW_TEMPERATURE, Moves
from windlayout.models.optimize.search import Search
from windlayout.models.optimize.tasks import Anneal, Candidate, fittest_first

_CHAINS = 40
_QUENCH_FROM = 0.85  # of the budget


def anneal(search: Search, moves: Moves) -> None:
    """Cool one layout for each worker. After each chain, a copy of the fittest replaces the least fit."""
    initial = cooling.initial_candidates(search)
    current = [Candidate(0.0, search.best.layout)] * search.batch_size
    began = search.spent
    sweeps = search.sweeps(_QUENCH_FROM)
    while search.has_budget(_QUENCH_FROM):
        progress = (search.spent - began) / (_QUENCH_FROM - began)
        temperature = HIGH_TEMPERATURE * (LOW_TEMPERATURE / HIGH_TEMPERATURE) ** progress
        phase = cooling.hot_phase(search, temperature, temperature, sweeps, moves)
        found = search.run(
            [Anneal(search.goal, candidate.layout, (phase,), candidate.links) for candidate in current], 1 / _CHAINS
        )
        search.consider(found)
        current = fittest_first(found)[: max(search.batch_size - 1, 1)] or current
        current = (current * search.batch_size)[: search.batch_size]
    if search.has_budget():
        quench = (cooling.quench_phase(search),)
        tasks = [Anneal(search.goal, candidate.layout, quench, candidate.links) for candidate in current]
        current = search.run(tasks, max(cooling.POLISH_FROM - search.spent, 0.01))
        search.consider(current)
    cooling.polish_best(search, current if search.stopped else [*current, *initial])
