"""A project's settings. Their titles and descriptions are the window's labels and tooltips."""

from collections.abc import Iterable, Mapping
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from windlayout.errors import InputError, listing
from windlayout.optimize.annealing import Moves
from windlayout.optimize.objectives import OBJECTIVES
from windlayout.optimize.registry import OPTIMIZERS
from windlayout.wake.registry import WAKE_MODELS


class Record(BaseModel):
    """An immutable part of the project file."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @classmethod
    def of(cls, **values: Any) -> Self:
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise InputError(complaint(error.errors()[0])) from None

    def but(self, **changes: Any) -> Self:
        return self.of(**{**dict(self), **changes})

    def picked(self, names: Iterable[str]) -> dict[str, Any]:
        return {name: getattr(self, name) for name in names}


def complaint(error: Mapping[str, Any]) -> str:
    """One of pydantic's errors, as a sentence."""
    key = next((part for part in reversed(error["loc"]) if isinstance(part, str)), None)
    if error["type"] == "extra_forbidden":
        return f"'{key}' is not a known setting."
    if error["type"] == "missing":
        return f"'{key}' is missing."
    if error["type"] == "value_error":
        return str(error["ctx"]["error"])
    return f"'{key}' cannot be {error['input']!r}: {error['msg'].replace('Input', 'it', 1)}."


def _listed(name: str, registry: Iterable[str], what: str) -> str:
    if name not in registry:
        raise ValueError(f"'{name}' is not a known {what}. There are {listing(registry)}.")
    return name


class Settings(Record):
    wake: str = Field(default="jensen", title="Wake model", description="How the wind slows behind a rotor.")
    decay: float = Field(
        default=0.075,
        gt=0,
        le=1,
        title="Wake decay k",
        description="How fast a wake widens: usually 0.075 on land, 0.04 at sea.",
    )
    roughness_class: float = Field(
        default=1.7,
        ge=0,
        le=3,
        title="Roughness class",
        description="Cz of the modified Jensen model, from 0 (water) to 3 (forest, towns). It deepens near wakes.",
    )
    directions: int = Field(
        default=360,
        ge=1,
        le=3600,
        title="Directions",
        description="The number of wind directions in which wakes are solved.",
    )
    air_density: float | None = Field(
        default=None,
        ge=0.5,
        le=2,
        title="Air density",
        description="One value for all turbines. Automatic: from each hub's altitude, or 1.225 without terrain.",
    )
    shear_exponent: float = Field(
        default=0.14,
        ge=-0.5,
        le=1,
        title="Shear exponent",
        description="Lifts the wind to hubs that lie above or below all heights in the wind files.",
    )
    hours: float = Field(
        default=8766.0, gt=0, le=1e6, title="Hours a year", description="8,766 is a year of 365.25 days."
    )
    spacing_diameters: float = Field(
        default=3.0,
        gt=0,
        le=100,
        title="Spacing",
        description="The least distance between two turbines, in diameters of the larger rotor.",
    )

    @field_validator("wake")
    @classmethod
    def _known_model(cls, name: str) -> str:
        return _listed(name, WAKE_MODELS, "wake model")


class OptimizerSettings(Record):
    method: str = Field(default="sa", title="Method", description="Annealing usually finds more in the same time.")
    objective: str = Field(
        default="energy",
        title="Objective",
        description="Uniform wake loss spares single turbines from fatigue, with no less energy than now.",
    )
    moves: Moves = Field(
        default="small",
        title="Moves",
        description="Whether a move sends a turbine a short way, or anywhere on the site.",
    )
    time_s: float = Field(
        default=10.0, gt=0, le=1e6, title="Time", description="How long to search. You can stop earlier."
    )
    seed: int = Field(default=0, ge=0, le=2**31 - 1, title="Seed", description="Another seed leads to another search.")

    @field_validator("method")
    @classmethod
    def _known_method(cls, name: str) -> str:
        return _listed(name, OPTIMIZERS, "method")

    @field_validator("objective")
    @classmethod
    def _known_objective(cls, name: str) -> str:
        return _listed(name, OBJECTIVES, "objective")
