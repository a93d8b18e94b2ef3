"""What a project stores about its roads."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from windlayout.models.economics.money import Money
from windlayout.project.fields import setting
from windlayout.project.position import Position
from windlayout.project.record import ProjectTable, Record
from windlayout.project.sourced import SourcedRecord

if TYPE_CHECKING:
    from windlayout.project.state import State

NO_LAYER = "none"
DEFAULT_PRICES_USD = {"price_per_m": 50.0, "earth_price_per_m3": 10.0}
TRAVERSE = "Traverse's blog on road design, year not known"


class Crossing(Record):
    """What it costs a road to cross one of the map's layers."""

    layer: str
    price: float = setting(0.0, "Price", "For each crossing of its lines, and each metre in its areas.", ge=0, le=1e12)
    barred: bool = False


class RoadSettings(SourcedRecord):
    entrance: Position | None = None
    existing_roads: str = setting(
        "",
        "Existing roads",
        "The map layer on which new roads may begin. Without an entrance, one with 'road' in its name is taken.",
        choices={},
    )
    max_grade_pct: float = setting(
        10.0, "Max. grade", "No part of a road is steeper than this, along its way.", "%", decimals=1, ge=0.5, le=100
    )
    min_radius_m: float = setting(
        60.0, "Least radius", "Bends are rounded to it, and tighter ones are reported.", "m", step=5, ge=0, le=500
    )
    width_m: float = setting(6.0, "Width", "It decides the earthworks.", "m", decimals=1, step=0.5, ge=2, le=30)
    bank: float = setting(
        1.5, "Banks", "How far they run across for each metre up.", "to 1", decimals=1, step=0.5, ge=0.1, le=5
    )
    pad_area_m2: float = setting(
        1600.0, "Crane pad", "A level square at each turbine, surfaced as the road is.", "m²", step=100, ge=0, le=20_000
    )
    price_per_m: float | None = setting(
        None, "Road price", "A new road on level ground.", "per m", decimals=2, blank="Default", first=50, gt=0, le=1e9
    )
    earth_price_per_m3: float | None = setting(
        None, "Earth price", "Cut, and placed as fill.", "per m³", decimals=2, blank="Default", first=10, ge=0, le=1e9
    )
    crossings: tuple[Crossing, ...] = ()
    is_shown: bool = setting(
        False, "Always show", "Keep the roads on the map, in the report and in drawings, though nothing else is set."
    )

    def with_crossing(self, layer: str, crossing: Crossing | None) -> "RoadSettings":
        """Return the settings with another rule for a layer, or with None its default."""
        others = (old for old in self.crossings if old.layer != layer)
        return self.replace(crossings=(*others, *filter(None, [crossing])))


ROADS_TABLE = ProjectTable("roads", RoadSettings, RoadSettings())
TABLES = (ROADS_TABLE,)


def price_of(name: str, settings: RoadSettings, money: Money) -> float:
    """Return a price in the project's currency: the user's, or else the default."""
    given = getattr(settings, name)
    return money.convert(DEFAULT_PRICES_USD[name], "USD") if given is None else float(given)


def with_entrance(state: "State", point: Iterable[float] | None) -> "State":
    """Return the project with its entrance at a point in the system of calculation, or with None without one."""
    entrance = None if point is None else Position.at(point)
    return state.set(ROADS_TABLE, state.get(ROADS_TABLE).replace(entrance=entrance))


def uses_roads(state: "State") -> bool:
    """Return True once the user has set anything about roads. Until then only their panel and the costs have them."""
    return dict(state.get(ROADS_TABLE)) != dict(ROADS_TABLE.default)
