"""The map: north up, at equal scale, with one graphics item for each layer."""

import numpy as np
import pyqtgraph as pg
import shapely
from PySide6.QtCore import QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QBrush, QPainter
from PySide6.QtWidgets import QGraphicsView

from windlayout.arrays import Bounds
from windlayout.charts import backdrop as backdrops
from windlayout.charts import style
from windlayout.charts.backdrop import Backdrop, polylines
from windlayout.charts.buildable import Buildable
from windlayout.charts.decorations import Ramp, Symbol, draw_compass, draw_legend, draw_scale_bar
from windlayout.charts.farm_layers import ProposalLayer, TurbineLayer, WakeLayer
from windlayout.charts.static_layers import LineLayer, RasterLayer
from windlayout.charts.style import pen
from windlayout.project.state import State

_SMALLEST_VIEW_M = 600.0
_HATCH = Qt.BrushStyle.DiagCrossPattern


class MapView(pg.GraphicsView):
    def __init__(self) -> None:
        super().__init__(background=style.PAPER)
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.FullViewportUpdate)
        self.box = pg.ViewBox(lockAspect=True, enableMenu=False, defaultPadding=0)
        self.box.disableAutoRange()
        self.box.setLimits(minXRange=5, minYRange=5, maxXRange=1e8, maxYRange=1e8)
        self.setCentralItem(self.box)

        self.relief, self.resource = RasterLayer(), RasterLayer()
        self.resource.setOpacity(backdrops.RESOURCE_OPACITY)
        self.speeds = RasterLayer()
        self.speeds.setOpacity(backdrops.SPEED_OPACITY)
        self.contours, self.boundary = LineLayer(pen(style.CONTOUR)), LineLayer(pen(style.BOUNDARY, 2))
        self.zones = LineLayer(pen(style.ZONE, 2), dot_px=7)
        self.barred = LineLayer(pen(style.BARRED), brush=QBrush(style.BARRED, _HATCH))
        self.wakes, self.turbines, self.proposal = WakeLayer(), TurbineLayer(), ProposalLayer()
        self.layers: dict[str, pg.GraphicsObject] = {
            "Turbines": self.turbines,
            "Boundary": self.boundary,
            "Exclusion zones": self.zones,
            "Buildable area": self.barred,
            "Wakes": self.wakes,
            "Contours": self.contours,
            "Wind speed": self.speeds,
            "Wind resource": self.resource,
            "Shaded relief": self.relief,
        }
        """Those that can be hidden, from the top down."""
        for depth, layer in enumerate([self.proposal, *self.layers.values()]):
            self.box.addItem(layer, ignoreBounds=True)
            layer.setZValue(len(self.layers) - depth)
        self.speeds.hide()
        self._displaced: list[pg.GraphicsObject] = []
        self.speeds.visibleChanged.connect(self._make_room_for_speeds)

        self._state = State()
        self._direction_deg = 0.0
        self._backdrop, self._buildable = Backdrop(), Buildable()
        self._wanted_height_m: float | None = None
        self.hint = ""
        """Shown while the map is empty."""

    def show_state(self, state: State, direction_deg: float, selected: str | None = None) -> None:
        if (area := state.site.boundary) is not self._state.site.boundary:
            self.boundary.show_lines([] if area is None else [polylines(shapely.get_parts(area.boundary))])
        self._state, self._direction_deg = state, direction_deg
        labels = [turbine.id for turbine in state.fleet.turbines]
        index = labels.index(selected) if selected in labels else None
        if index is not None and not np.isnan(ground_m := state.ground_m(state.points[[index]])[0]):
            labels[index] += f" · {ground_m:.1f} m"
        outline = state.wake_outline(direction_deg)
        self.wakes.show_wakes(outline)
        self.turbines.show_turbines(outline, labels, index, [turbine.locked for turbine in state.fleet.turbines])

    def _make_room_for_speeds(self) -> None:
        """Layers whose colours would falsify the speeds' are hidden for as long as those are shown."""
        shown = self.speeds.isVisible()
        if shown:
            self._displaced = [layer for layer in (self.resource, self.wakes) if layer.isVisible()]
        for layer in self._displaced:
            layer.setVisible(not shown)

    def show_backdrop(self, backdrop: Backdrop) -> None:
        self._backdrop = backdrop
        self.relief.show_raster(backdrop.relief)
        self.contours.show_lines(backdrop.contours, backdrop.spots)
        self.show_resource_at(self._wanted_height_m)

    def show_buildable(self, buildable: Buildable) -> None:
        self._buildable = buildable
        self.barred.show_lines(buildable.barred)
        self.zones.show_lines(buildable.zone_lines, buildable.zone_points)

    def show_resource_at(self, height_m: float | None) -> None:
        self._wanted_height_m = height_m
        shown_m = self.resource_height_m
        self.resource.show_raster(None if shown_m is None else self._backdrop.resource[shown_m])

    @property
    def resource_height_m(self) -> float | None:
        """The height asked for, or else the greatest there is."""
        rasters = self._backdrop.resource
        return self._wanted_height_m if self._wanted_height_m in rasters else max(rasters, default=None)

    def zoom_to(self, bounds: Bounds | None, margin: float = 0.15) -> None:
        west, south, east, north = bounds or (0, 0, 0, 0)
        width, height = (max(span * (1 + 2 * margin), _SMALLEST_VIEW_M) for span in (east - west, north - south))
        self.box.setRange(QRectF((west + east - width) / 2, (south + north - height) / 2, width, height))

    def position_at(self, pixel: QPointF) -> tuple[float, float]:
        point = self.box.mapSceneToView(self.viewportTransform().inverted()[0].map(pixel))
        return point.x(), point.y()

    def pixel_at(self, x: float, y: float) -> QPointF:
        return self.viewportTransform().map(self.box.mapViewToScene(QPointF(x, y)))

    @property
    def shown_bounds(self) -> Bounds:
        (west, east), (south, north) = self.box.viewRange()
        return west, south, east, north

    @property
    def pixel_m(self) -> float:
        return self.box.viewRect().width() / max(self.box.width(), 1)

    def drawForeground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        view = QRectF(self.viewport().rect())
        painter.save()
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if self._state.focus() is None:
            painter.setPen(style.INK)
            painter.drawText(view, Qt.AlignmentFlag.AlignCenter, self.hint)
        draw_scale_bar(painter, view, self.pixel_m)
        draw_compass(painter, view, self._direction_deg if self._state.fleet.turbines else None)
        draw_legend(painter, view, self._symbols(), self._ramps())
        painter.restore()

    def _symbols(self) -> list[Symbol]:
        farm = bool(self._state.fleet.turbines)
        candidates = (
            (self.turbines, farm, Symbol("Waked rotor", style.WAKED, 4)),
            (self.turbines, bool(self._state.fleet.neighbours), Symbol("Neighbour", style.NEIGHBOUR, 4)),
            (self.wakes, farm, Symbol("Wake edge", style.WAKE_EDGE, 1)),
            (self.boundary, self._state.site.boundary is not None, Symbol("Boundary", style.BOUNDARY, 2)),
            (self.zones, bool(self._state.site.zones), Symbol("Exclusion", style.ZONE, 2)),
            (self.barred, bool(self._buildable.barred), Symbol("Not buildable", style.BARRED, 12, _HATCH)),
            (self.proposal, len(self.proposal.moves), Symbol("Best so far", style.ORANGE, 9)),
        )
        return [symbol for layer, present, symbol in candidates if present and layer.isVisible()]

    def _ramps(self) -> list[Ramp]:
        ramps = []
        if self.speeds.raster and self._state.fleet.turbines:
            low, high = (f"{value:.1f}" for value in self.speeds.raster.scale)
            text = f"Speed at {self._state.usual_hub_height_m:g} m, m/s"
            ramps.append(Ramp(text, backdrops.SPEED_COLOURS, backdrops.SPEED_OPACITY, low, high))
        if self.resource.raster and self.resource.isVisible():
            low, high = (f"{value:.1f}" for value in self.resource.raster.scale)
            text = f"Wind at {self.resource_height_m:g} m, m/s"
            ramps.append(Ramp(text, backdrops.RESOURCE_COLOURS, backdrops.RESOURCE_OPACITY, low, high))
        if self.relief.raster and self.relief.isVisible():
            low, high = (f"{value:.0f}" for value in self.relief.raster.scale)
            ramps.append(Ramp("Ground, m", backdrops.RELIEF_COLOURS, 1.0, low, high))
        return ramps
