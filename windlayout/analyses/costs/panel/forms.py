"""The forms of the prices and of the terms of finance."""

from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from windlayout.analyses.costs.edits import with_costs, with_turbine_price
from windlayout.analyses.costs.settings import COSTS_TABLE, CostSettings
from windlayout.analyses.costs.terms import cost_model, defaults_of
from windlayout.core.description import Column, Row
from windlayout.core.errors import InputError
from windlayout.formats.tables.decimals import typed_number
from windlayout.gui.document import Document
from windlayout.gui.widgets.forms import SettingsForm, stacked
from windlayout.gui.widgets.messages import plain_label, show_error
from windlayout.gui.widgets.table import RecordTable
from windlayout.project.fields import settings_of
from windlayout.project.settings import Settings
from windlayout.project.state import State

_FINANCE = (
    "currency",
    "per_euro",
    "discount_rate_pct",
    "tax_pct",
    "depreciation",
    "depreciation_years",
    "inflation_pct",
)
_TYPE_COLUMNS = (
    Column("name", "Type and hub"),
    Column("price", "Your price", "", ",.0f", "Type the price of one turbine, or clear it", editable=True),
    Column("used", "In use", "", ",.0f"),
)


class CostForms:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._type_rows: list[Row] = []
        change_site = partial(document.change_setting, "settings")
        self._earning = SettingsForm(Settings, ("price_per_mwh", "lifetime_years"), change_site)
        self._finance = SettingsForm(CostSettings, _FINANCE, self._change)
        self._site = SettingsForm(Settings, ("surface", "water_depth_m"), change_site)
        prices = [name for name in settings_of(CostSettings) if name not in _FINANCE]
        self._prices = SettingsForm(CostSettings, prices, self._change)
        self._where = plain_label()
        self._about_types = plain_label()
        self.types = RecordTable(_TYPE_COLUMNS, compact=True)
        self.types.edited.connect(self._price_type)
        self._earning.align_with(self._finance)
        self._site.align_with(self._prices)
        self.pages: dict[str, QWidget] = {
            "Price of energy, finance and tax": stacked(self._earning, self._finance),
            "Prices": stacked(self._where, self._site, self._prices),
            "Prices of turbine types": stacked(self._about_types, self.types),
        }

    @property
    def price_box(self) -> QWidget:
        return self._earning.boxes["price_per_mwh"]

    def display(self) -> None:
        state = self._document.state
        settings, defaults = state.get(COSTS_TABLE), defaults_of(state)
        money, water = settings.money, cost_model(state).water
        self._earning.display(state.settings)
        self._site.display(state.settings, unused=["water_depth_m"] if state.settings.surface == "land" else [])
        self._site.show_automatic("water_depth_m", water.elsewhere_m if water else None)
        unused = [] if settings.tax_pct else ["depreciation", "depreciation_years", "inflation_pct"]
        self._finance.display(settings, unused + (["depreciation_years"] if settings.depreciation == "macrs" else []))
        self._finance.show_automatic("discount_rate_pct", defaults.discount_rate_pct)
        self._finance.show_automatic("per_euro", money.per_euro)
        self._prices.display(settings)
        for name, default in (defaults.per_kw | {"lost_per_mwh": defaults.typical_lcoe}).items():
            self._prices.show_automatic(name, money.convert(default.amount, default.currency))
        self._where.setText(f"{state.surface.assumption.value}. Prices are in {money.currency}.")
        self._about_types.setText(f"The price of one turbine, in {money.currency}. It goes before the price per kW.")
        self._type_rows = _type_rows(state)
        self.types.display(self._type_rows)

    def _change(self, name: str, value: Any) -> None:
        self._document.apply("Change a setting", with_costs(self._document.state, {name: value}))

    def _price_type(self, name: str, key: str, text: str) -> None:
        row = next(row for row in self._type_rows if row["name"] == name)
        price = typed_number(text)
        try:
            if text.strip() and price is None:
                raise InputError(f"'{text}' is no price. Type a number, or clear the cell.")
            edited = with_turbine_price(self._document.state, row["type"], price, row["hub_height_m"])
            self._document.apply("Price a turbine", edited)
        except InputError as error:
            show_error(self.types, error)


def _type_rows(state: State) -> list[Row]:
    """Return a row for each type at its own hub height, and at each other that is in use or has a price."""
    quoted = {(quote.type, quote.hub_height_m): quote.price for quote in state.get(COSTS_TABLE).turbine_prices}
    prices = cost_model(state).prices
    rows: list[Row] = []
    for kept in state.fleet.types:
        hubs_m = {turbine.hub_height_m for turbine in state.fleet.turbines if turbine.type == kept.name}
        hubs_m = hubs_m - {kept.hub_height_m} | {hub_m for name, hub_m in quoted if name == kept.name}
        for hub_m in (None, *sorted(filter(None, hubs_m))):
            rows.append(
                {
                    "name": f"{kept.name}, {hub_m:g} m" if hub_m else f"{kept.name} ({kept.hub_height_m:g} m)",
                    "type": kept.name,
                    "hub_height_m": hub_m,
                    "price": quoted.get((kept.name, hub_m)),
                    "used": prices.of_turbine(kept, hub_m or kept.hub_height_m),
                }
            )
    return rows
