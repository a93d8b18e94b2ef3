"""Graphics items for what stays put while turbines move. They are cached as pixels between zooms."""

from collections.abc import Sequence
from itertools import zip_longest

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QBrush, QImage, QPainter, QPainterPath, QPen, QPixmapCache, QPolygonF
from PySide6.QtWidgets import QGraphicsItem

from windlayout.charts import style
from windlayout.charts.map.backdrop import Drawing, Polylines
from windlayout.charts.map.layer import MapLayer
from windlayout.charts.map.rasters import Raster
from windlayout.charts.style import pen
from windlayout.core.arrays import Bounds, Floats

_CACHE_KB = 512_000  # Qt's own 10 MB hold less than one layer of a 4K screen


class _CachedLayer(MapLayer):
    def __init__(self) -> None:
        super().__init__()
        self._bounds = QRectF()
        QPixmapCache.setCacheLimit(_CACHE_KB)

    def boundingRect(self) -> QRectF:
        return self._bounds

    def _set_bounds(self, bounds: QRectF) -> None:
        self.prepareGeometryChange()
        self._bounds = bounds
        # This empties the cache. After `update`, Qt would keep the old pixels wherever the old bounds overlap the new.
        for mode in (QGraphicsItem.CacheMode.NoCache, QGraphicsItem.CacheMode.DeviceCoordinateCache):
            self.setCacheMode(mode)


class RasterLayer(_CachedLayer):
    raster: Raster | None = None
    _image = QImage()

    def show_raster(self, raster: Raster | None) -> None:
        if raster is self.raster:
            return
        self.raster = raster
        self._image = QImage()
        bounds = QRectF()
        if raster:
            rows, columns, _ = raster.rgba.shape
            west, south, east, north = raster.bounds
            image = QImage(raster.rgba.tobytes(), columns, rows, QImage.Format.Format_RGBA8888)
            self._image = image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)
            bounds = QRectF(west, south, east - west, north - south)
        self._set_bounds(bounds)

    def _draw(self, painter: QPainter) -> None:
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(self._bounds, self._image)


class PicturesLayer(pg.ItemGroup):
    def __init__(self) -> None:
        super().__init__()
        self.pictures: list[RasterLayer] = []

    def show_pictures(self, rasters: Sequence[Raster]) -> None:
        while len(self.pictures) < len(rasters):
            self.pictures.append(RasterLayer())
            self.addItem(self.pictures[-1])
        for layer, raster in zip_longest(self.pictures, rasters):
            layer.show_raster(raster)


class LineLayer(_CachedLayer):
    """Dots, and lines at the coarsest level of detail that the zoom allows. A brush fills what the lines enclose."""

    def __init__(self, line_pen: QPen, dot_px: float = 3, brush: QBrush | None = None) -> None:
        super().__init__()
        self._pen, self._dot_px, self._brush = line_pen, dot_px, brush or QBrush()
        self._levels: Sequence[Polylines] = ()
        self._paths: dict[float, QPainterPath] = {}
        """The path of each level of detail, by its tolerance. Each is made when it is first drawn."""
        self._dots = QPolygonF()
        self._drawing = Drawing()
        self._last_seen: tuple[Bounds, bool] | None = None

    def is_seen_in(self, bounds: Bounds) -> bool:
        """Return True if some of it lies within the bounds. The answer is kept, since every frame asks."""
        if self._last_seen is None or self._last_seen[0] != bounds:
            self._last_seen = bounds, self._drawing.reaches(bounds)
        return self._last_seen[1]

    def show_lines(self, levels: Sequence[Polylines], dots: Floats | None = None) -> None:
        self._levels = levels
        self._paths = {}
        self._drawing = Drawing(tuple(levels), dots)
        self._last_seen = None
        dots = np.empty((0, 2)) if dots is None else dots
        self._dots = pg.functions.arrayToQPolygonF(*dots.T) if len(dots) else QPolygonF()
        points = np.concatenate([dots, *(level.points for level in levels[:1])])
        if not len(points):
            self._set_bounds(QRectF())
            return
        margin = 0.05 * np.ptp(points, axis=0).max() + 10  # room for the pen's width
        self._set_bounds(QRectF(*(points.min(axis=0) - margin), *(np.ptp(points, axis=0) + 2 * margin)))

    def _draw(self, painter: QPainter) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        style.use(painter, self._pen, self._brush)
        pixel_m = 1 / abs(painter.transform().m11())
        if self._levels:
            level = next(level for level in self._levels if level.tolerance_m <= pixel_m / 2)
            if level.tolerance_m not in self._paths:
                self._paths[level.tolerance_m] = pg.arrayToQPath(*level.points.T, level.joins_next, finiteCheck=False)
            painter.drawPath(self._paths[level.tolerance_m])
        painter.setPen(pen(self._pen.color(), self._dot_px, cap=style.Cap.SquareCap))
        painter.drawPoints(self._dots)
