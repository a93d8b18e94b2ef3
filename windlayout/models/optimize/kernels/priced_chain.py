"""The Markov chain of a search for cost, whose state is the layout together with its trees of cables and roads.

A turbine's visit is either *tied*, with short moves that stretch its links, or *loose*, with jumps after which it is
connected anew. Each visit ends with moves of the trees around it.
"""

import math

import numpy as np

from windlayout.core.arrays import Floats
from windlayout.core.simd.compiling import kernel, not_inlined
from windlayout.models.optimize.kernels import chain
from windlayout.models.optimize.kernels.chain import ChainSettings, Goal, KernelProblem
from windlayout.models.optimize.kernels.incremental_aep import IncrementalAep, add_turbine, remove_turbine
from windlayout.models.optimize.kernels.pricing import Pricing, move_node, place_cost, place_nodes
from windlayout.models.optimize.kernels.trees import exchange, find_neighbours, reconnect, try_moves


@kernel
def anneal(
    problem: KernelProblem,
    goal: Goal,
    settings: ChainSettings,
    seed: int,
    estimate: IncrementalAep,
    layout: Floats,
    pricing: Pricing,
    tree_temperatures: Floats,
) -> float:
    """Run a chain at one temperature on `layout` and its trees, in place. Return its fitness without the costs."""
    np.random.seed(seed)
    model, movable = problem.model, problem.model.rules.movable
    place_nodes(pricing, layout)
    tree_moves = 2 + len(pricing.layers) // 10
    for visit in range(chain.visits_of(settings)):
        if visit % (chain.SWEEPS_PER_REBUILD * movable) == 0:
            chain.rebuild(model, estimate, layout)
        turbine = int(np.random.random() * movable)
        if settings.swap_share and np.random.random() < settings.swap_share:
            _try_swap(problem, goal, estimate, layout, turbine, settings.temperature, pricing)
            continue
        is_loose = np.random.random() < settings.jump_share
        moves = ChainSettings(
            0,
            settings.trials_per_visit,
            settings.temperature,
            settings.min_move_m,
            settings.max_move_m,
            1.0 if is_loose else 0.0,
            0.0,
        )
        old_x = layout[turbine, 0]
        remove_turbine(model, estimate, turbine)
        chain.try_moves(problem, goal, moves, estimate, layout, turbine, pricing)
        x, y = layout[turbine, 0], layout[turbine, 1]
        add_turbine(model, estimate, turbine, x, y)
        move_node(pricing, turbine, x, y)
        has_jumped = is_loose and x != old_x
        for index in range(2):
            tree = pricing.trees[index]
            if len(tree.parents):
                if has_jumped or visit % 4 == 0:
                    find_neighbours(tree, turbine)
                if has_jumped:
                    reconnect(tree, turbine)
                try_moves(tree, turbine, tree_moves * (4 if has_jumped else 1), tree_temperatures[index])
    chain.rebuild(model, estimate, layout)
    return chain.current_fitness(goal, estimate)


@kernel
def repair(
    problem: KernelProblem, goal: Goal, seed: int, estimate: IncrementalAep, layout: Floats, pricing: Pricing
) -> bool:
    """Insert the turbines that are at NaN or too near another, each in its parcel. Return True if all fit."""
    np.random.seed(seed)
    for turbine in range(len(pricing.layers)):
        is_missing = math.isnan(layout[turbine, 0])
        move_node(
            pricing, turbine, 1e9 if is_missing else layout[turbine, 0], 0.0 if is_missing else layout[turbine, 1]
        )
    return chain.repair(problem, goal, estimate, layout, pricing)


@not_inlined
def _try_swap(
    problem: KernelProblem,
    goal: Goal,
    estimate: IncrementalAep,
    layout: Floats,
    one: int,
    temperature: float,
    pricing: Pricing,
) -> None:
    other = int(np.random.random() * problem.model.rules.movable)
    x, y, other_x, other_y = layout[one, 0], layout[one, 1], layout[other, 0], layout[other, 1]
    cost = place_cost(pricing, one, other_x, other_y) + place_cost(pricing, other, x, y)
    cost -= place_cost(pricing, one, x, y) + place_cost(pricing, other, other_x, other_y)
    if not math.isfinite(cost):
        return
    chain.try_swap(problem, goal, estimate, layout, one, other, temperature, goal.weights.per_cost * cost)
    if layout[one, 0] != x or layout[one, 1] != y:
        move_node(pricing, one, other_x, other_y)
        move_node(pricing, other, x, y)
        for tree in pricing.trees:
            if len(tree.parents):
                exchange(tree, one, other)
                find_neighbours(tree, one)
                find_neighbours(tree, other)
