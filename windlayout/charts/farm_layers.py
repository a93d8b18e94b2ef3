"""Graphics items for turbines, wakes and marks, redrawn with every move."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPolygonF

from windlayout.arrays import Floats
from windlayout.charts import style
from windlayout.charts.style import draw_label, pen
from windlayout.wake.outline import WakeOutline

_HUB_RADIUS_PX = 4.5
_MOST_LABELS = 150
_MOST_FILLED_WAKES = 30  # more would be slow, and would whiten the whole map


class _PixelLayer(pg.GraphicsObject):
    """Fills the view and paints in pixels, so that symbols and text keep their size."""

    def __init__(self) -> None:
        super().__init__()
        self._matrix = np.zeros((2, 2))

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    def viewTransformChanged(self) -> None:
        super().viewTransformChanged()
        self.prepareGeometryChange()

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
        pixels = self._pixels(lines)
        return [QLineF(*ends) for ends in np.dstack([pixels[:, :-1], pixels[:, 1:]]).reshape(-1, 4).tolist()]

    def _points(self, points: Floats) -> list[QPointF]:
        return [QPointF(x, y) for x, y in self._pixels(points).tolist()]


class WakeLayer(_PixelLayer):
    def __init__(self) -> None:
        super().__init__()
        self._edges = np.empty((0, 2, 2))

    def show_wakes(self, outline: WakeOutline) -> None:
        self._edges = outline.edges
        self.update()

    def _draw(self, painter: QPainter) -> None:
        if len(self._edges) <= 2 * _MOST_FILLED_WAKES:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(style.WAKE_FILL)
            for left, right in zip(self._edges[::2], self._edges[1::2], strict=True):
                painter.drawPolygon(QPolygonF(self._points(np.concatenate([left, right[::-1]]))))
        painter.setPen(pen(style.WAKE_EDGE))
        painter.drawLines(self._lines(self._edges))


class TurbineLayer(_PixelLayer):
    def __init__(self) -> None:
        super().__init__()
        self._outline: WakeOutline | None = None
        self._labels: Sequence[str] = ()
        self._selected: int | None = None
        self._locked: Sequence[bool] = ()

    def show_turbines(
        self, outline: WakeOutline, labels: Sequence[str], selected: int | None, locked: Sequence[bool]
    ) -> None:
        """Turbines beyond the labels are neighbours."""
        self._outline, self._labels, self._selected, self._locked = outline, labels, selected, locked
        self.update()

    def _draw(self, painter: QPainter) -> None:
        if (outline := self._outline) is None:
            return
        hubs = self._points(outline.rotors.mean(axis=1))
        # Seen from afar, hubs shrink so as not to hide their rotors.
        rotor_px = float(np.hypot(*np.ptp(outline.rotors, axis=1).T).mean() * self._matrix[0, 0]) if hubs else 0
        radius = float(np.clip(rotor_px / 4, 3, _HUB_RADIUS_PX))
        # Labels come first, so that none hides a turbine, and stand clear of their own rotors.
        clearance = np.maximum(np.ptp(outline.rotors[..., 0], axis=1) * self._matrix[0, 0] / 2 + 5, radius + 9)
        own = len(self._labels)
        hubs, neighbours = hubs[:own], hubs[own:]
        self._draw_labels(painter, hubs, np.minimum(clearance, 60))
        if self._selected is not None:
            painter.setPen(pen(style.INK))
            painter.setBrush(style.SELECTED)
            painter.drawEllipse(hubs[self._selected], radius + 6, radius + 6)
        painter.setPen(pen(style.NEIGHBOUR, 3))
        painter.drawLines(self._lines(outline.rotors[own:]))
        painter.setPen(pen(style.INK, 3))
        painter.drawLines(self._lines(outline.rotors[:own]))
        painter.setPen(pen(style.WAKED, 4))
        painter.drawLines(self._lines(outline.waked_parts))
        painter.setPen(pen(style.INK))
        painter.setBrush(style.NEIGHBOUR)
        for hub in neighbours:
            painter.drawEllipse(hub, radius, radius)
        for hub, waked, locked in zip(hubs, outline.waked[:own].tolist(), self._locked, strict=True):
            if locked:
                painter.fillRect(_square(hub, radius + 2.5), style.INK)
            painter.setBrush(style.WAKED if waked else Qt.GlobalColor.white)
            painter.drawEllipse(hub, radius, radius)

    def _draw_labels(self, painter: QPainter, hubs: list[QPointF], clearance: Floats) -> None:
        view = QRectF(painter.viewport())
        labelled = [index for index, hub in enumerate(hubs) if view.contains(hub)]
        if len(labelled) > _MOST_LABELS:
            labelled = [] if self._selected is None else [self._selected]
        for index in sorted(labelled, key=lambda each: each == self._selected):
            draw_label(painter, hubs[index] + QPointF(clearance[index], 4.5), self._labels[index])


class ProposalLayer(_PixelLayer):
    """An optimiser's best layout, tied by lines to where the turbines stood. Those to be removed are crossed out."""

    def __init__(self) -> None:
        super().__init__()
        self.moves = np.empty((0, 2, 2))

    def show_moves(self, moves: Floats | None) -> None:
        self.moves = np.empty((0, 2, 2)) if moves is None else moves
        self.update()

    def _draw(self, painter: QPainter) -> None:
        painter.setPen(pen(style.INK, 1, Qt.PenStyle.DotLine))
        removed = np.isnan(self.moves[:, 1, 0])
        painter.drawLines(self._lines(self.moves[~removed]))
        painter.setPen(pen(style.INK))
        painter.setBrush(style.ORANGE)
        for centre in self._points(self.moves[~removed, 1]):
            painter.drawRect(_square(centre, 5))
        painter.setPen(pen(style.ORANGE, 3))
        for box in (_square(centre, 8) for centre in self._points(self.moves[removed, 0])):
            painter.drawLines([QLineF(box.topLeft(), box.bottomRight()), QLineF(box.topRight(), box.bottomLeft())])


def _square(centre: QPointF, reach: float) -> QRectF:
    return QRectF(centre - QPointF(reach, reach), centre + QPointF(reach, reach))


class MastLayer(_PixelLayer):
    def __init__(self) -> None:
        super().__init__()
        self.masts: dict[str, tuple[float, float]] = {}

    def show_masts(self, masts: dict[str, tuple[float, float]]) -> None:
        if masts != self.masts:
            self.masts = masts
            self.update()

    def _draw(self, painter: QPainter) -> None:
        for name, point in zip(self.masts, self._points(np.reshape(list(self.masts.values()), (-1, 2))), strict=True):
            painter.setPen(pen(style.INK, 1.5))
            painter.setBrush(style.MAST)
            painter.drawPolygon(QPolygonF([point + QPointF(*corner) for corner in ((0, -9), (7, 5), (-7, 5))]))
            if len(self.masts) > 1:
                draw_label(painter, point + QPointF(10, 4.5), name)


class SectionLayer(_PixelLayer):
    """The line of a height profile, from A to B."""

    def __init__(self) -> None:
        super().__init__()
        self.ends: Floats | None = None

    def show_section(self, ends: Floats | None) -> None:
        self.ends = ends
        self.update()

    def _draw(self, painter: QPainter) -> None:
        if self.ends is not None:
            for colour, width in ((style.HALO, 5), (style.INK, 2)):
                painter.setPen(pen(colour, width))
                painter.drawLines(self._lines(self.ends[None]))
            for name, point in zip("AB", self._points(self.ends), strict=True):
                draw_label(painter, point + QPointF(-4, -9), name)
