"""Simulated annealing of a tree of cables.

A move cuts a link, and hangs the loose part on another node by any of its turbines. A broken rule is fined rather than
refused, so that the search can start from any tree and pass between trees whose feeders are all full. Each fine rises
while its rule is broken, and falls while it is kept.
"""

import math
from typing import NamedTuple

import numpy as np

from windlayout.core.arrays import Floats, Ints
from windlayout.core.simd.compiling import inlined, kernel, not_inlined
from windlayout.models.cables.geometry import Links, cross
from windlayout.models.cables.xorshift import below, first_random, next_random, uniform

OVERLOAD, FEEDERS, BRANCHES, CROSSINGS = range(4)
PARENT, LINK, LOAD = range(3)
_STAGES = 200


class Rules(NamedTuple):
    prices: Floats
    feeder_price: float
    max_degrees: Ints
    """The most links at each node."""
    mean_load: float
    """The load of an average turbine."""
    unit: float
    """The cost of a typical link, which is the unit of temperatures and fines."""


class Schedule(NamedTuple):
    steps: int
    hot: float
    cold: float
    fine: float
    """What a broken rule costs at first."""
    seed: int


class Workspace(NamedTuple):
    """Arrays that the kernel is given, as zeros, since it cannot allocate."""

    degrees: Ints
    chain: Ints
    in_use: Ints
    crossings: Ints
    """How many links in use each link in use crosses."""
    blockers: Ints
    """One more than the link that each link was last found to cross."""
    faults: Ints
    fines: Floats


@inlined
def _link_cost(rules: Rules, weight_m: float, load: int) -> float:
    return weight_m * rules.prices[min(load, len(rules.prices) - 1)]


@inlined
def _is_sound(faults: Ints) -> bool:
    return faults[OVERLOAD] + faults[FEEDERS] + faults[BRANCHES] + faults[CROSSINGS] == 0


@not_inlined
def _switch(links: Links, tree: Ints, work: Workspace, link: int, change: np.int64) -> None:
    """Take a link into use, with a `change` of 1, or out with -1. Numba would compile again for each plain literal."""
    work.in_use[link] = 0
    if change > 0 or work.crossings[link]:
        for turbine in range(len(tree)):
            other = tree[turbine, LINK]
            if work.in_use[other] and cross(links, link, other):
                work.crossings[other] += change
                work.crossings[link] += change
                work.faults[CROSSINGS] += change
    work.in_use[link] = change > 0
    work.degrees[links.ends[link, 0]] += change
    work.degrees[links.ends[link, 1]] += change


@not_inlined
def copy_rows(source: Ints, target: Ints) -> None:
    for row in range(len(source)):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]


