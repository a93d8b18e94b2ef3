"""Keeps the map's wind speed layer up with the layout, the wind and the view, on a worker thread."""

from PySide6.QtCore import QObject

from windlayout.charts.map_view import MapView
from windlayout.charts.rasters import Raster, speed_field
from windlayout.errors import InputError
from windlayout.gui.document import Document
from windlayout.gui.messages import show_error
from windlayout.gui.runner import PATIENCE_MS, LiveRunner

_SCREEN_PIXELS_PER_SAMPLE = 2


class SpeedField(QObject):
    def __init__(self, document: Document, view: MapView) -> None:
        super().__init__(view)
        self._document, self._view = document, view
        self._runner = LiveRunner(self, lambda: self._take(None), 4 * PATIENCE_MS)
        self._asked: tuple[object, ...] = ()
        for signal in (document.changed, document.view_changed, view.speeds.visibleChanged, view.box.sigRangeChanged):
            signal.connect(self._ask)

    def _ask(self, *_: object) -> None:
        document, view = self._document, self._view
        if not view.speeds.isVisible():
            self._asked = ()
            self._runner.abandon()
            view.speeds.show_raster(None)
            return
        samples = max(view.width(), view.height()) // _SCREEN_PIXELS_PER_SAMPLE
        asked = (document.shown, document.direction_deg, document.speed_ms, view.shown_bounds, samples)
        if asked != self._asked:
            self._asked = asked
            self._runner.submit(lambda report, token: speed_field(*asked), self._take, self._fail)

    def _take(self, raster: Raster | None) -> None:
        self._view.speeds.show_raster(raster)
        self._view.viewport().update()  # for the legend

    def _fail(self, error: Exception) -> None:
        self._take(None)
        if not isinstance(error, InputError):  # of which the energy panel tells
            show_error(self._view, error)
