"""The calculation of a project's roads."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import shapely

from windlayout.analyses.base import Calculation
from windlayout.analyses.costs.settings import currency_assumptions, money_of
from windlayout.analyses.roads import assumed
from windlayout.analyses.roads.layers import existing_layers, existing_roads, obstacles_of, rules_of
from windlayout.analyses.roads.notices import network_notices, site_notices
from windlayout.analyses.roads.settings import ROADS_TABLE, RoadSettings, price_of
from windlayout.core.arrays import Bounds, Floats, Point
from windlayout.core.assumptions import Assumption, Basis
from windlayout.core.jobs import CancelToken, ProgressCallback, begin_step, ignore_progress
from windlayout.core.notices import Notice
from windlayout.models.economics.money import Money
from windlayout.models.roads.design import RoadProblem, design_roads
from windlayout.models.roads.land import Land, Standard
from windlayout.models.roads.network import RoadNetwork
from windlayout.models.roads.prices import RoadPrices, prices_within
from windlayout.models.terrain.tin import Tin
from windlayout.project.site import Site
from windlayout.project.state import State
from windlayout.project.surface import LandOrSea


@dataclass(frozen=True)
class RoadInputs:
    site: Site
    settings: RoadSettings
    money: Money
    surface: LandOrSea
    ids: tuple[str, ...]
    places: tuple[Point, ...]
    currency_assumptions: tuple[Assumption, ...]

    @classmethod
    def of(cls, state: State) -> "RoadInputs":
        turbines = state.fleet.turbines
        return cls(
            site=state.site,
            settings=state.get(ROADS_TABLE),
            money=money_of(state),
            surface=state.surface,
            ids=tuple(turbine.id for turbine in turbines),
            places=tuple((turbine.x, turbine.y) for turbine in turbines),
            currency_assumptions=tuple(currency_assumptions(state)),
        )

    @property
    def is_at_sea(self) -> bool:
        """An entrance that the user gave outweighs a sea that is only inferred."""
        return self.surface.is_sea and (self.surface.basis is Basis.GIVEN or not self.settings.entrance)

    @property
    def points(self) -> Floats:
        return np.array(self.places, dtype=float).reshape(-1, 2)

    @property
    def tin(self) -> Tin | None:
        """The terrain, unless it lies under none of the turbines."""
        tin = self.site.tin
        return tin if tin and not np.isnan(tin.elevation_m(self.points)).all() else None

    def problem(self) -> RoadProblem:
        settings = self.settings
        land, existing = _land_and_roads(self.site, self.tin, settings, self.money)
        entrance = settings.entrance.point if settings.entrance else None
        return RoadProblem(land.opened_at(self.points), self.points, entrance, existing, self.site.boundary)

    def assumptions(self, entrance: Point | None = None) -> list[Assumption]:
        """Return what the roads rest on. `entrance` is the one that a design has chosen, if there is a design."""
        if self.is_at_sea:
            return [self.surface.assumption]
        return [
            *([] if self.surface.is_sea else [self.surface.assumption]),
            *assumed.of_the_site(self.site, self.tin, self.settings, entrance),
            *assumed.of_the_settings(self.settings, self.money),
            *self.currency_assumptions,
        ]


@lru_cache(maxsize=2)
def _land_and_roads(
    site: Site, tin: Tin | None, settings: RoadSettings, money: Money
) -> tuple[Land, shapely.Geometry | None]:
    """Return the ground and the existing roads, which the drag of a turbine leaves as they are."""
    standard = Standard(
        max_grade=settings.max_grade_pct / 100,
        min_radius_m=settings.min_radius_m,
        width_m=settings.width_m,
        bank=settings.bank,
        price_per_m=price_of("price_per_m", settings, money),
        earth_price_per_m3=price_of("earth_price_per_m3", settings, money),
        pad_area_m2=settings.pad_area_m2,
    )
    land = Land(tin, standard, tuple(obstacles_of(rules_of(site, settings), settings.width_m)))
    return land, existing_roads(existing_layers(site, settings), tin)


@dataclass(frozen=True, eq=False)
class RoadResult:
    """A project's roads. At sea, or without turbines, there is no network and nothing to pay."""

    inputs: RoadInputs
    network: RoadNetwork | None
    notices: tuple[Notice, ...] = ()

    @property
    def ids(self) -> tuple[str, ...]:
        return self.inputs.ids

    @property
    def length_m(self) -> float:
        return self.network.length_m if self.network else 0.0

    @property
    def cost(self) -> float:
        """Roads, earthworks, crossings and crane pads. No road is priced to a turbine that cannot be reached."""
        return self.network.cost if self.network else 0.0

    @property
    def shares(self) -> Floats:
        return self.network.shares if self.network else np.zeros(len(self.ids))

    @property
    def marginal(self) -> Floats:
        return self.network.marginal if self.network else np.zeros(len(self.ids))

    @property
    def unreachable(self) -> tuple[str, ...]:
        return tuple(self.ids[turbine] for turbine in self.network.unreachable) if self.network else ()

    @property
    def paths(self) -> list[Floats]:
        return [segment.path for segment in self.network.segments] if self.network else []

    @property
    def assumptions(self) -> list[Assumption]:
        return self.inputs.assumptions(self.network.entrance if self.network else None)


def roads_of(inputs: RoadInputs, report: ProgressCallback, token: CancelToken) -> RoadResult:
    if inputs.is_at_sea or not inputs.ids:
        return RoadResult(inputs, None)
    begin_step("Routing the roads", report, token)
    problem = inputs.problem()
    network = design_roads(problem, token)
    notices = (
        *network_notices(network, inputs.ids, inputs.settings),
        *site_notices(inputs.site, inputs.settings, problem),
    )
    return RoadResult(inputs, network, notices)


ROADS = Calculation(RoadInputs.of, roads_of)


def road_prices(inputs: RoadInputs, bounds: Bounds) -> RoadPrices | None:
    """Return the estimate with which a search prices roads within some bounds, or None at sea."""
    if not inputs.ids:
        inputs = replace(inputs, ids=("",), places=(((bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2),))
    network = roads_of(inputs, ignore_progress, CancelToken()).network
    return prices_within(bounds, inputs.problem(), network) if network else None


def road_assumptions(state: State) -> list[Assumption]:
    """Return what a project's roads rest on, without designing them."""
    return RoadInputs.of(state).assumptions()
