"""The map: north up, at equal scale, with one graphics item for each layer."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
import shapely
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QBrush, QPainter, QPolygonF
from PySide6.QtWidgets import QGraphicsView

from windlayout.charts import style
from windlayout.charts.map import decorations, legend
from windlayout.charts.map.backdrop import Backdrop, Backgrounds, Drawing, make_backdrop, polylines
from windlayout.charts.map.buildable import Buildable
from windlayout.charts.map.decorations import ROSE_RADIUS_PX
from windlayout.charts.map.farm_layers import Losses, Rotors, TurbineLayer, WakeLayer
from windlayout.charts.map.grid import GridLayer
from windlayout.charts.map.layer import PixelLayer
from windlayout.charts.map.mark_layers import LinkLayer, MarkLayer, MastLayer, OverlayLayer, ProposalLayer
from windlayout.charts.map.rasters import MEAN_SPEED, Raster
from windlayout.charts.map.rule_layers import FaultLayer, RingLayer, RuleLayers
from windlayout.charts.map.scada_layers import RateLayer, SectorLayer
from windlayout.charts.map.siting_layers import ImpactLayer, ReceptorLayer, TagLayer
from windlayout.charts.map.static_layers import LineLayer, PicturesLayer, RasterLayer
from windlayout.charts.polar import direction_of, petals
from windlayout.charts.style import HATCH, pen
from windlayout.core.arrays import Bounds, Floats
from windlayout.core.jobs import CancelToken
from windlayout.models.terrain.surface import bounds_of
from windlayout.models.turbine.layout import positions
from windlayout.models.wind.sectors import Sectors
from windlayout.project.state import State

DEFAULT_SPEED_MS = 8.0
_MIN_VIEW_M = 600.0
_GRID_NUMBERS_PX = 10


class Scene(NamedTuple):
    state: State
    direction_deg: float = 0.0
    speed_ms: float = DEFAULT_SPEED_MS
    selected: Collection[str] = ()
    is_moving: bool = False


class MapView(pg.GraphicsView):
    backdrop_changed = Signal()
    buildable_changed = Signal()
    arranged = Signal()

    def __init__(self) -> None:
        super().__init__(background=style.PAPER)
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.FullViewportUpdate)
        self.box = pg.ViewBox(lockAspect=True, enableMenu=False, defaultPadding=0)
        self.box.disableAutoRange()
        self.box.setLimits(minXRange=5, minYRange=5, maxXRange=1e8, maxYRange=1e8)
        self.setCentralItem(self.box)

        self.relief, self.resource, self.speeds, self.slopes, self.gains = (RasterLayer() for _ in range(5))
        self.pictures = PicturesLayer()
        self.contours = LineLayer(pen(style.CONTOUR))
        self.mesh = LineLayer(pen(style.MESH))
        self.roughness = LineLayer(pen(style.ROUGHNESS, 2))
        self.background = LineLayer(pen(style.BACKGROUND))
        self.boundary = LineLayer(pen(style.BOUNDARY, 2))
        self.zones = LineLayer(pen(style.ZONE, 2), dot_px=7)
        self.barred = LineLayer(pen(style.BARRED), brush=QBrush(style.BARRED, HATCH))
        self.obstacles = LineLayer(pen(style.OBSTACLE, 3))
        self.masts = MastLayer()
        self.grid = GridLayer()
        self.overlays = OverlayLayer()
        self.wakes, self.turbines, self.links = WakeLayer(), TurbineLayer(), LinkLayer()
        self.rates, self.sector = RateLayer(), SectorLayer()
        self.receptors, self.turbulence, self.impact = ReceptorLayer(), TagLayer(), ImpactLayer()
        self.rings, self.near_rings, self.faults = RingLayer(), RingLayer(), FaultLayer()
        self._rules = RuleLayers(self.rings, self.near_rings, self.faults)
        self.proposal, self.best, self.marks = ProposalLayer(), MarkLayer(), MarkLayer()
        self.allowed = LineLayer(pen(style.INK))
        self.allowed.setParentItem(self.gains)
        self.layers: dict[str, pg.GraphicsObject] = {
            "Broken rules": self.faults,
            "Ageing": self.rates,
            "Turbines": self.turbines,
            "Receptors": self.receptors,
            "Measurement sector": self.sector,
            "Masts": self.masts,
            "Wake losses": self.links,
            "Other layouts": self.overlays,
            "Spacing rings": self.rings,
            "Boundary": self.boundary,
            "Exclusion zones": self.zones,
            "Obstacles": self.obstacles,
            "Buildable area": self.barred,
            "Wakes": self.wakes,
            "Coordinate grid": self.grid,
            "Background lines": self.background,
            "Roughness lines": self.roughness,
            "TIN": self.mesh,
            "Contours": self.contours,
            "Placement gain": self.gains,
            "Wind speed": self.speeds,
            "Noise and flicker": self.impact,
            "Slope": self.slopes,
            "Wind resource": self.resource,
            "Background images": self.pictures,
            "Shaded relief": self.relief,
        }
        """The layers that the user can hide, by name, in their default order from the top down."""
        for layer in (*self.layers.values(), self.near_rings):
            self.box.addItem(layer, ignoreBounds=True)
        for height, layer in enumerate([self.turbulence, self.proposal, self.best, self.marks], 1):
            self.box.addItem(layer, ignoreBounds=True)
            layer.setZValue(len(self.layers) + height)
        self.arrange((), {})
        for layer in (self.speeds, self.slopes, self.mesh, self.rings, self.gains, self.impact, self.grid):
            layer.hide()
        self._hidden_for_now: list[pg.GraphicsObject] = []
        for layer in (self.speeds, self.gains, self.impact):
            layer.visibleChanged.connect(partial(self._hide_layers_over, layer))

        self.scene_shown = Scene(State())
        self.backdrop = Backdrop()
        self.buildable = Buildable()
        self.losses = Losses()
        self.data_tests: dict[pg.GraphicsObject, Callable[[State], object]] = {}
        """For an analysis's layers, whether a project has anything for them to show."""
        self.mesh_is_too_fine = False
        self._rose = QPolygonF()
        self._is_empty = True
        self._wanted_height_m: float | None = None
        self._wanted_quantity = MEAN_SPEED
        self.welcome = ""
        """The text that is shown while the map is empty."""
        self.hint = self._notice = ""
        self._hint_colour = style.INK
        self._has_legend = True

    @property
    def order(self) -> list[str]:
        """The names of the layers, from the top down."""
        return sorted(self.layers, key=lambda name: -self.layers[name].zValue())

    def show_notice(self, text: str) -> None:
        """Show a line of text about a layer, whenever no tool shows a hint."""
        if text != self._notice:
            self._notice = text
            self.viewport().update()

    def arrange(self, order: Sequence[str], opacities: Mapping[str, float]) -> None:
        """Stack the layers by name, from the top down. An order that does not name each once is ignored."""
        default_opacities = {self.resource: 0.45, self.speeds: 0.85, self.gains: 0.85, self.impact: 0.7}
        for depth, name in enumerate(order if sorted(order) == sorted(self.layers) else self.layers):
            layer = self.layers[name]
            layer.setZValue(len(self.layers) - depth)
            layer.setOpacity(opacities.get(name, default_opacities.get(layer, 1.0)))
        self.near_rings.setZValue(self.rings.zValue())
        self.arranged.emit()

    def show_site(self, state: State) -> None:
        """Prepare and show all the layers that stand still. It takes a while, so the window uses jobs instead."""
        self.show_backdrop(make_backdrop(state.site, state.settings.contour_interval_m, CancelToken()))
        self.show_backgrounds(Backgrounds.of(state.site.inputs.backgrounds, state.crs, CancelToken()))
        self.show_buildable(Buildable.of(state))

    def show_scene(self, scene: Scene) -> None:
        state, fleet = scene.state, scene.state.fleet
        if (area := state.site.boundary) is not self.scene_shown.state.site.boundary:
            self.boundary.show_lines([] if area is None else [polylines(shapely.get_parts(area.boundary))])
        before = self.scene_shown
        if (obstacles := state.site.inputs.obstacles) != before.state.site.inputs.obstacles:
            self.obstacles.show_lines(*Drawing.of([obstacle.shape for obstacle in obstacles]))
        if state.receptors is not before.state.receptors:
            self.receptors.show_tags({home.id: (home.x, home.y) for home in state.receptors}, self.receptors.tags)
        is_moving = scene.is_moving and scene._replace(state=before.state) == before
        is_moving &= len(fleet.turbines) == len(before.state.fleet.turbines)
        self.scene_shown = scene
        self.grid.show_grid(state.coordinates)
        self._is_empty = not fleet.turbines and state.focus() is None
        wind = state.site.inputs.wind
        self.masts.show_masts({layer.source.path.name: point for layer in wind if (point := layer.position)})
        labels = [turbine.id for turbine in fleet.turbines]
        selected = np.array([label in scene.selected for label in labels], dtype=bool)
        if selected.sum() == 1 and not np.isnan(ground_m := state.ground_m(state.points[selected])[0]):
            labels[selected.argmax()] += f" · {ground_m:.1f} m"
        outline = state.wake_outline(scene.direction_deg, scene.speed_ms)
        locked = np.array([turbine.locked for turbine in fleet.turbines], dtype=bool)
        self.wakes.show_wakes(outline)
        self.turbines.show_rotors(Rotors(outline, scene.direction_deg, labels, selected, locked, is_moving))
        self.show_losses(self.losses)
        self._rules.show_fleet(fleet, self.buildable.checker, selected, scene.is_moving)

    def show_losses(self, losses: Losses) -> None:
        if (losses.title, losses.max_pct) != (self.losses.title, self.losses.max_pct):
            self.viewport().update()  # for the legend
        self.losses = losses
        losses_pct = [losses.pct.get(turbine.id, 0.0) for turbine in self.scene_shown.state.fleet.turbines]
        self.turbines.show_shares(np.array(losses_pct) / losses.max_pct)

    def show_rose(self, frequency: Sequence[float]) -> None:
        reach = ROSE_RADIUS_PX * np.array(frequency) / max(frequency, default=1)
        self._rose = petals(Sectors(len(reach)), reach) if len(reach) else QPolygonF()
        self.viewport().update()

    def toggle_legend(self) -> None:
        self._has_legend = not self._has_legend
        self.viewport().update()

    def show_hint(self, text: str, is_refusal: bool = False) -> None:
        if text != self.hint:
            self.hint = text
            self._hint_colour = style.FAULT if is_refusal else style.INK
            self.viewport().update()

    def _hide_layers_over(self, colours: RasterLayer) -> None:
        """Hide the layers that would distort the colours of speeds, gains or noise, for as long as those are shown."""
        if colours.isVisible():
            for other in (self.speeds, self.gains, self.impact):
                if other is not colours:
                    other.hide()
            overlapping: list[pg.GraphicsObject] = [self.resource, self.wakes]
            if colours is self.gains:
                overlapping.append(self.links)
            self._hidden_for_now = [layer for layer in overlapping if layer.isVisible()]
            for layer in self._hidden_for_now:
                layer.hide()
        else:
            for layer in self._hidden_for_now:
                layer.show()
            self._hidden_for_now = []

    def show_backdrop(self, backdrop: Backdrop) -> None:
        self.backdrop = backdrop
        self.relief.show_raster(backdrop.relief)
        self.contours.show_lines(*backdrop.contours)
        self.roughness.show_lines(*backdrop.roughness)
        self.show_resource_at(self._wanted_height_m)
        self.backdrop_changed.emit()

    def show_raster(self, layer: RasterLayer, raster: Raster | None) -> None:
        layer.show_raster(raster)
        self.viewport().update()  # for the legend

    def show_backgrounds(self, backgrounds: Backgrounds) -> None:
        self.background.show_lines(*backgrounds.drawing)
        self.pictures.show_pictures(backgrounds.pictures)

    def show_mesh(self, edges: Floats | None) -> None:
        """Draw the TIN's edges, [edge, end, (x, y)]. None means that there are too many to draw."""
        self.mesh_is_too_fine = edges is None
        self.mesh.show_lines([] if edges is None or not len(edges) else [polylines(shapely.linestrings(edges))])
        self.viewport().update()

    def layers_without_data(self) -> list[pg.GraphicsObject]:
        """Return the optional layers for which this project has no data."""
        state = self.scene_shown.state
        backgrounds, site = state.site.inputs.backgrounds, state.site
        content = {
            self.overlays: state.fleet.layouts[1:],
            self.boundary: site.boundary,
            self.barred: site.boundary,
            self.zones: site.zones,
            self.obstacles: site.inputs.obstacles,
            self.receptors: state.receptors,
            **{layer: has_data(state) for layer, has_data in self.data_tests.items()},
            self.resource: self.backdrop.resource,
            **dict.fromkeys((self.relief, self.contours, self.slopes, self.mesh), self.backdrop.relief),
            self.masts: self.masts.masts,
            self.background: any(layer.data.picture is None for layer in backgrounds),
            self.pictures: any(layer.data.picture for layer in backgrounds),
            self.roughness: self.backdrop.roughness.lines,
        }
        return [layer for layer, present in content.items() if not present]

    def show_buildable(self, buildable: Buildable) -> None:
        self.buildable = buildable
        self.barred.show_lines(*buildable.barred)
        self.zones.show_lines(*buildable.zones)
        self.show_scene(self.scene_shown)
        self.buildable_changed.emit()

    def show_resource_at(self, height_m: float | None) -> None:
        self._wanted_height_m = height_m
        rasters = self.backdrop.resource.get(self.resource_height_m or 0, {})
        self.show_raster(self.resource, rasters.get(self._wanted_quantity, rasters.get(MEAN_SPEED)))

    def show_quantity(self, name: str) -> None:
        self._wanted_quantity = name
        self.resource.show()
        self.show_resource_at(self._wanted_height_m)

    @property
    def resource_height_m(self) -> float | None:
        """The height at which the resource is shown: the one asked for, or else the greatest there is."""
        rasters = self.backdrop.resource
        return self._wanted_height_m if self._wanted_height_m in rasters else max(rasters, default=None)

    def zoom_to(self, bounds: Bounds | None, margin: float = 0.15) -> None:
        west, south, east, north = bounds or (0, 0, 0, 0)
        width, height = (max(span * (1 + 2 * margin), _MIN_VIEW_M) for span in (east - west, north - south))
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

    def bounds_of(self, name: str) -> Bounds | None:
        layer = self.layers[name]
        state = self.scene_shown.state
        if isinstance(layer, PixelLayer):
            others = [points for _, points in self.overlays.layouts.values()]
            points_by_layer: dict[object, ArrayLike] = {
                self.masts: list(self.masts.masts.values()),
                self.receptors: list(self.receptors.places.values()),
                self.faults: self.faults.points,
                self.overlays: np.vstack([state.points, *others]),
            }
            points = np.reshape(points_by_layer.get(layer, positions(state.fleet.all_turbines)), (-1, 2))
            return bounds_of(points) if len(points) else None
        area = layer.boundingRect() | layer.childrenBoundingRect()
        return None if area.isEmpty() else (area.left(), area.top(), area.right(), area.bottom())

    def rose_direction_at(self, pixel: QPointF, anywhere: bool = False) -> float | None:
        """Return the wind direction that a pixel of the rose stands for, or None off it, unless `anywhere` is set."""
        offset = pixel - decorations.rose_centre(QRectF(self.viewport().rect()), self.fontMetrics())
        is_on_it = self.scene_shown.state.fleet.turbines and math.hypot(offset.x(), offset.y()) <= ROSE_RADIUS_PX + 6
        return direction_of(offset) if is_on_it or anywhere else None

    def drawForeground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        view = QRectF(self.viewport().rect())
        direction_deg = self.scene_shown.direction_deg if self.scene_shown.state.fleet.turbines else None
        painter.save()
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if self._is_empty:
            painter.setPen(style.INK)
            painter.drawText(view, Qt.AlignmentFlag.AlignCenter, self.welcome)
        plates = [
            decorations.draw_scale_bar(painter, view, self.pixel_m),
            decorations.draw_compass(painter, view, direction_deg, self._rose),
        ]
        if self._has_legend:
            room = view.adjusted(_GRID_NUMBERS_PX if self.grid.isVisible() else 0, 0, 0, 0)
            plates.append(decorations.draw_legend(painter, room, legend.symbols(self), legend.ramps(self)))
        if self.grid.isVisible():
            self.grid.draw_numbers(painter, view, plates)
        if text := self.hint or self._notice:
            decorations.draw_hint(painter, view, text, self._hint_colour)
        painter.restore()
