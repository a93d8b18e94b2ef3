"""What a search for cost knows of the costs: the prices that it is given, and its estimate of a layout's."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy
import shapely

from windlayout.core.arrays import Floats, Ints
from windlayout.models.constraints.feasible_region import edges_of
from windlayout.models.energy.farm import Farm
from windlayout.models.optimize.kernels.pricing import FIRST_DESIGN, REACH, Pricing, evaluate_loosely, settle
from windlayout.models.optimize.kernels.trees import NEIGHBOURS, Tree
from windlayout.models.terrain.surface import Lattice, Surface, bounds_of
from windlayout.models.turbine.types import TurbineType

_CELLS = 300  # along the site's longer side
_MAX_ENTRIES = 4_000_000
_OVERLOAD_LINKS = 0.9  # the penalty on each turbine too many on a feeder, in typical links
_HOT, _WARM, _COLD = 0.45, 0.16, 0.003  # temperatures of a tree, as shares of a typical link's cost
_UNREACHABLE_M = 1e7

Links = tuple[tuple[Ints, Ints], ...]
"""The parents and the loads of each tree."""


class CablePrices(NamedTuple):
    substations: Floats
    price_per_m: Floats
    """The price for one turbine behind the link, for two, and so on up to the largest cable's capacity."""
    feeder_price: float


class RoadPrices(NamedTuple):
    price_per_m: float
    reach: Surface
    """The cost of a road from the entrance or an existing road. It is infinite where none can be built."""
    pad: Surface
    """The cost of a crane pad."""


@dataclass(frozen=True, eq=False)
class Prices:
    """The present values of a farm's costs, which add up."""

    turbine: Callable[[TurbineType, float, Floats], Floats]
    """The cost of a turbine of a type and hub height at each of some points, with its foundation and upkeep."""
    cables: CablePrices | None = None
    roads: RoadPrices | None = None
    fixed: float = 0.0
    """The costs that no layout changes."""


