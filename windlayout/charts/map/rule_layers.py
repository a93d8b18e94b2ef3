"""The map's layers of spacing rings, and of turbines that break a rule."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter

from windlayout.charts import style
from windlayout.charts.map.layer import NO_POINTS, PixelLayer, in_view
from windlayout.charts.map.moving_faults import MovingFaults
from windlayout.charts.style import draw_label, pen
from windlayout.core.arrays import Bools, Floats
from windlayout.models.constraints.violations import PlacementChecker
from windlayout.project.fleet import Fleet

_MAX_FAULTS, _MAX_REASONS = 300, 3
_NEAR_SPACINGS = 1.5


class RingLayer(PixelLayer):
    """The room that each turbine needs, in which no other may stand."""

    _ring = _centres = NO_POINTS
    _diameters_m = np.empty(0)

    def show_rings(self, unit_ring: Floats, centres: Floats, diameters_m: Floats) -> None:
        sizes_m = np.concatenate([diameters_m, self._diameters_m])
        is_one_size = len(sizes_m) and np.ptp(sizes_m) == 0
        is_alike = np.array_equal(unit_ring, self._ring) and (
            is_one_size or np.array_equal(diameters_m, self._diameters_m)
        )
        old = self._centres
        self._ring, self._centres, self._diameters_m = unit_ring, centres, diameters_m
        if is_alike and len(centres) and len(old):
            reach_px = np.abs(unit_ring).max() * diameters_m.max() * self._matrix[0, 0] + 3
            self._redraw_changes(old[:, None], centres[:, None], (reach_px, reach_px))
        elif len(old) or len(centres):
            self._redraw(len(centres))

    def _draw(self, painter: QPainter) -> None:
        painter.setPen(pen(style.RING))
        for diameter_m in np.unique(self._diameters_m):
            offsets = diameter_m * self._ring * self._matrix[0]
            ring = style.polygon(*offsets.tolist())
            centres = self._pixels(self._centres[self._diameters_m == diameter_m])
            reach_px = np.abs(offsets).max() + 1
            for x, y in centres[in_view(painter, centres, reach_px) & self._due(centres[:, None], reach_px)].tolist():
                painter.drawPolyline(ring.translated(x, y))


class FaultLayer(PixelLayer):
    """A ring around each turbine that breaks a rule. Some have their reasons under them."""

    points = NO_POINTS
    reasons: Mapping[tuple[float, float], Sequence[str]] = {}

    def __init__(self) -> None:
        super().__init__()
        self.finder = MovingFaults()

    def show_faults(self, points: Floats, reasons: Mapping[tuple[float, float], Sequence[str]]) -> None:
        old = self.points
        explained = {**self.reasons, **reasons}
        longest = max(chain(*self.reasons.values(), *reasons.values()), key=len, default="")
        self.points, self.reasons = points, reasons
        if bool(len(old)) != bool(len(points)):
            self._redraw(len(points))
        elif len(points):
            self._redraw_changes(old[:, None], points[:, None], (18, 18))
            metrics = self.getViewWidget().fontMetrics()
            text_px = 1.2 * metrics.horizontalAdvance(longest) + 12, 50 + 2 * metrics.height()
            self._redraw_around(np.reshape(list(explained), (-1, 1, 2)), text_px)

    def _draw(self, painter: QPainter) -> None:
        style.use(painter, pen(style.FAULT, 2))
        centres = self._pixels(self.points)
        for x, y in centres[in_view(painter, centres)][:_MAX_FAULTS].tolist():
            painter.drawEllipse(QPointF(x, y), 13, 13)
        metrics = painter.fontMetrics()
        for centre, reasons in zip(self._points(list(self.reasons)), self.reasons.values(), strict=True):
            for line, text in enumerate(reasons):
                width = metrics.horizontalAdvance(text)
                left = min(max(centre.x() - width / 2, 6), painter.device().width() - width - 6)
                baseline = QPointF(left, centre.y() + 42 + line * (metrics.height() + 3))
                draw_label(painter, baseline, text, style.PAPER, style.FAULT)


class RuleLayers(NamedTuple):
    rings: RingLayer
    near_rings: RingLayer
    """While one turbine is dragged, the others near it show the room that they need from it."""
    faults: FaultLayer

    def show_fleet(self, fleet: Fleet, checker: PlacementChecker | None, selected: Bools, is_moving: bool) -> None:
        if checker is None:
            for layer in (self.rings, self.near_rings):
                layer.show_rings(NO_POINTS, NO_POINTS, np.empty(0))
            self.faults.show_faults(NO_POINTS, {})
            return
        spacing = checker.spacing
        points = fleet.all_points
        diameters_m = fleet.sizes_m[0]
        ids = [turbine.id for turbine in fleet.all_turbines]
        faults = self.faults.finder.find(checker, ids, points, diameters_m, len(fleet.turbines))
        explained = [index for index in faults if selected[index]][:_MAX_REASONS]
        self.faults.show_faults(points[list(faults)], {tuple(points[index]): faults[index] for index in explained})
        ring = spacing.ring()
        near = np.zeros(len(points), dtype=bool)
        self.rings.show_rings(ring, points, diameters_m)
        if is_moving and selected.sum() == 1:
            moved = selected.argmax()
            diameters_m = np.maximum(diameters_m, diameters_m[moved])
            distances_m = np.hypot(*spacing.to_circular(points - points[moved]).T)
            near = distances_m < _NEAR_SPACINGS * spacing.across * diameters_m
            near[moved] = False
        self.near_rings.show_rings(ring, points[near], diameters_m[near])
