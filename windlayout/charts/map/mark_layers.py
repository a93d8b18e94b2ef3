"""The map's layers of marks: masts, other layouts, arrows of wake losses, and what the tools draw."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPolygonF

from windlayout.charts import style
from windlayout.charts.map.labels import Labels
from windlayout.charts.map.layer import NO_POINTS, PixelLayer, in_view, segments, square
from windlayout.charts.map.swatches import TRIANGLE
from windlayout.charts.style import draw_label, pen
from windlayout.core.arrays import Floats

KNOB_RISE_PX = 34
_SNAP = QColor("#d400d4")
_MAX_HANDLES = 1500
_LABEL_SHARES = 0.4, 0.55, 0.27, 0.68  # of an arrow's length, from its far end
_DIAMOND = style.polygon((0, -7), (7, 0), (0, 7), (-7, 0))
_ARROWHEAD = style.polygon((2.5, -4.5), (0, -6.5), (0, -2.5))


class ProposalLayer(PixelLayer):
    """An optimiser's best layout, tied by lines to where the turbines stood. Those to be removed are crossed out."""

    moves = np.empty((0, 2, 2))

    def show_moves(self, moves: Floats | None) -> None:
        self.moves = np.empty((0, 2, 2)) if moves is None else moves
        self._redraw(len(self.moves))

    def _draw(self, painter: QPainter) -> None:
        painter.setPen(pen(style.INK, 1, Qt.PenStyle.DotLine))
        removed = np.isnan(self.moves[:, 1, 0])
        painter.drawLines(segments(self._pixels(self.moves[~removed])))
        style.use(painter, pen(style.INK), style.ORANGE)
        painter.drawRects([square(centre, 5) for centre in self._points(self.moves[~removed, 1])])
        painter.setPen(pen(style.ORANGE, 3))
        for box in (square(centre, 8) for centre in self._points(self.moves[removed, 0])):
            painter.drawLines([QLineF(box.topLeft(), box.bottomRight()), QLineF(box.topRight(), box.bottomLeft())])


class MastMark(NamedTuple):
    point: tuple[float, float]
    colour: QColor
    label: str


class MastLayer(PixelLayer):
    masts: Sequence[MastMark] = ()

    def show_masts(self, masts: Sequence[MastMark]) -> None:
        if masts != self.masts:
            self.masts = masts
            self._redraw(masts)

    def labels(self) -> Labels:
        masts = self.masts
        points = np.reshape([mast.point for mast in masts], (-1, 2))
        named = np.flatnonzero([bool(mast.label) for mast in masts])
        return Labels(points, lambda index: masts[index].label, 11, symbol_px=7, order=named)

    def _draw(self, painter: QPainter) -> None:
        for mast, point in zip(self.masts, self._points([mast.point for mast in self.masts]), strict=True):
            style.use(painter, pen(style.INK, 1.5), mast.colour)
            painter.drawPolygon(TRIANGLE.translated(point))


class OverlayLayer(PixelLayer):
    """The turbines of other layouts, drawn as diamonds."""

    layouts: Mapping[str, tuple[QColor, Floats]] = {}

    def show_layouts(self, layouts: Mapping[str, tuple[QColor, Floats]]) -> None:
        self.layouts = layouts
        self._redraw(layouts)

    def _draw(self, painter: QPainter) -> None:
        painter.setPen(pen(style.INK))
        for colour, points in self.layouts.values():
            painter.setBrush(colour)
            for centre in self._points(points):
                painter.drawPolygon(_DIAMOND.translated(centre))


class Link(NamedTuple):
    source: tuple[float, float]
    target: tuple[float, float]
    mwh: float
    inward: bool
    """True if the selected turbine suffers the loss, and False if it causes it."""


def _clearance(between_labels: QPointF) -> float:
    """Return how far apart two labels are, from 0 where they coincide to 1 where they do not overlap."""
    return min(max(abs(between_labels.x()) / 30, abs(between_labels.y()) / 15), 1)


