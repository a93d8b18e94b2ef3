"""The open project, its undo history, and what the user is looking at."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from windlayout.analyses.base import ResultCache
from windlayout.charts.map.view import DEFAULT_SPEED_MS
from windlayout.core.errors import titled
from windlayout.models.energy.waked_field import WindShown
from windlayout.models.turbine.layout import Turbine
from windlayout.models.turbine.types import TurbineType
from windlayout.models.wind.sectors import Sectors
from windlayout.project.edits import layouts
from windlayout.project.edits.turbines import with_fields
from windlayout.project.fleet import Fleet
from windlayout.project.record import ProjectTable
from windlayout.project.state import State

SPEEDS_MS = 0.5, 60.0
SECTOR_COUNTS = 12, 16, 36
UNDO_STEPS = 500
_PACE_MS = 100


class Document(QObject):
    changed = Signal()
    """The project has changed, by an edit or by opening another."""
    shown_changed = Signal()
    """The project has changed, or a drag has moved on by a step."""
    shown_paced = Signal()
    """Like `shown_changed`, but only ten times a second during a drag: for work that would slow its frames."""
    replaced = Signal()
    """Another project has been opened."""
    results_dropped = Signal()
    """No cached result can be trusted any more: another project is open, or its files were read again."""
    view_changed = Signal()
    """The project has changed, or a choice that is not saved, such as the wind shown or the selection."""
    history_changed = Signal()
    """There is something else to undo or redo, or the project has been saved or opened."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.undo_stack = QUndoStack(self, undoLimit=UNDO_STEPS)
        self.undo_stack.indexChanged.connect(self.history_changed)
        self.state = self.shown = State()
        """`shown` runs ahead of `state` while turbines are being dragged or placed."""
        self.results = ResultCache()
        self.path: Path | None = None
        self.direction_deg, self.speed_ms = 0.0, DEFAULT_SPEED_MS
        self.sector_count = 0
        """The number of sectors in which the wind is inspected, or 0 for the single directions that are solved."""
        self.selected_ids: frozenset[str] = frozenset()
        self.overlaid: frozenset[str] = frozenset()
        """The names of the layouts that the map shows beside the one in use."""
        self._type_name = ""
        self.has_proposal = False
        """An optimiser is running, or its result awaits a decision."""
        self.pace = QTimer(self, singleShot=True, interval=_PACE_MS)
        self.pace.timeout.connect(self.shown_paced)

    @property
    def is_previewing(self) -> bool:
        return self.shown is not self.state

    @property
    def sectors(self) -> Sectors:
        """The sectors or single directions that are stepped through. `direction_deg` is the centre of one."""
        return Sectors(self.sector_count or self.state.settings.directions)

    @property
    def wind_shown(self) -> WindShown:
        return WindShown(self.direction_deg, self.speed_ms, self.sector_count)

    @property
    def selection(self) -> list[Turbine]:
        return [turbine for turbine in self.shown.fleet.turbines if turbine.id in self.selected_ids]

    @property
    def selected_id(self) -> str | None:
        """The id of the selected turbine, if exactly one is selected."""
        return next(iter(self.selected_ids)) if len(self.selected_ids) == 1 else None

    @property
    def selected(self) -> Turbine | None:
        return self.shown.fleet.turbine(self.selected_id)

    @property
    def selection_name(self) -> str:
        return _named(self.selected_ids)

    @property
    def new_type(self) -> TurbineType:
        """The type of the turbines that are added next."""
        fleet = self.state.fleet
        is_known = any(entry.type.name == self._type_name for entry in fleet.entries)
        return fleet.type_named(self._type_name if is_known else fleet.default_type)

    @property
    def title(self) -> str:
        return self.path.stem if self.path else self.state.name

    def mark_saved(self, path: Path) -> None:
        self.path = path
        self.undo_stack.setClean()
        self.history_changed.emit()

    def open(self, state: State, path: Path | None, direction_deg: float = 0.0, is_saved: bool = True) -> None:
        self.path, self.direction_deg, self._type_name = path, direction_deg, ""
        self.selected_ids = self.overlaid = frozenset()
        self.undo_stack.clear()
        if not is_saved:
            self.undo_stack.resetClean()
        self.state = self.shown = state
        self.replaced.emit()
        self.drop_results()
        self.history_changed.emit()
        self._show(state)

    def apply(self, text: str, state: State) -> None:
        """Make an edit that can be undone."""
        if state.fleet.turbines and not self.state.fleet.turbines:  # the first turbine may give the site its place
            state = state.in_true_projection()
        if state != self.state or state.layer_styles != self.state.layer_styles:
            self.undo_stack.push(_Edit(self, text, state))
        else:
            self.preview(None)

    def apply_fleet(self, text: str, fleet: Fleet) -> None:
        self.apply(text, replace(self.state, fleet=fleet))

    def change_setting(
        self, part: Literal["settings", "losses", "uncertainties"] | ProjectTable[Any], name: str, value: Any
    ) -> None:
        """Change one field of the project's own settings, or of an analysis's."""
        state = self.state
        if isinstance(part, ProjectTable):
            state = state.set(part, state.get(part).replace(**{name: value}))
        else:
            state = replace(state, **{part: getattr(state, part).replace(**{name: value})})
        self.apply("Change a setting", state)

    def drop_results(self) -> None:
        self.results.forget()
        self.results_dropped.emit()

    def change_turbines(self, ids: Collection[str], **fields: Any) -> None:
        """Change fields as the user types them, with x and y in the user's coordinate system."""

        def changed(fleet: Fleet) -> Fleet:
            return fleet.with_turbines(
                with_fields(fleet, turbine, fields) if turbine.id in ids else turbine for turbine in fleet.turbines
            )

        state = self.state.with_typed_turbines(changed)
        if "id" in fields and not self.selected_ids.isdisjoint(ids):
            self.selected_ids |= {fields["id"]}
        self.apply(f"Change {_named(ids)}", state)

    def use_layout(self, name: str) -> None:
        if name in self.state.fleet.turbines_by_layout:
            self.apply_fleet(f"Use {name}", layouts.using(self.state.fleet, name))

    def preview(self, fleet: Fleet | None) -> None:
        if fleet or self.is_previewing:
            self.preview_state(replace(self.state, fleet=fleet) if fleet else self.state)

    def preview_state(self, state: State) -> None:
        self.shown = state
        self.shown_changed.emit()
        if not self.is_previewing:
            self.pace.stop()
            self.shown_paced.emit()
        elif not self.pace.isActive():
            self.pace.start()

    def select(self, turbine_ids: Iterable[str]) -> None:
        self._change_view("selected_ids", frozenset(turbine_ids))

    def select_one(self, turbine_id: str) -> None:
        self.select([turbine_id])

    def overlay(self, layout_names: Iterable[str]) -> None:
        self._change_view("overlaid", frozenset(layout_names))

    def choose_type(self, name: str) -> None:
        self._change_view("_type_name", name)

    def turn_wind(self, direction_deg: float) -> None:
        self._change_view("direction_deg", self._nearest_direction(direction_deg))

    def show_sectors(self, count: int, direction_deg: float | None = None) -> None:
        """Inspect the wind in so many sectors, or with 0 in single directions. No result changes by this."""
        before = self.wind_shown
        self.sector_count = count
        self.direction_deg = self._nearest_direction(self.direction_deg if direction_deg is None else direction_deg)
        if self.wind_shown != before:
            self.view_changed.emit()

    def set_speed(self, speed_ms: float) -> None:
        self._change_view("speed_ms", min(max(speed_ms, SPEEDS_MS[0]), SPEEDS_MS[1]))

    def _nearest_direction(self, direction_deg: float) -> float:
        """Return the nearest of the directions that are stepped through."""
        return float(self.sectors.centres_deg[self.sectors.index_of(direction_deg)])

    def _change_view(self, name: str, value: object) -> None:
        if value != getattr(self, name):
            setattr(self, name, value)
            self.view_changed.emit()

    def _show(self, state: State) -> None:
        self.state = self.shown = state
        self.selected_ids &= {turbine.id for turbine in state.fleet.turbines}
        self.direction_deg = self._nearest_direction(self.direction_deg)
        self.pace.stop()
        for signal in (self.shown_changed, self.shown_paced, self.changed, self.view_changed):
            signal.emit()


def _named(ids: Collection[str]) -> str:
    return titled("turbine", next(iter(ids))) if len(ids) == 1 else f"{len(ids)} turbines"


class _Edit(QUndoCommand):
    def __init__(self, document: Document, text: str, after: State) -> None:
        super().__init__(text)
        self._document, self._before, self._after = document, document.state, after

    def redo(self) -> None:
        self._document._show(self._after)

    def undo(self) -> None:
        self._document._show(self._before)
