"""What a map has in its corners: scale bar, north and wind arrows, and legend. All in pixels."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QLinearGradient, QPainter, QPolygonF

from windlayout.charts import style
from windlayout.charts.style import pen

_MARGIN = 8
_PLATE = QColor(255, 255, 255, 228)
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_CENTRE = Qt.AlignmentFlag.AlignCenter


class Symbol(NamedTuple):
    text: str
    colour: QColor
    thickness: float
    pattern: Qt.BrushStyle = Qt.BrushStyle.SolidPattern


class Ramp(NamedTuple):
    text: str
    colours: pg.ColorMap
    opacity: float
    low: str
    high: str


def _plate(painter: QPainter, area: QRectF) -> None:
    painter.setPen(pen(QColor(0, 0, 0, 50)))
    painter.setBrush(_PLATE)
    painter.drawRoundedRect(area, 4, 4)
    painter.setPen(pen(style.INK))


def round_length_m(at_most_m: float) -> float:
    decade = 10.0 ** math.floor(math.log10(at_most_m))
    return max(step * decade for step in (1, 2, 5) if step * decade <= at_most_m * (1 + 1e-9))


def draw_scale_bar(painter: QPainter, view: QRectF, pixel_m: float) -> None:
    length_m = round_length_m(150 * pixel_m)
    width, line = length_m / pixel_m, painter.fontMetrics().height()
    plate = QRectF(view.right() - _MARGIN - width - 20, view.bottom() - _MARGIN - line - 14, width + 20, line + 14)
    _plate(painter, plate)
    text = f"{length_m / 1000:g} km" if length_m >= 1000 else f"{length_m:g} m"
    painter.drawText(plate.adjusted(0, 2, 0, -12), _CENTRE, text)
    for half, colour in enumerate((style.INK, QColor("white"))):
        painter.setBrush(colour)
        painter.drawRect(QRectF(plate.left() + 10 + half * width / 2, plate.bottom() - 10, width / 2, 4))


def draw_compass(painter: QPainter, view: QRectF, direction_deg: float | None) -> None:
    line = painter.fontMetrics().height()
    cell = max(44, painter.fontMetrics().horizontalAdvance("Wind 888.8°") + 4)
    arrows = [("N", 0.0, style.INK, 30)]
    if direction_deg is not None:
        arrows.insert(0, (f"Wind {round(direction_deg, 1):g}°", direction_deg + 180, style.BLUE, cell))
    width = sum(arrow[3] for arrow in arrows) + 4
    plate = QRectF(view.right() - _MARGIN - width, _MARGIN, width, line + 44)
    _plate(painter, plate)
    left = plate.left() + 2
    for text, bearing_deg, colour, room in arrows:
        painter.setPen(style.INK)
        painter.drawText(QRectF(left, plate.top() + 3, room, line), _CENTRE, text)
        painter.save()
        painter.translate(left + room / 2, plate.bottom() - 21)
        painter.rotate(bearing_deg)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour)
        painter.drawPolygon(QPolygonF([QPointF(0, -16), QPointF(8, 14), QPointF(0, 7), QPointF(-8, 14)]))
        painter.restore()
        left += room


def draw_legend(painter: QPainter, view: QRectF, symbols: Sequence[Symbol], ramps: Sequence[Ramp]) -> None:
    if not symbols and not ramps:
        return
    metrics = painter.fontMetrics()
    line = metrics.height()
    widths = [26 + metrics.horizontalAdvance(symbol.text) for symbol in symbols]
    width = max(110, *widths, *(metrics.horizontalAdvance(ramp.text) for ramp in ramps))
    height = len(symbols) * line + len(ramps) * (2 * line + 3) + 12
    plate = QRectF(_MARGIN, view.bottom() - _MARGIN - height, width + 16, height)
    _plate(painter, plate)
    row = QRectF(plate.left() + 8, plate.top() + 5, width, line)
    for symbol in symbols:
        swatch = QRectF(row.left(), row.center().y() - symbol.thickness / 2, 18, symbol.thickness)
        painter.fillRect(swatch, QBrush(symbol.colour, symbol.pattern))
        painter.setPen(style.INK)
        painter.drawText(row.adjusted(26, 0, 0, 0), _LEFT, symbol.text)
        row.translate(0, line)
    for ramp in ramps:
        painter.drawText(row.translated(0, 3), _LEFT, ramp.text)
        row.translate(0, line + 3)
        painter.drawText(row, _LEFT, ramp.low)
        painter.drawText(row, _RIGHT, ramp.high)
        bar = row.adjusted(metrics.horizontalAdvance(ramp.low) + 4, 3, -metrics.horizontalAdvance(ramp.high) - 4, -3)
        gradient = QLinearGradient(bar.topLeft(), bar.topRight())
        for step in range(11):
            colour = ramp.colours.mapToQColor(step / 10)
            colour.setAlphaF(ramp.opacity)
            gradient.setColorAt(step / 10, colour)
        painter.fillRect(bar, gradient)
        row.translate(0, line)
