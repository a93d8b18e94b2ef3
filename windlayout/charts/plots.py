"""The charts of the side panels."""

from collections.abc import Mapping, Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QWidget

from windlayout.arrays import Floats
from windlayout.charts import style
from windlayout.charts.style import pen
from windlayout.energy.analysis import PowerCurve
from windlayout.energy.result import SectorResult
from windlayout.wind.sectors import Sectors


class Chart(pg.PlotWidget):
    def __init__(self, x_label: str, y_label: str, key_rows: int = 1) -> None:
        super().__init__(enableMenu=False)
        text = self.palette().color(QPalette.ColorRole.Text)
        self.setBackground(self.palette().color(QPalette.ColorRole.Base))
        self.setMouseEnabled(False, False)
        self.hideButtons()
        self.setMinimumHeight(170)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        for side, label in (("bottom", x_label), ("left", y_label)):
            axis = self.getAxis(side)
            axis.enableAutoSIPrefix(False)
            axis.setTextPen(text)
            axis.setLabel(label)
        self.key = pg.LegendItem(labelTextColor=text, colCount=2, verSpacing=-8)
        self.plotItem.layout.removeItem(self.plotItem.titleLabel)
        self.plotItem.layout.addItem(self.key, 0, 0, 1, 2)
        self.plotItem.layout.setRowFixedHeight(0, 6 + 16 * key_rows)
        self.plotItem.layout.setContentsMargins(2, 0, 16, 2)

    def sizeHint(self) -> QSize:
        """pyqtgraph asks for 600 × 480, which would push a panel's buttons out of sight."""
        return QSize(200, self.minimumHeight())

    def curve(self, name: str, colour: QColor, filled: bool = False) -> pg.PlotCurveItem:
        item = pg.PlotCurveItem(pen=pen(colour, 1 if filled else 2), antialias=not filled)
        if filled:
            item.setData([], [], fillLevel=0, brush=colour)
        self.addItem(item)
        self.key.addItem(item, name)
        return item


class DirectionChart(Chart):
    """Gross energy by direction, split into net energy and wake loss."""

    def __init__(self) -> None:
        super().__init__("Wind from, °", "MWh per degree")
        self._net, self._gross = (self.curve("Net", style.BLUE, True), self.curve("Wake loss", style.ORANGE, True))
        self._net.setZValue(1)
        self._marker = pg.InfiniteLine(pen=pen(self.palette().color(QPalette.ColorRole.Text), 1, Qt.PenStyle.DashLine))
        self._marker.setZValue(2)
        self.addItem(self._marker, ignoreBounds=True)
        self.setXRange(0, 360, padding=0)
        self.getAxis("bottom").setStyle(hideOverlappingLabels=False)
        self.getAxis("bottom").setTicks([[(degrees, str(degrees)) for degrees in range(0, 361, 90)]])

    def show_sectors(self, sectors: Sequence[SectorResult]) -> None:
        around = [*sectors, *sectors[:1]]  # north shows at both ends
        width = 360 / max(len(sectors), 1)
        edges = np.repeat((np.arange(len(around) + 1) - 0.5) * width, 2)[1:-1]
        self._gross.setData(edges, np.repeat([sector.gross_mwh / width for sector in around], 2))
        self._net.setData(edges, np.repeat([sector.net_mwh / width for sector in around], 2))

    def mark(self, direction_deg: float) -> None:
        self._marker.setValue(direction_deg)


class PowerCurveChart(Chart):
    def __init__(self) -> None:
        super().__init__("Mean free speed at the hubs, m/s", "Farm power, MW", key_rows=2)
        self._free, self._mean = self.curve("No wakes", style.NEIGHBOUR), self.curve("All directions", style.BLUE)
        self.one = self.curve("From 0°", style.ORANGE)
        self._curve: PowerCurve | None = None
        self._direction_deg = 0.0

    def show_curve(self, curve: PowerCurve | None) -> None:
        self._curve = curve
        self._free.setData(*((curve.speeds_ms, curve.free_kw / 1000) if curve else ([], [])))
        self._mean.setData(*((curve.speeds_ms, curve.mean_kw / 1000) if curve else ([], [])))
        if curve:  # the rising part, where the curves differ
            level_ms = curve.speeds_ms[np.argmax(curve.mean_kw >= 0.99 * curve.mean_kw.max())]
            self.setXRange(2, level_ms + 3, padding=0)
        self.mark(self._direction_deg)

    def mark(self, direction_deg: float) -> None:
        self._direction_deg = direction_deg
        if (curve := self._curve) is None:
            self.one.setData([], [])
            return
        self.one.setData(curve.speeds_ms, curve.power_kw[Sectors(len(curve.power_kw)).index_of(direction_deg)] / 1000)
        self.key.getLabel(self.one).setText(f"From {round(direction_deg, 1):g}°")


