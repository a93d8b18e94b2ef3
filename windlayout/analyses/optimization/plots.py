"""The charts of an optimiser's progress and of the layouts that it offers."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent

from windlayout.charts import style
from windlayout.charts.plots import Chart
from windlayout.charts.style import pen

Point = tuple[float, float]
History = Sequence[tuple[float, float, float]]
"""Rows of the steps so far, the best fitness and the mean fitness."""

_REACH_PX = 14


class FitnessChart(Chart):
    """The convergence of a search."""

    def __init__(self, history: History = ()) -> None:
        super().__init__("Moves tried, millions", "Fitness")
        self.best = self.curve("Best", style.ORANGE)
        self._mean = self.curve("Mean", style.BLUE)
        self.best.setZValue(1)
        self.show_history(history)

    def show_history(self, history: History) -> None:
        steps, best, mean = np.array(history, dtype=float).reshape(-1, 3).T
        self.best.setData(steps / 1e6, best)
        self._mean.setData(steps / 1e6, mean)


class LayoutsChart(Chart):
    """The net energy of several layouts against another of their figures. A click or an arrow key picks a layout."""

    picked = Signal(int)

    def __init__(self) -> None:
        super().__init__("", "Net before other losses, GWh")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._points = np.empty((0, 2))
        self._chosen = -1
        self._line = pg.PlotCurveItem(pen=pen(style.BLUE, 2), antialias=True)
        self._dots = pg.ScatterPlotItem(size=11, pen=pen(style.INK), brush=style.BLUE)
        self._start = pg.ScatterPlotItem(size=11, pen=pen(style.INK), brush=style.NEIGHBOUR, symbol="d")
        for item in (self._line, self._start, self._dots):
            self.addItem(item)
        self.key.addItem(self._dots, "Found")
        self.key.addItem(self._start, "Before")

    def show_layouts(self, x_label: str, points: Sequence[Point], start: Point | None, chosen: int | None) -> None:
        """Show the layouts found and the one before them, each as its value on the x axis and its net MWh."""
        self.getAxis("bottom").setLabel(x_label)
        self.getAxis("bottom").resizeEvent()  # centres it
        self._points = np.reshape(points, (-1, 2)) / [1, 1000]
        self._chosen = -1 if chosen is None else chosen
        self._line.setData(*self._points.T)
        brushes = [pg.mkBrush(style.ORANGE if index == chosen else style.BLUE) for index in range(len(points))]
        self._dots.setData(pos=self._points, brush=brushes)
        self._start.setData(pos=np.reshape(start or (), (-1, 2)) / [1, 1000])

    def pixel_of(self, index: int) -> QPointF:
        return self.viewportTransform().map(self.getViewBox().mapViewToScene(QPointF(*self._points[index])))

    def _point_at(self, pixel: QPointF) -> int | None:
        apart = [(self.pixel_of(index) - pixel).manhattanLength() for index in range(len(self._points))]
        return int(np.argmin(apart)) if apart and min(apart) <= _REACH_PX else None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        over = self._point_at(event.position()) is not None
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor if over else Qt.CursorShape.ArrowCursor)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if (index := self._point_at(event.position())) is not None:
            self.picked.emit(index)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step = {Qt.Key.Key_Right: 1, Qt.Key.Key_Left: -1}.get(Qt.Key(event.key()))
        if step and 0 <= self._chosen + step < len(self._points):
            self.picked.emit(self._chosen + step)
