"""The energy by several wake models, and the wake uncertainty that their scatter suggests."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from windlayout.analyses.base import Calculation, Evaluator
from windlayout.core.assumptions import Assumption, Basis
from windlayout.core.description import Column, Section, Summary, Table, Text
from windlayout.core.errors import InputError, listing
from windlayout.core.jobs import CancelToken, Progress, ProgressCallback
from windlayout.core.notices import Notice, notices_from
from windlayout.models.energy.result import AepResult
from windlayout.models.wake.registry import WAKE_MODELS
from windlayout.project.energy import EnergyInputs, energy_of
from windlayout.project.farm_assumptions import wake_assumptions
from windlayout.project.losses import Losses, Uncertainties
from windlayout.project.settings import Settings
from windlayout.project.starting import with_constants_for_the_sea
from windlayout.project.state import State
from windlayout.project.wind_farm import WindFarm

USUAL_MEMBERS = ("eddy-viscosity", "niayifar", "park2", "turbopark", "jensen")
"""One model of each family that assessments use."""

_LARGE_FARM_AT_SEA = (0.0002, 0.0192, 120.0, 40.0)  # as in DNV's demonstration of WindFarmer
_MAX_UNCERTAINTY_PCT = 100.0
_MIN_LOSS_PCT = 1e-3
_MEMBERS = (
    Column("label", "Wake model"),
    Column("net_mwh", "Net, before other losses", "MWh", ",.0f", short="Net, before\nother losses"),
    Column("wake_loss_pct", "Wake loss", "%", ".2f"),
    Column("constants", "Constants", is_detail=True),
)
_RANGE = (
    Column("min_net_mwh", "Lowest net energy", "MWh", ",.0f"),
    Column("max_net_mwh", "Highest net energy", "MWh", ",.0f"),
    Column("wake_uncertainty_pct", "Scatter about the project's wake loss", "%", ".1f"),
)
ABOUT = "The models share their assumptions, so the true wake loss can lie outside their range."


class EnsembleInputs(NamedTuple):
    wind_farm: WindFarm
    models: tuple[str, ...]
    """The project's own comes first."""

    @classmethod
    def of(cls, state: State, models: Sequence[str] = USUAL_MEMBERS) -> "EnsembleInputs":
        if unknown := [f"'{name}'" for name in models if name not in WAKE_MODELS]:
            raise InputError(f"There is no wake model {listing(unknown)}. There are {listing(WAKE_MODELS, 20)}.")
        if len(members := tuple(dict.fromkeys([state.settings.wake, *models]))) < 2:
            raise InputError(f"An ensemble needs a model besides the project's own, which is {members[0]}.")
        return cls(state.wind_farm, members)


class Member(NamedTuple):
    settings: Settings
    result: AepResult


@dataclass(frozen=True)
class Ensemble:
    members: Sequence[Member]
    """The project's own model comes first."""

    @property
    def wake_uncertainty_pct(self) -> float | None:
        """The root mean square of the others' distance from the project's wake loss, in per cent of that loss."""
        own_pct, *others_pct = (member.result.wake_loss_pct for member in self.members)
        if own_pct < _MIN_LOSS_PCT:
            return None
        return 100 * math.dist(others_pct, [own_pct] * len(others_pct)) / math.sqrt(len(others_pct)) / own_pct

    def table(self) -> Table:
        rows = [
            {"model": settings.wake, "label": WAKE_MODELS[settings.wake].label, "constants": _constants(settings)}
            | result.summary()
            for settings, result in self.members
        ]
        return Table(_MEMBERS, rows, caption="The energy by each wake model, with the project's own first")

    def describe(self) -> Section:
        energies_mwh = [member.result.net_mwh for member in self.members]
        figures = {"min_net_mwh": min(energies_mwh), "max_net_mwh": max(energies_mwh)}
        summary = Summary(_RANGE, figures | {"wake_uncertainty_pct": self.wake_uncertainty_pct}, "The models' range")
        own = self.members[0].result
        return Section([self.table(), summary, Text(ABOUT)], list(self._notices()), own.assumptions)

    def to_dict(self) -> dict[str, object]:
        keys = ("model", "net_mwh", "gross_mwh", "wake_loss_pct", "constants")
        return {"models": [{key: row[key] for key in keys} for row in self.table().rows]} | self.describe().to_dict()

    def _notices(self) -> Iterator[Notice]:
        yield from notices_from("energy", self.members[0].result.warnings)
        if (self.wake_uncertainty_pct or 0) > _MAX_UNCERTAINTY_PCT:
            text = "The other models differ from the project's by more than its whole wake loss. Check its constants."
            yield Notice("models-disagree", text)


def _constants(settings: Settings) -> str:
    constants: Iterable[Assumption] = list(wake_assumptions(settings))[1:]
    return "; ".join(f"{item.topic} {item.value}" for item in constants)


def _settings_for(model: str, settings: Settings, is_sea: bool) -> Settings:
    """Return the settings for another model. The large-farm correction is made for eddy viscosity, and no other."""
    large_farm = None
    if model == "eddy-viscosity":
        large_farm = settings.large_farm or (_LARGE_FARM_AT_SEA if is_sea else None)
    return settings.replace(wake=model, added_turbulence=Settings().added_turbulence, large_farm=large_farm)


def run_ensemble(inputs: EnsembleInputs, report: ProgressCallback, token: CancelToken) -> Ensemble:
    farm = inputs.wind_farm
    # The project's own model keeps all its constants. At sea, the others do not run with defaults for land.
    usual = with_constants_for_the_sea(farm.settings) if farm.surface.is_sea else farm.settings
    members = []
    for index, name in enumerate(inputs.models):
        token.check()
        report(Progress(f"Solving with {WAKE_MODELS[name].label}", index / len(inputs.models)))
        settings = _settings_for(name, usual, farm.surface.is_sea) if index else farm.settings
        result = energy_of(EnergyInputs(replace(farm, settings=settings), settings, Losses(), Uncertainties()))
        members.append(Member(settings, result))
    return Ensemble(members)


def with_wake_uncertainty(state: State, ensemble: Ensemble) -> State:
    """Return the project with the models' scatter as its wake uncertainty."""
    if (scatter_pct := ensemble.wake_uncertainty_pct) is None:
        raise InputError("The farm has no wake loss, so that loss has no uncertainty to set.")
    uncertainties = state.uncertainties.replace(wake=round(min(scatter_pct, _MAX_UNCERTAINTY_PCT), 1))
    return replace(state, uncertainties=uncertainties.with_basis(Basis.INFERRED, ["wake"]))


ENSEMBLE = Calculation(EnsembleInputs.of, run_ensemble)


def describe(evaluate: Evaluator) -> Section:
    """Return the report's section. The assumptions are left to the energy's, which has the project's own losses."""
    return replace(evaluate(ENSEMBLE).describe(), assumptions=())
