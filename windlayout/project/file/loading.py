"""Between a project's state and files: opening and saving."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from windlayout.core.errors import InputError, error_context, listing
from windlayout.core.installation import user_folder
from windlayout.core.jobs import CancelToken, ProgressCallback
from windlayout.core.notices import Notice, Scope, notices_from
from windlayout.formats import archive, registry
from windlayout.formats.plants.plant import Plant
from windlayout.formats.reading import Kind
from windlayout.formats.records import catalogue
from windlayout.models.turbine.layout import Turbine
from windlayout.project.answers import NO_ANSWERS, Answers
from windlayout.project.corrections import Correction, corrections_since
from windlayout.project.file.bundles import check_confined, is_bundle, unpacked_bundle
from windlayout.project.file.earlier_results import with_corrections_told
from windlayout.project.file.relinking import relinked
from windlayout.project.file.schema import (
    Circle,
    EmbeddedType,
    LayoutRows,
    ProjectFile,
    TurbineRow,
    TypeSource,
    schema_with,
)
from windlayout.project.file.sources import MapSource, WindSource
from windlayout.project.file.storage import read_project_file, write_project_file
from windlayout.project.fleet import Fleet, Layout
from windlayout.project.inputs import Inputs, Missing
from windlayout.project.layer import WIND_KINDS, Layer
from windlayout.project.layer_styles import MAP_LAYERS
from windlayout.project.record import FileSet, FileSource, ProjectTable, converted, records_in
from windlayout.project.samples import SUFFIX, locate
from windlayout.project.settings import Settings
from windlayout.project.state import State
from windlayout.project.turbine_types import TypeEntry

_KINDS = {
    "terrain": (Kind.TERRAIN,),
    "wind": WIND_KINDS,
    "boundary": (Kind.BOUNDARY,),
    "exclusions": (Kind.EXCLUSION,),
    "backgrounds": (Kind.BACKGROUND,),
    "reference": (Kind.REFERENCE,),
}
"""What each table of the project file, and its namesake in `Inputs`, may hold."""
_SINGLE = ("boundary", "reference")


def is_project(path: Path) -> bool:
    """Return True if `path` is a whole project, not one of its inputs."""
    with contextlib.suppress(InputError):  # importing it will say what is wrong
        return path.suffix.lower() == SUFFIX or is_bundle(path) or registry.holds_a_plant(path)
    return False


def open_state(
    source: str | Path,
    tables: tuple[ProjectTable[Any], ...],
    report: ProgressCallback,
    token: CancelToken,
    lenient: bool = False,
    relink: Path | None = None,
    answers: Answers = NO_ANSWERS,
    uncorrected: frozenset[Correction] = frozenset(),
) -> State:
    """Open a project file or its bundle, an IEA Task 37 or windIO file, or a sample by its name.

    `tables` are those of the analyses. If `lenient`, it opens without the inputs that cannot be read. Inputs that
    are gone are looked for under `relink`. `answers` go before what the project says of its files. The results
    leave out the corrections in `uncorrected`.
    """
    path = given = locate(source)
    if path.suffix.lower() == archive.SUFFIX:
        path = unpacked_bundle(path, report, token)
    if path.suffix.lower() == SUFFIX:
        document, warnings = read_project_file(path, tables)
        if path != given:
            with error_context(given):
                check_confined(document, path.parent)
        document, lost = _without_stray_catalogues(relinked(document, relink) if relink else document, path.parent)
    else:
        with error_context(path):
            plant = registry.read_plant(path)
            document = _document_of(plant, tables)
        warnings, lost = plant.warnings, []
    with error_context(path):
        document = converted(document, FileSource, answers.applied_to)
        state = state_of(document, report, token, lenient, uncorrected)
        if (corrections := corrections_since(document.format)) and not uncorrected:
            is_moved = state.coordinates.differ and Correction.PROJECTION in corrections
            unmoved = state_of(document, report, token, lenient, frozenset(Correction)) if is_moved else None
            state = with_corrections_told(state, corrections, unmoved, report, token)
    return replace(state, notices=(*notices_from("reader", warnings, Scope.PROJECT), *lost, *state.notices))


def _without_stray_catalogues(document: ProjectFile, folder: Path) -> tuple[ProjectFile, list[Notice]]:
    """Drop each missing catalogue that lies outside the project's and the user's folders.

    A catalogue is made where it is missing, and a project from someone else must not have one made just anywhere.
    """
    notices = []

    def checked(files: FileSet) -> FileSet:
        if (path := files.catalogue) is None or (path.is_file() and path.stat().st_size):
            return files
        if path.suffix == catalogue.SUFFIX and any(map(path.is_relative_to, (folder, user_folder("")))):
            return files
        text = f"The catalogue {path} is missing. A new one is started, without its verdicts."
        notices.append(Notice("missing-catalogue", text, Scope.PROJECT))
        return files.replace(catalogue=None)

    return converted(document, FileSet, checked), notices


def _document_of(plant: Plant, tables: tuple[ProjectTable[Any], ...]) -> ProjectFile:
    return schema_with(tables).of(
        **{table.name: plant.tables[table.name] for table in tables if table.name in plant.tables},
        name=plant.name,
        crs=plant.crs,
        turbines=_rows(plant.turbines),
        settings=Settings.stated(**plant.settings),
        wind=(WindSource(path=plant.wind, crs=plant.crs),),
        boundary=plant.boundary and MapSource(path=plant.boundary, crs=plant.crs),
        circle=plant.circle and Circle.of_numbers(plant.circle),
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


def state_of(
    document: ProjectFile,
    report: ProgressCallback,
    token: CancelToken,
    lenient: bool,
    uncorrected: frozenset[Correction] = frozenset(),
) -> State:
    """Read a document's inputs. Its `format` is still the number that its file had."""
    missing = list[Missing]()

    def layers(table: str) -> tuple[Layer[Any], ...]:
        read = []
        for index, source in enumerate(_sources_in(document, table)):
            try:
                read.append(Layer.read(source, _KINDS[table], report, token))
            except InputError as error:
                # An earlier format may have taken another kind of map for terrain. The project still opens.
                if not (lenient or (source.unreviewed and error.code == "not-terrain")):
                    raise
                missing.append(Missing(table, index, source, str(error)))
        return tuple(read)

    def entry(source: TypeSource | EmbeddedType) -> TypeEntry:
        try:
            return TypeEntry.read(source)
        except InputError as error:
            if not lenient or isinstance(source, EmbeddedType):
                raise
            return TypeEntry.unread(source, str(error))

    tables: dict[str, Any] = {table: layers(table) for table in _KINDS}
    tables |= {table: next(iter(tables[table]), None) for table in _SINGLE}
    inputs = Inputs(
        **tables,
        **document.picked(("crs", "user_crs", "circle", "flow", "drawn", "typed_wind")),
        missing=tuple(missing),
        uncorrected=uncorrected,
    )
    fleet = Fleet(
        tuple(map(entry, document.turbine_types)),
        _turbines(document.turbines),
        _turbines(document.neighbours),
        tuple(map(_layout, document.layouts)) or Fleet.layouts,
    )
    stored = {table: getattr(document, table.name) for table in document.analysis_tables}
    layer_styles = stored.pop(MAP_LAYERS, None) or ()
    state = State(
        fleet=fleet,
        layer_styles=layer_styles,
        tables={table: value for table, value in stored.items() if value is not None},
        **document.picked(("name", "settings", "losses", "uncertainties", "receptors", "imports")),
    )
    state = state.with_inputs(inputs, report, token)
    return state.with_notices(_changes(document, state))


