"""The open project, its undo history, and what the user is looking at."""

from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from windlayout.project.fleet import Fleet
from windlayout.project.state import State
from windlayout.turbine.layout import Turbine


class Document(QObject):
    changed = Signal()
    """What is shown has changed, by an edit or by a preview of one."""
    replaced = Signal()
    """Another project has been opened."""
    view_changed = Signal()
    """The wind direction or speed, or the selection, has changed."""
    history_changed = Signal()
    """There is something else to undo or redo, or the project has been saved or opened."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.undo_stack = QUndoStack(self)
        self.undo_stack.indexChanged.connect(self.history_changed)
        self.state = self.shown = State()
        """`shown` runs ahead of `state` while a turbine is being dragged."""
        self.path: Path | None = None
        self.direction_deg = 0.0
        self.speed_ms = 8.0
        self.selected_id: str | None = None
        self.has_proposal = False
        """An optimiser is running, or its result awaits a decision."""

    @property
    def selected(self) -> Turbine | None:
        return self.shown.fleet.turbine(self.selected_id)

    @property
    def title(self) -> str:
        return self.path.stem if self.path else self.state.name

    def mark_saved(self, path: Path) -> None:
        self.path = path
        self.undo_stack.setClean()
        self.history_changed.emit()

    def open(self, state: State, path: Path | None, direction_deg: float = 0.0) -> None:
        self.path, self.selected_id, self.direction_deg = path, None, direction_deg
        self.undo_stack.clear()
        self.state = self.shown = state
        self.replaced.emit()
        self.history_changed.emit()
        self.changed.emit()

    def apply(self, text: str, state: State) -> None:
        """Make an edit that can be undone."""
        if state != self.state:
            self.undo_stack.push(_Edit(self, text, state))
        else:
            self.preview(None)

    def apply_fleet(self, text: str, fleet: Fleet) -> None:
        self.apply(text, replace(self.state, fleet=fleet))

    def change_setting(
        self, part: Literal["settings", "losses", "uncertainties", "optimizer"], name: str, value: Any
    ) -> None:
        changed = getattr(self.state, part).but(**{name: value})
        self.apply("Change a setting", replace(self.state, **{part: changed}))

    def preview(self, fleet: Fleet | None) -> None:
        self.shown = self.state if fleet is None else replace(self.state, fleet=fleet)
        self.changed.emit()

    def select(self, turbine_id: str | None) -> None:
        if turbine_id != self.selected_id:
            self.selected_id = turbine_id
            self.view_changed.emit()

    def turn_wind(self, direction_deg: float) -> None:
        if direction_deg % 360 != self.direction_deg:
            self.direction_deg = direction_deg % 360
            self.view_changed.emit()

    def set_speed(self, speed_ms: float) -> None:
        if speed_ms != self.speed_ms:
            self.speed_ms = speed_ms
            self.view_changed.emit()


class _Edit(QUndoCommand):
    def __init__(self, document: Document, text: str, after: State) -> None:
        super().__init__(text)
        self._document, self._before, self._after = document, document.state, after

    def redo(self) -> None:
        self._show(self._after)

    def undo(self) -> None:
        self._show(self._before)

    def _show(self, state: State) -> None:
        self._document.state = state
        self._document.preview(None)
