"""The turbines and turbine types of a windIO `wind_farm`, which may also be a list of farms."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import yaml

from windlayout.core import crs as crs_tools
from windlayout.core import size_limits
from windlayout.core.errors import error_context, listing
from windlayout.formats.choices import index_of, offered_part
from windlayout.formats.plants.plant import points_of
from windlayout.formats.reading import Reading, ReadOptions
from windlayout.formats.yaml_tree import Node
from windlayout.models.turbine.layout import Turbine, positions

_FARMS = size_limits.SizeLimit(1000, "wind farms")


class FarmType(NamedTuple):
    node: Node
    name: str
    """A name that no different type of these farms has."""
    file: Path
    entry: str | None
    """`file` and `entry` are where a project finds it again."""


def farms_in(section: Node) -> list[Node]:
    if not section.is_list:
        return [section]
    with error_context(section.path, section.line):
        _FARMS.check(len(section.raw.value))
    if not (farms := section.items()):
        raise section.fault("The list of wind farms is empty.")
    return farms


def _types(farm: Node) -> dict[str, Node]:
    if several := farm.get("turbine_types"):
        return dict(zip(several.keys or map(str, itertools.count()), several.items(), strict=False))
    return {"0": farm if farm.get("performance") else farm["turbines"]}


def name_of(turbine: Node) -> str:
    return (name.text() if (name := turbine.get("name")) else "") or turbine.path.stem


def _entry(section: Node, number: int, key: str) -> str:
    return f"{number}/{key}" if section.is_list else key


def types_in(section: Node) -> dict[str, FarmType]:
    """Return the types by their entry: their key, after the farm's number in a list. Farms may share a type."""
    found: dict[str, FarmType] = {}
    earlier: dict[str, FarmType] = {}
    for number, farm in enumerate(farms_in(section), 1):
        own = {}
        for key, node in _types(farm).items():
            entry = _entry(section, number, key)
            # A part in a file of its own is referred to there.
            if node.path != farm.path:
                place = None
            elif section.is_list and farm.path == section.path:
                place = entry
            else:
                place = None if node.key == "turbines" else key
            content = yaml.serialize(node.raw) if section.is_list else entry
            own[content] = found[entry] = earlier.get(content) or FarmType(node, name_of(node), node.path, place)
        earlier |= own
    first_entries = {id(farm_type): entry for entry, farm_type in reversed(found.items())}
    names = [found[entry].name for entry in first_entries.values()]
    return {
        entry: farm_type._replace(name=f"{farm_type.name} ({first_entries[id(farm_type)]})")
        if names.count(farm_type.name) > 1
        else farm_type
        for entry, farm_type in found.items()
    }


def read_layout(section: Node, options: ReadOptions) -> Reading[tuple[Turbine, ...]]:
    """Return the turbines of all the farms, or of those that `options.layers` names."""
    types = types_in(section)
    readings = []
    for number, farm in enumerate(farms := farms_in(section), 1):
        type_names = {key: types[_entry(section, number, key)].name for key in _types(farm)}
        readings.append(_farm_layout(farm, type_names))
    if len(farms) == 1:
        return readings[0]
    names = [(name.text() if (name := farm.get("name")) else "") or str(number) for number, farm in enumerate(farms, 1)]
    names = [name if names.count(name) == 1 else f"{name} {number}" for number, name in enumerate(names, 1)]
    wanted = sorted({index_of(section.path, "farm", names, name) for name in options.layers or names})
    with error_context(section.path, section.line):
        joined = _joined([names[index] for index in wanted], [readings[index] for index in wanted])
    warnings = joined.warnings
    if not options.layers:
        counts = listing(f"{name} ({len(reading.data)})" for name, reading in zip(names, readings, strict=True))
        warnings += (
            f"{section.path.name} holds {len(farms)} wind farms: {counts}. Their turbines form one layout, and the "
            f"energy is that of them all. To import one farm as a layout or a neighbour, add '#{names[0]}' to the "
            "file's name.",
        )
    offered = (offered_part(name, positions(reading.data)) for name, reading in zip(names, readings, strict=True))
    chosen = ReadOptions(layers=tuple(names[index] for index in wanted))
    return replace(joined, warnings=warnings, chosen=chosen, layers=tuple(offered))


def _joined(names: Sequence[str], readings: Sequence[Reading[tuple[Turbine, ...]]]) -> Reading[tuple[Turbine, ...]]:
    """Return the farms' turbines in the first CRS that is stated. If ids repeat, all begin with their farm's name."""
    crs = next((reading.crs for reading in readings if reading.crs), None)
    ids = [turbine.id for reading in readings for turbine in reading.data]
    size_limits.TURBINES.check(len(ids))
    needs_prefix = len(readings) > 1 and len(set(ids)) < len(ids)
    turbines = []
    for name, reading in zip(names, readings, strict=True):
        points = crs_tools.Reprojection(reading.crs, crs).apply(positions(reading.data))
        prefix = f"{name}-" if needs_prefix else ""
        for turbine, (x, y) in zip(reading.data, points, strict=True):
            turbines.append(replace(turbine, id=prefix + turbine.id, x=x, y=y))
    return Reading(
        tuple(turbines), crs, tuple(dict.fromkeys(text for reading in readings for text in reading.warnings))
    )


def layouts_of(farm: Node) -> list[Node]:
    layouts = [farm["layouts"]] if farm.get("layouts", "coordinates") else farm["layouts"].items()
    if not layouts:
        raise farm["layouts"].fault("There is no layout.")
    return layouts


def _farm_layout(farm: Node, type_names: dict[str, str]) -> Reading[tuple[Turbine, ...]]:
    layouts = layouts_of(farm)
    if not type_names:
        raise farm.fault("There is no turbine type.")
    layout = layouts[0]
    points = points_of(layout["coordinates"]).tolist()

    def column(key: str, default: list[str]) -> list[str]:
        values = [item.text() for item in node.items()] if (node := layout.get(key)) else default
        if len(values) != len(points):
            raise layout[key].fault(f"'{key}' must have an entry for each of the {len(points)} turbines.")
        return values

    keys = column("turbine_types", [next(iter(type_names))] * len(points))
    if unknown := sorted(set(keys) - set(type_names)):
        raise layout["turbine_types"].fault(f"The farm's 'turbine_types' has no entry {listing(unknown)}.")
    ids = column("turbine_identifiers", [str(number + 1) for number in range(len(points))])
    with error_context(layout.path, layout.line):
        rows = zip(ids, keys, points, strict=True)
        turbines = tuple(Turbine(name, type_names[key], x, y) for name, key, (x, y) in rows)
        crs = crs_tools.normalise(stated.text()) if (stated := layout.get("coordinates", "crs")) else None
    several = f"{layout.path.name} holds {len(layouts)} layouts. The first is used."
    return Reading(turbines, crs, (several,) if len(layouts) > 1 else ())
