"""The Markov chain of simulated annealing, run on the incremental energy estimate.

In one *visit*, a turbine is removed, tries a few positions, and is added again at the last one accepted. The method is
that of Kirkpatrick, Gelatt and Vecchi (1983), "Optimization by Simulated Annealing", doi:10.1126/science.220.4598.671.
"""

import math
from typing import NamedTuple

import numpy as np

from windlayout.core.arrays import Floats
from windlayout.core.simd.compiling import inlined, kernel, not_inlined
from windlayout.core.simd.lanes import WIDTH, broadcast, load
from windlayout.models.optimize.kernels.buildable_index import BuildableIndex, clamp_to_area, random_point
from windlayout.models.optimize.kernels.constraint_tables import Corrections, added_violation, has_limits, violation
from windlayout.models.optimize.kernels.fitness import FitnessTerms, ObjectiveWeights, fitness_of, needs_turbine_losses
from windlayout.models.optimize.kernels.incremental_aep import (
    GROSS,
    LOST,
    NO_HORIZON,
    TRIAL_LOSS,
    Horizon,
    IncrementalAep,
    Model,
    add_turbine,
    clear,
    evaluate_position,
    hold_far_wakes,
    is_placed,
    keeps_spacing,
    remove_turbine,
)
from windlayout.models.optimize.kernels.pricing import Pricing, cost_at, move_node
from windlayout.models.optimize.kernels.trees import is_accepted

SWEEPS_PER_REBUILD = 30  # adding and subtracting wakes accumulates rounding errors
_SHORT_MOVE = 0.3  # of the horizon
_INSERTION_ROUNDS = 40  # of greedy insertion, before a turbine is taken not to fit


class KernelProblem(NamedTuple):
    model: Model
    area: BuildableIndex
    slack_m: float
    """The allowance for single precision: a new position exceeds the spacing by this, and an old one may fall short."""
    horizon_m: float = 0.0
    """In a visit's short moves, the wakes to and from turbines beyond this are held as they were. Zero holds none."""


class Goal(NamedTuple):
    """The objective, with the corrections that make the estimate agree with the full model."""

    weights: ObjectiveWeights
    bias: Floats
    """The full model's energy less the estimate's, in MWh, as [(gross, lost), turbine]."""
    corrections: Corrections


class ChainSettings(NamedTuple):
    trials: int
    trials_per_visit: int
    temperature: float = 0.0
    """The temperature is in units of fitness."""
    min_move_m: float = 1.0
    max_move_m: float = 1.0
    """Move lengths are log-uniform between these two."""
    jump_share: float = 0.0
    """This share of the trials goes to a random point of the whole area."""
    swap_share: float = 0.0
    """In this share of the visits, two turbines of different groups try each other's positions."""


_NO_MOVES = ChainSettings(trials=0, trials_per_visit=0)
_GREEDY_INSERTION = ChainSettings(trials=0, trials_per_visit=60, jump_share=1.0)


@not_inlined
def try_jumps(
    problem: KernelProblem, goal: Goal, estimate: IncrementalAep, layout: Floats, turbine: int, fitness: Floats
) -> None:
    """Fill in the fitness with `turbine` at each of the area's first sample points, and put it back."""
    x, y = layout[turbine, 0], layout[turbine, 1]
    remove_turbine(problem.model, estimate, turbine)
    for sample in range(len(fitness)):
        layout[turbine, 0], layout[turbine, 1] = problem.area.samples[sample, 0], problem.area.samples[sample, 1]
        fitness[sample] = try_moves(problem, goal, _NO_MOVES, estimate, layout, turbine, None)
    layout[turbine, 0], layout[turbine, 1] = x, y
    add_turbine(problem.model, estimate, turbine, x, y)


@kernel
def evaluate_added_energy(
    model: Model, estimate: IncrementalAep, layout: Floats, turbine: int, points: Floats, added_mwh: Floats
) -> None:
    """Fill in the net energy that `turbine` would add to the rest of the farm at each of `points`."""
    clear(estimate)
    for other in range(len(layout)):
        if other != turbine:
            add_turbine(model, estimate, other, layout[other, 0], layout[other, 1])
    for point in range(len(points)):
        x, y = points[point, 0], points[point, 1]
        gross_mwh, lost_mwh = evaluate_position(model, estimate, turbine, x, y, False, NO_HORIZON)
        added_mwh[point] = gross_mwh - lost_mwh


