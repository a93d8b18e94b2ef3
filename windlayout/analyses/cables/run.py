"""The network of any project: its stored tree, mended for the turbines as they stand, or else a quick design."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np

from windlayout.analyses.base import Calculation
from windlayout.analyses.cables.assumed import cable_assumptions, loss_assumptions
from windlayout.analyses.cables.plan import CableInputs as CableInputs
from windlayout.analyses.cables.plan import CablePlan, plan_of
from windlayout.analyses.cables.plan import cable_problem as cable_problem
from windlayout.core.arrays import Floats, Ints
from windlayout.core.assumptions import Assumption
from windlayout.core.errors import InputError
from windlayout.core.notices import Notice
from windlayout.models.cables.catalogue import loss_mw
from windlayout.models.cables.problem import CableProblem, Network, Pin
from windlayout.models.energy.aep import checked_conditions
from windlayout.models.energy.power_cases import waked_cases
from windlayout.project.energy import energy_of
from windlayout.project.wind_farm import WindFarm

_NOT_DESIGNED = "The cables are a quick draft. Design them, in the Cables panel or with `windlayout cables --out`."
_MENDED = "The stored cables do not fit the project as it is now. They are mended, and a new design may cost less."


@dataclass(frozen=True, eq=False)
class CableResult:
    """Each array has an entry for each turbine, about its link towards the substation. Losses are found when read."""

    inputs: CableInputs
    plan: CablePlan
    network: Network

    @property
    def is_as_designed(self) -> bool:
        """True if it is the stored tree, link for link, among the turbines for which that was designed."""
        stored = self.plan.parents
        return self.inputs.stands_as_designed and stored is not None and np.array_equal(stored, self.network.parents)

    @property
    def substations(self) -> Floats:
        """The given substations, or else the assumed ones."""
        return self.plan.problem.substations

    @property
    def length_m(self) -> float:
        return self.network.length_m

    @property
    def cost(self) -> float:
        """The price of the cables and the feeders' switchgear, without the worth of the losses."""
        return float(self.link_costs.sum())

    @property
    def is_feeder(self) -> np.ndarray:
        return np.asarray(self.network.parents >= len(self.network.parents))

    @cached_property
    def is_pinned(self) -> list[bool]:
        pins = {frozenset((pin.turbine, pin.to)) for pin in self.plan.problem.pins}
        return [frozenset(link) in pins for link in enumerate(self.network.parents.tolist())]

    @cached_property
    def link_types(self) -> Ints:
        """Indices into the plan's `types`."""
        return self.plan.sizing.types[self.network.loads]

    @cached_property
    def link_costs(self) -> Floats:
        prices = np.array([cable.price_per_m for cable in self.plan.types])[self.link_types]
        return np.asarray(self.network.lengths_m * prices + self.is_feeder * self.inputs.settings.feeder_price)

    @cached_property
    def shares(self) -> Floats:
        """Each turbine's share of the cost. A link's is divided by load among the turbines whose power it carries."""
        network = self.network
        per_load = self.link_costs / network.loads
        for turbine in np.argsort(-network.loads):
            if (parent := network.parents[turbine]) < len(per_load):
                per_load[turbine] += per_load[parent]
        return np.asarray(per_load * self.plan.problem.turbine_loads)

    @cached_property
    def link_losses_mwh(self) -> Floats | None:
        """The ohmic loss in a year, with every turbine available. It is None where the energy is not known."""
        inputs = self.inputs
        if not inputs.has_wind:
            return None
        try:
            net_mwh = energy_of(inputs.energy).net_mwh
        except InputError:
            return None
        mean_mw, mean_square_mw2 = _mean_powers(_Tree(inputs.farm, self.network.parents.tobytes(), self.network))
        ohm_per_km = np.array([cable.resistance_ohm_per_km for cable in self.plan.types])[self.link_types]
        ohm = ohm_per_km * self.network.lengths_m / 1000
        lost_mw = loss_mw(ohm, mean_square_mw2, inputs.catalogue.voltage_kv, inputs.settings.power_factor)
        # The energy is integrated more finely than these cases, so they only give the loss's share of it.
        return lost_mw * (net_mwh / mean_mw if mean_mw else 0.0)

    @property
    def loss_mwh(self) -> float | None:
        return None if self.link_losses_mwh is None else float(self.link_losses_mwh.sum())

    @property
    def loss_pct(self) -> float | None:
        """The loss as a share of the energy after wakes."""
        if not self.loss_mwh:
            return self.loss_mwh
        return 100 * self.loss_mwh / energy_of(self.inputs.energy).net_mwh

    @property
    def notices(self) -> list[Notice]:
        inputs = self.inputs
        notices = list(self.plan.notices)
        if not self.is_as_designed:
            notices.append(Notice("cables-draft", _MENDED if inputs.settings.tree else _NOT_DESIGNED))
        defaults, voltage_kv = inputs.catalogue.defaults, inputs.catalogue.voltage_kv
        if not inputs.settings.catalogue and voltage_kv > defaults.rated_kv:
            text = f"The default cables are made for up to {defaults.rated_kv:g} kV, and not {voltage_kv:g} kV."
            notices.append(Notice("cable-voltage", f"{text} Enter your own."))
        return notices

    @property
    def assumptions(self) -> list[Assumption]:
        return list(cable_assumptions(self.inputs, self.substations))


