"""What IEA Task 37 and windIO files have in common: each describes a whole plant, or one part of it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from windlayout.core import size_limits
from windlayout.core.arrays import Floats, Ints
from windlayout.core.crs import are_coordinates
from windlayout.core.errors import InputError
from windlayout.formats.gis.rings import enclosed_area
from windlayout.formats.reading import Kind, Origin, Reading, ReadOptions
from windlayout.formats.yaml_tree import Node, read_yaml
from windlayout.models.turbine.layout import Turbine
from windlayout.models.wind.fields import UniformField
from windlayout.models.wind.sectors import Sectors

_CUBIC_STEP_MS = 0.0025  # straight lines between such points are within 2e-7 of rated power


@dataclass(frozen=True)
class Plant:
    """A layout and its settings, and the files that hold the rest."""

    name: str
    turbines: tuple[Turbine, ...]
    types: Mapping[str, tuple[Path, str | None]]
    """For each turbine type's name, its file and, where that holds several types, its key there."""
    wind: Path
    boundary: Path | None = None
    circle: tuple[float, float, float] | None = None
    crs: str | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    controls: Mapping[str, str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    tables: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """What it states for the analyses, by the names and keys of their tables in a project file."""


class Part(NamedTuple):
    """One kind of data in a YAML file."""

    kind: Kind
    find: Callable[[Node], Node | None]
    """Finds the part's node from the root of a file, or returns None."""
    read: Callable[[Node, ReadOptions], Reading[Any]]


class Directions(NamedTuple):
    sectors: Sectors
    sector: Ints
    """The sector index of each direction that the file lists."""
    warnings: tuple[str, ...]


def directions_of(node: Node) -> Directions:
    """Match listed directions, in any order, to the centres of equal sectors. Sectors left out have no wind."""
    degrees = np.atleast_1d(node.array()).ravel() % 360
    step = np.diff(np.sort(degrees)).min() if len(degrees) > 1 else 1.0
    if step < 360 / size_limits.SECTORS.maximum / 2:
        raise node.fault("A direction is listed twice.")
    count = round(360 / step)
    offset = float(degrees.min() - np.floor(degrees.min() * count / 360 + 0.01) * 360 / count)
    sectors = Sectors(count, offset if offset > 0.01 * step else 0.0)
    index = sectors.indices_of(degrees)
    if (np.abs((degrees - sectors.centres_deg[index] + 180) % 360 - 180) > 0.02 * step).any():
        raise node.fault("The directions must be the centres of equal sectors.")
    partial = f"{node.path.name} lists {len(degrees)} of {count} directions. All wind is taken to come from those."
    return Directions(sectors, index, (partial,) if len(degrees) < count else ())


def tabled_wind(
    node: Node, directions: Directions, speeds_ms: Floats, probability: Floats, height_m: float
) -> Reading[UniformField]:
    """Build a wind field from `probability`, [direction, speed]. Errors name the line of `node`."""
    total = probability.sum()
    warnings = directions.warnings
    if (probability < 0).any() or total <= 0:
        raise node.fault("Probabilities cannot be negative, nor all zero.")
    if ((speeds_ms < 0) | (speeds_ms > 100)).any():
        raise node.fault("Wind speeds must be between 0 and 100 m/s.")
    if abs(total - 1) > 0.01:
        probability = probability / total
        warnings += (f"The probabilities in {node.path.name} add up to {total:.4g}. They are scaled to add up to 1.",)
    table = np.zeros((directions.sectors.size, len(speeds_ms)))
    table[directions.sector] = probability
    return Reading(UniformField.of_table(height_m, directions.sectors, speeds_ms, table), warnings=warnings)


def cubic_power(cut_in: Node, rated: Node, cut_out: Node, rated_kw: float) -> tuple[Floats, Floats]:
    """Return the m/s and kW of IEA Task 37's power curve, which rises with the cube of the speed above cut-in."""
    low, knee, high = cut_in.number(), rated.number(), cut_out.number()
    if not 0 <= low < knee < high <= 100:
        raise rated.fault("The rated speed must lie between cut-in and cut-out, and those between 0 and 100 m/s.")
    speeds = np.append(np.linspace(low, knee, max(round((knee - low) / _CUBIC_STEP_MS), 1) + 1), high)
    return speeds, rated_kw * np.minimum((speeds - low) / (knee - low), 1) ** 3


def points_of(node: Node, x: str = "x", y: str = "y") -> Floats:
    """Return [point, (x, y)] from a list of pairs, or from two lists under the keys `x` and `y`."""
    if node.is_list:
        points = node.array(-1, 2)
    else:
        east = node[x].array(-1)
        points = np.column_stack([east, node[y].array(len(east))])
    if not are_coordinates(points):
        raise node.fault("These numbers are too large for positions.")
    return points


def area_of(rings: list[Node]) -> shapely.Geometry:
    """Return the union of the polygons that these nodes list."""
    parts = []
    for ring in rings:
        points = points_of(ring)
        if len(points) < 3 or (part := enclosed_area([np.vstack([points, points[:1]])])).is_empty:
            raise ring.fault("This polygon encloses nothing.")
        parts.append(part)
    return shapely.union_all(parts)


def reader(parts: tuple[Part, ...], kind: Kind) -> tuple[Callable[..., Reading[Any]], Callable[..., bool]]:
    """Return the `read` and `recognises` functions of a `Format` that finds `kind` in any of these parts."""

    def found(root: Node) -> list[tuple[Part, Node]]:
        return [(part, node) for part in parts if part.kind is kind and (node := part.find(root))]

    def read(path: Path, options: ReadOptions) -> Reading[Any]:
        root = read_yaml(path, options.encoding)
        if not (matches := found(root)):
            what = kind.label if any(part.find(root) for part in parts) else "layout, turbine, boundary or wind"
            raise InputError(f"The file holds no {what} in the form of IEA Task 37 or windIO.", path)
        part, node = matches[0]
        return replace(part.read(node, options), origin=Origin.PLANT)

    return read, lambda path, options: bool(found(read_yaml(path, options.encoding)))
