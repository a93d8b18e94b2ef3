"""The base classes of the map's layers."""

import sys
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPainter, QPolygonF

from windlayout.core.arrays import Bools, Bounds, Floats

NO_POINTS = np.empty((0, 2))
_MAX_PATCHES = 24


class MapLayer(pg.GraphicsObject):
    def paint(self, painter: QPainter, *_: Any) -> None:
        try:
            self._draw(painter)
        except Exception as error:  # an exception that passes through Qt's painting would end the process
            sys.excepthook(type(error), error, error.__traceback__)

    def _draw(self, painter: QPainter) -> None:
        raise NotImplementedError


class PixelLayer(MapLayer):
    """A layer that fills the view and paints in pixels, so that symbols and text keep their size."""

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
        """Repaint the whole map. A layer without content is not asked to paint at all."""
        self.setFlag(self.GraphicsItemFlag.ItemHasNoContents, not has_content)
        self.getViewBox().update()

    def _redraw_changes(self, old: Floats, new: Floats, margin_px: tuple[float, float]) -> None:
        """Repaint only around the shapes, [shape, point, (x, y)], that have come or gone, which is quicker."""
        if old.shape[1:] != new.shape[1:]:
            self._redraw()
            return
        width = 2 * new.shape[1]
        before, now = (np.ascontiguousarray(xy.round(3)).reshape(-1, width).view(f"V{8 * width}") for xy in (old, new))
        self._redraw_around(np.setxor1d(before, now).view(float).reshape(-1, *new.shape[1:]), margin_px)

    def _redraw_around(self, shapes: Floats, margin_px: tuple[float, float]) -> None:
        if not (len(shapes) and self.isVisible()):
            return
        viewport = self.getViewWidget().viewport()
        pixels = self._pixels(shapes)
        pixels = pixels if len(pixels) <= _MAX_PATCHES else pixels.reshape(1, -1, 2)
        corners = np.hstack([pixels.min(axis=1) - margin_px, pixels.max(axis=1) + margin_px]).clip(-1, 1e5)
        for left, top, right, bottom in corners.astype(int).tolist():
            viewport.update(left, top, right - left + 1, bottom - top + 1)

    def paint(self, painter: QPainter, *_: Any) -> None:
        view = painter.transform()
        self._matrix = np.array([[view.m11(), view.m22()], [view.dx(), view.dy()]])
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        super().paint(painter)

    def _count_in_view(self, points: Floats) -> int:
        (west, east), (south, north) = self.getViewBox().viewRange()
        return int(within((west, south, east, north), points).sum())

    def _pixels(self, points: Floats) -> Floats:
        return points * self._matrix[0] + self._matrix[1]

    def _points(self, points: ArrayLike) -> list[QPointF]:
        return [QPointF(x, y) for x, y in self._pixels(np.reshape(points, (-1, 2))).tolist()]

    def _polygon(self, points: Floats) -> QPolygonF:
        return QPolygonF(self._points(points))


def segments(pixels: Floats) -> list[QLineF]:
    """Return the segments of lines given as [line, point, (x, y)]."""
    return [QLineF(*ends) for ends in np.dstack([pixels[:, :-1], pixels[:, 1:]]).reshape(-1, 4).tolist()]


def within(bounds: Bounds, points: ArrayLike) -> Bools:
    places = np.reshape(points, (-1, 2))
    return np.asarray(((places >= bounds[:2]) & (places <= bounds[2:])).all(axis=1))


def in_view(painter: QPainter, pixels: Floats, margin: float = 0.0) -> Any:
    size = painter.device().width(), painter.device().height()
    return ((pixels >= -margin) & (pixels <= np.add(size, margin))).all(axis=-1)


def square(centre: QPointF, half_side: float) -> QRectF:
    return QRectF(centre - QPointF(half_side, half_side), centre + QPointF(half_side, half_side))
