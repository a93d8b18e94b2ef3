"""The map as an editor: select, drag and add turbines."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QApplication

from windlayout.charts.map_view import MapView
from windlayout.gui.document import Document
from windlayout.turbine.layout import Turbine

_REACH_PX = 11


class MapCanvas(MapView):
    pointed = Signal(float, float)
    stepped = Signal(int)
    escaped = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.hint = "Import or drop contours, wind data, a turbine type and a layout,\nor choose File ▸ Open sample."
        self._picking: Callable[[float, float], None] | None = None
        self._snaps = False
        self._document = document
        self._type_to_add: str | None = None
        self._held: tuple[Turbine, QPointF] | None = None
        """The turbine under a pressed button, and where it was pressed."""
        self._dragging = False
        document.changed.connect(self._refresh)
        document.view_changed.connect(self._refresh)
        document.replaced.connect(self.zoom_to_farm)

    def add_on_click(self, type_name: str | None) -> None:
        self._type_to_add = type_name
        self._show_cursor(None)

    def pick(self, take: Callable[[float, float], None] | None, snaps: bool = False) -> None:
        """Until Esc, or None, a click gives a position: if it snaps and is on a turbine, the turbine's."""
        self._picking, self._snaps = take, snaps
        self._show_cursor(None)

    def zoom_to_farm(self) -> None:
        self.zoom_to(self._document.state.focus())

    def zoom_to_site(self) -> None:
        self.zoom_to(self._document.state.extent(), margin=0.03)

    def _refresh(self) -> None:
        document = self._document
        site, old = document.shown.site, self._state.site
        if old.inputs.crs and site.inputs.crs != old.inputs.crs:
            self.zoom_to_farm()
        self.show_state(document.shown, document.direction_deg, document.selected_id)

    def _turbine_at(self, pixel: QPointF) -> Turbine | None:
        state = self._document.state
        if not state.fleet.turbines or not self.turbines.isVisible():
            return None
        distances = np.hypot(*(state.points - self.position_at(pixel)).T)
        return state.fleet.turbines[distances.argmin()] if distances.min() <= _REACH_PX * self.pixel_m else None

    def _let_go(self) -> None:
        self._held, self._dragging = None, False
        self._document.preview(None)

    def _show_cursor(self, over: Turbine | None) -> None:
        shape = Qt.CursorShape.CrossCursor if self._type_to_add else Qt.CursorShape.ArrowCursor
        if self._picking:
            shape = Qt.CursorShape.CrossCursor
        elif over:
            shape = Qt.CursorShape.PointingHandCursor if over.locked else Qt.CursorShape.SizeAllCursor
        self.viewport().setCursor(shape)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        document = self._document
        if self._held:
            return
        if event.button() != Qt.MouseButton.LeftButton:
            super().mousePressEvent(event)
        elif self._picking:
            turbine = self._turbine_at(event.position()) if self._snaps else None
            self._picking(*((turbine.x, turbine.y) if turbine else self.position_at(event.position())))
        elif turbine := self._turbine_at(event.position()):
            self._held = None if turbine.locked else (turbine, event.position())
            document.select(turbine.id)
        elif self._type_to_add:
            x, y = self.position_at(event.position())
            fleet = document.state.fleet.added(self._type_to_add, round(x, 1), round(y, 1))
            document.apply_fleet(f"Add turbine {fleet.turbines[-1].id}", fleet)
            document.select(fleet.turbines[-1].id)
        else:
            document.select(None)
            super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Qt reports a quick second press as this; it must grab a turbine like any other."""
        self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.pointed.emit(*self.position_at(event.position()))
        if self._held and not event.buttons() & Qt.MouseButton.LeftButton:
            self._let_go()  # a dialog took the release
        if self._held is None:
            self._show_cursor(self._turbine_at(event.position()))
            super().mouseMoveEvent(event)
            return
        turbine, pressed_at = self._held
        shift = event.position() - pressed_at
        self._dragging |= shift.manhattanLength() >= QApplication.startDragDistance() / 2
        if self._dragging:
            x, y = np.subtract(self.position_at(event.position()), self.position_at(pressed_at)).tolist()
            moved = {"x": round(turbine.x + x, 1), "y": round(turbine.y + y, 1)}
            self._document.preview(self._document.state.fleet.changed(turbine.id, **moved))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._held is None:
            super().mouseReleaseEvent(event)
        elif event.button() == Qt.MouseButton.LeftButton:
            if self._dragging:
                self._document.apply(f"Move turbine {self._held[0].id}", self._document.shown)
            self._held, self._dragging = None, False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self._held:
            self._let_go()
        elif event.key() == Qt.Key.Key_Escape:
            self.pick(None)
            self.escaped.emit()
        elif event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            self.stepped.emit(1 if event.key() == Qt.Key.Key_Right else -1)
        else:
            super().keyPressEvent(event)
