"""From a project to the problem that the solver takes."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import shapely

from windlayout.analyses.cables import ground
from windlayout.analyses.cables.catalogue import Catalogue
from windlayout.analyses.cables.settings import CABLES_TABLE, MAX_SUBSTATIONS, CableSettings, Node
from windlayout.analyses.costs.settings import currency_assumptions, money_of
from windlayout.analyses.costs.terms import lost_mwh_value
from windlayout.analyses.roads.run import RoadInputs, roads_of
from windlayout.core.arrays import Floats, Ints
from windlayout.core.assumptions import Assumption
from windlayout.core.errors import InputError, listing, named
from windlayout.core.jobs import CancelToken, ignore_progress
from windlayout.core.notices import Notice
from windlayout.models.cables.catalogue import CableType, Sizing, choose_sizes, load_units
from windlayout.models.cables.problem import CableProblem, Pin
from windlayout.models.economics.money import Money
from windlayout.models.energy.aep import checked_conditions
from windlayout.models.energy.power_cases import mean_square_share
from windlayout.models.turbine.layout import design_fingerprint
from windlayout.project.energy import EnergyInputs
from windlayout.project.position import points_of
from windlayout.project.state import State
from windlayout.project.wind_farm import NO_TURBINES, WindFarm

_FEEDERS_PER_SUBSTATION = 16
"""Where substations are assumed, there is one for so many full feeders."""
_REMOTE_M = 30_000
_NEEDS_A_TYPE = "A cable's capacity in amperes needs the turbines' rated power, and their type is not known."


@dataclass(frozen=True)
class CableInputs:
    """All that the network depends on, and so its key in the caches."""

    energy: EnergyInputs
    """With the losses as they are typed."""
    settings: CableSettings
    money: Money
    lost_mwh_value: tuple[float, Assumption]
    currency_assumptions: tuple[Assumption, ...]
    roads: RoadInputs | None
    """The roads that the cables may follow."""

    @classmethod
    def of(cls, state: State) -> "CableInputs":
        energy = EnergyInputs(state.wind_farm, state.settings, state.losses, state.uncertainties)
        settings = state.get(CABLES_TABLE)
        roads = RoadInputs.of(state) if settings.follow_roads else None
        return cls(energy, settings, money_of(state), lost_mwh_value(state), tuple(currency_assumptions(state)), roads)

    @property
    def farm(self) -> WindFarm:
        return self.energy.wind_farm

    @cached_property
    def rated_mw(self) -> Floats | None:
        """Each turbine's rating, or None if a type is not known."""
        fleet = self.farm.fleet
        if fleet.unavailable_reason:
            return None
        ratings = {kept.name: kept.rated_power_kw / 1000 for kept in fleet.types}
        return np.array([ratings[turbine.type] for turbine in fleet.turbines])

    @cached_property
    def catalogue(self) -> Catalogue:
        largest_mw = None if self.rated_mw is None else float(self.rated_mw.max(initial=0))
        return Catalogue(self.settings, self.money, self.farm.surface.is_sea, largest_mw)

    @property
    def has_wind(self) -> bool:
        return self.farm.site.resource is not None and self.rated_mw is not None

    @property
    def prices_losses(self) -> bool:
        """True if sizes are chosen for their losses too. An estimated resistance never overrules a stated price."""
        return self.has_wind and self.settings.price_losses and self.catalogue.states_resistances

    @property
    def stands_as_designed(self) -> bool:
        return bool(self.settings.tree) and self.settings.designed_for == design_fingerprint(self.farm.fleet.turbines)


@dataclass(frozen=True, eq=False)
class CablePlan:
    problem: CableProblem
    types: list[CableType]
    sizing: Sizing
    parents: Ints | None
    """The stored tree, with -1 where a turbine has no link; None if there is none."""
    notices: tuple[Notice, ...]

    def node(self, index: int) -> Node:
        count = len(self.problem.turbines)
        return self.problem.names[index] if index < count else index - count + 1


def cable_problem(state: State) -> CableProblem:
    """Return the problem that a project's cables solve. Its prices include the worth of the losses."""
    return plan_of(CableInputs.of(state)).problem


