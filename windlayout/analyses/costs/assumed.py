"""What the costs rest on, and what the user must know before trusting them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from windlayout.analyses.costs import defaults
from windlayout.analyses.costs.run import Costs
from windlayout.analyses.costs.settings import COSTS_TABLE, IN_PLACE_OF, CostSettings, currency_assumptions
from windlayout.analyses.costs.terms import cost_model, defaults_of
from windlayout.core.assumptions import Assumption, Basis, Link
from windlayout.core.errors import listing, named, spanned
from windlayout.core.notices import Notice
from windlayout.models.economics.appraisal import Appraisal
from windlayout.models.economics.marginal import MAX_SOLVED
from windlayout.project.assumptions import setting_assumption
from windlayout.project.fields import settings_of
from windlayout.project.sourced import basis_of
from windlayout.project.state import State

_EXTRAS = ("substation_each", "fixed_capital", "running_per_mwh", "fixed_running")
_TIMING = "Capital in year 0, the rest at the end of each year, in constant money; no debt and no subsidy"
_TO_THE_TAX = Link("setting", (CostSettings, "tax_pct"))
_DEEPEST_MONOPILE_M = 60
_ODD_PRICE_RATIO = 8


def cost_assumptions(state: State) -> Iterator[Assumption]:
    """Yield the prices and the terms of finance. Those of the energy, the cables and the roads are not among them."""
    settings = state.get(COSTS_TABLE)
    yield state.surface.assumption
    yield from currency_assumptions(state)
    yield from _prices(state)
    yield from _depth(state)
    rate = f"{defaults_of(state).discount_rate_pct:g} %, real ({defaults.BASELINE})"
    yield setting_assumption(settings, "discount_rate_pct", value=rate if settings.discount_rate_pct is None else "")
    yield setting_assumption(settings, "tax_pct", value="" if settings.tax_pct else "None: results are before tax")
    if settings.tax_pct:
        yield setting_assumption(settings, "depreciation")
        if settings.depreciation == "straight":
            yield setting_assumption(settings, "depreciation_years")
        yield setting_assumption(settings, "inflation_pct")
        if state.settings.price_per_mwh is None:
            yield Assumption(
                "Tax in the cash flows", "That of a farm that sells at its LCOE", Basis.ASSUMED, _TO_THE_TAX
            )
        yield Assumption(
            "Tax losses", "They are set against other profits in the same year", Basis.ASSUMED, _TO_THE_TAX
        )
    yield Assumption("Cash flows", _TIMING, Basis.ASSUMED, Link("setting", (CostSettings, "discount_rate_pct")))


def default_prices(state: State) -> list[str]:
    """Return the names of the settings whose default price is in use."""
    settings = state.get(COSTS_TABLE)
    names = (name for name in defaults_of(state).per_kw if getattr(settings, _in_use(settings, name)) is None)
    return [name for name in names if name != "turbine_per_kw" or _unquoted_types(state)]


def _in_use(settings: CostSettings, name: str) -> str:
    other = IN_PLACE_OF.get(name)
    return other if other and getattr(settings, other) is not None else name


def _unquoted_types(state: State) -> list[str]:
    quoted = {quote.type for quote in state.get(COSTS_TABLE).turbine_prices}
    return sorted({turbine.type for turbine in state.fleet.turbines} - quoted)


def _prices(state: State) -> Iterator[Assumption]:
    settings = state.get(COSTS_TABLE)
    money = settings.money

    def stated(name: str, value: str = "") -> Assumption:
        return setting_assumption(settings, name, f"Cost: {settings_of(CostSettings)[name].title}", value)

    for quote in settings.turbine_prices:
        at_hub = f" at {quote.hub_height_m:g} m" if quote.hub_height_m else ""
        value = f"{quote.price:,.0f} {money.currency}"
        yield Assumption(f"Cost: {quote.type}{at_hub}", value, Basis.GIVEN, Link("turbine prices"))
    for name, default in defaults_of(state).per_kw.items():
        if name == "turbine_per_kw" and not _unquoted_types(state):
            continue
        if getattr(settings, _in_use(settings, name)) is not None:
            yield stated(_in_use(settings, name))
            continue
        per = "/kW a year" if name == "running_per_kw" else "/kW"
        yield stated(name, money.describe(default.amount, default.currency, per, default.source))
    yield from (stated(name) for name in _EXTRAS if getattr(settings, name) is not None)
    if settings.turbine_prices or any(turbine.hub_height_m for turbine in state.fleet.turbines):
        by_weight = f"By the weight of a steel tower ({defaults.TOWER_SOURCE})"
        yield stated("tower_per_m", by_weight if settings.tower_per_m is None else "")
    if state.surface.is_sea and not settings.foundation_by_depth:
        value = f"The price holds in {defaults.REFERENCE_DEPTH_M:g} m, and follows {defaults.MONOPILE_SOURCE}"
        yield stated("foundation_by_depth", value)


def _depth(state: State) -> Iterator[Assumption]:
    if (water := cost_model(state).water) is None:
        return
    measured_m = water.measured_m(state.points)
    is_known = ~np.isnan(measured_m)
    if is_known.any():
        value = f"{spanned(measured_m[is_known].tolist(), '.1f')} m, from the terrain"
        yield replace(setting_assumption(state.settings, "water_depth_m", value=value), basis=Basis.STATED)
    if not is_known.all():
        topic = "Water depth beyond the terrain" if water.sea_bed else ""
        source = "the terrain's greatest" if water.sea_bed else "as in NREL's reference project"
        value = f"{water.elsewhere_m:.3g} m, {source}" if state.settings.water_depth_m is None else ""
        yield setting_assumption(state.settings, "water_depth_m", topic, value)


def cost_notices(state: State, costs: Costs) -> Iterator[Notice]:
    settings = state.get(COSTS_TABLE)
    if names := default_prices(state):
        titles = listing(settings_of(CostSettings)[name].title.lower() for name in names)
        where = "at sea" if state.surface.is_sea else "on land"
        yield Notice("default-prices", f"These prices are defaults for a large farm {where}, and no offers: {titles}.")
    types = {turbine.type for turbine in state.fleet.turbines}
    if len(types) > 1 and (unquoted := _unquoted_types(state)):
        text = f"The price of {listing(unquoted)} takes no account of the rotor. Give each type its own price."
        yield Notice("default-prices", text)
    if unknown := sorted({quote.type for quote in settings.turbine_prices} - {kept.name for kept in state.fleet.types}):
        yield Notice("unused-input", f"The project has no type {listing(unknown)}, so its price is not used.")
    yield from _depth_notices(state, costs)
    price = costs.model.price_per_mwh
    if price is None:
        text = (
            "There is no price of energy, and so no revenue, NPV or IRR. Give one in the Costs panel or with --price."
        )
        yield Notice("no-price", text)
        return
    is_odd = not costs.lcoe / _ODD_PRICE_RATIO < price < costs.lcoe * _ODD_PRICE_RATIO
    if price and is_odd and basis_of(settings, "currency") is Basis.ASSUMED:
        text = (
            f"The price of {price:,.10g} is taken to be in {settings.currency} per MWh, though it is far from the LCOE."
        )
        yield Notice("odd-price", f"{text} Check the currency.")
    for level, appraisal in (("P50", costs.at_p50), ("P90", costs.at_p90)):
        yield from _irr_notices(level, appraisal)


def _irr_notices(level: str, appraisal: Appraisal) -> Iterator[Notice]:
    rates = appraisal.rates_of_return
    if not rates:
        yield Notice("no-irr", f"At {level} there is no IRR: no discount rate makes the NPV zero.")
    elif len(rates) > 1:
        roots = listing(f"{100 * rate:.2f} %" for rate in rates)
        text = f"At {level} the IRR has {len(rates)} roots, {roots}, since the cash flow turns negative again."
        yield Notice("several-irr", f"{text} The highest is shown. Judge by the NPV.")


def _depth_notices(state: State, costs: Costs) -> Iterator[Notice]:
    water = costs.model.water
    if water is None:
        if state.settings.water_depth_m is not None:
            yield Notice("unused-input", "The water depth is not used, since the farm is set to be on land.")
        return
    ids = np.array([turbine.id for turbine in state.fleet.turbines])
    measured_m = water.measured_m(state.points)
    if state.settings.water_depth_m is None and (unknown := ids[np.isnan(measured_m)].tolist()):
        lacking = f"for {named('turbine', unknown)}, outside the terrain" if water.sea_bed else "in the project"
        text = f"There is no water depth {lacking}, so {water.elsewhere_m:.3g} m is assumed."
        yield Notice("no-depth", f"{text} Import a bathymetry as terrain, or type a depth (--water-depth).")
    if state.settings.water_depth_m is not None and not np.isnan(measured_m).any():
        yield Notice("unused-input", "The typed water depth is not used, since the terrain gives every turbine one.")
    if dry := ids[measured_m == 0].tolist():
        yield Notice("dry-ground", f"The terrain is dry at {named('turbine', dry)}. The prices are still the sea's.")
    if not state.get(COSTS_TABLE).foundation_by_depth and (deep := ids[costs.depths_m > _DEEPEST_MONOPILE_M].tolist()):
        text = f"The water is over {_DEEPEST_MONOPILE_M} m deep at {named('turbine', deep)}, too deep for a monopile."
        yield Notice("deep-water", f"{text} Give your own price of a foundation.")


def worth_assumption(state: State) -> Assumption:
    """Return how each turbine's marginal worth is found."""
    is_solved = len(state.fleet.turbines) <= MAX_SOLVED
    energy = "The farm is solved without it" if is_solved else "Its share of the others' wake loss is estimated"
    price = "the LCOE" if state.settings.price_per_mwh is None else "the price"
    value = f"{energy}, and energy is valued at {price}. It bears its share of the cables, and its own spur of road"
    return Assumption("A turbine's marginal worth", value, Basis.ASSUMED)
