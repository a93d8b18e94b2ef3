"""A network of cables or of roads as a tree that changes with the layout, for the estimate of its cost.

Links are straight, and may cross. The full design, which judges the result, has neither freedom.
"""

import math
from typing import NamedTuple

import numpy as np

from windlayout.core.arrays import Floats, Ints
from windlayout.core.simd.compiling import inlined, not_inlined

NEIGHBOURS = 8
_ROOT_SHARE = 0.12  # of the moves, which hang a part on its nearest root


class Tree(NamedTuple):
    """The nodes are the farm's turbines, and then the roots. A network that the farm lacks has no turbines."""

    price_per_m: Floats
    feeder_price: Floats
    """These two are by load: the number of turbines behind a link. A link to a root costs both."""
    shared_price_per_m: float
    """One turbine's share of the price of a full feeder."""
    is_road: bool
    nodes: Floats
    """[node, (x, y, reach)]. A turbine's reach is the cost of a road of its own, in metres of level road."""
    parents: Ints
    loads: Ints
    neighbours: Ints
    """[turbine, the nearest turbines and last the nearest root], as they stood when it last moved."""


@inlined
def is_accepted(gain: float, temperature: float) -> bool:
    """Apply the Metropolis criterion. No random number is drawn for a chance below exp(−16)."""
    return gain >= 0 or (gain > -16 * temperature and np.random.random() < math.exp(gain / temperature))


@inlined
def _length_m(tree: Tree, one: int, other: int) -> float:
    """Return a link's length. No road between two places costs less than the difference of their reaches."""
    nodes = tree.nodes
    climb_m = abs(nodes[one, 2] - nodes[other, 2])
    if tree.is_road and other >= len(tree.parents):
        return climb_m
    east, north = nodes[one, 0] - nodes[other, 0], nodes[one, 1] - nodes[other, 1]
    return max(math.sqrt(east * east + north * north), climb_m)


@not_inlined
def link_cost(tree: Tree, turbine: int) -> float:
    """Return the cost of the link from a turbine to its parent."""
    parent, load = tree.parents[turbine], tree.loads[turbine]
    feeder_price = tree.feeder_price[load] if parent >= len(tree.parents) else 0.0
    return tree.price_per_m[load] * _length_m(tree, turbine, parent) + feeder_price


@not_inlined
def tied_cost(tree: Tree, turbine: int) -> float:
    """Return the cost of the links that end at a turbine."""
    cost = 0.0
    for other in range(len(tree.parents)):
        if other == turbine or tree.parents[other] == turbine:
            cost += link_cost(tree, other)
    return cost


@not_inlined
def loose_cost(tree: Tree, turbine: int) -> float:
    """Estimate what a turbine would add to the network once that was designed anew, whatever its links are now.

    It takes the shortest spur or detour, and its share of a feeder.
    """
    count = len(tree.parents)
    if not count:
        return 0.0
    root_m = math.inf
    for root in range(count, len(tree.nodes)):
        root_m = min(root_m, _length_m(tree, turbine, root))
    added_m = root_m
    for other in range(count):
        if other != turbine:
            spur_m = _length_m(tree, turbine, other)
            parent = tree.parents[turbine] if tree.parents[other] == turbine else tree.parents[other]
            if parent < count and spur_m < 3 * added_m:
                added_m = min(added_m, spur_m + _length_m(tree, turbine, parent) - _length_m(tree, other, parent))
            added_m = min(added_m, spur_m)
    return tree.price_per_m[1] * added_m + tree.shared_price_per_m * root_m


@not_inlined
def find_neighbours(tree: Tree, turbine: int) -> None:
    count, nearest = len(tree.parents), tree.neighbours[turbine]
    nearest[NEIGHBOURS] = count
    for root in range(count + 1, len(tree.nodes)):
        if _length_m(tree, turbine, root) < _length_m(tree, turbine, nearest[NEIGHBOURS]):
            nearest[NEIGHBOURS] = root
    found, furthest_m = 0, math.inf
    for other in range(count):
        length_m = _length_m(tree, turbine, other)
        if other != turbine and length_m < furthest_m:
            found = min(found + 1, NEIGHBOURS)
            place = found - 1
            while place and _length_m(tree, turbine, nearest[place - 1]) > length_m:
                nearest[place] = nearest[place - 1]
                place -= 1
            nearest[place] = other
            if found == NEIGHBOURS:
                furthest_m = _length_m(tree, turbine, nearest[found - 1])
    for place in range(found, NEIGHBOURS):
        nearest[place] = nearest[NEIGHBOURS]