class LinkLayer(PixelLayer):
    """Arrows from the turbines that cast wakes to those that lose by them. They bend, so that opposite ones part."""

    links_changed = Signal()
    links: Sequence[Link] = ()
    number_areas: Sequence[QRectF] = ()
    """The pixels that its numbers covered when it was last drawn."""

    def show_links(self, links: Sequence[Link]) -> None:
        if links != self.links:
            self.links = links
            self.number_areas = ()
            self._redraw(links)
            self.links_changed.emit()

    def _draw(self, painter: QPainter) -> None:
        labels: list[tuple[QPointF, float, QColor]] = []
        max_mwh = max((link.mwh for link in self.links), default=1)
        for link in self.links:
            line = QLineF(*self._points([link.source, link.target]))
            if line.length() < 40:
                continue
            arc = QPainterPath(line.p1())
            colour = style.LOSS_SUFFERED if link.inward else style.LOSS_CAUSED
            arc.quadTo(line.center() + QPointF(line.dy(), -line.dx()) * 0.16, line.p2())
            first, neck, tip = (share / arc.length() for share in (13, arc.length() - 24, arc.length() - 13))
            width = 1.5 + 3.5 * link.mwh / max_mwh
            shaft = QPolygonF([arc.pointAtPercent(share) for share in np.linspace(first, neck, 12).tolist()])
            base, point = arc.pointAtPercent(neck), arc.pointAtPercent(tip)
            wing = QPointF((point - base).y(), -(point - base).x()) * (0.35 + width / 20)
            for shade, thickness in ((style.HALO, width + 2), (colour, width)):
                painter.setPen(pen(shade, thickness))
                painter.drawPolyline(shaft)
            style.use(painter, pen(style.HALO), colour)
            painter.drawPolygon(QPolygonF([point, base + wing, base - wing]))
            places = [arc.pointAtPercent(share if link.inward else 1 - share) for share in _LABEL_SHARES]
            room = [min((_clearance(place - other) for other, *_ in labels), default=1) for place in places]
            labels.append((places[int(np.argmax(room))], link.mwh, colour))
        self.number_areas = [QRectF(place.x() - 18, place.y() - 8, 36, 16) for place, *_ in labels]
        for place, mwh, colour in reversed(labels):
            text = f"{mwh:,.0f}" if mwh >= 10 else f"{mwh:.1f}"
            draw_label(painter, place + QPointF(-4 * len(text), 4.5), text, colour)


class Marks(NamedTuple):
    lines: Sequence[Floats] = ()
    frames: Sequence[Floats] = ()
    """Lines that are drawn dashed."""
    handles: Floats = NO_POINTS
    small_handles: Floats = NO_POINTS
    """Handles that are drawn smaller."""
    active: Floats = NO_POINTS
    knob: Floats | None = None
    """The foot of the rotation handle."""
    labels: Sequence[tuple[Floats, str]] = ()
    snap: Floats | None = None
    """The point that the pointer has snapped to."""

    @property
    def has_content(self) -> bool:
        return any(part is not None and len(part) for part in self)


class MarkLayer(PixelLayer):
    marks = Marks()

    def show_marks(self, marks: Marks) -> None:
        had_content = self.marks.has_content
        self.marks = marks
        if had_content or marks.has_content:
            self._redraw(marks.has_content)

    def _draw(self, painter: QPainter) -> None:
        marks = self.marks
        for lines, dashes, width in ((marks.lines, Qt.PenStyle.SolidLine, 2), (marks.frames, Qt.PenStyle.DashLine, 1)):
            for line in map(self._polygon, lines):
                for stroke in (pen(style.HALO, width + 2.5), pen(style.INK, width, dashes)):
                    painter.setPen(stroke)
                    painter.drawPolyline(line)
        painter.setPen(pen(style.INK))
        for points, half_side, colour in (
            (marks.small_handles, 2.5, style.HALO),
            (marks.handles, 4, QColor("white")),
            (marks.active, 5, style.SELECTED),
        ):
            if len(points) and len(visible := points[in_view(painter, self._pixels(points))]) <= _MAX_HANDLES:
                painter.setBrush(colour)
                painter.drawRects([square(centre, half_side) for centre in self._points(visible)])
        if marks.knob is not None:
            (foot,) = self._points(marks.knob)
            knob = foot - QPointF(0, KNOB_RISE_PX)
            painter.drawLine(foot, knob)
            painter.setBrush(style.SELECTED)
            painter.drawEllipse(knob, 9, 9)
            painter.setPen(pen(style.INK, 1.5))
            painter.drawArc(square(knob, 4.5), 16 * 90, 16 * 280)
            painter.setBrush(style.INK)
            painter.drawPolygon(_ARROWHEAD.translated(knob))
        if marks.snap is not None:
            for stroke in (pen(style.HALO, 4), pen(_SNAP, 2)):
                style.use(painter, stroke)
                painter.drawRect(square(self._points(marks.snap)[0], 7))
        for place, text in marks.labels:
            (anchor,) = self._points(place)
            width = painter.fontMetrics().horizontalAdvance(text)
            fits = anchor.x() + width + 16 < painter.device().width()
            draw_label(painter, anchor + QPointF(10 if fits else -10 - width, -10), text)
