"""The estimate of what a layout costs: each turbine by its place, and the trees of cables and of roads.

All costs are present values. A search for energy has no `Pricing`, and compiles none of this.
"""

import math
from typing import NamedTuple

import numpy as np

from windlayout.core.arrays import Floats, Ints
from windlayout.core.simd.compiling import inlined, kernel, not_inlined
from windlayout.models.optimize.kernels.trees import (
    NEIGHBOURS,
    Tree,
    find_neighbours,
    link_cost,
    loose_cost,
    rehang,
    tied_cost,
    try_moves,
)

REACH, FIRST_DESIGN = range(2)
"""The layers of the raster: a road's reach, and then the cost of each design of turbine."""

_MOVES_AT_A_TIME = 10


class Pricing(NamedTuple):
    raster: Floats
    """[layer, row, column]"""
    west: float
    south: float
    cell_m: float
    layers: Ints
    """The layer that has each turbine's cost."""
    edges: Floats
    """The edges of the parcels, one parcel after another, as [edge, (x, y, x, y)]."""
    edge_ranges: Ints
    """[turbine, (first, beyond the last)] of the edges of the parcel that it must stay in. It may be empty."""
    keep_out_m: float
    """How far turbines stay from a substation."""
    trees: tuple[Tree, Tree]
    """The cables and the roads. Each thread needs its own."""


@not_inlined
def _value_at(pricing: Pricing, layer: int, x: float, y: float) -> float:
    nodes = pricing.raster[layer]
    up = max(min((y - pricing.south) / pricing.cell_m, nodes.shape[0] - 1.001), 0.0)
    right = max(min((x - pricing.west) / pricing.cell_m, nodes.shape[1] - 1.001), 0.0)
    row, column = int(up), int(right)
    lower = nodes[row, column] + (right - column) * (nodes[row, column + 1] - nodes[row, column])
    upper = nodes[row + 1, column] + (right - column) * (nodes[row + 1, column + 1] - nodes[row + 1, column])
    return lower + (up - row) * (upper - lower)


@not_inlined
def place_cost(pricing: Pricing, turbine: int, x: float, y: float) -> float:
    """Return the cost of a turbine and its foundation at (x, y), which is infinite where it may not stand."""
    cables = pricing.trees[0]
    for root in range(len(cables.parents), len(cables.nodes)):
        if (cables.nodes[root, 0] - x) ** 2 + (cables.nodes[root, 1] - y) ** 2 < pricing.keep_out_m**2:
            return math.inf
    first, end = pricing.edge_ranges[turbine, 0], pricing.edge_ranges[turbine, 1]
    is_inside = first == end
    for edge in pricing.edges[first:end]:  # each edge to the east leads out of the parcel, or into it
        if (edge[1] > y) != (edge[3] > y) and x < edge[0] + (y - edge[1]) * (edge[2] - edge[0]) / (edge[3] - edge[1]):
            is_inside = not is_inside
    return _value_at(pricing, pricing.layers[turbine], x, y) if is_inside else math.inf


@not_inlined
def move_node(pricing: Pricing, turbine: int, x: float, y: float) -> None:
    for tree in pricing.trees:
        if len(tree.parents):
            tree.nodes[turbine, 0], tree.nodes[turbine, 1] = x, y
            if tree.is_road:
                tree.nodes[turbine, 2] = _value_at(pricing, REACH, x, y)


@not_inlined
def cost_at(pricing: Pricing, turbine: int, x: float, y: float, is_loose: bool) -> float:
    """Return the costs that depend on a turbine's standing at (x, y), where its node is left."""
    move_node(pricing, turbine, x, y)
    cost = place_cost(pricing, turbine, x, y)
    for tree in pricing.trees:
        cost += loose_cost(tree, turbine) if is_loose else tied_cost(tree, turbine)
    return cost


@inlined
def place_nodes(pricing: Pricing, layout: Floats) -> None:
    for turbine in range(len(pricing.layers)):
        move_node(pricing, turbine, layout[turbine, 0], layout[turbine, 1])
    for tree in pricing.trees:
        for turbine in range(len(tree.parents)):
            find_neighbours(tree, turbine)


@kernel
def settle(pricing: Pricing, layout: Floats, temperatures: Floats, seed: int, costs: Floats) -> None:
    """Anneal the trees of a layout that stands still, for one sweep at each of [sweep, tree] of `temperatures`.

    Fill `costs` with those of the cables, the roads and the turbines.
    """
    np.random.seed(seed)
    place_nodes(pricing, layout)
    for index in range(2):
        tree = pricing.trees[index]
        count = len(tree.parents)
        for turbine in range(count):
            if tree.parents[turbine] >= count:
                rehang(tree, turbine, turbine, tree.neighbours[turbine, NEIGHBOURS])
        for temperature in temperatures[:, index]:
            for turbine in range(count):
                try_moves(tree, turbine, _MOVES_AT_A_TIME, temperature)
        costs[index] = 0.0
        for turbine in range(count):
            costs[index] += link_cost(tree, turbine)
    costs[2] = 0.0
    for turbine in range(len(pricing.layers)):
        costs[2] += _value_at(pricing, pricing.layers[turbine], layout[turbine, 0], layout[turbine, 1])


@kernel
def evaluate_loosely(pricing: Pricing, layouts: Floats, first: int, last: int, costs: Floats) -> None:
    """Fill in what the turbines from `first` to before `last` cost in each layout, with no trees designed for it."""
    for index in range(len(layouts)):
        layout = layouts[index]
        for turbine in range(len(pricing.layers)):
            move_node(pricing, turbine, layout[turbine, 0], layout[turbine, 1])
        costs[index] = 0.0
        for turbine in range(first, last):
            costs[index] += _value_at(pricing, pricing.layers[turbine], layout[turbine, 0], layout[turbine, 1])
            for tree in pricing.trees:
                costs[index] += loose_cost(tree, turbine)
