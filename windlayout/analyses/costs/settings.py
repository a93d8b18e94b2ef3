"""The project file's table of prices and terms of finance."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from windlayout.core.assumptions import Assumption
from windlayout.core.errors import listing
from windlayout.models.economics.money import PER_EURO_2023, Money
from windlayout.project.assumptions import setting_assumption
from windlayout.project.fields import setting
from windlayout.project.record import ProjectTable, Record
from windlayout.project.sourced import SourcedRecord

if TYPE_CHECKING:
    from windlayout.project.state import State

MAX_PRICE = 1e13
IN_PLACE_OF = {
    "turbine_per_kw": "turbine_each",
    "foundation_per_kw": "foundation_by_depth",
    "running_per_kw": "running_each",
}
"""For a price per kW, the setting that prices each turbine instead."""


def _price(title: str, description: str, unit: str = "", blank: str = "Default", decimals: int = 2) -> Any:
    blank = f"{blank} {unit}" if blank == "Default" else blank  # a blank box shows no unit of its own
    return setting(None, title, description, unit, ge=0, le=MAX_PRICE, decimals=decimals, blank=blank, first=0)


class TurbinePrice(Record):
    """What one turbine of a type costs. Without a hub height, the price holds for the type's own."""

    type: str
    price: float = Field(ge=0, le=MAX_PRICE)
    hub_height_m: float | None = Field(None, gt=0, lt=1000)


class CostSettings(SourcedRecord):
    """Every price is in the project's currency. One that is left blank has a default for land or for sea."""

    currency: str = setting(
        "EUR",
        "Currency",
        "The currency of every price that you type, such as EUR or USD. Defaults are converted into it.",
    )
    per_euro: float | None = setting(
        None,
        "Exchange rate",
        "What a euro costs in that currency. It converts only the defaults. Automatic: the ECB's mean of 2023.",
        "per EUR",
        gt=0,
        le=1e7,
        decimals=4,
        blank="Automatic",
        first=1,
    )
    discount_rate_pct: float | None = setting(
        None,
        "Discount rate",
        "The real cost of capital, which leaves out inflation.",
        "%",
        ge=0,
        le=50,
        decimals=2,
        step=0.25,
        blank="Default",
        first=5,
    )
    tax_pct: float = setting(
        0.0, "Tax", "The tax on profit. At 0, results are before tax.", "%", ge=0, le=90, decimals=2
    )
    depreciation: Literal["straight", "macrs"] = setting(
        "straight",
        "Depreciation",
        "How capital is written off against tax.",
        choices={"straight": "Straight line", "macrs": "MACRS, 5 years"},
    )
    depreciation_years: int | None = setting(
        None, "Written off over", "The straight line's length.", "years", ge=1, le=100, blank="The lifetime", first=15
    )
    inflation_pct: float = setting(
        2.5, "Inflation", "It only wears away the tax that depreciation saves.", "%", ge=0, le=100, decimals=2, step=0.5
    )
    turbine_per_kw: float | None = _price("Turbine", "A turbine at its type's own hub height.", "per kW")
    turbine_each: float | None = _price("Turbine, each", "In place of the price per kW.", "", "Not used", 0)
    tower_per_m: float | None = _price("Taller tower", "Each metre of hub height above the priced one.", "per m")
    foundation_per_kw: float | None = _price(
        "Foundation", "At sea this holds in 34 m of water, and follows a monopile's weight in other depths.", "per kW"
    )
    foundation_by_depth: tuple[Annotated[float, Field(ge=-MAX_PRICE, le=MAX_PRICE)], ...] | None = setting(
        None,
        "Foundation, each",
        "In place of the price per kW: a, or a, b, c for a + b d + c d² in d metres of water.",
        min_length=1,
        max_length=4,
        decimals=6,
        blank="Not used",
    )
    substation_per_kw: float | None = _price("Substations", "For each kW of the farm.", "per kW")
    substation_each: float | None = _price("Substation, each", "Added to the price per kW.", "", "None", 0)
    other_per_kw: float | None = _price(
        "Other capital", "Development, transport, erection, grid connection, insurance and contingency.", "per kW"
    )
    fixed_capital: float | None = _price("Fixed capital", "A sum that no turbine changes.", "", "None", 0)
    running_per_kw: float | None = _price("Running", "Operation and maintenance in each year.", "per kW")
    running_each: float | None = _price(
        "Running, each", "For each turbine and year, in place of the cost per kW.", "", "Not used", 0
    )
    running_per_mwh: float | None = _price("Running, by energy", "Added for each MWh that is sold.", "per MWh", "None")
    fixed_running: float | None = _price("Running, fixed", "A yearly sum that no turbine changes.", "", "None", 0)
    decommissioning_per_kw: float | None = _price("Decommissioning", "It is paid in the last year.", "per kW")
    lost_per_mwh: float | None = _price(
        "Lost energy",
        "What a MWh lost in the cables is worth, to size them by. The default is a typical LCOE.",
        "per MWh",
    )
    turbine_prices: tuple[TurbinePrice, ...] = ()
    """They go before `turbine_each` and `turbine_per_kw`."""

    @field_validator("currency")
    @classmethod
    def _is_a_code(cls, text: str) -> str:
        code = text.strip().upper()
        if not (len(code) == 3 and code.isascii() and code.isalpha()):
            raise ValueError(f"The currency is a code of three letters, such as EUR or USD, and not '{text}'.")
        return code

    @model_validator(mode="after")
    def _has_a_rate(self) -> Self:
        if self.per_euro is None and self.currency not in PER_EURO_2023:
            known = listing(PER_EURO_2023, len(PER_EURO_2023))
            raise ValueError(f"{self.currency} needs an exchange rate (per_euro) first. These have one: {known}.")
        return self

    @property
    def money(self) -> Money:
        return Money(self.currency, 1.0 if self.currency == "EUR" else self.per_euro or PER_EURO_2023[self.currency])


COSTS_TABLE = ProjectTable("costs", CostSettings, CostSettings())
TABLES = (COSTS_TABLE,)


def money_of(state: "State") -> Money:
    return state.get(COSTS_TABLE).money


def currency_assumptions(state: "State") -> Iterator[Assumption]:
    """Yield the project's currency, and the rate at which default prices are converted into it."""
    settings = state.get(COSTS_TABLE)
    yield setting_assumption(settings, "currency")
    if settings.per_euro is not None and settings.currency != "EUR":
        yield setting_assumption(settings, "per_euro")
    else:
        rates = listing(f"{PER_EURO_2023[code]:g} {code}" for code in sorted({"USD", settings.currency} - {"EUR"}))
        value = f"1 EUR = {rates} (ECB, mean of 2023). Default prices are converted, and not inflated"
        yield setting_assumption(settings.replace(per_euro=None), "per_euro", value=value)
