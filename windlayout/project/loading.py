"""Between a project's state and files: opening, saving and importing."""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, cast

from windlayout import crs as crs_tools
from windlayout.errors import InputError, blaming, listing, named
from windlayout.formats import archive, registry
from windlayout.formats.plant import Plant
from windlayout.formats.reading import Kind, Reading
from windlayout.jobs import CancelToken, Report
from windlayout.project import layouts
from windlayout.project.bundles import is_bundle, unpacked_bundle
from windlayout.project.fleet import Fleet, Layout
from windlayout.project.inputs import WIND_KINDS, Inputs, Layer
from windlayout.project.samples import SUFFIX, locate, locate_turbine
from windlayout.project.schema import (
    Circle,
    ExclusionSource,
    LayoutRows,
    MapSource,
    ProjectFile,
    TurbineRow,
    TypeSource,
    WindSource,
)
from windlayout.project.settings import Settings
from windlayout.project.site import looks_like_degrees
from windlayout.project.state import State
from windlayout.project.storage import read_project_file, write_project_file
from windlayout.project.types import TypeEntry
from windlayout.turbine.layout import Turbine, moved_to, positions

LayoutRole = Literal["replace", "add", "neighbour"]
_OPTIONAL = ("degradation", "loads", "siting")  # tables that are only written once they differ from the defaults


def is_project(path: Path) -> bool:
    """And not a part of one."""
    with contextlib.suppress(InputError):  # importing it will say what is wrong
        return path.suffix.lower() == SUFFIX or is_bundle(path) or registry.holds_a_plant(path)
    return False


def open_state(source: str | Path, report: Report, token: CancelToken) -> State:
    """`source` is a project file or its bundle, an IEA Task 37 or windIO file, or a sample's name."""
    if (path := locate(source)).suffix.lower() == archive.SUFFIX:
        path = unpacked_bundle(path, report, token)
    if path.suffix.lower() == SUFFIX:
        return _state_of(read_project_file(path), path, report, token)
    plant = registry.read_plant(path)
    with blaming(path):
        return replace(_state_of(_document_of(plant), path, report, token), notes=plant.warnings)


def _document_of(plant: Plant) -> ProjectFile:
    return ProjectFile.of(
        name=plant.name,
        crs=plant.crs,
        turbines=_rows(plant.turbines),
        settings=Settings().overruled(**plant.settings),
        wind=(WindSource(path=plant.wind, crs=plant.crs),),
        boundary=plant.boundary and MapSource(path=plant.boundary, crs=plant.crs),
        circle=plant.circle and _circle(plant.circle),
        turbine_types=tuple(
            TypeSource.of(path=path, entry=entry, name=name, control=plant.controls.get(name))
            for name, (path, entry) in plant.types.items()
        ),
    )


def _rows(turbines: Sequence[Turbine]) -> tuple[TurbineRow, ...]:
    return tuple(TurbineRow.of(**vars(turbine)) for turbine in turbines)


def _turbines(rows: Sequence[TurbineRow]) -> tuple[Turbine, ...]:
    return tuple(Turbine(**dict(row)) for row in rows)


def _layout(rows: LayoutRows) -> Layout:
    return Layout(rows.name, None if rows.turbines is None else _turbines(rows.turbines))


def _layout_rows(layout: Layout) -> LayoutRows:
    return LayoutRows(name=layout.name, turbines=None if layout.turbines is None else _rows(layout.turbines))


def _circle(numbers: Sequence[float]) -> Circle:
    return Circle.of(x=numbers[0], y=numbers[1], radius_m=numbers[2])


def _state_of(document: ProjectFile, path: Path, report: Report, token: CancelToken) -> State:
    inputs = Inputs(
        document.crs,
        tuple(Layer.read(layer, [Kind.TERRAIN], report, token) for layer in document.terrain),
        tuple(Layer.read(layer, WIND_KINDS, report, token) for layer in document.wind),
        Layer.read(document.boundary, [Kind.BOUNDARY], report, token) if document.boundary else None,
        document.circle,
        tuple(Layer.read(layer, [Kind.EXCLUSION], report, token) for layer in document.exclusions),
        tuple(Layer.read(layer, [Kind.BACKGROUND], report, token) for layer in document.backgrounds),
        Layer.read(document.reference, [Kind.REFERENCE], report, token) if document.reference else None,
        document.flow,
        document.drawn,
    )
    with blaming(path):
        fleet = Fleet(
            tuple(map(TypeEntry.read, document.turbine_types)),
            _turbines(document.turbines),
            _turbines(document.neighbours),
            tuple(map(_layout, document.layouts)) or Fleet.layouts,
        )
        parts = document.picked(("settings", "losses", "uncertainties", "optimizer", "scada", "searches", *_OPTIONAL))
        state = State(document.name, fleet=fleet, **{name: part for name, part in parts.items() if part is not None})
        return state.with_inputs(inputs, report, token)


def save_state(state: State, path: Path) -> None:
    write_project_file(path, document_for(state, path))


