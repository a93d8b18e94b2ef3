"""Changing a project's costs."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from windlayout.analyses.costs.settings import COSTS_TABLE, IN_PLACE_OF, CostSettings, TurbinePrice
from windlayout.core.errors import InputError, listing
from windlayout.formats.meaning.interpretation import split_height
from windlayout.project.fields import settings_of
from windlayout.project.state import State

_OF_THE_SITE = ("price_per_mwh", "lifetime_years", "surface", "water_depth_m")
_SHORT_NAMES = {
    "price": "price_per_mwh",
    "lifetime": "lifetime_years",
    "water_depth": "water_depth_m",
    "discount_rate": "discount_rate_pct",
    "tax": "tax_pct",
}


def with_costs(state: State, given: Mapping[str, Any]) -> State:
    """Return the project with other settings of its costs. A price per kW and one for each turbine drop each other."""
    known = settings_of(CostSettings)
    if unknown := [f"'{name}'" for name in given if name not in known]:
        raise InputError(f"The costs have no setting {listing(unknown)}. They have {listing(known, len(known))}.")
    changes = dict(given)
    for pair in IN_PLACE_OF.items():
        named = [name for name in pair if given.get(name) is not None]
        if len(named) > 1:
            raise InputError(f"Give either {pair[0]} or {pair[1]}: one stands in place of the other.")
        if named:
            changes |= {name: None for name in pair if name not in named}
    return state.set(COSTS_TABLE, state.get(COSTS_TABLE).replace(**changes))


def with_options(state: State, given: Mapping[str, Any]) -> State:
    """Apply all that a user of the command line or of Python may give: the costs, and the site's settings for them."""
    given = {_SHORT_NAMES.get(name, name): value for name, value in given.items()}
    of_site = {name: given.pop(name) for name in _OF_THE_SITE if name in given}
    prices = given.pop("turbine_prices", None) or {}
    if not isinstance(prices, Mapping):
        raise InputError("turbine_prices takes a price for each name of a type. The option is --turbine-price.")
    if of_site:
        state = replace(state, settings=state.settings.replace(**of_site))
    for name, price in prices.items():
        type_name, hub_height_m = split_height(name)
        state = with_turbine_price(state, type_name, price, hub_height_m)
    return with_costs(state, given)


def with_turbine_price(state: State, type_name: str, price: Any, hub_height_m: Any = None) -> State:
    """Return the project with the price of a type, at a hub height or else at its own. None removes the price."""
    names = [kept.name for kept in state.fleet.types]
    if price is not None and type_name not in names:
        raise InputError(f"There is no turbine type '{type_name}' to price. The project has {listing(names)}.")
    quote = TurbinePrice.of(type=type_name, price=price or 0, hub_height_m=hub_height_m)
    settings = state.get(COSTS_TABLE)
    others = [old for old in settings.turbine_prices if (old.type, old.hub_height_m) != (type_name, quote.hub_height_m)]
    return state.set(COSTS_TABLE, settings.replace(turbine_prices=others if price is None else [*others, quote]))
