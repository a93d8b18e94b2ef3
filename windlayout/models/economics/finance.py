"""Discounting, tax and cash flows, in constant money at a real rate.

Capital is spent in year 0. Energy, running costs and tax fall at the ends of years 1 to n, and decommissioning at the
end of year n. A loss saves tax at once, as in NREL's Annual Technology Baseline, whose fixed charge rate this gives.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from windlayout.core.arrays import Floats

MACRS_5_YEARS = (0.20, 0.32, 0.192, 0.1152, 0.1152, 0.0576)
"""The shares of capital that the United States let a wind farm write off in each year."""


class Outlay(NamedTuple):
    """What a farm or one of its turbines costs, apart from tax and what each MWh costs."""

    capital: float = 0.0
    yearly: float = 0.0
    decommissioning: float = 0.0


class CashFlows(NamedTuple):
    """Each is by year, from 0."""

    energy_mwh: Floats
    revenue: Floats
    capital: Floats
    running: Floats
    decommissioning: Floats
    tax: Floats

    @property
    def cost(self) -> Floats:
        return self.capital + self.running + self.decommissioning + self.tax

    @property
    def net(self) -> Floats:
        return self.revenue - self.cost


@dataclass(frozen=True)
class Finance:
    """Rates are fractions. Present values are after tax."""

    discount_rate: float
    lifetime_years: int
    degradation: float = 0.0
    tax_rate: float = 0.0
    depreciation: tuple[float, ...] = (1.0,)
    """The share of capital that is written off in each year. What the lifetime leaves goes in its last year."""
    inflation: float = 0.0
    """It only wears away the depreciation, which is fixed in the money of year 0."""

    @cached_property
    def discounts(self) -> Floats:
        """The present value of one unit in each year, from 0."""
        return (1 + self.discount_rate) ** -np.arange(self.lifetime_years + 1.0)

    @cached_property
    def _ageing(self) -> Floats:
        return np.append(0.0, (1 - self.degradation) ** np.arange(self.lifetime_years))

    @cached_property
    def _written_off(self) -> Floats:
        years = np.minimum(np.arange(len(self.depreciation)) + 1, self.lifetime_years)
        shares = np.bincount(years, self.depreciation, self.lifetime_years + 1)
        return shares / (1 + self.inflation) ** np.arange(self.lifetime_years + 1)

    @cached_property
    def present_capital(self) -> float:
        """That of one unit of capital, less the tax that its depreciation saves."""
        return 1 - self.tax_rate * float(self._written_off @ self.discounts)

    @cached_property
    def present_mwh(self) -> float:
        """That of one unit for each MWh that is sold, where the first year has one MWh."""
        return (1 - self.tax_rate) * float(self._ageing @ self.discounts)

    def present_cost(self, outlay: Outlay) -> float:
        later = outlay.yearly * self.discounts[1:].sum() + outlay.decommissioning * self.discounts[-1]
        return self.present_capital * outlay.capital + (1 - self.tax_rate) * float(later)

    def cash_flows(self, outlay: Outlay, first_year_mwh: float, price: float, running_per_mwh: float) -> CashFlows:
        years = np.arange(self.lifetime_years + 1)
        energy_mwh = first_year_mwh * self._ageing
        revenue = price * energy_mwh
        running = np.where(years > 0, outlay.yearly, 0.0) + running_per_mwh * energy_mwh
        decommissioning = np.where(years == self.lifetime_years, outlay.decommissioning, 0.0)
        profit = revenue - running - decommissioning - outlay.capital * self._written_off
        capital = np.where(years == 0, outlay.capital, 0.0)
        return CashFlows(energy_mwh, revenue, capital, running, decommissioning, self.tax_rate * profit + 0.0)


def rates_of_return(net: Floats) -> list[float]:
    """Return, from the lowest, every rate above -100 % at which yearly cash flows have a present value of 0."""
    factors = np.roots(net[::-1])  # the present value is a polynomial in 1 / (1 + rate)
    real = factors.real[(factors.imag == 0) & (factors.real > 0)]
    return sorted((1 / real - 1).tolist())
