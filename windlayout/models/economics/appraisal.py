"""What a whole farm costs and earns, and how that changes with what it rests on."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from windlayout.models.economics.finance import CashFlows, Outlay, rates_of_return
from windlayout.models.economics.model import CostModel

_SHARE = 0.1
_RATE_STEP = 0.01
_YEARS_STEP = 5


class Swing(NamedTuple):
    """A farm with one figure lower, and with it higher."""

    name: str
    change: str
    low: "Appraisal"
    high: "Appraisal"


@dataclass(frozen=True)
class Appraisal:
    model: CostModel
    net_mwh: float
    """The first year's energy after wakes, before other losses."""
    capital: Mapping[str, float]
    """By the name of the part."""
    yearly: float = 0.0
    decommissioning: float = 0.0

    @property
    def outlay(self) -> Outlay:
        return Outlay(sum(self.capital.values()), self.yearly, self.decommissioning)

    @property
    def present_cost(self) -> float:
        return self.model.finance.present_cost(self.outlay)

    @property
    def lcoe(self) -> float:
        return self.model.lcoe(self.net_mwh, self.present_cost)

    @property
    def npv(self) -> float | None:
        return self.model.npv(self.net_mwh, self.present_cost)

    @cached_property
    def cash_flows(self) -> CashFlows:
        """Without a price, they are those of a farm that sells at its LCOE."""
        model = self.model
        price = model.price_per_mwh
        if price is None:
            price = self.lcoe if self.net_mwh * model.sold_share else 0.0
        return model.finance.cash_flows(self.outlay, self.net_mwh * model.sold_share, price, model.running_per_mwh)

    @cached_property
    def rates_of_return(self) -> list[float]:
        return [] if self.model.price_per_mwh is None else rates_of_return(self.cash_flows.net)

    @property
    def irr(self) -> float | None:
        """The highest rate of return. Above it the farm never pays; a lower one only comes of costs at the end."""
        return max(self.rates_of_return, default=None)

    def lcoe_parts(self) -> dict[str, float]:
        """Return the LCOE's parts: each of capital before tax, the running costs, decommissioning, and tax."""
        before_tax = replace(self.model, finance=replace(self.model.finance, tax_rate=0.0))
        present_mwh = before_tax.present_mwh * self.net_mwh
        outlays = {name: Outlay(capital) for name, capital in self.capital.items()}
        outlays["running"] = Outlay(yearly=self.yearly)
        outlays["decommissioning"] = Outlay(decommissioning=self.decommissioning)
        parts = {name: before_tax.finance.present_cost(outlay) / present_mwh for name, outlay in outlays.items()}
        parts["running"] += self.model.running_per_mwh
        return parts | {"tax": self.lcoe - replace(self, model=before_tax).lcoe}

    def with_energy(self, factor: float) -> "Appraisal":
        return replace(self, net_mwh=factor * self.net_mwh)

    def swings(self) -> Iterator[Swing]:
        """Yield the farm with each main figure changed alone."""
        model, finance = self.model, self.model.finance
        tenth = f"±{100 * _SHARE:g} %"
        factors = (1 - _SHARE, 1 + _SHARE)
        yield Swing("energy", tenth, *map(self.with_energy, factors))
        if price := model.price_per_mwh:
            priced = (replace(self, model=replace(model, price_per_mwh=factor * price)) for factor in factors)
            yield Swing("price", tenth, *priced)
        for name, capital in self.capital.items():
            if capital:
                scaled = (replace(self, capital={**self.capital, name: factor * capital}) for factor in factors)
                yield Swing(name, tenth, *scaled)
        yield Swing("running", tenth, *map(self._with_running, factors))
        rates = (finance.discount_rate - _RATE_STEP, finance.discount_rate + _RATE_STEP)
        yield Swing("discount rate", "±1 point", *(self._financed(discount_rate=rate) for rate in rates))
        if step := min(_YEARS_STEP, finance.lifetime_years - 1):
            lives = (finance.lifetime_years - step, finance.lifetime_years + step)
            yield Swing("lifetime", f"±{step} years", *(self._financed(lifetime_years=years) for years in lives))

    def _with_running(self, factor: float) -> "Appraisal":
        prices = replace(self.model.prices, running_per_mwh=factor * self.model.running_per_mwh)
        return replace(self, model=replace(self.model, prices=prices), yearly=factor * self.yearly)

    def _financed(self, **changes: Any) -> "Appraisal":
        return replace(self, model=replace(self.model, finance=replace(self.model.finance, **changes)))
