"""The map: north up, at equal scale, with one graphics item for each layer."""

import numpy as np
import pyqtgraph as pg
import shapely
from PySide6.QtCore import QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QBrush, QPainter
from PySide6.QtWidgets import QGraphicsView

from windlayout.arrays import Bounds, Floats
from windlayout.charts import style
from windlayout.charts.backdrop import Backdrop, Backgrounds, polylines
from windlayout.charts.buildable import Buildable
from windlayout.charts.decorations import Ramp, Symbol, draw_compass, draw_legend, draw_scale_bar
from windlayout.charts.farm_layers import MastLayer, ProposalLayer, SectionLayer, TurbineLayer, WakeLayer
from windlayout.charts.rasters import MEAN_SPEED
from windlayout.charts.static_layers import LineLayer, PicturesLayer, RasterLayer
from windlayout.charts.style import pen
from windlayout.project.state import State

_SMALLEST_VIEW_M = 600.0
_HATCH = Qt.BrushStyle.DiagCrossPattern


class MapView(pg.GraphicsView):
    backdrop_changed = Signal()

    def __init__(self) -> None:
        super().__init__(background=style.PAPER)
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.FullViewportUpdate)
        self.box = pg.ViewBox(lockAspect=True, enableMenu=False, defaultPadding=0)
        self.box.disableAutoRange()
        self.box.setLimits(minXRange=5, minYRange=5, maxXRange=1e8, maxYRange=1e8)
        self.setCentralItem(self.box)

        self.relief, self.resource = RasterLayer(), RasterLayer()
        self.resource.setOpacity(0.45)
        self.speeds = RasterLayer()
        self.speeds.setOpacity(0.85)
        self.contours, self.boundary = LineLayer(pen(style.CONTOUR)), LineLayer(pen(style.BOUNDARY, 2))
        self.zones = LineLayer(pen(style.ZONE, 2), dot_px=7)
        self.barred = LineLayer(pen(style.BARRED), brush=QBrush(style.BARRED, _HATCH))
        self.wakes, self.turbines, self.proposal = WakeLayer(), TurbineLayer(), ProposalLayer()
        self.masts, self.section = MastLayer(), SectionLayer()
        self.slopes, self.mesh = RasterLayer(), LineLayer(pen(style.MESH))
        self.roughness, self.background = LineLayer(pen(style.ROUGHNESS, 2)), LineLayer(pen(style.BACKGROUND))
        self.pictures = PicturesLayer()
        self.layers: dict[str, pg.GraphicsObject] = {
            "Masts": self.masts,
            "Turbines": self.turbines,
            "Boundary": self.boundary,
            "Exclusion zones": self.zones,
            "Buildable area": self.barred,
            "Wakes": self.wakes,
            "Background lines": self.background,
            "Roughness lines": self.roughness,
            "TIN": self.mesh,
            "Contours": self.contours,
            "Wind speed": self.speeds,
            "Slope": self.slopes,
            "Wind resource": self.resource,
            "Background images": self.pictures,
            "Shaded relief": self.relief,
        }
        """Those that can be hidden, from the top down."""
        for depth, layer in enumerate([self.section, self.proposal, *self.layers.values()]):
            self.box.addItem(layer, ignoreBounds=True)
            layer.setZValue(len(self.layers) - depth)
        for layer in (self.speeds, self.slopes, self.mesh):
            layer.hide()
        self._displaced: list[pg.GraphicsObject] = []
        self.speeds.visibleChanged.connect(self._make_room_for_speeds)

        self._state = State()
        self._direction_deg = 0.0
        self._backdrop, self._buildable = Backdrop(), Buildable()
        self._mesh_is_too_fine = False
        self._wanted_height_m: float | None = None
        self._wanted_quantity = MEAN_SPEED
        self.hint = ""
        """Shown while the map is empty."""

    def show_state(self, state: State, direction_deg: float, selected: str | None = None) -> None:
        if (area := state.site.boundary) is not self._state.site.boundary:
            self.boundary.show_lines([] if area is None else [polylines(shapely.get_parts(area.boundary))])
        self._state, self._direction_deg = state, direction_deg
        self.masts.show_masts({mast.name: point for mast in state.site.masts if (point := mast.layer.position)})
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
        self.contours.show_lines(*backdrop.contours)
        self.roughness.show_lines(*backdrop.roughness)
        self.show_resource_at(self._wanted_height_m)
        self.backdrop_changed.emit()

    def show_backgrounds(self, backgrounds: Backgrounds) -> None:
        self.background.show_lines(*backgrounds.drawing)
        self.pictures.show_pictures(backgrounds.pictures)

    def show_mesh(self, edges: Floats | None) -> None:
        """[edge, end, (x, y)], or None where there are too many to draw."""
        self._mesh_is_too_fine = edges is None
        self.mesh.show_lines([] if edges is None or not len(edges) else [polylines(shapely.linestrings(edges))])
        self.viewport().update()

    def idle_layers(self) -> list[pg.GraphicsObject]:
        """Those that not every project has, and this one has not."""
        content = {
            self.masts: self.masts.masts,
            self.background: any(layer.data.picture is None for layer in self._state.site.inputs.backgrounds),
            self.pictures: any(layer.data.picture for layer in self._state.site.inputs.backgrounds),
            self.roughness: self._backdrop.roughness.lines,
            self.slopes: self._backdrop.relief,
            self.mesh: self._backdrop.relief,
        }
        return [layer for layer, present in content.items() if not present]

    def show_buildable(self, buildable: Buildable) -> None:
        self._buildable = buildable
        self.barred.show_lines(*buildable.barred)
        self.zones.show_lines(*buildable.zones)

    def show_resource_at(self, height_m: float | None) -> None:
        self._wanted_height_m = height_m
        rasters = self._backdrop.resource.get(self.resource_height_m or 0, {})
        self.resource.show_raster(rasters.get(self._wanted_quantity, rasters.get(MEAN_SPEED)))
        self.viewport().update()  # for the legend

    def show_quantity(self, name: str) -> None:
        self._wanted_quantity = name
        self.resource.show()
        self.show_resource_at(self._wanted_height_m)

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
        farm, interval_m = bool(self._state.fleet.turbines), self._backdrop.contour_interval_m
        candidates = (
            (self.turbines, farm, Symbol("Waked rotor", style.WAKED, 4)),
            (self.turbines, bool(self._state.fleet.neighbours), Symbol("Neighbour", style.NEIGHBOUR, 4)),
            (self.wakes, farm, Symbol("Wake edge", style.WAKE_EDGE, 1)),
            (self.boundary, self._state.site.boundary is not None, Symbol("Boundary", style.BOUNDARY, 2)),
            (self.zones, bool(self._state.site.zones), Symbol("Exclusion", style.ZONE, 2)),
            (self.barred, bool(self._buildable.barred.lines), Symbol("Not buildable", style.BARRED, 12, _HATCH)),
            (self.masts, bool(self.masts.masts), Symbol("Mast", style.MAST, 9)),
            (self.roughness, bool(self._backdrop.roughness.lines), Symbol("Roughness change", style.ROUGHNESS, 2)),
            (self.contours, bool(interval_m), Symbol(f"Contours, {interval_m or 0:g} m", style.CONTOUR, 2)),
            (self.mesh, self._mesh_is_too_fine, Symbol("Zoom in for the TIN", style.MESH, 2)),
            (self.proposal, len(self.proposal.moves), Symbol("Best so far", style.ORANGE, 9)),
        )
        return [symbol for layer, present, symbol in candidates if present and layer.isVisible()]

    def _ramps(self) -> list[Ramp]:
        ramps = []
        for layer in (self.speeds, self.slopes, self.resource, self.relief):
            if (raster := layer.raster) and layer.isVisible():
                low, high = (f"{value:.{raster.decimals}f}" for value in raster.scale)
                ramps.append(Ramp(raster.title, raster.colours, layer.opacity(), low, high))
                if layer is self.slopes:  # which hides those below
                    break
        return ramps