def document_for(state: State, path: Path) -> ProjectFile:
    inputs, named_layouts = state.site.inputs, () if state.fleet.layouts == Fleet.layouts else state.fleet.layouts
    return ProjectFile(
        name=path.stem if state.name == State.name else state.name,
        crs=inputs.crs,
        turbines=_rows(state.fleet.turbines),
        neighbours=_rows(state.fleet.neighbours),
        settings=state.settings,
        losses=state.losses,
        uncertainties=state.uncertainties,
        optimizer=state.optimizer,
        terrain=tuple(layer.source for layer in inputs.terrain),
        backgrounds=tuple(layer.source for layer in inputs.backgrounds),
        wind=tuple(cast(WindSource, layer.source) for layer in inputs.wind),
        reference=cast(WindSource, inputs.reference.source) if inputs.reference else None,
        flow=inputs.flow,
        boundary=inputs.boundary.source if inputs.boundary else None,
        circle=inputs.circle,
        exclusions=tuple(cast(ExclusionSource, layer.source) for layer in inputs.exclusions),
        turbine_types=tuple(entry.source for entry in state.fleet.entries),
        drawn=inputs.drawn,
        layouts=tuple(map(_layout_rows, named_layouts)),
        scada=state.scada,
        searches=state.searches,
        **{name: part for name in _OPTIONAL if (part := getattr(state, name)) != type(part)()},
    )


def with_layout(
    state: State,
    path: Path,
    reading: Reading[tuple[Turbine, ...]],
    report: Report,
    token: CancelToken,
    types: Mapping[str, str] | None = None,
    role: LayoutRole = "replace",
) -> State:
    """Replace the turbines by a layout file's, or add them as a new layout or a neighbouring farm.

    `types` maps the file's type names to the project's.
    """
    points, notes = positions(reading.data), list(reading.warnings)
    if reading.crs is None and looks_like_degrees(points):
        raise InputError("The positions seem to be in degrees. Name the columns longitude and latitude.", path)
    if types is None:
        types = _guessed_types(state.fleet, path, reading.data, notes)
    with blaming(path):
        if reading.crs and state.crs is None:
            crs = crs_tools.suited_to(reading.crs, *points.mean(axis=0))
            state = state.with_inputs(replace(state.site.inputs, crs=crs), report, token)
        turbines = moved_to(reading.data, crs_tools.Reprojection(reading.crs, state.crs).apply(points))
        typed = [replace(turbine, type=types[turbine.type]) for turbine in turbines]
        if role == "neighbour":
            fleet = state.fleet.with_neighbouring_farm(path.stem, typed)
            return replace(state, fleet=fleet, notes=tuple(dict.fromkeys([*state.notes, *notes])))
        fleet = layouts.added(state.fleet, path.stem, typed) if role == "add" else state.fleet.with_turbines(typed)
        return replace(state, fleet=fleet, notes=tuple(notes))


def _guessed_types(fleet: Fleet, path: Path, turbines: Sequence[Turbine], notes: list[str]) -> dict[str, str]:
    names, known = sorted({turbine.type for turbine in turbines}), [kind.name for kind in fleet.types]
    types = fleet.matching_types(names)
    if len(types) == len(names):
        return types
    if len(names) == len(known) == 1:
        if names[0]:
            notes.append(f"{path.name} names the type '{names[0]}'; the only type given, '{known[0]}', is used.")
        return {names[0]: known[0]}
    unknown = [f"'{name}'" for name in names if name not in types]
    cause = "A turbine has no type." if "" in names else f"No turbine file gives the {named('type', unknown)}."
    remedy = f"Name one of {listing(known)} in the column 'type'." if known else "Give a turbine file too."
    raise InputError(f"{cause} {remedy}", path)


def with_files(
    state: State,
    report: Report,
    token: CancelToken,
    *,
    layout: Path | None = None,
    neighbours: Sequence[Path] = (),
    turbine: Sequence[Path] = (),
    wind: Sequence[Path] = (),
    terrain: Sequence[Path] = (),
    boundary: Path | None = None,
    circle: Sequence[float] | None = None,
    exclusions: Sequence[ExclusionSource] = (),
    crs: str | None = None,
    hub_height_m: float | None = None,
    diameter_m: float | None = None,
) -> State:
    """Take loose files, each kind in place of what the project has of it.

    Types, neighbours and exclusion zones are added.
    """
    if boundary and circle:
        raise InputError("Give a boundary or a circle, not both.")
    if crs:
        state = state.reprojected(crs, report, token)

    def read(path: Path, *kinds: Kind) -> Layer[Any]:
        return Layer.read(MapSource(path=path), kinds, report, token)

    inputs = state.site.inputs
    inputs = replace(
        inputs,
        terrain=tuple(read(path, Kind.TERRAIN) for path in terrain) or inputs.terrain,
        wind=tuple(read(path, *WIND_KINDS) for path in wind) or inputs.wind,
    )
    if boundary:
        inputs = inputs.with_layer(read(boundary, Kind.BOUNDARY))
    if circle:
        inputs = replace(inputs.without_boundary(), circle=_circle(circle))
    for source in exclusions:
        inputs = inputs.with_layer(Layer.read(source, [Kind.EXCLUSION], report, token))
    state = state.with_inputs(inputs, report, token)

    fleet = state.fleet
    given = [
        TypeEntry.read(TypeSource.of(path=locate_turbine(path), diameter_m=diameter_m, hub_height_m=hub_height_m))
        for path in turbine
    ]
    for entry in Fleet(tuple(given)).entries:
        fleet = fleet.with_type(entry)
    state = replace(state, fleet=fleet)
    if layout:
        state = with_layout(state, layout, registry.read(layout, Kind.LAYOUT), report, token)
    for path in neighbours:
        state = with_layout(state, path, registry.read(path, Kind.LAYOUT), report, token, role="neighbour")
    if hub_height_m is not None and not turbine:
        turbines = (replace(each, hub_height_m=hub_height_m) for each in state.fleet.turbines)
        state = replace(state, fleet=state.fleet.with_turbines(turbines))
    return state