class CostEstimate(NamedTuple):
    """The cost of layouts, in the kernels' order and coordinates."""

    pricing: Pricing
    link_costs: Floats
    """The cost of a typical link of each tree."""
    fixed: float
    parcels: Sequence[shapely.Geometry] = ()
    own_parcels: Ints = np.empty(0, np.int64)
    """The index of the parcel that each movable turbine must stay in, if there are parcels."""

    def tied_to(self, parcels: Sequence[shapely.Geometry], movable_points: Floats) -> "CostEstimate":
        """Return the estimate with each movable turbine held to the parcel that it stands in."""
        own = _nearest_parcels(parcels, movable_points)
        edges = [edges_of(parcel) for parcel in parcels]
        firsts = np.cumsum([0, *map(len, edges)])
        edge_ranges = self.pricing.edge_ranges.copy()
        edge_ranges[: len(own)] = np.column_stack([firsts[own], firsts[own + 1]])
        pricing = self.pricing._replace(edges=np.concatenate(edges), edge_ranges=edge_ranges)
        return self._replace(pricing=pricing, parcels=parcels, own_parcels=own)

    def with_links(self, links: Links | None) -> Pricing:
        """Return a pricing with trees of its own: these, or with each turbine on a feeder."""
        trees = [
            tree._replace(
                nodes=tree.nodes.copy(), parents=parents.copy(), loads=loads.copy(), neighbours=tree.neighbours.copy()
            )
            for tree, (parents, loads) in zip(self.pricing.trees, links or links_of(self.pricing), strict=True)
        ]
        return self.pricing._replace(trees=(trees[0], trees[1]))

    def cost(self, layout: Floats, links: Links) -> float:
        return self._settled(self.with_links(links), layout, np.empty(0), 0)

    def designed(self, layout: Floats, sweeps: int, seed: int = 0) -> Links:
        """Anneal new trees for a layout."""
        pricing = self.with_links(None)
        self._settled(pricing, layout, np.geomspace(_HOT, 4 * _COLD, sweeps), seed)
        return links_of(pricing)

    def cooled(self, pricing: Pricing, layout: Floats, sweeps: int, seed: int) -> float:
        """Quench the pricing's trees in place, and return the layout's cost."""
        return self._settled(pricing, layout, np.full(sweeps, _COLD), seed)

    def tree_temperatures(self, temperature: float, per_cost: float) -> Floats:
        """Return the trees' temperatures in money: the layout's, unless that would melt them."""
        return np.minimum(temperature / per_cost if per_cost else math.inf, _WARM * self.link_costs)

    def roughly(self, layouts: Floats, turbine: int | None = None) -> Floats:
        """Return the cost of each layout, or of one turbine in it, without designing trees. Only differences count."""
        first, last = (0, len(self.pricing.layers)) if turbine is None else (turbine, turbine + 1)
        costs = np.empty(len(layouts))
        evaluate_loosely(self.with_links(None), layouts, first, last, costs)
        return costs

    def allows(self, layout: Floats) -> bool:
        """Return True if each parcel has its number of turbines, and no turbine is too near a substation."""
        own = self.own_parcels
        if self.parcels and sorted(_nearest_parcels(self.parcels, layout[: len(own)])) != sorted(own):
            return False
        cables = self.pricing.trees[0]
        substations = cables.nodes[len(cables.parents) :, :2]
        return bool(
            scipy.spatial.distance.cdist(substations, layout[: len(self.pricing.layers)]).min()
            >= self.pricing.keep_out_m - 1e-6
        )

    def into_parcels(self, layout: Floats, groups: Ints) -> None:
        """Share out the positions of the movable turbines, whose `groups` are given, so that each is in its parcel.

        Those that are left over are set to NaN.
        """
        if not self.parcels:
            return
        count, wanted = len(groups), self.own_parcels
        found = _nearest_parcels(self.parcels, np.nan_to_num(layout[:count]))
        misfits = (wanted[:, None] != found) | (groups[:, None] != groups) | np.isnan(layout[:count, 0])
        turbines, positions = scipy.optimize.linear_sum_assignment(count * misfits - np.eye(count))
        layout[:count] = np.where(misfits[turbines, positions, None], np.nan, layout[positions])

    def _settled(self, pricing: Pricing, layout: Floats, temperatures: Floats, seed: int) -> float:
        costs = np.empty(3)
        settle(pricing, layout, np.outer(temperatures, self.link_costs), seed, costs)
        return self.fixed + float(costs.sum())


def links_of(pricing: Pricing) -> Links:
    return tuple((tree.parents, tree.loads) for tree in pricing.trees)


def _nearest_parcels(parcels: Sequence[shapely.Geometry], points: Floats) -> Ints:
    return np.argmin([shapely.distance(parcel, shapely.points(points)) for parcel in parcels], axis=0)


