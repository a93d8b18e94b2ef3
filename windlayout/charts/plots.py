"""The base of the charts, and the charts of a farm's power curve and of a wake's recovery."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QColor, QGuiApplication, QMouseEvent, QPalette

from windlayout.charts import style
from windlayout.charts.style import pen
from windlayout.core.arrays import Floats
from windlayout.models.energy.analysis import PowerCurve
from windlayout.models.wind.sectors import Sectors


class Chart(pg.PlotWidget):
    """A plot that follows the theme and cannot be panned, with `key_rows` rows for its legend above it."""

    def __init__(self, x_label: str, y_label: str, key_rows: int = 1) -> None:
        super().__init__(enableMenu=False)
        self.setMouseEnabled(False, False)
        self.hideButtons()
        self.setMinimumHeight(170)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        for side, label in (("bottom", x_label), ("left", y_label)):
            axis = self.getAxis(side)
            axis.enableAutoSIPrefix(False)
            axis.setLabel(label or None)
        self.getAxis("bottom").setStyle(textFillLimits=[(0, 0.5)])  # or else labels run together
        self.key = pg.LegendItem(colCount=2, verSpacing=-8)
        self.plotItem.layout.removeItem(self.plotItem.titleLabel)
        self.plotItem.layout.addItem(self.key, 0, 0, 1, 2)
        self.plotItem.layout.setRowFixedHeight(0, 6 + 16 * key_rows)
        self.plotItem.layout.setContentsMargins(2, 0, 16, 2)
        self.apply_palette(QGuiApplication.palette())

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and "key" in vars(self):
            self.apply_palette(QGuiApplication.palette())

    def apply_palette(self, colours: QPalette) -> None:
        """Colour the chart from a palette. Its own is not used, since that is grey while the window is disabled."""
        text = colours.color(QPalette.ColorRole.Text)
        self.setBackground(colours.color(QPalette.ColorRole.Base))
        for side in ("bottom", "left"):
            self.getAxis(side).setTextPen(text)
        self.key.setLabelTextColor(text)
        for _, label in self.key.items:
            label.setText(label.text)

    def sizeHint(self) -> QSize:
        """Ask for little room: pyqtgraph's 600 × 480 would push a panel's buttons out of sight."""
        return QSize(200, self.minimumHeight())

    def position_of(self, event: QMouseEvent) -> tuple[float, float]:
        """Return where the mouse is, in the units of the axes."""
        point = self.getViewBox().mapSceneToView(self.mapToScene(event.position().toPoint()))
        return point.x(), point.y()

    def curve(self, name: str, colour: QColor, filled: bool = False) -> pg.PlotCurveItem:
        item = pg.PlotCurveItem(pen=pen(colour, 1 if filled else 2), antialias=not filled)
        if filled:
            item.setData([], [], fillLevel=0, brush=colour)
        self.addItem(item)
        self.key.addItem(item, name)
        return item


class PowerCurveChart(Chart):
    def __init__(self) -> None:
        super().__init__("Mean free speed at the hubs, m/s", "Farm power, MW", key_rows=2)
        self._free = self.curve("No wakes", style.NEIGHBOUR)
        self._mean = self.curve("All directions", style.BLUE)
        self.one = self.curve("From 0°", style.ORANGE)
        self._curve: PowerCurve | None = None
        self._direction_deg = 0.0

    def show_curve(self, curve: PowerCurve | None) -> None:
        self._curve = curve
        self._free.setData(*((curve.speeds_ms, curve.free_kw / 1000) if curve else ([], [])))
        self._mean.setData(*((curve.speeds_ms, curve.mean_kw / 1000) if curve else ([], [])))
        if curve:  # the rising part, where the curves differ
            rated_ms = curve.speeds_ms[np.argmax(curve.mean_kw >= 0.99 * curve.mean_kw.max())]
            self.setXRange(2, rated_ms + 3, padding=0)
        self.mark(self._direction_deg)

    def mark(self, direction_deg: float) -> None:
        self._direction_deg = direction_deg
        if (curve := self._curve) is None:
            self.one.setData([], [])
            return
        self.one.setData(curve.speeds_ms, curve.power_kw[Sectors(len(curve.power_kw)).index_of(direction_deg)] / 1000)
        self.key.getLabel(self.one).setText(f"From {round(direction_deg, 1):g}°")


class WakeRecoveryChart(Chart):
    """The wind speed along a wake's centre line, with a curve for each wake model."""

    DIAMETERS = np.linspace(2, 20, 73)

    def __init__(self, labels: Mapping[str, str]) -> None:
        super().__init__("Downwind, rotor diameters", "Speed on the axis, % of free", key_rows=-(-len(labels) // 2))
        self.setMinimumHeight(280)
        self.setXRange(0, self.DIAMETERS[-1], padding=0)
        self.setYRange(0, 100, padding=0.02)
        self._colours = dict(zip(labels, cycle([*style.SERIES, style.VIOLET])))
        self.lines = {name: self.curve(label, self._colours[name]) for name, label in labels.items()}

    def show_speeds(self, speeds: Mapping[str, Floats], chosen: str) -> None:
        for index, (name, line) in enumerate(self.lines.items()):
            dashes = Qt.PenStyle.DashLine if index % 3 == 0 and name != chosen else Qt.PenStyle.SolidLine
            if index > len(style.SERIES) and name != chosen:  # its colour is used twice
                dashes = Qt.PenStyle.DotLine
            line.setPen(pen(self._colours[name], 4 if name == chosen else 1.5, dashes))
            line.setData(*((self.DIAMETERS, 100 * speeds[name]) if speeds else ([], [])))
        self.key.update()
