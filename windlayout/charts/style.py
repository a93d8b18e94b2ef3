"""Colours and pens. The map is drawn as on paper, whatever the theme."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

PAPER = QColor("#f4f3ee")
INK = QColor("#1c2733")
HALO = QColor(255, 255, 255, 215)
CONTOUR = QColor(112, 84, 50, 120)
BOUNDARY = QColor("#7a0f6e")
BARRED = QColor(70, 20, 20, 150)
ZONE = QColor("#9c2a00")
WAKE_EDGE = QColor(15, 60, 125, 210)
WAKE_FILL = QColor(255, 255, 255, 56)
WAKED = QColor("#e01b24")
NEIGHBOUR = QColor("#8b919a")
MAST = QColor("#00b5a0")
ROUGHNESS = QColor("#0b7a3b")
BACKGROUND = QColor(45, 60, 85, 190)
MESH = QColor(30, 30, 30, 110)
SELECTED = QColor("#ffd400")
# Blue and orange stay apart for colour-blind readers, on light and dark grounds.
BLUE = QColor("#2b83c6")
ORANGE = QColor("#f08c00")
# Okabe and Ito's colours, with a darker yellow, and grey.
SERIES = tuple(map(QColor, ("#0072b2", "#56b4e9", "#009e73", "#d55e00", "#e69f00", "#cc79a7", "#b8ab00", "#808080")))


def pen(colour: QColor, width: float = 1.0, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    """Its width is in pixels, at any zoom."""
    result = QPen(colour, width, style, Qt.PenCapStyle.FlatCap)
    result.setCosmetic(True)
    return result


def draw_label(painter: QPainter, baseline: QPointF, text: str) -> None:
    """Plain text on a light patch, legible over anything."""
    patch = painter.fontMetrics().tightBoundingRect(text).toRectF().translated(baseline).adjusted(-2, -2, 2, 2)
    painter.fillRect(patch, HALO)
    painter.setPen(INK)
    painter.drawText(baseline, text)
