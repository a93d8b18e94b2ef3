"""What readers take and return."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Generic, TypeVar

T = TypeVar("T")


class Kind(StrEnum):
    """What a file can hold, in the order in which a project takes them."""

    TERRAIN = "terrain"
    RESOURCE_GRID = "resource_grid"
    WIND_CLIMATE = "wind_climate"
    TURBINE = "turbine"
    BOUNDARY = "boundary"
    LAYOUT = "layout"
    EXCLUSION = "exclusion"

    @property
    def label(self) -> str:
        return {"turbine": "turbine type", "exclusion": "exclusion zones"}.get(self, self.replace("_", " "))


@dataclass(frozen=True)
class ReadOptions:
    """Choices that overrule a reader's guesses. Each reader looks at those that apply to it."""

    layers: tuple[str, ...] | None = None
    height_field: str | None = None
    encoding: str | None = None
    entry: str | None = None
    """Which of a file's several turbine types."""


@dataclass(frozen=True)
class LayerSummary:
    name: str
    shapes: int
    z_range_m: tuple[float, float]


@dataclass(frozen=True)
class Reading(Generic[T]):
    data: T
    crs: str | None = None
    """Only where the file states one."""
    warnings: tuple[str, ...] = ()
    chosen: ReadOptions = ReadOptions()
    """The options that repeat this reading, whatever later versions would guess."""
    layers: tuple[LayerSummary, ...] = ()
    height_fields: tuple[str, ...] = ()
    """What the user may choose from."""
