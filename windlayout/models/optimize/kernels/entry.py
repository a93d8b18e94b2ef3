"""What a search asks of the estimate, all through one kernel.

Numba compiles everything that a kernel calls anew for each kernel, and these jobs share nearly all their code.
"""

import math

import numpy as np

from windlayout.core.arrays import Floats, Ints
from windlayout.core.simd.compiling import kernel
from windlayout.models.optimize.kernels import chain
from windlayout.models.optimize.kernels.chain import ChainSettings, Goal, KernelProblem
from windlayout.models.optimize.kernels.incremental_aep import IncrementalAep
from windlayout.models.optimize.kernels.lattice import lay_out

_EVALUATE, _JUMP, _REPAIR, _VISIT, _LAY_OUT = range(5)
_NO_SETTINGS = ChainSettings(trials=0, trials_per_visit=1)
_NO_TABLE = np.empty((0, 0))


def evaluate_layouts(problem: KernelProblem, goal: Goal, estimate: IncrementalAep, layouts: Floats) -> Floats:
    """Return the fitness of each of [layout, turbine, (x, y)], feasible or not. `estimate` is left with the last."""
    return _call(_EVALUATE, problem, goal, estimate, layouts)


def evaluate_jumps(
    problem: KernelProblem, goal: Goal, estimate: IncrementalAep, layout: Floats, turbines: Ints, fitness: Floats
) -> None:
    """Fill in `fitness`[turbine, sample], with one of `turbines` at a time moved to one of the area's sample points."""
    evaluate_layouts(problem, goal, estimate, layout[None])
    for turbine, row in zip(turbines.tolist(), fitness, strict=True):
        _call(_JUMP, problem, goal, estimate, layout[None], number=turbine, table=row[None])


def repair(problem: KernelProblem, goal: Goal, seed: int, estimate: IncrementalAep, layout: Floats) -> bool:
    """Insert the turbines that are at NaN or too near another. If all fit, return True, with `estimate` on them."""
    return bool(_call(_REPAIR, problem, goal, estimate, layout[None], seed=seed)[0] > -math.inf)


def anneal(
    problem: KernelProblem,
    goal: Goal,
    settings: ChainSettings,
    seed: int,
    estimate: IncrementalAep,
    layout: Floats,
    done: int,
) -> int:
    """Go on with the chain on the layout that `estimate` holds, in place. Return the visits `done` afterwards."""
    _call(_VISIT, problem, goal, estimate, layout[None], settings, seed, done)
    return done + chain.visits_of(settings)


def lay_out_lattices(
    problem: KernelProblem, goal: Goal, estimate: IncrementalAep, genes: Floats, layouts: Floats
) -> Floats:
    """Put each layout on the lattice of its genes, as `lattice.lay_out` does, and return their fitness."""
    nodes = np.empty((20 * problem.model.rules.movable + 100, 3))
    return _call(_LAY_OUT, problem, goal, estimate, layouts, table=genes, nodes=nodes)


def _call(
    job: int,
    problem: KernelProblem,
    goal: Goal,
    estimate: IncrementalAep,
    layouts: Floats,
    settings: ChainSettings = _NO_SETTINGS,
    seed: int = -1,
    number: int = 0,
    table: Floats = _NO_TABLE,
    nodes: Floats = _NO_TABLE,
) -> Floats:
    fitness = np.empty(len(layouts))
    _run(job, problem, goal, estimate, layouts, settings, seed, number, table, nodes, fitness)
    return fitness


@kernel
def _run(
    job: int,
    problem: KernelProblem,
    goal: Goal,
    estimate: IncrementalAep,
    layouts: Floats,
    settings: ChainSettings,
    seed: int,
    number: int,
    table: Floats,
    nodes: Floats,
    fitness: Floats,
) -> None:
    """Do a job on each layout. The function that asks for it tells what `number` and the rows of `table` are."""
    if seed >= 0:
        np.random.seed(seed)
    for index in range(len(layouts)):
        layout = layouts[index]
        if job == _EVALUATE:
            chain.rebuild(problem.model, estimate, layout)
            fitness[index] = chain.current_fitness(goal, estimate)
        elif job == _JUMP:
            chain.try_jumps(problem, goal, estimate, layout, number, table[index])
        elif job == _REPAIR:
            fitness[index] = 0.0 if chain.repair(problem, goal, estimate, layout, None) else -math.inf
        elif job == _VISIT:
            chain.visit_turbines(problem, goal, settings, estimate, layout, number)
        else:
            fitness[index] = lay_out(problem, goal, estimate, nodes, table[index], layout)