def plan_of(inputs: CableInputs) -> CablePlan:
    farm, settings = inputs.farm, inputs.settings
    if not farm.fleet.turbines:
        raise InputError(NO_TURBINES)
    sizes, unit_mw, types = _loads_and_types(inputs)
    loss_price, notices = _loss_price_per_mw(inputs)
    sizing = choose_sizes(types, unit_mw, inputs.catalogue.voltage_kv, settings.power_factor, loss_price)
    capacity = len(sizing.prices) - 1
    if capacity < sizes.max():
        raise InputError(
            f"No cable carries a turbine of {sizes.max() * unit_mw:g} MW at {inputs.catalogue.voltage_kv:g} kV. "
            "Raise the voltage, or add a larger cable to the catalogue."
        )
    substations = points_of(settings.substations)
    areas = ground.barred_areas(farm.site, settings, np.vstack([farm.points, substations]))
    if not len(substations):
        enough = min(math.ceil(sizes.sum() / capacity / _FEEDERS_PER_SUBSTATION), MAX_SUBSTATIONS)
        substations = _assumed_substations(farm.points, settings.substation_count or enough, areas)
    ids = tuple(turbine.id for turbine in farm.fleet.turbines)
    indices: dict[Node, int] = {node: index for index, node in enumerate((*ids, *range(1, len(substations) + 1)))}
    pins = [pin for pin in settings.pins if pin.ends <= indices.keys()]
    nodes = np.vstack([farm.points, substations])
    barred, inside = ground.without_occupied(areas, nodes)
    if inside and settings.avoid == "setbacks":  # a setback that must be crossed still holds areas that need not be
        bare, _ = ground.without_occupied(ground.barred_areas(farm.site, settings.replace(avoid="areas"), nodes), nodes)
        barred = shapely.union_all([barred, bare]) if bare else barred
    problem = CableProblem(
        farm.points,
        substations,
        sizing.prices,
        sizes=sizes if sizes.max() > 1 else None,
        barred=barred,
        roads=_road_lines(inputs.roads) if inputs.roads else None,
        pins=tuple(Pin(indices[pin.turbine], indices[pin.to], tuple(at.point for at in pin.via)) for pin in pins),
        names=ids,
        **settings.picked(("max_feeders", "feeder_price", "branched", "clearance_m")),
    )
    if inside:
        text = f"Cables cross the excluded ground around {listing(map(problem.name, inside))}, to get there."
        notices.append(Notice("cables-in-zone", text))
    notices += _remote_substations(problem)
    if idle := [pin.name for pin in settings.pins if pin not in pins]:
        text = f"This layout lacks an end of the pinned {named('link', idle)}, so that pin is left out."
        notices.append(Notice("idle-pin", text))
    if alike := sorted(set(ids) & {problem.name(node) for node in range(len(ids), len(indices))}):
        notices.append(Notice("cable-names", f"A turbine and a substation are both called {listing(alike)}."))
    parents = _parents(settings.tree, indices, len(ids)) if settings.tree else None
    return CablePlan(problem, types, sizing, parents, tuple(notices))


@lru_cache(maxsize=2)
def _road_lines(inputs: RoadInputs) -> shapely.Geometry | None:
    paths = roads_of(inputs, ignore_progress, CancelToken()).paths
    return shapely.MultiLineString([path[:, :2] for path in paths]) if paths else None


def _remote_substations(problem: CableProblem) -> Iterator[Notice]:
    for node, point in enumerate(problem.substations, len(problem.turbines)):
        if (apart_m := np.hypot(*(problem.turbines - point).T).min()) > _REMOTE_M:
            text = f"Substation {problem.name(node)} is {apart_m / 1000:,.0f} km from the nearest turbine."
            yield Notice("remote-substation", f"{text} Give it in the project's coordinate system.")


def _loads_and_types(inputs: CableInputs) -> tuple[Ints, float, list[CableType]]:
    """Return each turbine's load in whole units, that unit in MW, and the cables."""
    rated_mw, catalogue = inputs.rated_mw, inputs.catalogue
    if catalogue.counts_turbines:
        unit_mw = 1.0 if rated_mw is None else float(rated_mw.mean())
        return np.ones(len(inputs.farm.fleet.turbines), np.int64), unit_mw, catalogue.types(unit_mw)
    if rated_mw is None:
        error = InputError(_NEEDS_A_TYPE)
        error.remedy = "Give --turbine, or capacities in turbines, as in --cable 7:400."
        raise error
    sizes, unit_mw = load_units(rated_mw)
    return sizes, unit_mw, catalogue.types(float(sizes.max() * unit_mw))


def _loss_price_per_mw(inputs: CableInputs) -> tuple[float, list[Notice]]:
    """Return the present worth of the losses of a link that loses 1 MW at rated power."""
    if not inputs.prices_losses:
        return 0.0, []
    try:
        farm = inputs.farm.farm()
        share = mean_square_share(farm, checked_conditions(farm))
    except InputError as error:
        return 0.0, [Notice("cables-no-wind", f"The sizes are chosen by their price alone. {error}")]
    # Rounded, it seldom changes while a turbine is dragged.
    return inputs.lost_mwh_value[0] * inputs.farm.settings.hours * round(share, 2), []


def _assumed_substations(turbines: Floats, count: int, areas: np.ndarray) -> Floats:
    from windlayout.models.cables.substations import central_substations

    return central_substations(turbines, min(count, len(turbines)), ground.without_occupied(areas, turbines)[0])


def _parents(links: Iterable[tuple[Node, Node]], indices: Mapping[Node, int], count: int) -> Ints:
    """Turn links towards the substations. A part that reaches none hangs from the turbine that lost its link."""
    neighbours = defaultdict(list)
    cut_off = []
    for one, other in links:
        if one in indices and other in indices:
            neighbours[indices[one]].append(indices[other])
            neighbours[indices[other]].append(indices[one])
        elif one in indices:
            cut_off.append(indices[one])
    parents = np.full(count, -1, np.int64)
    substations = list(range(count, len(indices)))
    seen = set(substations)
    for reached in (substations, *([root] for root in (*cut_off, *range(count)))):
        if reached[0] < count and reached[0] in seen:
            continue
        seen.update(reached)
        for node in reached:
            for child in neighbours[node]:
                if child not in seen:
                    parents[child] = node
                    seen.add(child)
                    reached.append(child)
    return parents
