"""The calculations of a project's costs: the quick one that follows a drag, and the details."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from windlayout.analyses.base import Calculation, ResultCache
from windlayout.analyses.cables.run import CABLES, CableInputs, CableResult
from windlayout.analyses.costs.terms import cost_model, sold_share
from windlayout.analyses.roads.run import ROADS, RoadInputs, RoadResult
from windlayout.core.arrays import Floats
from windlayout.core.errors import InputError
from windlayout.core.jobs import CancelToken, ProgressCallback, begin_step
from windlayout.models.economics.appraisal import Appraisal
from windlayout.models.economics.marginal import marginal_mwh
from windlayout.models.economics.model import CostModel
from windlayout.project.energy import EnergyInputs, energy_of, terms_of
from windlayout.project.state import State
from windlayout.project.wind_farm import WindFarm

_LAST_ROADS = ResultCache()  # so that a change of a price does not route them again


class CostInputs(NamedTuple):
    model: CostModel
    energy: EnergyInputs
    cables: CableInputs
    roads: RoadInputs

    @classmethod
    def of(cls, state: State) -> "CostInputs":
        return cls(cost_model(state), state.energy_inputs, CABLES.select(state), ROADS.select(state))


@dataclass(frozen=True, eq=False)
class Costs:
    """A project's costs at P50. Each array has an entry for each turbine."""

    model: CostModel
    energy: EnergyInputs
    cables: CableResult
    roads: RoadResult

    @property
    def farm(self) -> WindFarm:
        return self.energy.wind_farm

    @cached_property
    def rated_kw(self) -> Floats:
        ratings = {kept.name: kept.rated_power_kw for kept in self.farm.fleet.types}
        return np.array([ratings[turbine.type] for turbine in self.farm.fleet.turbines])

    @cached_property
    def depths_m(self) -> Floats:
        return self.model.depths_m(self.farm.points)

    @cached_property
    def turbine_prices(self) -> Floats:
        types = {kept.name: kept for kept in self.farm.fleet.types}
        hubs = zip(self.farm.fleet.turbines, self.farm.hub_heights_m.tolist(), strict=True)
        return np.array([self.model.prices.of_turbine(types[turbine.type], hub_m) for turbine, hub_m in hubs])

    @cached_property
    def foundation_prices(self) -> Floats:
        prices = np.empty(len(self.rated_kw))
        for rated_kw in set(self.rated_kw.tolist()):
            is_rated = self.rated_kw == rated_kw
            prices[is_rated] = self.model.prices.of_foundations(rated_kw, self.depths_m[is_rated])
        return prices

    @cached_property
    def at_p50(self) -> Appraisal:
        prices = self.model.prices
        total_kw = float(self.rated_kw.sum())
        capital = {
            "turbines": float(self.turbine_prices.sum()),
            "foundations": float(self.foundation_prices.sum()),
            "cables": self.cables.cost,
            "roads": self.roads.cost,
            "substations": prices.substation.each * len(self.cables.substations) + prices.substation.per_kw * total_kw,
            "other capital": prices.fixed_capital + prices.other_per_kw * total_kw,
        }
        yearly = prices.fixed_running + sum(map(prices.running.of, self.rated_kw.tolist()))
        net_mwh = energy_of(self.energy).net_mwh
        return Appraisal(self.model, net_mwh, capital, yearly, prices.decommissioning_per_kw * total_kw)

    @cached_property
    def at_p90(self) -> Appraisal:
        """The farm with every year's energy lowered alike, so that its lifetime's is exceeded with a 90 % chance."""
        parts_pct = {part.name: part.energy_pct for part in energy_of(self.energy).assessment.uncertainties}
        parts_pct["variability"] /= math.sqrt(self.model.finance.lifetime_years)
        return self.at_p50.with_energy(max(1 - NormalDist().inv_cdf(0.9) * math.hypot(*parts_pct.values()) / 100, 0))

    @property
    def capital(self) -> float:
        return self.at_p50.outlay.capital

    @property
    def lcoe(self) -> float:
        return self.at_p50.lcoe

    @property
    def npv(self) -> float | None:
        return self.at_p50.npv

    def worth(self, added_mwh: Floats) -> Floats:
        """Return the present value of the energy that each turbine adds, less all that it costs.

        Without a price the energy is valued at the LCOE, so that a turbine of negative worth is one that raises it.
        """
        model = self.model
        price = self.lcoe if model.price_per_mwh is None else model.price_per_mwh
        besides = [model.finance.present_cost(model.prices.besides_structure(kw)) for kw in self.rated_kw.tolist()]
        capital = self.turbine_prices + self.foundation_prices + self.cables.shares + self.roads.marginal
        present_costs = model.present_capital * capital + np.array(besides)
        return (price - model.running_per_mwh) * model.present_mwh * added_mwh - present_costs


def _price(inputs: CostInputs, report: ProgressCallback, token: CancelToken) -> Costs:
    energy_of(inputs.energy)  # which says first what the project lacks
    cables = CABLES.run(inputs.cables, report, token)
    roads = _LAST_ROADS.result(ROADS, inputs.roads, report, token)
    model = replace(inputs.model, sold_share=sold_share(terms_of(inputs.energy)))
    costs = Costs(model, inputs.energy, cables, roads)
    if (costs.foundation_prices < 0).any():
        depth_m = costs.depths_m[costs.foundation_prices.argmin()]
        raise InputError(f"A foundation in {depth_m:.1f} m of water has a negative price. Check foundation_by_depth.")
    if math.isinf(costs.lcoe):
        raise InputError("The farm yields no energy, so it has no cost of energy. Check the wind and the turbines.")
    return costs


def _add_up(farm: WindFarm, report: ProgressCallback, token: CancelToken) -> Floats:
    begin_step("Finding what each turbine adds", report, token)
    return marginal_mwh(farm.farm(), token)


COSTS = Calculation(CostInputs.of, _price)
MARGINAL_ENERGY = Calculation(lambda state: state.wind_farm, _add_up)
