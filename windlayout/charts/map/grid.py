"""The coordinate grid: lines at round eastings and northings of the user's coordinate system."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QFontMetrics, QPainter

from windlayout.charts import style
from windlayout.charts.map.layer import PixelLayer, segments
from windlayout.charts.style import draw_label, pen, round_down
from windlayout.core.arrays import Bounds, Floats
from windlayout.core.errors import InputError
from windlayout.project.user_coordinates import UserCoordinates

_COLOUR = QColor(28, 39, 51, 60)
_MAX_STEP_PX = 240
_POINTS_A_LINE = 9  # where the user's system is not that of calculation, its lines bend


class GridLine(NamedTuple):
    axis: int
    """0 for a line of one easting, and 1 for a line of one northing."""
    value: float
    points: Floats


@lru_cache(maxsize=2)
def grid_lines(coordinates: UserCoordinates, bounds: Bounds, width_px: int) -> tuple[GridLine, ...]:
    """Return the lines that cross a map of these bounds, with their points in the system of calculation."""
    try:
        low, high = np.reshape(coordinates.shown_bounds(bounds) if coordinates.differ else bounds, (2, 2))
        step = round_down((high[0] - low[0]) * _MAX_STEP_PX / max(width_px, 1))
        lines = []
        for axis in (0, 1):
            for value in step * np.arange(np.ceil(low[axis] / step), high[axis] / step):
                points = np.linspace(low, high, _POINTS_A_LINE)
                points[:, axis] = value
                lines.append(GridLine(axis, value + 0.0, coordinates.entered(points) if coordinates.differ else points))
    except InputError:  # the view reaches beyond where the projection holds
        return ()
    return tuple(lines)


class GridLayer(PixelLayer):
    _coordinates = UserCoordinates()

    def __init__(self) -> None:
        super().__init__()
        self.setFlag(self.GraphicsItemFlag.ItemHasNoContents, False)

    def show_grid(self, coordinates: UserCoordinates) -> None:
        if coordinates != self._coordinates:
            self._coordinates = coordinates
            self._redraw()

    def _lines(self) -> tuple[GridLine, ...]:
        box = self.getViewBox()
        (west, east), (south, north) = box.viewRange()
        return grid_lines(self._coordinates, (west, south, east, north), int(box.width()))

    def _draw(self, painter: QPainter) -> None:
        if lines := self._lines():
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
            painter.setPen(pen(_COLOUR))
            painter.drawLines(segments(self._pixels(np.array([line.points for line in lines]))))

    def draw_numbers(self, painter: QPainter, view: QRectF, taken: list[QRectF]) -> None:
        """Write the eastings along the top edge and the northings along the left, except over what is `taken`."""
        metrics = QFontMetrics(style.small_font(0.8))
        inset = metrics.ascent() + 1
        for axis, value, points in self._lines():
            text = f"{'EN'[axis]} {value:,.0f}".replace(",", " ")
            half = metrics.horizontalAdvance(text) / 2
            pixels = self._pixels(points)
            across, along = pixels[pixels[:, 1 - axis].argsort()].T[[1 - axis, axis]]
            place = float(np.interp(inset / 2, across, along))
            patch = QRectF(0, place - half, inset, 2 * half) if axis else QRectF(place - half, 0, 2 * half, inset)
            if place - half < inset or not view.contains(patch) or any(map(patch.intersects, taken)):
                continue
            painter.save()
            painter.translate(*((inset, round(place + half)) if axis else (round(place - half), inset)))
            painter.rotate(-90 * axis)
            draw_label(painter, QPointF(), text, small=True)
            painter.restore()