@not_inlined
def _add_load(tree: Tree, node: int, load: int) -> float:
    """Add to the load of each link from `node` to its root, and return the change in cost."""
    change = 0.0
    while node < len(tree.parents):
        parent, before = tree.parents[node], tree.loads[node]
        tree.loads[node] = before + load
        step = tree.price_per_m[before + load] - tree.price_per_m[before]
        if step != 0:
            change += step * _length_m(tree, node, parent)
        if parent >= len(tree.parents):
            change += tree.feeder_price[before + load] - tree.feeder_price[before]
        node = parent
    return change


@not_inlined
def rehang(tree: Tree, cut: int, top: int, parent: int) -> float:
    """Cut the link above `cut`, and hang the loose part by its node `top` on `parent`. Return the change in cost."""
    load = tree.loads[cut]
    change = _add_load(tree, tree.parents[cut], -load)
    node, above, behind = top, parent, 0
    while True:  # the links from `top` to `cut` turn round
        next_node, next_behind = tree.parents[node], tree.loads[node]
        change -= link_cost(tree, node)
        tree.parents[node], tree.loads[node] = above, load - behind
        change += link_cost(tree, node)
        if node == cut:
            return change + _add_load(tree, parent, load)
        node, above, behind = next_node, node, next_behind


@not_inlined
def _propose(tree: Tree, top: int) -> tuple[int, int]:
    """Return a link to cut at or above `top`, and a new parent for `top`. The parent is −1 if it would make a loop."""
    count = len(tree.parents)
    choice = NEIGHBOURS if np.random.random() < _ROOT_SHARE else int(NEIGHBOURS * np.random.random() ** 2)
    parent = tree.neighbours[top, choice]
    cut = top
    onward = 0.85 if np.random.random() < 0.6 else 0.0
    while tree.parents[cut] < count and np.random.random() < onward:
        cut = tree.parents[cut]
    node = parent
    while node < count and node != cut:
        node = tree.parents[node]
    return cut, -1 if node == cut else parent


@not_inlined
def try_moves(tree: Tree, turbine: int, moves: int, temperature: float) -> None:
    """Try to hang parts of the tree elsewhere, around a turbine. The temperature is in money."""
    count = len(tree.parents)
    for _ in range(moves if count else 0):
        top = tree.neighbours[turbine, int(NEIGHBOURS * np.random.random())]
        top = turbine if top >= count or np.random.random() < 0.3 else top
        cut, parent = _propose(tree, top)
        if parent < 0 or parent == tree.parents[top]:
            continue
        old_parent = tree.parents[cut]
        change = rehang(tree, cut, top, parent)
        if is_accepted(-change, temperature):
            continue
        if parent < count and not tree.is_road:  # a full string can take a part only if it gives up another
            second_top = tree.neighbours[parent, int(4 * np.random.random())] if np.random.random() < 0.6 else parent
            second_top = parent if second_top >= count else second_top
            second_cut, second_parent = _propose(tree, second_top)
            if second_parent >= 0:
                second_old_parent = tree.parents[second_cut]
                if is_accepted(-change - rehang(tree, second_cut, second_top, second_parent), temperature):
                    continue
                rehang(tree, second_top, second_cut, second_old_parent)
        rehang(tree, top, cut, old_parent)


@not_inlined
def reconnect(tree: Tree, turbine: int) -> None:
    """Close the gap that a turbine left when it jumped, and hang it on the neighbour where it costs least."""
    heir = tree.parents[turbine]
    for other in range(len(tree.parents)):
        if tree.parents[other] == turbine:
            rehang(tree, other, other, heir)
            heir = other if heir >= len(tree.parents) else heir  # one feeder does not become several
    for parent in tree.neighbours[turbine]:
        old_parent = tree.parents[turbine]
        if rehang(tree, turbine, turbine, parent) > 0:
            rehang(tree, turbine, turbine, old_parent)


@not_inlined
def exchange(tree: Tree, one: int, other: int) -> None:
    """Let two turbines take each other's places in the tree."""
    tree.parents[one], tree.parents[other] = tree.parents[other], tree.parents[one]
    tree.loads[one], tree.loads[other] = tree.loads[other], tree.loads[one]
    for turbine in range(len(tree.parents)):
        if tree.parents[turbine] == one or tree.parents[turbine] == other:
            tree.parents[turbine] = one + other - tree.parents[turbine]
