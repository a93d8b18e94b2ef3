"""The project file, key by key. A change to what these records mean needs a new format number."""

from pathlib import Path
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from windlayout.crs import for_project, normalise
from windlayout.formats.reading import ReadOptions
from windlayout.project.record import Record
from windlayout.project.settings import OptimizerSettings, Settings
from windlayout.project.terms import Losses, Uncertainties
from windlayout.turbine.types import Control

FORMAT = 3
"""Each format so far only adds keys, so a file of an earlier one is read as it is."""

Crs = Annotated[str, AfterValidator(normalise)]
Length = Annotated[float, Field(gt=0, lt=1000)]


class FileSource(Record):
    """An input file, and how to read it. In memory its path is absolute."""

    path: Path
    encoding: str | None = None

    @property
    def options(self) -> ReadOptions:
        return ReadOptions(encoding=self.encoding)


class MapSource(FileSource):
    crs: Crs | None = None
    """Overrules the file's own. With neither, the file is taken to be in the project's."""
    layers: tuple[str, ...] | None = None
    height_field: str | None = None

    @property
    def options(self) -> ReadOptions:
        return ReadOptions(self.layers, self.height_field, self.encoding)


class ExclusionSource(MapSource):
    setback_m: float = Field(
        default=0.0, ge=0, le=100_000, title="Setback", description="How far turbines stay from the shapes."
    )


class TypeSource(FileSource):
    """Values given here overrule the file's."""

    entry: str | None = None
    """Which of a windIO farm's several types."""
    name: str | None = Field(default=None, min_length=1)
    diameter_m: Length | None = None
    hub_height_m: Length | None = None
    rated_power_kw: float | None = Field(default=None, gt=0)
    control: Control | None = None

    @property
    def options(self) -> ReadOptions:
        return ReadOptions(encoding=self.encoding, entry=self.entry)


class Circle(Record):
    x: float
    y: float
    radius_m: float = Field(gt=0)


class TurbineRow(Record):
    id: str = Field(pattern=r"\S")
    type: str
    x: float
    y: float
    hub_height_m: Length | None = None
    locked: bool = False


class ProjectFile(Record):
    format: int = FORMAT
    name: str = "Untitled"
    crs: Annotated[str, AfterValidator(for_project)] | None = None
    turbines: tuple[TurbineRow, ...] = ()
    neighbours: tuple[TurbineRow, ...] = ()
    settings: Settings = Settings()
    losses: Losses = Losses()
    uncertainties: Uncertainties = Uncertainties()
    optimizer: OptimizerSettings = OptimizerSettings()
    terrain: tuple[MapSource, ...] = ()
    wind: tuple[MapSource, ...] = ()
    boundary: MapSource | None = None
    circle: Circle | None = None
    exclusions: tuple[ExclusionSource, ...] = ()
    turbine_types: tuple[TypeSource, ...] = ()

    @model_validator(mode="after")
    def _one_boundary(self) -> Self:
        if self.boundary and self.circle:
            raise ValueError("A project has a [boundary] or a [circle], not both.")
        return self
