"""A vertical section: the ground, the turbines near the line, and the wakes."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from windlayout.charts import style
from windlayout.charts.colour_key import draw_colour_key
from windlayout.charts.map.layer import PixelLayer
from windlayout.charts.map.rasters import rgba_of
from windlayout.charts.plots import Chart
from windlayout.models.energy.section import RotorInSection, WakeSection
from windlayout.models.terrain.relief import Profile

_DEFICITS = pg.ColorMap([0, 0.25, 0.6, 1], [(247, 251, 255), (158, 202, 225), (33, 113, 181), (8, 40, 100)])
_EARTH = QColor(176, 156, 120)
_NO_WIND = (200, 200, 200, 255)
_ROWS = 240
_MAX_SCALE_PCT = 60


class SectionChart(Chart):
    def __init__(self) -> None:
        super().__init__("", "Height, m", key_rows=0)
        self.setMinimumHeight(100)
        self.wakes = pg.ImageItem(axisOrder="row-major")
        self.addItem(self.wakes)
        self._earth = self.plot(pen=None, brush=_EARTH)
        self._ground = self.plot(pen=style.pen(style.ORANGE, 2), antialias=True, connect="finite")
        self.turbines = _Turbines()
        self.addItem(self.turbines, ignoreBounds=True)

    def show_section(self, profile: Profile | None, section: WakeSection | None) -> None:
        """Draw the known ground as a line, and the wakes over it."""
        self._ground.setData(*((profile.distance_m, profile.height_m) if profile else ([], [])))
        self.wakes.setVisible(section is not None)
        if section is None:
            self._earth.setData([], [])
            self.turbines.show_rotors((), 0)
            self.enableAutoRange()
            return
        top_m = section.ground_m.max() + section.height_m[-1]
        bottom_m = section.ground_m.min() - 0.06 * (top_m - section.ground_m.min())
        step_m = (top_m - bottom_m) / _ROWS
        deficit_pct = section.by_altitude(bottom_m + step_m * (np.arange(_ROWS) + 0.5))
        scale_pct = min(10 * (np.nan_to_num(deficit_pct).max() // 10 + 1), _MAX_SCALE_PCT)
        rgba = rgba_of(np.nan_to_num(deficit_pct), (0, scale_pct), _DEFICITS)
        rgba[:, np.isnan(section.deficit_pct[0])] = _NO_WIND
        length_m = section.distance_m[-1]
        self.wakes.setImage(rgba, autoLevels=False, rect=QRectF(0, bottom_m, length_m, top_m - bottom_m))
        self._earth.setData(section.distance_m, section.ground_m, fillLevel=bottom_m)
        self.turbines.show_rotors(section.rotors, scale_pct)
        self.setRange(xRange=(0, length_m), yRange=(bottom_m, top_m), padding=0)


class _Turbines(PixelLayer):
    """The turbines and the key. A turbine that stands beside the line is hollow, and a neighbour is grey."""

    rotors: tuple[RotorInSection, ...] = ()
    _scale_pct = 0.0

    def show_rotors(self, rotors: tuple[RotorInSection, ...], scale_pct: float) -> None:
        self.rotors = rotors
        self._scale_pct = scale_pct
        self._redraw(scale_pct > 0)

    def _draw(self, painter: QPainter) -> None:
        view = self.viewRect()
        north_west, south_east = self._points([(view.left(), view.bottom()), (view.right(), view.top())])
        free_from_px = -np.inf
        for rotor in sorted(self.rotors, key=lambda rotor: rotor.distance_m):
            hub_m = rotor.ground_m + rotor.hub_height_m
            levels_m = rotor.ground_m, hub_m - rotor.radius_m, hub_m + rotor.radius_m
            foot, low_tip, high_tip = self._points([(rotor.distance_m, level_m) for level_m in levels_m])
            colour = style.NEIGHBOUR if rotor.is_neighbour else style.INK
            for stroke in (style.pen(style.HALO, 3), style.pen(colour)):
                painter.setPen(stroke)
                painter.drawLine(foot, low_tip)
            edge, fill = (style.HALO, colour) if rotor.is_cut else (colour, style.HALO)
            style.use(painter, style.pen(edge), fill)
            painter.drawRect(QRectF(high_tip, low_tip).adjusted(-2, 0, 2, 0))
            width_px = painter.fontMetrics().horizontalAdvance(rotor.id)
            if (left_px := min(foot.x() + 5, south_east.x() - width_px)) > free_from_px:
                style.draw_label(painter, QPointF(left_px, foot.y() - 4), rotor.id, small=True)
                free_from_px = left_px + width_px
        style.draw_label(painter, north_west + QPointF(4, 14), "From A to B, in metres", small=True)
        corner = QPointF(south_east.x() - 4, north_west.y() + 2)
        draw_colour_key(painter, corner, "Speed deficit, %", _DEFICITS, (0, self._scale_pct), style.INK)
