"""The passage between a search and the analyses of cables, roads and costs."""

from dataclasses import dataclass

import numpy as np
import shapely

from windlayout.analyses.base import Evaluator
from windlayout.analyses.cables import edits
from windlayout.analyses.cables.run import CABLES, cable_problem
from windlayout.analyses.cables.settings import CABLES_TABLE
from windlayout.analyses.costs.run import COSTS
from windlayout.analyses.costs.settings import money_of
from windlayout.analyses.costs.terms import cost_model
from windlayout.analyses.optimization.settings import CostFigures
from windlayout.analyses.roads.run import ROADS, road_prices
from windlayout.core.arrays import Bounds, Ints
from windlayout.core.errors import InputError, named
from windlayout.core.jobs import CancelToken, ignore_progress
from windlayout.core.notices import Notice
from windlayout.models.economics.model import CostModel
from windlayout.models.optimize.costs import CablePrices, Prices, RoadPrices
from windlayout.models.optimize.gain_map import Valuation
from windlayout.models.terrain.surface import Surface
from windlayout.project.state import State

_MARGIN_M = 0.1


@dataclass(frozen=True)
class Appraisal:
    """A layout by the full calculation of costs."""

    figures: CostFigures
    model: CostModel
    net_mwh: float
    unreachable: tuple[str, ...]

    @property
    def present_cost(self) -> float:
        return (self.figures.lcoe - self.model.running_per_mwh) * self.model.present_mwh * self.net_mwh

    @property
    def mwh_worth(self) -> float:
        """The present value of one net MWh a year: at the price or, without one, at the cost of energy."""
        revenue = self.model.present_revenue
        return self.present_cost / self.net_mwh if revenue is None else revenue

    @property
    def notices(self) -> list[Notice]:
        text = f"No road reaches {named('turbine', self.unreachable)}, and the costs have none for that."
        return [Notice("road-missed", text)] if self.unreachable else []

    def equivalent_cost(self, start: "Appraisal", is_ratio: bool) -> float:
        """Return the present cost that gives this LCOE, or else this NPV, if the cables lost as much as the start's."""
        if is_ratio:
            return self.present_cost * start.model.present_mwh / self.model.present_mwh
        return (
            self.present_cost + (1 - self.model.present_mwh / start.model.present_mwh) * start.mwh_worth * self.net_mwh
        )


def appraised(state: State, token: CancelToken) -> Appraisal:
    evaluate = Evaluator(state, token=token)
    costs = evaluate(COSTS)
    if not 0 < costs.lcoe - costs.model.running_per_mwh < np.inf:
        raise InputError("The farm costs nothing or sells nothing, so it has no cost to optimise. Check the costs.")
    figures = CostFigures(capital=costs.capital, lcoe=costs.lcoe, npv=costs.npv, currency=money_of(state).currency)
    return Appraisal(figures, costs.model, state.aep().net_mwh, tuple(evaluate(ROADS).unreachable))


def open_to_roads(area: shapely.Geometry, state: State) -> shapely.Geometry:
    """Return the part of an area in which a road may end. Roads keep half their width from what is barred to them."""
    inputs = ROADS.select(state)
    for obstacle in () if inputs.is_at_sea else inputs.problem().land.obstacles:
        if obstacle.is_barred:
            near = shapely.intersection(obstacle.shapes, area.envelope.buffer(1))
            area = area.difference(near.buffer(_MARGIN_M, join_style="mitre"))
    return area


def prices_of(state: State, model: CostModel, bounds: Bounds) -> Prices:
    """Return the present prices of turbines, cables and roads within some bounds."""
    capital = model.present_capital
    cables = roads = None
    if state.fleet.turbines:
        problem = cable_problem(state)
        # Turbines of several sizes count as so many of their mean size.
        size = float(problem.turbine_loads.mean())
        loads = np.ceil(size * np.arange(1, int(problem.capacity / size) + 1) - 1e-9).astype(int)
        cables = CablePrices(problem.substations, capital * problem.prices[loads], capital * problem.feeder_price)
    if found := road_prices(ROADS.select(state), bounds):
        reach, pad = (Surface(part.lattice, capital * part.values) for part in (found.access, found.pad))
        roads = RoadPrices(max(capital * found.per_m, 1e-9), reach, pad)
    return Prices(model.present_turbines, cables, roads, model.present_fixed(len(cables.substations) if cables else 1))


def valuation_of(state: State, bounds: Bounds, token: CancelToken) -> Valuation:
    """Return what the map of gains needs to show money."""
    model = cost_model(state)
    mwh_worth = model.present_revenue
    if state.fleet.turbines:
        costs = appraised(state, token)
        model, mwh_worth = costs.model, costs.mwh_worth
    if mwh_worth is None or mwh_worth <= 0:
        raise InputError("Gains in money need a price of energy above the running cost of a MWh. Enter one.")
    return Valuation(prices_of(state, model, bounds), mwh_worth, money_of(state).currency)


def with_substations(state: State, like: State) -> State:
    """Give a project without substations those that are assumed for another, so that they stand still in a search."""
    if state.get(CABLES_TABLE).substations:
        return state
    return edits.with_substations(state, Evaluator(like)(CABLES).substations.tolist())


def with_cables(state: State, parents: Ints | None = None) -> State:
    """Store a search's tree of cables, mended so that it keeps all rules. Without one, store the project's own."""
    from windlayout.models.cables.design import reroute

    network = Evaluator(state)(CABLES).network if parents is None else reroute(cable_problem(state), parents)
    return edits.with_tree(state, network.parents)


def with_designed_cables(state: State, time_s: float, seed: int, token: CancelToken) -> State:
    return edits.designed(state, time_s, seed, ignore_progress, token)


def with_cables_of(state: State, found: State) -> State:
    """Give a project the tree that a search found, and the substations that it assumed, if there are still none."""
    own, theirs = state.get(CABLES_TABLE), found.get(CABLES_TABLE)
    if not own.substations and state.crs == found.crs:
        state = edits.changed(state, substations=theirs.substations)
    is_as_searched = state.get(CABLES_TABLE).replace(tree=theirs.tree, designed_for=theirs.designed_for) == theirs
    return edits.changed(state, tree=theirs.tree, designed_for=theirs.designed_for if is_as_searched else None)
