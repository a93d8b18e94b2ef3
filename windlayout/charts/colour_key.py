"""A colour scale on one line, for charts that have little room."""

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from windlayout.charts import style

_BAR_PX = 64


def draw_colour_key(
    painter: QPainter, top_right: QPointF, title: str, colours: pg.ColorMap, scale: tuple[float, float], ink: QColor
) -> None:
    """Draw the title, the scale's lower end, its colours and its upper end."""
    painter.setFont(style.small_font())
    metrics = painter.fontMetrics()
    low, high = f"{title}   {scale[0]:g} ", f" {scale[1]:g}"
    right = top_right.x() - metrics.horizontalAdvance(high)
    bar = QRectF(right - _BAR_PX, top_right.y() + 3, _BAR_PX, metrics.height() - 6)
    painter.fillRect(bar, colours.getGradient(bar.topLeft(), bar.topRight()))
    style.use(painter, style.pen(ink))
    painter.drawRect(bar)
    baseline = top_right.y() + metrics.ascent()
    painter.drawText(QPointF(bar.left() - metrics.horizontalAdvance(low), baseline), low)
    painter.drawText(QPointF(right, baseline), high)