@kernel
def anneal(
    links: Links, rules: Rules, moves: Ints, schedule: Schedule, tree: Ints, work: Workspace, best: Ints
) -> float:
    """Anneal `tree` in place, put the cheapest tree that broke no rule in `best`, and return its cost, or infinity.

    A tree is an array of [turbine, (parent, link, load)]. A row of `moves` has a turbine, the node to hang it on, and
    the link.
    """
    count = len(tree)
    capacity = len(rules.prices) - 1
    weights_m, chain, degrees, faults, fines = links.weights_m, work.chain, work.degrees, work.faults, work.fines
    cost = 0.0
    for turbine in range(count):
        _switch(links, tree, work, tree[turbine, LINK], np.int64(1))
        cost += _link_cost(rules, weights_m[tree[turbine, LINK]], tree[turbine, LOAD])
        if tree[turbine, PARENT] >= count:
            cost += rules.feeder_price
            faults[OVERLOAD] += max(tree[turbine, LOAD] - capacity, 0)
    for node in range(len(degrees)):
        faults[BRANCHES if node < count else FEEDERS] += max(degrees[node] - rules.max_degrees[node], 0)
    least = math.inf
    if _is_sound(faults):
        least = cost
        copy_rows(tree, best)
    for rule in range(4):
        fines[rule] = schedule.fine * rules.unit
    state = first_random(schedule.seed)

    for stage in range(_STAGES):
        temperature = rules.unit * schedule.hot * (schedule.cold / schedule.hot) ** (stage / (_STAGES - 1))
        overload_fine = fines[OVERLOAD] / rules.mean_load
        for _ in range(schedule.steps // _STAGES):
            state = next_random(state)
            move = below(state, len(moves))
            turbine, target, new = moves[move, 0], moves[move, 1], moves[move, 2]
            if work.in_use[new]:
                continue

            # The link to cut lies between the turbine and its substation. The two ends of that chain are favoured.
            depth = 0
            node = turbine
            while node < count:
                chain[depth] = node
                depth += 1
                node = tree[node, PARENT]
            place = min(max((int(np.int64(state & np.uint64(0xFFFF))) * (depth + 3) >> 16) - 2, 0), depth - 1)
            cut = chain[place]
            old, source, load = tree[cut, LINK], tree[cut, PARENT], tree[cut, LOAD]
            if links.pinned[old]:
                continue

            change = _link_cost(rules, weights_m[new], load) - _link_cost(rules, weights_m[old], load)
            overload = 0
            if target >= count:
                change += rules.feeder_price
                overload += max(load - capacity, 0)
            if source >= count:
                change -= rules.feeder_price
                overload -= max(load - capacity, 0)
            # Walk up from both nodes until the ways meet. Loads grow on the way, so the lighter node is behind.
            losing, gaining = source, target
            while losing != gaining and gaining != cut and min(losing, gaining) < count:
                if losing >= count or (gaining < count and tree[gaining, LOAD] < tree[losing, LOAD]):
                    node, after = gaining, tree[gaining, LOAD] + load
                    gaining = tree[node, PARENT]
                else:
                    node, after = losing, tree[losing, LOAD] - load
                    losing = tree[node, PARENT]
                weight_m = weights_m[tree[node, LINK]]
                change += _link_cost(rules, weight_m, after) - _link_cost(rules, weight_m, tree[node, LOAD])
                if tree[node, PARENT] >= count:
                    overload += max(after - capacity, 0) - max(tree[node, LOAD] - capacity, 0)
            if gaining == cut:
                continue
            for index in range(place):
                weight_m = weights_m[tree[chain[index], LINK]]
                before = tree[chain[index], LOAD]
                change += _link_cost(rules, weight_m, load - before) - _link_cost(rules, weight_m, before)

            branches = feeders = 0
            for node, step in ((turbine, 1), (target, 1), (cut, -1), (source, -1)):
                over = degrees[node] - rules.max_degrees[node]
                excess = max(over + step, 0) - max(over, 0)
                branches += excess if node < count else 0
                feeders += 0 if node < count else excess
                degrees[node] += step
            for node, step in ((turbine, 1), (target, 1), (cut, -1), (source, -1)):
                degrees[node] -= step

            fined = change + overload * overload_fine + branches * fines[BRANCHES] + feeders * fines[FEEDERS]
            slack = fines[CROSSINGS] * work.crossings[old] - fined
            if slack < -12 * temperature:
                continue
            state = next_random(state)
            slack -= temperature * math.log(uniform(state))
            blocker = work.blockers[new] - 1
            if slack < (fines[CROSSINGS] if blocker >= 0 and blocker != old and work.in_use[blocker] else 0.0):
                continue
            for node in range(count):
                if node != cut and cross(links, new, tree[node, LINK]):
                    work.blockers[new] = tree[node, LINK] + 1
                    slack -= fines[CROSSINGS]
                    if slack < 0:
                        break
            if slack < 0:
                continue

            _switch(links, tree, work, old, np.int64(-1))
            _switch(links, tree, work, new, np.int64(1))
            for node, step in ((source, -load), (target, load)):
                while node < count:
                    tree[node, LOAD] += step
                    node = tree[node, PARENT]
            for index in range(place, 0, -1):
                node, child = chain[index], chain[index - 1]
                tree[node, PARENT], tree[node, LINK], tree[node, LOAD] = (
                    child,
                    tree[child, LINK],
                    load - tree[child, LOAD],
                )
            tree[turbine, PARENT], tree[turbine, LINK], tree[turbine, LOAD] = target, new, load
            cost += change
            faults[OVERLOAD] += overload
            faults[BRANCHES] += branches
            faults[FEEDERS] += feeders
            if _is_sound(faults) and cost < least - 1e-7 * rules.unit:
                least = cost
                copy_rows(tree, best)

        # Early on, a large farm may break a few rules at a time. Were none allowed, its fines would freeze it.
        allowed = 0.03 * count * max(1 - 1.5 * stage / _STAGES, 0.0)
        for rule in range(4):
            too_many = faults[rule] > allowed * (rules.mean_load if rule == OVERLOAD else 1.0)
            fines[rule] = fines[rule] * 1.08 if too_many else max(fines[rule] / 1.04, 0.2 * rules.unit)
    return least
