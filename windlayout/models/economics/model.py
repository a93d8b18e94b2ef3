"""What a farm costs and earns, as a sum over its parts, so that a search can reprice one turbine at a time."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windlayout.core.arrays import Floats
from windlayout.models.economics.finance import Finance, Outlay
from windlayout.models.terrain.sea import WaterDepth
from windlayout.models.turbine.types import TurbineType

# A tower weighs 19.828 h^2.0282 kg, at 2.9 USD/kg (NREL's Cost and Scaling Model of 2015, as WISDEM has it).
TOWER_USD = 19.828 * 2.9
TOWER_EXPONENT = 2.0282


class Rate(NamedTuple):
    """A price for each thing, and one for each kW of its rated power."""

    each: float = 0.0
    per_kw: float = 0.0

    def of(self, rated_power_kw: float) -> float:
        return self.each + self.per_kw * rated_power_kw


_FREE = Rate()


class Quote(NamedTuple):
    """The price of one turbine of a type. Without a hub height, it holds for the type's own."""

    type: str
    price: float
    hub_height_m: float | None = None


@dataclass(frozen=True)
class Prices:
    turbine: Rate = _FREE
    quotes: tuple[Quote, ...] = ()
    tower: tuple[float, float] = (0.0, 1.0)
    """The factor and the exponent of a tower's price over its height in metres. Only differences of it count."""
    foundation: tuple[Rate, ...] = (_FREE,)
    """The terms of a polynomial in the water depth in metres, from the constant upwards."""
    substation: Rate = _FREE
    other_per_kw: float = 0.0
    fixed_capital: float = 0.0
    running: Rate = _FREE
    fixed_running: float = 0.0
    running_per_mwh: float = 0.0
    decommissioning_per_kw: float = 0.0

    def of_turbine(self, turbine_type: TurbineType, hub_height_m: float) -> float:
        """Return the price at the nearest hub height that has one, with the difference of the towers added."""
        own_m = turbine_type.hub_height_m
        quoted = {quote.hub_height_m or own_m: quote.price for quote in self.quotes if quote.type == turbine_type.name}
        known = quoted or {own_m: self.turbine.of(turbine_type.rated_power_kw)}
        nearest_m = min(known, key=lambda height_m: abs(height_m - hub_height_m))
        factor, exponent = self.tower
        return max(known[nearest_m] + factor * float(hub_height_m**exponent - nearest_m**exponent), 0.0)

    def of_foundations(self, rated_power_kw: float, depths_m: Floats) -> Floats:
        terms = [term.of(rated_power_kw) for term in reversed(self.foundation)]
        return np.asarray(np.polyval(terms, depths_m), float)

    def besides_structure(self, rated_power_kw: float) -> Outlay:
        """Return what a turbine adds to the farm's costs, besides itself, its foundation, its cable and its road."""
        capital = (self.substation.per_kw + self.other_per_kw) * rated_power_kw
        return Outlay(capital, self.running.of(rated_power_kw), self.decommissioning_per_kw * rated_power_kw)


@dataclass(frozen=True)
class CostModel:
    """Present values are after tax. `net_mwh` is the first year's energy after wakes and before other losses."""

    finance: Finance
    prices: Prices
    sold_share: float = 1.0
    """What the other losses leave of the net energy."""
    price_per_mwh: float | None = None
    water: WaterDepth | None = None
    """It is None on land."""

    @property
    def running_per_mwh(self) -> float:
        return self.prices.running_per_mwh

    @property
    def present_mwh(self) -> float:
        """The MWh that one net MWh a year is worth today."""
        return self.sold_share * self.finance.present_mwh

    @property
    def present_revenue(self) -> float | None:
        """What one net MWh a year earns, less what it costs to make. It is None without a price."""
        return None if self.price_per_mwh is None else (self.price_per_mwh - self.running_per_mwh) * self.present_mwh

    @property
    def present_capital(self) -> float:
        return self.finance.present_capital

    def depths_m(self, points: Floats) -> Floats:
        return self.water.at(points) if self.water else np.zeros(len(points))

    def present_turbines(self, turbine_type: TurbineType, hub_height_m: float, points: Floats) -> Floats:
        """Return all that a turbine costs over its life at each [point, (x, y)], but for its cable and its road."""
        power_kw = turbine_type.rated_power_kw
        foundations = self.prices.of_foundations(power_kw, self.depths_m(points))
        structures = self.prices.of_turbine(turbine_type, hub_height_m) + foundations
        return self.present_capital * structures + self.finance.present_cost(self.prices.besides_structure(power_kw))

    def present_fixed(self, substation_count: int) -> float:
        """Return the costs that no turbine changes."""
        capital = self.prices.fixed_capital + substation_count * self.prices.substation.each
        return self.finance.present_cost(Outlay(capital, self.prices.fixed_running))

    def lcoe(self, net_mwh: float, present_cost: float) -> float:
        """Return the constant price at which the net present value is 0. It is infinite without energy."""
        present_mwh = self.present_mwh * net_mwh
        return present_cost / present_mwh + self.running_per_mwh if present_mwh > 0 else math.inf

    def npv(self, net_mwh: float, present_cost: float) -> float | None:
        """Return the net present value, or None without a price."""
        return None if self.present_revenue is None else self.present_revenue * net_mwh - present_cost
