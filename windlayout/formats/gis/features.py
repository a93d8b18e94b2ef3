"""Shapes with attributes, as GIS and CAD formats hold them."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from windlayout.core.arrays import Floats
from windlayout.core.crs import are_coordinates
from windlayout.core.errors import InputError, listing
from windlayout.formats.gis.part_names import TURBINE_NAME as TURBINE_NAME

_SITE_LAYERS = (
    "turbines",
    "neighbours",
    "boundary",
    "buildable",
    "wakes",
    "contours",
    "zones",
    "receptors",
    "noise",
    "flicker",
)
NETWORK_LAYERS = ("cables", "substations", "roads", "pads", "entrances")
LAYERS = (*_SITE_LAYERS, *NETWORK_LAYERS)
TURBINES, NEIGHBOURS, BOUNDARY, BUILDABLE, WAKES, CONTOURS, ZONES, RECEPTORS, NOISE, FLICKER = _SITE_LAYERS
CABLES, SUBSTATIONS, ROADS, PADS, ENTRANCES = NETWORK_LAYERS
POINTS, LINES, POLYGONS = range(3)
Value = str | float | bool | None


class Feature(NamedTuple):
    layer: str
    shape: shapely.Geometry
    fields: Mapping[str, Value] = {}
    name: str = ""
    """The name by which it can be selected. No two placemarks of a file share one."""
    entity: str = ""
    """The type of a drawing's entity, such as HATCH. The lines and points of a block are INSERT."""


class Family(Enum):
    """The kinds of vector file, which differ in what their layers, names and closed lines mean."""

    DRAWING = auto()
    SHAPEFILE = auto()
    PLACEMARKS = auto()
    GEOJSON = auto()
    GEOPACKAGE = auto()


class Skipped(NamedTuple):
    """A kind of thing in a file that gives no feature."""

    layer: str
    singular: str
    plural: str

    @classmethod
    def shapeless(cls, layer: str = "") -> "Skipped":
        return cls(layer, "record without a shape", "records without a shape")


@dataclass(frozen=True, eq=False)
class FeatureFile:
    """All that a vector file holds, in its own coordinates."""

    family: Family
    features: Sequence[Feature]
    crs: str | None
    skipped: Counter[Skipped] = field(default_factory=Counter)
    warnings: tuple[str, ...] = ()
    parents: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The folders around each layer, from the innermost."""
    layer_crs: Mapping[str, str | None] = field(default_factory=dict)
    """The CRS of each layer, where each states its own."""
    encoding: str | None = None
    """The encoding of the attributes, if it was guessed."""
    attribute_error: InputError | None = None
    """Why the attributes cannot be read. The shapes can serve without them."""
    marks: Sequence[Feature] = ()
    """A drawing's points, blocks and circles, each as the one point that it marks."""
    labels: Sequence[Feature] = ()
    """A drawing's texts, as points with a name."""
    header_unit: str | None = None
    """The unit that a drawing's header names."""


def text_of(value: Value) -> str:
    return "" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value).strip()


def shapes_array(features: Iterable[Feature]) -> np.ndarray:
    return np.array([feature.shape for feature in features], dtype=object)


def single_shapes(shapes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Take collections apart. Return the points, lines and polygons, and for each the index of its collection."""
    owners = np.arange(len(shapes))
    while (shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT).any():
        shapes, index = shapely.get_parts(shapes, return_index=True)
        owners = owners[index]
    is_filled = ~shapely.is_empty(shapes)
    return shapes[is_filled], owners[is_filled]


def singles(features: Sequence[Feature]) -> list[Feature]:
    """Return a feature for each single point, line and polygon."""
    shapes, owners = single_shapes(shapes_array(features))
    return [
        features[owner] if features[owner].shape is shape else features[owner]._replace(shape=shape)
        for shape, owner in zip(shapes, owners.tolist(), strict=True)
    ]


def runs_of(features: Sequence[Feature]) -> list[Floats]:
    """Return each point, line and ring as [vertex, (x, y, z)]. A height that is not stated is 0."""
    shapes, _ = single_shapes(shapes_array(features))
    is_polygon = shapely.get_dimensions(shapes) == POLYGONS
    shapes = np.concatenate([shapes[~is_polygon], shapely.get_rings(shapes[is_polygon])])
    vertices = np.nan_to_num(shapely.get_coordinates(shapes, include_z=True), copy=False, posinf=0, neginf=0)
    stops = np.cumsum(shapely.get_num_coordinates(shapes)).tolist()
    return [vertices[start:stop] for start, stop in zip([0, *stops], stops, strict=False)]


def by_layer(features: Iterable[Feature]) -> dict[str, list[Feature]]:
    layers: dict[str, list[Feature]] = {}
    for feature in features:
        layers.setdefault(feature.layer, []).append(feature)
    return layers


def parts_of(
    features: Sequence[Feature], dimension: int, preferred: re.Pattern[str] | None, path: Path
) -> list[Feature]:
    """Return the single points (0), lines (1) or polygons (2), only from the `preferred` layers if those have any."""
    parts = [part for part in singles(features) if shapely.get_dimensions(part.shape) == dimension]
    if not are_coordinates(shapely.get_coordinates([feature.shape for feature in parts])):
        raise InputError("A coordinate is not on Earth.", path)
    return [feature for feature in parts if preferred and preferred.search(feature.layer)] or parts


def checked_layers(names: Sequence[str]) -> Sequence[str]:
    if unknown := [f"'{name}'" for name in names if name not in LAYERS]:
        raise InputError(f"There is no layer {listing(unknown)}. There are {listing(LAYERS)}.")
    return names