def _sources_in(document: ProjectFile, table: str) -> tuple[MapSource, ...]:
    stored = getattr(document, table)
    return stored if table not in _SINGLE else (stored,) if stored else ()


def _changes(document: ProjectFile, state: State) -> Iterator[Notice]:
    """Warn of the inputs whose checksums differ from those that were saved."""
    saved = {source.path: source.checksum for source in records_in(document, FileSource) if source.checksum}
    changed = tuple(source.path for source in state.sources if saved.get(source.path) not in (None, source.checksum))
    if changed:
        names = listing(dict.fromkeys(path.name for path in changed))
        yield Notice("inputs-changed", f"Changed since the project was saved: {names}.", Scope.FILES, changed)


def save_state(state: State, path: Path) -> None:
    write_project_file(path, document_for(state, path))


def document_for(state: State, path: Path) -> ProjectFile:
    """Return the state as the content of a project file. An untitled project takes its name from `path`."""
    inputs = state.site.inputs
    named_layouts = () if state.fleet.layouts == Fleet.layouts else state.fleet.layouts
    tables = tuple(sorted(state.tables, key=lambda table: table.name))
    stored: dict[str, Any] = {table.name: state.get(table) for table in tables}
    stored[MAP_LAYERS.name] = state.layer_styles or None
    return schema_with((*tables, MAP_LAYERS))(
        name=path.stem if state.name == State.name else state.name,
        crs=inputs.crs,
        user_crs=inputs.user_crs,
        turbines=_rows(state.fleet.turbines),
        neighbours=_rows(state.fleet.neighbours),
        settings=state.settings,
        losses=state.losses,
        uncertainties=state.uncertainties,
        flow=inputs.flow,
        typed_wind=inputs.typed_wind,
        circle=inputs.circle,
        **_tables_of(inputs),
        turbine_types=tuple(entry.source for entry in state.fleet.entries),
        drawn=inputs.drawn,
        layouts=tuple(map(_layout_rows, named_layouts)),
        receptors=state.receptors,
        imports=state.imports,
        **stored,
    )


def _tables_of(inputs: Inputs) -> dict[str, Any]:
    """Return the inputs' sources by table of the project file, with missing ones back in their places."""
    tables: dict[str, Any] = {}
    for table in _KINDS:
        layers = getattr(inputs, table)
        sources = [layer.source for layer in ([layers] if table in _SINGLE else layers) if layer]
        for missing in inputs.missing:
            if missing.table == table:
                sources.insert(missing.place, missing.source)
        tables[table] = next(iter(sources), None) if table in _SINGLE else tuple(sources)
    return tables
