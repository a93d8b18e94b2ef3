"""The cheapest network that can be put together from feeders seen in different trees.

This is set partitioning, as used for vehicle routes by Subramanian, Uchoa and Ochi (2013),
doi:10.1016/j.cor.2013.01.013, with a row for each two links that cross.
"""

import threading
from typing import NamedTuple

import numpy as np
import shapely
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from windlayout.core.arrays import Ints
from windlayout.models.cables.annealing import LINK, LOAD, PARENT
from windlayout.models.cables.trees import TreeSpace, feeder_heads

_MAX_COLUMNS = 1000


class _Feeder(NamedTuple):
    cost: float
    turbines: Ints
    rows: Ints
    """The turbines' rows of the tree."""


class FeederPool:
    """The cheapest feeder seen for each set of turbines and each link to a substation. Threads may share it."""

    def __init__(self, space: TreeSpace) -> None:
        self._space = space
        self._feeders: dict[float, _Feeder] = {}
        self._lock = threading.Lock()
        # Sums of random whole numbers tell sets apart, and are exact in double precision.
        random = np.random.default_rng(0)
        self._turbine_keys = random.integers(2**42, size=space.count)
        self._link_keys = random.integers(2**42, size=len(space.links.ends))

    def add(self, trees: Ints) -> None:
        """Take the feeders of some trees, except those that are overloaded or have a branch that is not allowed."""
        space, count = self._space, self._space.count
        rules = space.rules
        capacity = len(rules.prices) - 1
        heads = feeder_heads(trees[..., PARENT])
        offsets = count * np.arange(len(trees))[:, None]
        groups = (heads + offsets).ravel()
        parents, links, loads = trees.reshape(-1, 3).T
        is_head = parents >= count
        link_costs = space.links.weights_m[links] * rules.prices[np.minimum(loads, capacity)]
        costs = np.bincount(groups, link_costs, len(groups)) + rules.feeder_price
        keys = np.bincount(groups, np.tile(self._turbine_keys, len(trees)), len(groups)) + self._link_keys[links]
        sound = is_head & (loads <= capacity)
        if not space.problem.branched:
            children = np.bincount((trees[..., PARENT] + offsets).ravel()[~is_head], minlength=len(groups))
            sound[groups[children > 1]] = False
        found = np.flatnonzero(sound)
        found = found[np.argsort(costs[found])]
        found = found[np.unique(keys[found], return_index=True)[1]]
        with self._lock:
            for place, key, cost in zip(found.tolist(), keys[found].tolist(), costs[found].tolist(), strict=True):
                if key not in self._feeders or cost < self._feeders[key].cost - 1e-6:
                    tree, head = divmod(place, count)
                    turbines = (heads[tree] == head).nonzero()[0]
                    self._feeders[key] = _Feeder(cost, turbines, trees[tree, turbines])

    def pick(self, best: Ints, time_s: float) -> Ints | None:
        """Return the cheapest tree found in the time, which is no dearer than `best` if the time suffices."""
        space = self._space
        with self._lock:
            feeders = list(self._feeders.values())
        heads = feeder_heads(best[:, PARENT])
        link_costs = space.links.weights_m[best[:, LINK]] * space.rules.prices[best[:, LOAD]]
        kept = [np.flatnonzero(heads == head) for head in np.unique(heads)]
        feeders += [_Feeder(link_costs[part].sum() + space.rules.feeder_price, part, best[part]) for part in kept]
        costs = np.array([feeder.cost for feeder in feeders]) / space.rules.unit
        columns = np.repeat(np.arange(len(feeders)), [len(feeder.turbines) for feeder in feeders])
        turbines = np.concatenate([feeder.turbines for feeder in feeders])
        rows = np.concatenate([feeder.rows for feeder in feeders])

        def incidence(items: Ints, size: int) -> sparse.csc_array:
            return sparse.csc_array((np.ones(len(items)), (items, columns)), (size, len(feeders)))

        cover = incidence(turbines, space.count)
        bays = incidence(rows[:, PARENT], len(space.problem.nodes))[space.count :]
        uses = incidence(rows[:, LINK], len(space.links.ends))
        max_bays = space.rules.max_degrees[space.count :]

        # The relaxation's reduced costs tell which feeders can be part of a cheaper network.
        options = {"time_limit": time_s / 2, "presolve": False}
        relaxed = linprog(costs, bays, max_bays, cover, np.ones(space.count), options=options)
        if not relaxed.success:
            return None
        reduced = relaxed.lower.marginals
        promising = np.argsort(reduced)[:_MAX_COLUMNS]
        promising = promising[reduced[promising] < costs[-len(kept) :].sum() - relaxed.fun]
        chosen = np.union1d(promising, np.arange(len(feeders) - len(kept), len(feeders)))

        uses = uses[:, chosen].tocsr()
        used = np.flatnonzero(np.diff(uses.indptr))
        lines = space.lines(used)
        first, second = used[shapely.STRtree(lines).query(lines, "crosses")]
        constraints = [
            LinearConstraint(cover[:, chosen], 1, 1),
            LinearConstraint(bays[:, chosen], 0, max_bays),
            LinearConstraint(uses[first[first < second]] + uses[second[first < second]], 0, 1),
        ]
        options = {"time_limit": time_s / 2, "mip_rel_gap": 1e-5, "presolve": False}
        result = milp(costs[chosen], integrality=1, bounds=Bounds(0, 1), constraints=constraints, options=options)
        if result.x is None:
            return None
        picked = np.isin(columns, chosen[result.x > 0.5])
        tree = np.empty_like(best)
        tree[turbines[picked]] = rows[picked]
        return tree
