"""The command `costs`, and the options that it adds to SOURCE."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from windlayout.analyses.base import Evaluator
from windlayout.cli import console
from windlayout.cli.options import AsJson, given_settings, number_list, options_under, setting_options
from windlayout.cli.source import Source
from windlayout.core.errors import InputError
from windlayout.core.jobs import CancelToken, ProgressCallback

if TYPE_CHECKING:
    from windlayout.core.description import Section
    from windlayout.core.json_values import JsonObject
    from windlayout.project.state import State

_HEADING = "Costs"
_option = options_under(_HEADING)
_setting = setting_options("windlayout.analyses.costs.settings:CostSettings", _HEADING)
_site_setting = setting_options("windlayout.project.settings:Settings", _HEADING)


@dataclass(frozen=True)
class CostOptions:
    currency: Annotated[str | None, _setting("currency")] = None
    discount_rate: Annotated[float | None, _setting("discount_rate_pct")] = None
    tax: Annotated[float | None, _setting("tax_pct")] = None
    surface: Annotated[str | None, _site_setting("surface")] = None
    water_depth: Annotated[float | None, _site_setting("water_depth_m")] = None
    turbine_price: Annotated[
        list[str] | None, _option("What one turbine of a type costs. Repeatable.", "TYPE[@HUB_M]=PRICE")
    ] = None
    cost: Annotated[
        list[str] | None,
        _option("Any other setting of the costs, such as turbine_per_kw=1100; repeat it for more.", "KEY=VALUE"),
    ] = None

    def apply(self, state: "State", source: Source) -> "State":
        from windlayout.analyses.costs.edits import with_options

        given = given_settings(self)
        prices = (_split(text, "--turbine-price", "TYPE=PRICE") for text in self.turbine_price or ())
        given["turbine_prices"] = dict(prices)
        for text in self.cost or ():
            key, value = _split(text, "--cost", "KEY=VALUE")
            given[key.replace("-", "_")] = value
        if terms := given.get("foundation_by_depth"):
            given["foundation_by_depth"] = number_list(terms, "foundation_by_depth")
        return with_options(state, given)


def _split(text: str, option: str, form: str) -> tuple[str, Any]:
    """Return the name and the value of `NAME=VALUE`. An empty value is None, which asks for the default."""
    name, equals, value = text.rpartition("=")
    if not (equals and name):
        raise InputError(f"{option} takes {form}, not '{text}'.")
    return name.strip(), value.strip() or None


def costs(source: Source, as_json: AsJson = False) -> None:
    """Work out what the farm costs and earns: its LCOE, NPV, IRR and cash flows. --price gives the price of energy."""
    from windlayout.analyses.costs.api import costs_of
    from windlayout.analyses.costs.results import describe

    def job(report: ProgressCallback, token: CancelToken) -> "tuple[Section, JsonObject]":
        evaluate = Evaluator(source.load(report, token), report, token)
        return describe(evaluate), costs_of(evaluate)

    section, data = console.run(job)
    console.show(section, as_json, lambda: data)


COMMANDS = {"costs": costs}
SOURCE_OPTIONS = (CostOptions,)
