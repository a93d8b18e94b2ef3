"""Simulated annealing, after the Gasiri study: one turbine moves at a time."""

import math
from typing import Literal

import numpy as np

from windlayout.arrays import Floats
from windlayout.optimize.search import Search

Moves = Literal["small", "random"]

_COOLING = 0.95
_CHAINS = 140
_TRIES_PER_MOVE = 20
_SHORTEST_MOVE = 0.02  # of the longest
_START_TEMPERATURE = 0.05
_AMPLE_MOVES_PER_TURBINE = 300


def anneal(search: Search, moves: Moves) -> None:
    """The chains share the budget equally, so the layout is cold when the budget ends."""
    points, fitness = search.start_points, search.start_fitness
    # The study starts at 0.05 whatever the farm. One move changes the fitness of n turbines only by about
    # 1/n, so the temperature is divided by n; and a run too short to find its way back starts colder still.
    thoroughness = min(1.0, search.expected_steps / len(points) / _AMPLE_MOVES_PER_TURBINE)
    hottest = _START_TEMPERATURE / len(points) * thoroughness
    for chain in range(_CHAINS):
        temperature = hottest * _COOLING**chain
        while not search.over and search.spent < (chain + 1) / _CHAINS:
            trial = _move(search, points, moves)
            if trial is None:
                search.skip()
                continue
            trial_fitness = search.fitness(trial)
            if trial_fitness >= fitness or search.rng.random() < math.exp((trial_fitness - fitness) / temperature):
                points, fitness = trial, trial_fitness
        search.record(fitness)
        if search.over:
            break


def _move(search: Search, points: Floats, moves: Moves) -> Floats | None:
    """The layout with one turbine at another allowed position, if one turns up."""
    space, rng = search.space, search.rng
    turbine = int(rng.integers(len(points)))
    room_m = math.sqrt(space.area.area / len(points))
    for _ in range(_TRIES_PER_MOVE):
        if moves == "random":
            target = space.random_points(rng, 1)[0]
        else:
            step = room_m * _SHORTEST_MOVE ** rng.random() * rng.normal(size=2)
            target = space.nearest_inside((points[turbine] + step)[None])[0]
        if space.is_clear(points, turbine, target) and not np.array_equal(target, points[turbine]):
            trial = points.copy()
            trial[turbine] = target
            return trial
    return None
