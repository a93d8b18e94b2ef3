"""What a project's roads rest on."""

from collections.abc import Iterator

from windlayout.analyses.roads.layers import MapShapes, existing_layers, existing_roads, rules_of
from windlayout.analyses.roads.settings import DEFAULT_PRICES_USD, TRAVERSE, Crossing, RoadSettings
from windlayout.core.arrays import Point
from windlayout.core.assumptions import Assumption, Basis, Link
from windlayout.core.errors import listing
from windlayout.models.economics.money import Money
from windlayout.models.terrain.tin import Tin
from windlayout.project.assumptions import setting_assumption
from windlayout.project.fields import settings_of
from windlayout.project.site import Site

_OUR_OWN = "our own estimate; the turbine's maker specifies it"
_SOURCES = {
    "max_grade_pct": f"on gravel; {TRAVERSE}",
    "min_radius_m": TRAVERSE,
    "width_m": TRAVERSE,
    "bank": "our own estimate; the soil decides it",
    "pad_area_m2": _OUR_OWN,
}
_PER = {"price_per_m": "/m", "earth_price_per_m3": "/m³"}
_LEFT_OUT = "Drainage, bridges, land, passing places, and any work on existing roads"


def of_the_site(site: Site, tin: Tin | None, settings: RoadSettings, chosen: Point | None) -> Iterator[Assumption]:
    """Yield the ground, where roads begin, and how each layer is crossed."""
    if tin is None:
        yield Assumption("Roads: ground", "Level, since no terrain lies under the turbines", Basis.ASSUMED)
    layers = existing_layers(site, settings)
    has_roads = existing_roads(layers, tin) is not None
    if has_roads:
        value = f"{listing(layer.name for layer in layers)}: free, and fit for the transports wherever they run"
        basis = Basis.GIVEN if settings.existing_roads else Basis.INFERRED
        yield Assumption("Roads: existing roads", value, basis, Link("setting", (RoadSettings, "existing_roads")))
    link = Link("roads", "entrance")
    if settings.entrance:
        yield Assumption("Roads: entrance", _shown(site, settings.entrance.point), Basis.GIVEN, link)
    elif not has_roads:
        edge = "the boundary" if site.boundary else "a line 200 m around the farm"
        value = f"On {edge}, as near to the middle as the grade allows"
        yield Assumption(
            "Roads: entrance", f"{_shown(site, chosen)}. {value}" if chosen else value, Basis.ASSUMED, link
        )
    for layer, rule in rules_of(site, settings):
        if rule or layer.is_exclusion:
            basis = Basis.GIVEN if rule else Basis.ASSUMED
            yield Assumption(f"Roads: crossing {layer.name}", rule_text(layer, rule), basis, Link("roads", "crossings"))


def _shown(site: Site, point: Point) -> str:
    return "{:.1f}, {:.1f}".format(*site.inputs.coordinates.shown_point(point))


def rule_text(layer: MapShapes, rule: Crossing | None) -> str:
    """Return in words how roads cross a layer."""
    if rule is None:
        return "Its areas are barred, but not their setback" if layer.is_barred_by_default else "Free"
    if rule.barred:
        return "Barred"
    units = [unit for unit, shapes in (("a crossing", layer.lines), ("a metre inside", layer.areas)) if shapes]
    return f"{rule.price:,.10g} {listing(units)}" if units and rule.price else "Free"


def of_the_settings(settings: RoadSettings, money: Money) -> Iterator[Assumption]:
    """Yield each limit and price. A default names its source."""
    for name in (*_SOURCES, *_PER):
        topic = f"Roads: {settings_of(RoadSettings)[name].title.lower()}"
        item = setting_assumption(settings, name, topic)
        if name in _PER and item.basis is Basis.ASSUMED:
            value = money.describe(DEFAULT_PRICES_USD[name], "USD", _PER[name], TRAVERSE)
        elif name in _PER:
            value = f"{getattr(settings, name):,.10g} {money.currency}{_PER[name]}"
        else:
            value = f"{item.value} ({_SOURCES[name]})" if item.basis is Basis.ASSUMED else item.value
        yield setting_assumption(settings, name, topic, value)
    yield Assumption("Roads: not priced", _LEFT_OUT, Basis.ASSUMED)
