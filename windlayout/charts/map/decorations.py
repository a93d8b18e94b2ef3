"""What a map has in its corners: scale bar, compass with the wind rose, legend, and a hint. All in pixels."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFontMetrics, QLinearGradient, QPainter, QPixmap, QPolygonF, QTransform

from windlayout.charts import style
from windlayout.charts.style import pen, round_down, sprite

ROSE_RADIUS_PX = 36
_MARGIN = 8
_PLATE = QColor(255, 255, 255, 228)
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_CENTRE = Qt.AlignmentFlag.AlignCenter
_ARROW = style.polygon((0, -16), (8, 14), (0, 7), (-8, 14))


class Symbol(NamedTuple):
    text: str
    rgba: int
    thickness: float
    pattern: Qt.BrushStyle = Qt.BrushStyle.SolidPattern


class Ramp(NamedTuple):
    text: str
    colours: pg.ColorMap
    opacity: float
    low: str
    high: str

    def __hash__(self) -> int:
        return hash((self.text, self.low, self.high))


def _draw_plate(painter: QPainter, area: QRectF) -> None:
    style.use(painter, pen(QColor(0, 0, 0, 50)), _PLATE)
    painter.drawRoundedRect(area, 4, 4)
    painter.setPen(pen(style.INK))


def draw_scale_bar(painter: QPainter, view: QRectF, pixel_m: float) -> QRectF:
    """Draw the scale bar, and return the area that it covers."""
    length_m = round_down(150 * pixel_m)
    width = length_m / pixel_m
    line = painter.fontMetrics().height()
    plate = QRectF(view.right() - _MARGIN - width - 20, view.bottom() - _MARGIN - line - 14, width + 20, line + 14)
    _draw_plate(painter, plate)
    text = f"{length_m / 1000:g} km" if length_m >= 1000 else f"{length_m:g} m"
    painter.drawText(plate.adjusted(0, 2, 0, -12), _CENTRE, text)
    for half, colour in enumerate((style.INK, QColor("white"))):
        painter.setBrush(colour)
        painter.drawRect(QRectF(plate.left() + 10 + half * width / 2, plate.bottom() - 10, width / 2, 4))
    return plate


def rose_centre(view: QRectF, metrics: QFontMetrics) -> QPointF:
    return QPointF(view.right() - _MARGIN - 36 - ROSE_RADIUS_PX, _MARGIN + metrics.height() + 8 + ROSE_RADIUS_PX)


def draw_compass(painter: QPainter, view: QRectF, direction_deg: float | None, rose: QPolygonF) -> QRectF:
    """Draw the north arrow and, given a direction, the wind's arrow over the wind rose. Return the area covered."""
    line = painter.fontMetrics().height()
    centre = rose_centre(view, painter.fontMetrics())
    reach = ROSE_RADIUS_PX
    north = QRectF(view.right() - _MARGIN - 32, _MARGIN, 32, line + 44)
    wind = QRectF(centre.x() - reach - 8, _MARGIN, 2 * reach + 16, line + 2 * reach + 14)
    plate = north if direction_deg is None else north | wind
    _draw_plate(painter, plate)
    painter.drawText(north.adjusted(0, 3, 0, -41), _CENTRE, "N")
    if direction_deg is not None:
        title_row = QRectF(wind.left(), wind.top() + 3, wind.width(), line)
        painter.drawText(title_row, _CENTRE, f"From {round(direction_deg, 1):g}°")
        style.use(painter, pen(style.RING))
        painter.drawEllipse(centre, reach, reach)
        style.use(painter, None, style.SERIES[1])
        painter.drawPolygon(rose.translated(centre))
        painter.setBrush(style.WAKE_EDGE)
        turn = QTransform.fromTranslate(centre.x(), centre.y()).rotate(direction_deg + 180)
        painter.drawPolygon(turn.translate(0, reach - 11).scale(0.85, 0.85).map(_ARROW))
    style.use(painter, None, style.INK)
    painter.drawPolygon(_ARROW.translated(north.center().x(), north.bottom() - 21))
    return plate


def draw_hint(painter: QPainter, view: QRectF, text: str, colour: QColor) -> None:
    room = QRectF(_MARGIN + 7, _MARGIN + 4, view.width() - 2 * ROSE_RADIUS_PX - 90, 200)
    flags = Qt.TextFlag.TextWordWrap.value
    extent = painter.fontMetrics().boundingRect(room.toRect(), flags, text)
    _draw_plate(painter, extent.adjusted(-7, -4, 7, 4).toRectF())
    painter.setPen(colour)
    painter.drawText(room, flags, text)


def draw_legend(painter: QPainter, view: QRectF, symbols: Sequence[Symbol], ramps: Sequence[Ramp]) -> QRectF:
    """Draw the legend, and return the area that it covers."""
    if not (symbols or ramps):
        return QRectF()
    picture = _legend(tuple(symbols), tuple(ramps), style.sprite_ratio(painter))
    size = picture.deviceIndependentSize()
    corner = QPointF(view.left() + _MARGIN, view.bottom() - _MARGIN - size.height())
    painter.drawPixmap(corner, picture)
    return QRectF(corner, size)


@lru_cache(maxsize=4)
def _legend(symbols: tuple[Symbol, ...], ramps: tuple[Ramp, ...], ratio: float) -> QPixmap:
    metrics = QFontMetrics(style.small_font())
    line = metrics.height()
    widths = [26 + metrics.horizontalAdvance(symbol.text) for symbol in symbols]
    width = min(max(110, *widths, *(metrics.horizontalAdvance(ramp.text) for ramp in ramps)), 260)
    height = len(symbols) * line + len(ramps) * (2 * line + 3) + 12
    with sprite(width + 17, height + 1, ratio) as (picture, painter):
        painter.setFont(style.small_font())
        _draw_plate(painter, QRectF(0.5, 0.5, width + 16, height))
        row = QRectF(8, 5, width, line)
        for symbol in symbols:
            swatch = QRectF(row.left(), row.center().y() - symbol.thickness / 2, 18, symbol.thickness)
            painter.fillRect(swatch, QBrush(QColor.fromRgba(symbol.rgba), symbol.pattern))
            painter.drawText(row.adjusted(26, 0, 0, 0), _LEFT, symbol.text)
            row.translate(0, line)
        for ramp in ramps:
            draw_ramp(painter, row.translated(0, 3), ramp)
            row.translate(0, 2 * line + 3)
    return picture


def draw_ramp(painter: QPainter, row: QRectF, ramp: Ramp) -> None:
    """Draw a colour scale, with its title in `row` and its colours in the row below."""
    metrics = painter.fontMetrics()
    painter.drawText(row, _LEFT, ramp.text)
    row = row.translated(0, row.height())
    painter.drawText(row, _LEFT, ramp.low)
    painter.drawText(row, _RIGHT, ramp.high)
    bar = row.adjusted(metrics.horizontalAdvance(ramp.low) + 4, 3, -metrics.horizontalAdvance(ramp.high) - 4, -3)
    gradient = QLinearGradient(bar.topLeft(), bar.topRight())
    for step in range(11):
        colour = ramp.colours.mapToQColor(step / 10)
        colour.setAlphaF(ramp.opacity)
        gradient.setColorAt(step / 10, colour)
    painter.fillRect(bar, gradient)