class AxisChart(Chart):
    """The wind speed on a wake's axis, by each model."""

    DIAMETERS = np.linspace(2, 20, 73)

    def __init__(self, labels: Mapping[str, str]) -> None:
        super().__init__("Downwind, rotor diameters", "Speed on the axis, % of free", key_rows=-(-len(labels) // 2))
        self.setMinimumHeight(280)
        self.setXRange(0, self.DIAMETERS[-1], padding=0)
        self.setYRange(0, 100, padding=0.02)
        self._colours = dict(zip(labels, [*style.SERIES, self.palette().color(QPalette.ColorRole.Text)], strict=False))
        self.lines = {name: self.curve(label, self._colours[name]) for name, label in labels.items()}

    def show_axes(self, speeds: Mapping[str, Floats], chosen: str) -> None:
        for index, (name, line) in enumerate(self.lines.items()):
            dashes = Qt.PenStyle.DashLine if index % 3 == 0 and name != chosen else Qt.PenStyle.SolidLine
            line.setPen(pen(self._colours[name], 4 if name == chosen else 1.5, dashes))
            line.setData(*((self.DIAMETERS, 100 * speeds[name]) if speeds else ([], [])))
        self.key.update()


class RoseChart(QWidget):
    """Each sector's share of the time, or of the energy."""

    def __init__(self, least_px: int = 220) -> None:
        super().__init__()
        self.setMinimumHeight(least_px)
        self._sectors, self._frequency = Sectors(1), np.empty(0)
        self._direction_deg: float | None = None

    def show_rose(self, sectors: Sectors, frequency: Floats, direction_deg: float | None = None) -> None:
        self._sectors, self._frequency, self._direction_deg = sectors, frequency, direction_deg
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not len(self._frequency):
            return
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(QRectF(self.rect()).center())
            text, line = self.palette().color(QPalette.ColorRole.Text), painter.fontMetrics().height()
            radius = min(self.width(), self.height()) / 2 - line - 2
            outer_pct = 2 * np.ceil(50 * self._frequency.max())

            painter.setPen(pen(self.palette().color(QPalette.ColorRole.Window)))
            width = self._sectors.width_deg
            marked = None if self._direction_deg is None else self._sectors.index_of(self._direction_deg)
            for index, (centre, share) in enumerate(zip(self._sectors.centres_deg, self._frequency, strict=True)):
                reach = radius * 100 * share / outer_pct
                painter.setBrush(style.ORANGE if index == marked else style.BLUE)
                start = round(16 * (90 - centre - width / 2))
                painter.drawPie(QRectF(-reach, -reach, 2 * reach, 2 * reach), start, round(16 * width))

            painter.setBrush(Qt.BrushStyle.NoBrush)
            for part in (0.5, 1.0):
                painter.setPen(pen(text, 1, Qt.PenStyle.DotLine))
                painter.drawEllipse(QPointF(), part * radius, part * radius)
                label, reach = f"{part * outer_pct:g} %", 0.72 * part * radius
                room = self.width() / 2 - painter.fontMetrics().horizontalAdvance(label)
                painter.drawText(QPointF(min(reach + 3, room), reach + line), label)
            for name, (x, y) in zip("NESW", ((0, -1), (1, 0), (0, 1), (-1, 0)), strict=True):
                box = QRectF(-line, -line, 2 * line, 2 * line).translated(QPointF(x, y) * (radius + line / 2 + 2))
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, name)