def cost_estimate(
    prices: Prices,
    farm: Farm,
    order: Ints,
    start: Floats,
    area: shapely.Geometry,
    origin: Floats,
    spacing_m: float,
) -> CostEstimate:
    """Tabulate the costs of the farm's turbines, taken in this `order`. No turbine is tied to a parcel yet."""
    designs, layers = np.unique(np.column_stack([farm.type_index, farm.all_hubs_m])[order], axis=0, return_inverse=True)
    bounds = bounds_of(np.concatenate([np.reshape(area.bounds, (2, 2)), start]))
    lattice = Lattice.dividing(bounds, min(_CELLS, math.isqrt(_MAX_ENTRIES // len(designs))))
    points = lattice.points()
    raster = np.zeros((FIRST_DESIGN + len(designs), len(points)))
    for layer, (type_index, hub_height_m) in enumerate(designs.tolist(), FIRST_DESIGN):
        raster[layer] = prices.turbine(farm.types[int(type_index)], hub_height_m, points)
    if roads := prices.roads:
        raster[REACH] = _reach_m(roads, area).at(points)
        raster[FIRST_DESIGN:] += np.nan_to_num(roads.pad.at(points), posinf=0.0)
    trees = _cable_tree(prices.cables, len(order), origin, spacing_m), _road_tree(roads, len(order))
    west, south = ((lattice.west, lattice.south) - origin).tolist()
    # No rotor may come over a substation, unless one is there already.
    keep_out_m = 0.0
    if prices.cables:
        keep_out_m = min(
            float(farm.diameter_m.max()) / 2,
            float(scipy.spatial.distance.cdist(prices.cables.substations, start).min()),
        )
    pricing = Pricing(
        raster.reshape(-1, *lattice.shape),
        west,
        south,
        float(lattice.cell_m),
        FIRST_DESIGN + layers.ravel(),
        np.empty((0, 4)),
        np.zeros((len(order), 2), np.int64),
        keep_out_m,
        trees,
    )
    return CostEstimate(pricing, np.array([spacing_m * tree.price_per_m[1] for tree in trees]), prices.fixed)


def added_costs(prices: Prices, farm: Farm, turbine: int, points: Floats) -> Floats:
    """Estimate what a turbine would add to the farm's costs at each point. It is infinite where no road leads.

    Its cable and its road are spurs from the nearest other turbine, and it pays its share of a feeder.
    """
    costs = prices.turbine(farm.types[farm.type_index[turbine]], float(farm.all_hubs_m[turbine]), points)
    spur_m = scipy.spatial.KDTree(np.delete(farm.all_points[farm.own], turbine, axis=0)).query(points)[0]
    if cables := prices.cables:
        feeder_m = scipy.spatial.KDTree(cables.substations).query(points)[0]
        feeder_share = (cables.price_per_m[-1] * feeder_m + cables.feeder_price) / len(cables.price_per_m)
        costs = costs + cables.price_per_m[0] * np.minimum(spur_m, feeder_m) + feeder_share
    if roads := prices.roads:
        reach = roads.reach.at(points, order=0)
        road = np.where(np.isfinite(reach), np.minimum(roads.price_per_m * spur_m, reach), np.inf)
        costs = costs + road + roads.pad.at(points, order=0)
    return costs


def _reach_m(roads: RoadPrices, area: shapely.Geometry) -> Surface:
    """Return the reach in metres of level road. Barred nodes just outside the area must not bar its edge."""
    lattice = roads.reach.lattice
    is_outside = ~shapely.intersects_xy(area, lattice.points()).reshape(lattice.shape)
    cells, nearest = scipy.ndimage.distance_transform_edt(~np.isfinite(roads.reach.values), return_indices=True)
    reach_m = np.where(cells <= 1.5 * is_outside, roads.reach.values[tuple(nearest)] / roads.price_per_m, np.inf)
    return Surface(lattice, np.fmin(reach_m, _UNREACHABLE_M))


def _cable_tree(cables: CablePrices | None, turbines: int, origin: Floats, spacing_m: float) -> Tree:
    if cables is None:
        return _road_tree(None, turbines)
    capacity = len(cables.price_per_m)
    loads = np.arange(turbines + 1)
    shared_price_per_m = float(cables.price_per_m[-1] / capacity)
    # A string may be overloaded, at a price, or full ones could never exchange their turbines.
    excess = np.maximum(loads - capacity, 0)
    price_per_m = np.append(0.0, cables.price_per_m)[loads - excess] + excess * shared_price_per_m
    excess_price = cables.feeder_price / capacity + _OVERLOAD_LINKS * spacing_m * cables.price_per_m[0]
    feeder_price = cables.feeder_price + excess * excess_price
    return _star(price_per_m, feeder_price, shared_price_per_m, False, turbines, cables.substations - origin)


def _road_tree(roads: RoadPrices | None, turbines: int) -> Tree:
    price_per_m = np.full(turbines + 1, float(roads.price_per_m) if roads else 0.0)
    return _star(price_per_m, np.zeros(turbines + 1), 0.0, True, turbines if roads else 0, np.zeros((1, 2)))


def _star(price_per_m: Floats, feeder_price: Floats, shared: float, is_road: bool, count: int, roots: Floats) -> Tree:
    nodes = np.zeros((count + len(roots), 3))
    nodes[count:, :2] = roots
    parents, neighbours = np.full(count, count), np.full((count, NEIGHBOURS + 1), count)
    return Tree(price_per_m, feeder_price, shared, is_road, nodes, parents, np.ones_like(parents), neighbours)
