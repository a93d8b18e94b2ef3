"""A layer of routes that an analysis adds to the map, such as cables or roads."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QPainter

from windlayout.charts import style
from windlayout.charts.map.labels import Labels
from windlayout.charts.map.layer import NO_POINTS, PixelLayer, segments, square, within
from windlayout.charts.map.swatches import Shape, Symbol
from windlayout.charts.style import pen
from windlayout.core.arrays import Bounds, Floats, Point

_STATION_PX = 6
_MAX_LEGS_WITH_HALO = 300  # wide pens are slow


class RouteGroup(NamedTuple):
    """Routes that look alike, and share an entry in the legend."""

    title: str
    paths: Sequence[Floats]
    """Each is [point, (x, y)]."""
    colour: QColor
    width_px: float = 2.0
    is_dashed: bool = False


class Station(NamedTuple):
    """A labelled square, such as a substation or an entrance."""

    label: str
    point: Point
    title: str
    """Its entry in the legend."""
    colour: QColor


class Routes(NamedTuple):
    groups: Sequence[RouteGroup] = ()
    stations: Sequence[Station] = ()


class RouteLayer(PixelLayer):
    routes_changed = Signal()
    routes = Routes()
    _legs: Sequence[Floats] = ()
    """For each group, its straight pieces as [leg, end, (x, y)]."""

    def show_routes(self, routes: Routes | None) -> None:
        """Draw other routes. Where the legend stays the same, only what has changed is painted again."""
        old, old_legs = self.routes, self._legs
        self.routes = new = routes or Routes()
        self._legs = [_legs_of(group.paths) for group in new.groups]
        if not (any(old) or any(new)):
            return
        if _looks(old) == _looks(new):
            for before, now in zip(old_legs, self._legs, strict=True):
                self._redraw_changes(before, now, (8, 8))
        else:
            self._redraw(any(new))
        self.routes_changed.emit()

    @property
    def points(self) -> Floats:
        """The corners of all routes, and the stations."""
        return np.vstack([NO_POINTS, self._station_points, *(legs.reshape(-1, 2) for legs in self._legs)])

    @property
    def _station_points(self) -> Floats:
        return np.reshape([station.point for station in self.routes.stations], (-1, 2))

    def symbols(self, bounds: Bounds) -> Iterator[Symbol]:
        """Yield the legend's entries for what has a corner within the bounds."""
        for station in self.routes.stations:
            if within(bounds, station.point).any():
                yield Symbol(station.title, station.colour.rgba(), shape=Shape.SQUARE)
        for group, legs in zip(self.routes.groups, self._legs, strict=True):
            if within(bounds, legs).any():
                shape = Shape.DASHES if group.is_dashed else Shape.LINE
                yield Symbol(group.title, group.colour.rgba(), group.width_px, shape)

    def labels(self) -> Labels:
        stations = self.routes.stations
        return Labels(self._station_points, lambda index: stations[index].label, 10, _STATION_PX, is_major=True)

    def _draw(self, painter: QPainter) -> None:
        groups = zip(self.routes.groups, self._legs, strict=True)
        drawn = [(group, segments(self._pixels(legs))) for group, legs in groups if len(legs)]
        if sum(len(lines) for _, lines in drawn) <= _MAX_LEGS_WITH_HALO:
            for group, lines in drawn:
                painter.setPen(pen(style.HALO, group.width_px + 2.5))
                painter.drawLines(lines)
        for group, lines in drawn:
            dashes = Qt.PenStyle.DashLine if group.is_dashed else Qt.PenStyle.SolidLine
            painter.setPen(pen(group.colour, group.width_px, dashes))
            painter.drawLines(lines)
        for station, centre in zip(self.routes.stations, self._points(self._station_points), strict=True):
            painter.fillRect(square(centre, _STATION_PX + 2), QColor("white"))
            style.use(painter, pen(style.INK, 1.5), station.colour)
            painter.drawRect(square(centre, _STATION_PX))


def _legs_of(paths: Sequence[Floats]) -> Floats:
    return np.array([leg for path in paths for leg in pairwise(np.asarray(path)[:, :2].tolist())]).reshape(-1, 2, 2)


def _looks(routes: Routes) -> tuple[object, ...]:
    groups = [(group.title, group.colour, group.width_px, bool(len(group.paths))) for group in routes.groups]
    return groups, list(routes.stations)
