"""What readers take and return."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, StrEnum, auto
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from windlayout.core.arrays import Floats
from windlayout.formats.meaning.interpretation import Interpretation, Meaning, applies
from windlayout.formats.meaning.roles import Role

T = TypeVar("T")


class Kind(StrEnum):
    """What a file can hold, in the order in which a project takes them."""

    TERRAIN = "terrain"
    RESOURCE_GRID = "resource_grid"
    WIND_CLIMATE = "wind_climate"
    TIME_SERIES = "time_series"
    TURBULENCE = "turbulence"
    SPEED_MAP = "speed_map"
    TURBINE = "turbine"
    BOUNDARY = "boundary"
    LAYOUT = "layout"
    EXCLUSION = "exclusion"
    BACKGROUND = "background"
    REFERENCE = "reference"
    RECEPTORS = "receptors"

    @property
    def label(self) -> str:
        return _LABELS.get(self, self.replace("_", " "))


_LABELS = {
    Kind.TIME_SERIES: "mast records",
    Kind.SPEED_MAP: "map of mean speed",
    Kind.TURBINE: "turbine type",
    Kind.EXCLUSION: "exclusion zones",
    Kind.REFERENCE: "long-term reference",
}


class Origin(Enum):
    """What a file's wind describes."""

    SITE = auto()
    """A measurement or a model of a place."""
    PLANT = auto()
    """The wind that goes with a plant's layout, and counts from that layout's north."""
    GENERALISED = auto()
    """The wind over flat, uniform ground."""


@dataclass(frozen=True)
class ReadOptions:
    """Choices that overrule a reader's guesses. Each reader looks at those that apply to it."""

    layers: tuple[str, ...] | None = None
    height_field: str | None = None
    encoding: str | None = None
    entry: str | None = None
    """The key of the turbine type to read, in a file that holds several."""
    day_first: bool | None = None
    crs: str | None = None
    """The coordinate system that the user gives the file. It can decide the unit of a drawing."""
    columns: tuple[Meaning, ...] = ()
    """What the user, or the saved project, says of this file's columns, fields or bands."""
    answers: tuple[Meaning, ...] = ()
    """The same from options that name no file. Each counts only if this file has such a column."""
    group_by: str | None = None
    """The attribute by whose values `Reading.layers` groups the shapes, in place of their layers."""
    more_files: tuple[Path, ...] = ()
    """Further files with the same columns, which continue a mast's records."""
    roughness_table: tuple[tuple[int, float], ...] = ()
    """The roughness length in metres of each land-cover class."""
    roughness_m: float | None = None
    """The roughness length for which a generalised wind climate is read."""
    is_unreviewed: bool = False
    """The choices were saved in a project format below 9, and may be wrong guesses. Nothing is asked of such a file."""

    def said_of(self, columns: Sequence[Meaning], roles: Collection[Role]) -> tuple[Meaning, ...]:
        """Return all that is said of a file with these proposed columns, which can have these roles."""
        answers = [answer for answer in self.answers if applies(answer, columns, roles)]
        renamed = {answer.role for answer in answers if answer.role_basis is None} - {None, Role.UNUSED}
        titles = {answer.column for answer in answers}
        kept = (saved for saved in self.columns if saved.role not in renamed or saved.column in titles)
        return (*kept, *answers)


def sketch_of(shapes: Sequence[Floats], max_vertices: int = 20_000) -> Floats:
    """Thin shapes for a preview, to [vertex, (x, y)] with a row of NaN after each. A point appears twice."""
    shapes = shapes[:: len(shapes) // max_vertices + 1]
    stride = sum(map(len, shapes)) // max_vertices + 1
    gap = np.full((1, 2), np.nan)
    return np.concatenate([part for shape in shapes for part in (shape[::stride, :2], shape[-1:, :2], gap)])


@dataclass(frozen=True, eq=False)
class LayerSummary:
    """One layer of a drawing, as the import dialog offers it."""

    name: str
    shapes: int
    z_range_m: tuple[float, float]
    sketch: Floats


@dataclass(frozen=True, eq=False)
class LonLat:
    points: Floats
    tolerance_m: float
    """How far rounding may have moved them."""

    DATUM_SHIFT_M: ClassVar = 500.0
    """How far the same longitude and latitude may lie apart on two datums."""


@dataclass(frozen=True)
class Reading(Generic[T]):
    """The data that a reader found in a file, with its warnings and the choices that it made."""

    data: T
    crs: str | None = None
    """The CRS that the file states, if any."""
    warnings: tuple[str, ...] = ()
    chosen: ReadOptions = ReadOptions()
    """The options that repeat this reading, whatever later versions would guess."""
    layers: tuple[LayerSummary, ...] = ()
    height_fields: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """The fields that could supply heights, each with its lowest and highest value."""
    interpretation: Interpretation = field(default_factory=Interpretation)
    attributes: tuple[str, ...] = ()
    """The attributes by which the shapes can be grouped."""
    lon_lat: LonLat | None = None
    """Where a table's points lie by its longitudes and latitudes, or its UTM zone, if it is read by x and y."""
    origin: Origin = Origin.SITE
    possible_hub_columns: Mapping[str, str] = field(default_factory=dict)
    """For a layout that names no hub height: the unused columns that could hold it, each with its values in words."""


@dataclass(frozen=True)
class Format:
    kind: Kind
    suffixes: tuple[str, ...]
    read: Callable[[Path, ReadOptions], Reading[Any]]
    recognises: Callable[[Path, ReadOptions], bool] = lambda path, options: True
    """Tells the kinds that share a suffix apart. The first format that says yes is taken."""
