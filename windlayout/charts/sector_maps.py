"""All sectors at once, as small maps on one scale."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QPalette, QPixmap, QTransform
from PySide6.QtWidgets import QWidget

from windlayout.charts import style
from windlayout.charts.colour_key import draw_colour_key
from windlayout.charts.map.rasters import Raster
from windlayout.core.arrays import Bounds, Floats
from windlayout.models.energy.result import SectorResult

_GAP_PX = 3
_SHADES = [style.LOSSES.mapToQColor(share) for share in np.linspace(0, 1, 16).tolist()]


class SectorMapData(NamedTuple):
    bounds: Bounds
    """The square that each map shows."""
    points: Floats
    neighbours: Floats
    sectors: Sequence[SectorResult]
    loss_pct: Floats
    """[sector, turbine]"""
    max_loss_pct: float


class SectorMaps(QWidget):
    """A click on a map emits its sector's centre as `turned`."""

    turned = Signal(float)

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(200, 260)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.data: SectorMapData | None = None
        self.fields: Sequence[Raster] = ()
        self.marked: int | None = None
        self._picture: tuple[object, QPixmap] | None = None

    def show_sectors(self, data: SectorMapData | None, fields: Sequence[Raster] = ()) -> None:
        """Draw the turbines, over each sector's wind speed once that is given."""
        self.data = data
        self.fields = fields
        self._picture = None
        self.update()

    def mark(self, index: int | None) -> None:
        self.marked = index
        self.update()

    def cells(self) -> list[QRectF]:
        """Return each map's place with its caption, in as many columns as make the maps largest."""
        count = len(self.data.sectors) if self.data else 0
        line = self.fontMetrics().height()
        room = QRectF(self.rect()).adjusted(0, 0, 0, -2 * line)

        def side_px(columns: int) -> float:
            return min(room.width() / columns, room.height() / math.ceil(count / columns) - line)

        columns = max(range(1, count + 1), key=side_px, default=1)
        side = side_px(columns) if count else 0
        left = (room.width() - columns * side) / 2
        places = (divmod(index, columns) for index in range(count))
        return [
            QRectF(left + column * side, row * (side + line), side - _GAP_PX, side + line - _GAP_PX)
            for row, column in places
        ]

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for index, cell in enumerate(self.cells()):
            if self.data and cell.contains(event.position()):
                self.turned.emit(self.data.sectors[index].direction_deg)
                return

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.data is None:
            return
        # Stepping only moves the frame, so the thousands of turbines are drawn once.
        key = self.size(), self.devicePixelRatioF(), self.palette().color(QPalette.ColorRole.Text).rgb()
        if self._picture is None or self._picture[0] != key:
            with style.sprite(self.width(), self.height(), self.devicePixelRatioF()) as (picture, painter):
                self._draw(painter, self.data)
            self._picture = key, picture
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture[1])
            if self.marked is not None and self.marked < len(self.data.sectors):
                style.use(painter, style.pen(style.ORANGE, 3))
                painter.drawRect(self.cells()[self.marked].adjusted(1, 1, 0, 0))

    def _draw(self, painter: QPainter, data: SectorMapData) -> None:
        ink = self.palette().color(QPalette.ColorRole.Text)
        line = self.fontMetrics().height()
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        cells = self.cells()
        painter.setFont(style.small_font())
        captions = _captions(painter, data.sectors, cells[0].width())
        for index, (cell, caption) in enumerate(zip(cells, captions, strict=True)):
            painter.setPen(ink)
            painter.drawText(QRectF(cell.left(), cell.top(), cell.width(), line), Qt.AlignmentFlag.AlignCenter, caption)
            self._draw_map(painter, data, index, cell.adjusted(0, line, 0, 0))
        corner = QPointF(max(cell.right() for cell in cells), cells[-1].bottom() + 2)
        draw_colour_key(painter, corner, "Turbine's wake loss, %", style.LOSSES, (0, data.max_loss_pct), ink)
        if self.fields and (field := self.fields[0]).colours:
            draw_colour_key(painter, corner + QPointF(0, line), field.title, field.colours, field.scale, ink)

    def _draw_map(self, painter: QPainter, data: SectorMapData, index: int, area: QRectF) -> None:
        painter.fillRect(area, style.PAPER)
        if self.fields:
            rgba = np.ascontiguousarray(self.fields[index].rgba[::-1])
            painter.drawImage(area, QImage(rgba.data, rgba.shape[1], rgba.shape[0], QImage.Format.Format_RGBA8888))
        style.use(painter, style.pen(style.NEIGHBOUR))
        painter.drawRect(area)
        west, _, east, north = data.bounds
        scale = area.width() / (east - west)
        radius = float(np.clip(area.width() / math.sqrt(len(data.points)) / 5, 1, min(area.width() / 24, 7)))
        own, neighbours = (
            (points - (west, north)) * (scale, -scale) + (area.left(), area.top())
            for points in (data.points, data.neighbours)
        )
        painter.setClipRect(area)
        if radius > 2:
            _draw_dots(painter, np.vstack([own, neighbours]), radius + 1, style.INK)
        _draw_dots(painter, neighbours, radius, style.NEIGHBOUR)
        shades = np.round((len(_SHADES) - 1) * np.clip(data.loss_pct[index] / data.max_loss_pct, 0, 1)).astype(int)
        for shade in np.unique(shades).tolist():
            _draw_dots(painter, own[shades == shade], radius, _SHADES[shade])
        painter.setClipping(False)
        # An arrow flies in with the wind, from the map's edge.
        turn = QTransform().translate(area.center().x(), area.center().y()).rotate(data.sectors[index].direction_deg)
        edge, size = -area.width() / 2 + 1, min(area.width() / 8, 14)
        style.use(painter, None, style.INK)
        painter.drawPolygon(turn.map(style.polygon((0, edge + size), (size / 3, edge), (-size / 3, edge))))


def _draw_dots(painter: QPainter, centres: Floats, radius: float, colour: QColor) -> None:
    """Draw discs in one call. The smallest are squares, which look the same and are much quicker."""
    if len(centres):
        painter.setPen(style.pen(colour, 2 * radius, cap=style.Cap.RoundCap if radius > 2 else style.Cap.SquareCap))
        painter.drawPoints(pg.functions.arrayToQPolygonF(*centres.T))


def _captions(painter: QPainter, sectors: Sequence[SectorResult], width_px: float) -> list[str]:
    """Return the fullest captions that fit."""
    for pattern in (
        "{direction_deg:g}°: {frequency_pct:.1f} % of the time, loss {wake_loss_pct:.1f} %",
        "{direction_deg:g}°: loss {wake_loss_pct:.1f} %",
        "{direction_deg:g}°: {wake_loss_pct:.0f} %",
        "{direction_deg:g}°",
    ):
        captions = [pattern.format(**vars(sector)) for sector in sectors]
        if max(map(painter.fontMetrics().horizontalAdvance, captions)) <= width_px:
            break
    return captions
