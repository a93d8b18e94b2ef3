"""Bringing files into the open project: read, ask, then apply as one undoable edit for each file."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from windlayout.errors import InputError
from windlayout.formats import registry
from windlayout.formats.reading import Kind, Reading
from windlayout.gui.dialogs import CrsDialog, LayoutDialog, MapFileDialog, TypeDialog
from windlayout.gui.document import Document
from windlayout.gui.file_work import FileWork
from windlayout.gui.messages import show_error
from windlayout.jobs import CancelToken, Job, Report, begin
from windlayout.project import loading
from windlayout.project.fleet import NeighbouringFarm, TypeEntry
from windlayout.project.schema import ExclusionSource, MapSource, TypeSource
from windlayout.project.site import Layer
from windlayout.project.state import State


class _File(NamedTuple):
    source: MapSource
    kind: Kind
    reading: Reading[Any]
    as_neighbour: bool
    replacing: Layer[Any] | None


class Importer:
    def __init__(self, document: Document, work: FileWork, show_import: Callable[[State], None]) -> None:
        """`show_import` is called after each import, with the state before it."""
        self._document, self._work, self._show_import = document, work, show_import

    def choose(self, *kinds: Kind) -> None:
        what = " or ".join(kind.label for kind in kinds) or "files"
        several = not {Kind.LAYOUT, Kind.BOUNDARY} & set(kinds)
        self.take(
            self._work.choose_to_read(f"Import {what}", what.capitalize(), registry.suffixes(*kinds), several), *kinds
        )

    def choose_neighbours(self) -> None:
        paths = self._work.choose_to_read("Import neighbouring farms", "Layouts", registry.suffixes(Kind.LAYOUT), True)
        self.take(paths, Kind.LAYOUT, as_neighbour=True)

    def take(self, paths: Sequence[Path], *kinds: Kind, as_neighbour: bool = False) -> None:
        if paths:
            source = ExclusionSource if Kind.EXCLUSION in kinds else MapSource
            self._read([source(path=path.resolve()) for path in paths], kinds, as_neighbour)

    def change(self, item: Layer[Any] | TypeEntry | NeighbouringFarm) -> None:
        if isinstance(item, Layer):
            self._read([item.source], [item.kind], replacing=item)
        elif isinstance(item, TypeEntry) and (
            job := self._ask_type(item.source, Reading(item.sheet, warnings=item.warnings), item.type.name)
        ):
            self._edit(f"Change type {item.type.name}", job)

    def remove(self, item: Layer[Any] | TypeEntry | NeighbouringFarm) -> None:
        state = self._document.state
        if isinstance(item, NeighbouringFarm):
            self._document.apply_fleet(
                f"Remove neighbour {item.name}", state.fleet.with_neighbouring_farm(item.name, ())
            )
            return

        def without(report: Report, token: CancelToken) -> State:
            if isinstance(item, TypeEntry):
                return replace(state, fleet=state.fleet.without_type(item.type.name))
            return state.with_inputs(state.site.inputs.without(item), report, token)

        self._edit(f"Remove {item.source.path.name}", without)

    def choose_crs(self) -> None:
        state = self._document.state
        if (crs := CrsDialog(self._work.window, state.crs).ask()) and crs != state.crs:
            self._edit("Change the coordinate system", lambda report, token: state.reprojected(crs, report, token))

    def _edit(self, text: str, job: Job[State]) -> None:
        self._work.run(job, lambda state: self._document.apply(text, state))

    def _read(
        self,
        sources: Sequence[MapSource],
        kinds: Sequence[Kind],
        as_neighbour: bool = False,
        replacing: Layer[Any] | None = None,
    ) -> None:
        def read(report: Report, token: CancelToken) -> list[_File]:
            files = []
            for source in sources:
                begin(f"Reading {source.path.name}", report, token)
                entry = registry.format_of(source.path, *kinds)
                files.append(
                    _File(source, entry.kind, entry.read(source.path, source.options), as_neighbour, replacing)
                )
            token.check()
            return sorted(files, key=lambda file: list(Kind).index(file.kind))

        self._work.run(read, self._take_in_turn)

    def _take_in_turn(self, files: Sequence[_File]) -> None:
        """Cancelling a dialog skips the rest too."""
        before = self._document.state

        def apply(state: State) -> None:
            self._document.apply(f"Import {files[0].source.path.name}", state)
            self._show_import(before)
            self._take_in_turn(files[1:])

        if files and (job := self._ask(files[0])):
            self._work.run(job, apply)

    def _ask(self, file: _File) -> Job[State] | None:
        if file.kind is Kind.TURBINE:
            return self._ask_type(TypeSource(path=file.source.path), file.reading, None)
        return self._ask_layout(file) if file.kind is Kind.LAYOUT else self._ask_map_file(file)

    def _ask_map_file(self, file: _File) -> Job[State] | None:
        state, source = self._document.state, file.source
        if file.kind is not Kind.WIND_CLIMATE:
            answer = MapFileDialog(self._work.window, source, file.kind, file.reading, state.crs).ask()
            if answer is None:
                return None
            source = answer

        def add(report: Report, token: CancelToken) -> State:
            if source.layers or source.height_field:
                layer = Layer.read(source, [file.kind], report, token)
            else:
                layer = Layer.of(source, file.kind, file.reading)
            return state.with_inputs(state.site.inputs.with_layer(layer, file.replacing), report, token)

        return add

    def _ask_type(self, source: TypeSource, reading: Reading[Any], replacing: str | None) -> Job[State] | None:
        state = self._document.state
        taken = [kind.name for kind in state.fleet.types if kind.name != replacing]
        entry = TypeDialog(self._work.window, source, reading, taken).ask()
        if entry is None:
            return None
        return lambda report, token: replace(state, fleet=state.fleet.with_type(entry, replacing))

    def _ask_layout(self, file: _File) -> Job[State] | None:
        state, path = self._document.state, file.source.path
        if not state.fleet.types:
            show_error(
                self._work.window,
                InputError("A layout needs a turbine type. Import one first, or take one from the library."),
            )
            return None
        answer = LayoutDialog(self._work.window, path, file.reading, state.fleet, state.crs, file.as_neighbour).ask()
        if answer is None:
            return None
        types, crs, as_neighbour = answer
        return lambda report, token: loading.with_layout(
            state, path, replace(file.reading, crs=crs), report, token, types, as_neighbour
        )
