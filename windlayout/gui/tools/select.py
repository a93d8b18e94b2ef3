"""Selecting turbines, and moving or turning them."""

from enum import Enum, auto

import numpy as np
from PySide6.QtCore import QPointF

from windlayout.charts.map.mark_layers import KNOB_RISE_PX, Marks
from windlayout.core.arrays import Floats
from windlayout.gui.tools import snapping
from windlayout.gui.tools.tool import REACH_PX, STEP_DEG, Cursor, Pointer, Tool
from windlayout.models.constraints.patterns import bearing_deg, turned
from windlayout.models.turbine.layout import positions
from windlayout.project.edits import turbines as editing

_FRAME_MARGIN_PX = 16


class _Gesture(Enum):
    MOVE = auto()
    ROTATE = auto()
    BAND = auto()


def rectangle(one: Floats, other: Floats) -> Floats:
    return np.array([one, [other[0], one[1]], other, [one[0], other[1]], one])


class SelectTool(Tool):
    _ground_cursor = Cursor.ArrowCursor
    _gesture: _Gesture | None = None
    _from: Pointer | None = None
    _to: Pointer | None = None
    _turn_deg = 0.0

    def cursor(self, pointer: Pointer) -> Cursor:
        if self._is_on_rotation_handle(pointer):
            return Cursor.OpenHandCursor
        if pointer.turbine:
            return Cursor.PointingHandCursor if pointer.turbine.locked else Cursor.SizeAllCursor
        return Cursor.CrossCursor if self._starts_a_band(pointer) else self._ground_cursor

    def marks(self) -> Marks:
        if self._gesture is _Gesture.BAND and self._from and self._to:
            return Marks(frames=[rectangle(self._from.point, self._to.point)])
        if (frame := self._frame()) is None or (self._gesture is _Gesture.MOVE and self._to):
            return Marks()
        if self._gesture is _Gesture.ROTATE and self._to:
            middle = self._movable().mean(axis=0)
            frames = [turned(frame, middle, self._turn_deg), np.array([middle, self._to.point])]
            return Marks(frames=frames, labels=[(self._to.point, f"{self._turn_deg:+.1f}°")])
        return Marks(frames=[frame], knob=frame[2:4].mean(axis=0))

    def snap(self, pointer: Pointer) -> Floats | None:
        """Snap the turbine that is being dragged, and not the pointer, which may have caught it off its centre."""
        if self._gesture is _Gesture.MOVE and self._from and (held := self._from.turbine):
            place = pointer.point - self._from.point + (held.x, held.y)
            return snapping.to_buildable_edge(self.view, place, self.reach_m)
        return super().snap(pointer) if self.adds_turbines and not (pointer.turbine or self._gesture) else None

    def grab(self, pointer: Pointer) -> bool:
        document = self.document
        turbine = pointer.turbine
        self._from = pointer
        self._to = self._gesture = None
        if self._is_on_rotation_handle(pointer):
            self._gesture = _Gesture.ROTATE
        elif turbine and pointer.extends_selection:
            document.select(document.selected_ids ^ {turbine.id})
        elif turbine:
            if turbine.id not in document.selected_ids:
                document.select([turbine.id])
            self._gesture = None if turbine.locked else _Gesture.MOVE
        elif self._starts_a_band(pointer):
            self._gesture = _Gesture.BAND
        return self._gesture is not None

    def drag(self, pointer: Pointer) -> None:
        if self._from is None:
            return
        self._to = pointer
        fleet = self.document.state.fleet
        ids = self.document.selected_ids
        if self._gesture is _Gesture.MOVE:
            shift_m = (pointer.point - self._from.point).round(1)
            if pointer.snap is not None and (held := self._from.turbine):
                shift_m = pointer.snap - (held.x, held.y)
            self.document.preview(editing.moved(fleet, ids, shift_m))
        elif self._gesture is _Gesture.ROTATE and len(points := self._movable()):
            before, now = (bearing_deg(end.point - points.mean(axis=0)) for end in (self._from, pointer))
            step = STEP_DEG if pointer.shift else 0.1
            self._turn_deg = step * round(((now - before + 180) % 360 - 180) / step)
            self.document.preview(editing.moved(fleet, ids, np.zeros(2), self._turn_deg))

    def drop(self, pointer: Pointer) -> None:
        document = self.document
        gesture, start = self._gesture, self._from
        self._gesture = self._from = self._to = None
        if gesture is _Gesture.BAND and start:
            low, high = np.sort([start.point, pointer.point], axis=0)
            points = document.state.points
            inside = np.flatnonzero(((points >= low) & (points <= high)).all(axis=1))
            kept = document.selected_ids if start.extends_selection else ()
            document.select([*kept, *(document.state.fleet.turbines[index].id for index in inside)])
        elif gesture:
            verb = "Rotate" if gesture is _Gesture.ROTATE else "Move"
            document.apply(f"{verb} {document.selection_name}", document.shown)

    def click(self, pointer: Pointer) -> None:
        was_rotation = self._gesture is _Gesture.ROTATE
        self.cancel()
        if not (pointer.extends_selection or was_rotation):
            self.document.select([pointer.turbine.id] if pointer.turbine else [])

    def cancel(self) -> bool:
        was_dragging = self._gesture is not None
        self._gesture = self._from = self._to = None
        self.document.preview(None)
        return was_dragging

    def _starts_a_band(self, pointer: Pointer) -> bool:
        return pointer.extends_selection

    def _movable(self) -> Floats:
        return positions(editing.movable(self.document.state.fleet, self.document.selected_ids))

    def _frame(self) -> Floats | None:
        if len(self.document.selected_ids) < 2 or len(points := self._movable()) < 2:
            return None
        margin_m = _FRAME_MARGIN_PX * self.view.pixel_m
        return rectangle(points.min(axis=0) - margin_m, points.max(axis=0) + margin_m)

    def _is_on_rotation_handle(self, pointer: Pointer) -> bool:
        if (frame := self._frame()) is None:
            return False
        knob = self.view.pixel_at(*frame[2:4].mean(axis=0)) - QPointF(0, KNOB_RISE_PX)
        return (knob - pointer.pixel).manhattanLength() <= 1.3 * REACH_PX


class BandTool(SelectTool):
    hint = "Drag around turbines to select them; Shift adds more. Drag with the right button to pan."

    def _starts_a_band(self, pointer: Pointer) -> bool:
        return True


class AddTool(SelectTool):
    hint = "Click to add a turbine. Esc ends."
    adds_turbines = True
    _ground_cursor = Cursor.CrossCursor

    def click(self, pointer: Pointer) -> None:
        if pointer.turbine or self._gesture:
            super().click(pointer)
            return
        document = self.document
        x, y = pointer.rounded.tolist()
        fleet = document.state.fleet.added(document.new_type.name, x, y)
        document.apply_fleet(f"Add turbine {fleet.turbines[-1].id}", fleet)
        document.select([fleet.turbines[-1].id])