@dataclass(frozen=True)
class _Tree:
    """All that the power in the links depends on, which no price or loss is part of."""

    wind_farm: WindFarm
    parents: bytes
    network: Network = field(compare=False)


@lru_cache(maxsize=8)
def _mean_powers(tree: _Tree) -> tuple[float, Floats]:
    """Return the farm's mean power in MW, and the mean of the square of that in each link."""
    farm = tree.wind_farm.farm()
    mean_mw = 0.0
    mean_square_mw2 = np.zeros(len(farm.turbines))
    for power_mw, probability in waked_cases(farm, checked_conditions(farm)):
        mean_mw += float(power_mw.sum(axis=0) @ probability)
        mean_square_mw2 += np.square(tree.network.behind(power_mw)) @ probability
    return mean_mw, mean_square_mw2


@lru_cache(maxsize=8)
def cables_of(inputs: CableInputs) -> CableResult:
    from windlayout.models.cables.design import reroute

    plan = plan_of(inputs)
    if inputs.stands_as_designed and plan.parents is not None and plan.parents.min() >= 0:
        with contextlib.suppress(InputError):  # the tree breaks a rule that has changed since
            return CableResult(inputs, plan, reroute(_pinned_to(plan.problem, plan.parents), plan.parents))
    return CableResult(inputs, plan, reroute(plan.problem, plan.parents))


def _pinned_to(problem: CableProblem, parents: Ints) -> CableProblem:
    """Return the problem whose only solution is this tree."""
    pinned = {frozenset((pin.turbine, pin.to)) for pin in problem.pins}
    others = (Pin(*link) for link in enumerate(parents.tolist()) if frozenset(link) not in pinned)
    return replace(problem, pins=(*problem.pins, *others))


@dataclass(frozen=True)
class CalculatedLoss:
    """The loss in a project's cables, as the energy's assessment takes it."""

    inputs: CableInputs

    def applied_to(self, typed_pct: dict[str, float]) -> dict[str, float]:
        with contextlib.suppress(InputError):  # `warnings` tells it
            if (loss_pct := cables_of(self.inputs).loss_pct) is not None:
                rest_pct = typed_pct["electrical"] * (1 - self.inputs.settings.typed_share_pct / 100)
                return {"cables": min(loss_pct, 100), **typed_pct, "electrical": rest_pct}
        return typed_pct

    def warnings(self) -> Iterator[str]:
        try:
            yield from (notice.text for notice in cables_of(self.inputs).plan.notices)
        except InputError as error:
            yield f"P50 has the typed electrical loss, since the cables cannot be laid. {error.cause}"

    def assumptions(self) -> Iterator[Assumption]:
        return loss_assumptions(self.inputs)


CABLES = Calculation[CableInputs, CableResult](CableInputs.of, lambda inputs, report, token: cables_of(inputs))
