"""The formats that can be read. File dialogs, drag and drop, `inspect` and the tests all use this table."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from windlayout.errors import InputError, listing
from windlayout.formats import iea37, plant, windio, yaml_tree
from windlayout.formats.dxf import holds_only_a_boundary, read_dxf_boundary, read_dxf_heights, read_dxf_shapes
from windlayout.formats.layout_csv import read_layout, read_points
from windlayout.formats.reading import Kind, Reading, ReadOptions
from windlayout.formats.shp import holds_polygons, read_shp_boundary, read_shp_heights, read_shp_shapes
from windlayout.formats.tab import read_tab
from windlayout.formats.turbine_csv import is_turbine_table, read_turbine_table
from windlayout.formats.wrg import read_resource
from windlayout.formats.wtg import read_wtg

_TABLES = (".csv", ".txt", ".tsv")
_GUESS = ReadOptions()


@dataclass(frozen=True)
class Format:
    kind: Kind
    suffixes: tuple[str, ...]
    read: Callable[[Path, ReadOptions], Reading[Any]]
    recognises: Callable[[Path, ReadOptions], bool] = lambda path, options: True
    """Tells the kinds that share a suffix apart. The first format that says yes is taken."""


FORMATS = (
    Format(Kind.BOUNDARY, (".shp",), read_shp_boundary, holds_polygons),
    Format(Kind.BOUNDARY, (".dxf",), read_dxf_boundary, holds_only_a_boundary),
    Format(Kind.TERRAIN, (".dxf",), read_dxf_heights),
    Format(Kind.TERRAIN, (".shp",), read_shp_heights),
    Format(Kind.RESOURCE_GRID, (".wrg", ".rsf"), read_resource),
    Format(Kind.WIND_CLIMATE, (".tab",), read_tab),
    Format(Kind.TURBINE, (".wtg",), read_wtg),
    Format(Kind.TURBINE, _TABLES, read_turbine_table, is_turbine_table),
    Format(Kind.LAYOUT, _TABLES, read_layout),
    Format(Kind.EXCLUSION, (".shp",), read_shp_shapes),
    Format(Kind.EXCLUSION, (".dxf",), read_dxf_shapes),
    Format(Kind.EXCLUSION, _TABLES, read_points),
    *(
        Format(kind, yaml_tree.SUFFIXES, *plant.reader((*iea37.PARTS, *windio.PARTS), kind))
        for kind in (Kind.LAYOUT, Kind.TURBINE, Kind.BOUNDARY, Kind.RESOURCE_GRID, Kind.WIND_CLIMATE)
    ),
)


def suffixes(*kinds: Kind) -> list[str]:
    """Of the formats that hold these kinds, or any kind."""
    return list(dict.fromkeys(end for entry in FORMATS if entry.kind in (kinds or Kind) for end in entry.suffixes))


def format_of(path: Path, *kinds: Kind, options: ReadOptions = _GUESS) -> Format:
    """The format of a file that holds one of these kinds, or any kind."""
    wanted = kinds or set(Kind) - {Kind.EXCLUSION}  # any shapes can be one, so it is never guessed
    fitting = [entry for entry in FORMATS if path.suffix.lower() in entry.suffixes and entry.kind in wanted]
    if not fitting:
        what = f" for {' or '.join(kind.label for kind in kinds)}" if kinds else ""
        raise InputError(f"This type of file is not supported{what}. Supported are {listing(suffixes(*kinds))}.", path)
    return next((entry for entry in fitting[:-1] if entry.recognises(path, options)), fitting[-1])


def read(path: Path, *kinds: Kind, options: ReadOptions = _GUESS) -> Reading[Any]:
    return format_of(path, *kinds, options=options).read(path, options)


def holds_a_plant(path: Path) -> bool:
    """Whether it is a YAML file that opens as a project, and not just a part of one."""
    if path.suffix.lower() not in yaml_tree.SUFFIXES:
        return False
    root = yaml_tree.read_yaml(path)
    return iea37.is_plant(root) or windio.is_plant(root)


def read_plant(path: Path) -> plant.Plant:
    if not holds_a_plant(path):
        raise InputError(
            "This is neither an IEA Task 37 layout nor a windIO wind energy system. "
            "A turbine, wind rose or boundary alone can be imported into a project.",
            path,
        )
    root = yaml_tree.read_yaml(path)
    return iea37.read_plant(root) if iea37.is_plant(root) else windio.read_plant(root)