@not_inlined
def visit_turbines(
    problem: KernelProblem, goal: Goal, settings: ChainSettings, estimate: IncrementalAep, layout: Floats, done: int
) -> None:
    """Go on with a chain that has `done` so many visits, at one temperature. `estimate` must hold `layout`."""
    model, movable = problem.model, problem.model.rules.movable
    for visit in range(done, done + visits_of(settings)):
        turbine = int(np.random.random() * movable)
        if settings.swap_share and np.random.random() < settings.swap_share:
            other = int(np.random.random() * movable)
            try_swap(problem, goal, estimate, layout, turbine, other, settings.temperature, 0.0)
        else:
            remove_turbine(model, estimate, turbine)
            try_moves(problem, goal, settings, estimate, layout, turbine, None)
            add_turbine(model, estimate, turbine, layout[turbine, 0], layout[turbine, 1])
        if (visit + 1) % (SWEEPS_PER_REBUILD * movable) == 0:
            rebuild(model, estimate, layout)


@inlined
def visits_of(settings: ChainSettings) -> int:
    return -(-settings.trials // settings.trials_per_visit)


@not_inlined
def rebuild(model: Model, estimate: IncrementalAep, layout: Floats) -> None:
    clear(estimate)
    for turbine in range(len(layout)):
        add_turbine(model, estimate, turbine, layout[turbine, 0], layout[turbine, 1])


@not_inlined
def repair(
    problem: KernelProblem, goal: Goal, estimate: IncrementalAep, layout: Floats, pricing: Pricing | None
) -> bool:
    """Move each turbine at NaN or too near another to the best of some random points. Return True if all fit."""
    model, rules = problem.model, problem.model.rules
    clear(estimate)
    for turbine in range(len(layout) - 1, -1, -1):  # the fixed ones first
        x, y = layout[turbine, 0], layout[turbine, 1]
        is_fixed = turbine >= rules.movable
        if is_fixed or (not math.isnan(x) and keeps_spacing(rules, estimate, turbine, x, y, -problem.slack_m)):
            add_turbine(model, estimate, turbine, x, y)
    for turbine in range(rules.movable):
        if not is_placed(estimate, turbine):
            layout[turbine, 0] = math.nan
            for _ in range(_INSERTION_ROUNDS):
                if math.isnan(layout[turbine, 0]):
                    try_moves(problem, goal, _GREEDY_INSERTION, estimate, layout, turbine, pricing)
            if math.isnan(layout[turbine, 0]):
                return False
            if pricing is not None:
                move_node(pricing, turbine, layout[turbine, 0], layout[turbine, 1])
            add_turbine(model, estimate, turbine, layout[turbine, 0], layout[turbine, 1])
    return True


@not_inlined
def try_moves(
    problem: KernelProblem,
    goal: Goal,
    settings: ChainSettings,
    estimate: IncrementalAep,
    layout: Floats,
    turbine: int,
    pricing: Pricing | None,
) -> float:
    """Try positions for a removed turbine, write the last one accepted to `layout`, and return the fitness there.

    That fitness leaves out the other turbines' violation of the limits, which is the same for all positions.
    Numba drops the lines on costs where `pricing` is None.
    """
    model = problem.model
    by_turbine = needs_turbine_losses(goal.weights)
    gross_mwh, lost_mwh = _totals(goal, estimate)
    log_range = math.log(settings.min_move_m / settings.max_move_m)
    fitness = -math.inf
    x, y = layout[turbine, 0], layout[turbine, 1]
    holds_far_wakes = problem.horizon_m > 0 and settings.trials_per_visit > 0 and settings.jump_share < 1
    holds_far_wakes &= not by_turbine
    horizon, far_loss_mwh = NO_HORIZON, 0.0
    for trial in range(int(math.isnan(x)), settings.trials_per_visit + 1):  # trial 0 is the present position, if any
        if trial:
            if np.random.random() < settings.jump_share:
                x, y = random_point(problem.area)
            else:
                length_m = 2 * settings.max_move_m * math.exp(log_range * np.random.random())
                x = layout[turbine, 0] + length_m * (np.random.random() - 0.5)
                y = layout[turbine, 1] + length_m * (np.random.random() - 0.5)
                x, y = clamp_to_area(problem.area, x, y)
            if not keeps_spacing(model.rules, estimate, turbine, x, y, problem.slack_m):
                continue
        if holds_far_wakes and not _is_central(horizon, layout[turbine, 0], layout[turbine, 1]):
            horizon = Horizon(layout[turbine, 0], layout[turbine, 1], problem.horizon_m)
            far_loss_mwh = hold_far_wakes(model, estimate, turbine, horizon)
        is_short = _is_central(horizon, x, y)
        within = horizon if is_short else NO_HORIZON
        added_gross_mwh, added_loss_mwh = evaluate_position(model, estimate, turbine, x, y, by_turbine, within)
        estimate.energy[GROSS, turbine] = added_gross_mwh
        loss_std, excess_loss = _loss_statistics(goal, estimate, 1.0) if by_turbine else (0.0, 0.0)
        net_mwh = gross_mwh + added_gross_mwh - lost_mwh - added_loss_mwh - (far_loss_mwh if is_short else 0.0)
        terms = FitnessTerms(gross_mwh + added_gross_mwh, net_mwh, loss_std, excess_loss, 0.0)
        trial_fitness = fitness_of(goal.weights, terms)
        if pricing is not None:
            trial_fitness -= goal.weights.per_cost * cost_at(pricing, turbine, x, y, settings.jump_share == 1)
        # These two tests together accept as often as one would. Most trials fail the first, and skip the limits.
        if is_accepted(trial_fitness - fitness, settings.temperature):
            penalty = penalty_at(model, goal, estimate, turbine, x, y)
            if is_accepted(max(trial_fitness - fitness, 0.0) - penalty, settings.temperature):
                layout[turbine, 0], layout[turbine, 1] = x, y
                fitness = trial_fitness - penalty
    estimate.energy[GROSS, turbine] = 0
    return fitness


@not_inlined
def try_swap(
    problem: KernelProblem,
    goal: Goal,
    estimate: IncrementalAep,
    layout: Floats,
    one: int,
    other: int,
    temperature: float,
    cost: float,
) -> None:
    """Swap two turbines of different groups, at a `cost` in fitness, and swap them back unless that is accepted."""
    model, rules = problem.model, problem.model.rules
    if rules.group[one] == rules.group[other]:
        return
    before = current_fitness(goal, estimate) + cost
    for _ in range(2):
        remove_turbine(model, estimate, one)
        remove_turbine(model, estimate, other)
        for axis in range(2):
            layout[one, axis], layout[other, axis] = layout[other, axis], layout[one, axis]
        fits = True
        for turbine in (one, other):
            fits &= keeps_spacing(rules, estimate, turbine, layout[turbine, 0], layout[turbine, 1], -problem.slack_m)
            add_turbine(model, estimate, turbine, layout[turbine, 0], layout[turbine, 1])
        if fits and is_accepted(current_fitness(goal, estimate) - before, temperature):
            return


@not_inlined
def current_fitness(goal: Goal, estimate: IncrementalAep) -> float:
    gross_mwh, lost_mwh = _totals(goal, estimate)
    loss_std, excess_loss = _loss_statistics(goal, estimate, 0.0)
    violated = np.float64(violation(estimate.usage, goal.corrections))
    return fitness_of(goal.weights, FitnessTerms(gross_mwh, gross_mwh - lost_mwh, loss_std, excess_loss, violated))


@inlined
def penalty_at(model: Model, goal: Goal, estimate: IncrementalAep, turbine: int, x: float, y: float) -> float:
    """Return the fitness that a removed turbine would cost at (x, y) by violating the limits."""
    if not (has_limits(model.limits) and goal.weights.per_violation):
        return 0.0
    groups = model.rules.group
    added = added_violation(model.limits, estimate.usage, goal.corrections, groups, estimate.positions, turbine, x, y)
    return goal.weights.per_violation * added


@inlined
def _is_central(horizon: Horizon, x: float, y: float) -> bool:
    return (x - horizon.x) ** 2 + (y - horizon.y) ** 2 < (_SHORT_MOVE * horizon.radius_m) ** 2


@inlined
def _totals(goal: Goal, estimate: IncrementalAep) -> tuple[float, float]:
    """Return the farm's gross energy and wake loss in MWh, with the goal's bias."""
    gross_mwh = lost_mwh = 0.0
    for at in range(0, estimate.energy.shape[1], WIDTH):
        gross_mwh += np.sum(load(estimate.energy[GROSS], at) + load(goal.bias[GROSS], at))
        lost_mwh += np.sum(load(estimate.energy[LOST], at) + load(goal.bias[LOST], at))
    return gross_mwh, lost_mwh


@inlined
def _loss_statistics(goal: Goal, estimate: IncrementalAep, trial_weight: float) -> tuple[float, float]:
    """Return σ of the turbines' wake losses, and their mean excess over the cap. A weight of 1 includes the trial."""
    energy = estimate.energy
    turbines = total = squares = excess = broadcast(0.0)
    for at in range(0, energy.shape[1], WIDTH):
        gross = load(energy[GROSS], at)
        lost = load(energy[LOST], at) + load(goal.bias[LOST], at) + trial_weight * load(energy[TRIAL_LOSS], at)
        loss = np.where(gross > 0, lost / (gross + load(goal.bias[GROSS], at)), 0.0)
        turbines += np.where(gross > 0, 1.0, 0.0)
        total += loss
        squares += loss * loss
        excess += np.maximum(loss - goal.weights.cap, 0.0)
    share = 1 / max(np.float64(np.sum(turbines)), 1.0)
    return math.sqrt(max(np.sum(squares) * share - (np.sum(total) * share) ** 2, 0.0)), np.sum(excess) * share
