"""A chart of dots, which a click picks, and lines."""

from collections.abc import Hashable, Sequence

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent

from windlayout.charts import style
from windlayout.charts.plots import Chart
from windlayout.charts.style import pen

_REACH_PX = 12


class DotChart(Chart):
    picked = Signal(object)

    def __init__(self, x_label: str, y_label: str, key_rows: int = 0) -> None:
        super().__init__(x_label, y_label, key_rows)
        self.setMinimumHeight(165 + 16 * key_rows)
        self._keys: list[Hashable] = []
        self._places = np.empty((0, 2))

    def dots(
        self, x: ArrayLike, y: ArrayLike, colour: QColor, name: str = "", keys: Sequence[Hashable] = (), size: float = 7
    ) -> pg.ScatterPlotItem:
        places = np.column_stack([np.asarray(x, dtype=float), np.asarray(y, dtype=float)])
        known = np.isfinite(places).all(axis=1)
        self.addItem(item := pg.ScatterPlotItem(pos=places[known], size=size, pen=None, brush=colour))
        if name:
            self.key.addItem(pg.ScatterPlotItem(size=8, pen=None, brush=QColor(colour.rgb())), name)
        if len(keys):
            self._keys += [key for key, is_known in zip(keys, known, strict=True) if is_known]
            self._places = np.vstack([self._places, places[known]])
            self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        return item

    def line(
        self, x: ArrayLike, y: ArrayLike, colour: QColor, name: str = "", width: float = 2, dashed: bool = False
    ) -> pg.PlotCurveItem:
        stroke = pen(colour, width, Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
        across, up = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
        item = pg.PlotCurveItem(across, up, pen=stroke, antialias=len(across) < 1000, connect="finite")
        self.addItem(item)
        if name:
            self.key.addItem(item, name)
        return item

    def bars(self, x: ArrayLike, y: ArrayLike, margin: ArrayLike, colour: QColor = style.NEIGHBOUR) -> None:
        """Of errors."""
        across, up, reach = (np.asarray(each, dtype=float) for each in (x, y, margin))
        if len(across):
            self.addItem(pg.ErrorBarItem(x=across, y=up, height=2 * reach, pen=pen(colour)))

    def ring(self, key: Hashable) -> None:
        """Mark the dots that have this key."""
        if len(places := self._places[[each == key for each in self._keys]]):
            self.addItem(pg.ScatterPlotItem(pos=places, size=13, pen=pen(style.WAKED, 2), brush=None))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        box = self.getViewBox()
        at = box.mapSceneToView(self.mapToScene(event.position().toPoint()))
        apart_px = np.hypot(*((self._places - (at.x(), at.y())) / box.viewPixelSize()).T)
        if len(apart_px) and apart_px.min() < _REACH_PX:
            self.picked.emit(self._keys[int(apart_px.argmin())])
