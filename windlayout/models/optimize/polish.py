"""The last stage of a search: gradient ascent on the full model, whose optimum the estimate only comes near."""

import numpy as np

from windlayout.core.arrays import Floats
from windlayout.models.optimize.search import Search
from windlayout.models.optimize.tasks import Candidate

_STEPS_PER_TURBINE = 20  # one solution of the full model takes about as long as so many steps for each turbine
_FIRST_MOVE, _MIN_MOVE = 0.004, 0.0001  # of the typical spacing; single precision blurs shorter moves


def climb_gradient(search: Search) -> None:
    """Move each turbine uphill in turn, further after a gain and less far otherwise, until all moves are short."""
    problem = search.problem
    moves_m = np.full(problem.movable, _FIRST_MOVE * problem.typical_spacing_m)
    while (active := moves_m > _MIN_MOVE * problem.typical_spacing_m).any():
        for turbine in np.flatnonzero(active).tolist():
            if not search.has_budget():
                return
            best, move_m = search.best, moves_m[turbine]
            slope = np.array([_central_difference(search, turbine, move_m / 4 * axis) for axis in np.eye(2)])
            if slope.any():
                layout = problem.moved(best.layout, turbine, move_m * slope / np.hypot(*slope), keep_inside=True)
                if problem.is_feasible(layout):
                    search.offer(Candidate(0.0, layout, links=best.links))
            moves_m[turbine] *= 0.4 if search.best is best else 1.3
            search.add_steps(5 * _STEPS_PER_TURBINE * problem.movable)
        search.record([search.best.rank.fitness])


def _central_difference(search: Search, turbine: int, shift_m: Floats) -> float:
    """Return the fitness with the turbine shifted forwards less that backwards, or zero where the wind is unknown."""
    problem, best = search.problem, search.best
    ahead, behind = (problem.score(problem.moved(best.layout, turbine, sign * shift_m), best.links) for sign in (1, -1))
    return ahead.rank(search.weights).fitness - behind.rank(search.weights).fitness if ahead and behind else 0.0
