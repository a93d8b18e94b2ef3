"""The base of the map's layers that are redrawn with every move."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPainter, QPolygonF

from windlayout.arrays import Floats


class PixelLayer(pg.GraphicsObject):
    """Fills the view and paints in pixels, so that symbols and text keep their size."""

    def __init__(self) -> None:
        super().__init__()
        self._matrix = np.zeros((2, 2))
        self.setFlag(self.GraphicsItemFlag.ItemHasNoContents)

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    def viewTransformChanged(self) -> None:
        super().viewTransformChanged()
        self.prepareGeometryChange()

    def _redraw(self, has_content: object = True) -> None:
        """An empty layer is not even asked to paint."""
        self.setFlag(self.GraphicsItemFlag.ItemHasNoContents, not has_content)
        self.getViewBox().update()

    def paint(self, painter: QPainter, *_: Any) -> None:
        view = painter.transform()
        self._matrix = np.array([[view.m11(), view.m22()], [view.dx(), view.dy()]])
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._draw(painter)

    def _draw(self, painter: QPainter) -> None:
        raise NotImplementedError

    def _pixels(self, points: Floats) -> Floats:
        return points * self._matrix[0] + self._matrix[1]

    def _lines(self, lines: Floats) -> list[QLineF]:
        return segments(self._pixels(lines))

    def _points(self, points: Floats) -> list[QPointF]:
        return [QPointF(x, y) for x, y in self._pixels(points).tolist()]

    def _polygon(self, points: Floats) -> QPolygonF:
        return QPolygonF(self._points(points))


def segments(pixels: Floats) -> list[QLineF]:
    """Of lines given as [line, point, (x, y)]."""
    return [QLineF(*ends) for ends in np.dstack([pixels[:, :-1], pixels[:, 1:]]).reshape(-1, 4).tolist()]


def in_view(painter: QPainter, pixels: Floats, margin: float = 0.0) -> Any:
    size = painter.device().width(), painter.device().height()
    return ((pixels >= -margin) & (pixels <= np.add(size, margin))).all(axis=-1)


def square(centre: QPointF, reach: float) -> QRectF:
    return QRectF(centre - QPointF(reach, reach), centre + QPointF(reach, reach))
