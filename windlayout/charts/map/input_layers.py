"""The map's layer for each input of the project, in its own colour."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache

import numpy as np
import pyqtgraph as pg
import shapely
from PySide6.QtGui import QColor

from windlayout.charts import style
from windlayout.charts.map.backdrop import Drawing
from windlayout.charts.map.farm_layers import HIDDEN, Neighbours
from windlayout.charts.map.input_drawings import InputDrawing
from windlayout.charts.map.labels import Labels
from windlayout.charts.map.looks import NAME, MapInput, Slot
from windlayout.charts.map.mark_layers import MastMark
from windlayout.charts.map.static_layers import LineLayer, RasterLayer, Stroke
from windlayout.charts.style import pen
from windlayout.core.arrays import Floats
from windlayout.models.turbine.layout import positions
from windlayout.project.fleet import Fleet
from windlayout.project.layer import Layer

LINE_WIDTHS_PX = {Slot.BOUNDARY: 2.0, Slot.ZONES: 1.5, Slot.OBSTACLES: 3.0}
ZONE_FILL_ALPHA = 70
_MAX_BOLD_FEATURES = 300
_SETBACK_ALPHA = 95
_DRAWN_ELSEWHERE = (Slot.NEIGHBOURS, Slot.MASTS)


def faded(colour: QColor | str | None, alpha: int) -> QColor:
    result = QColor(colour or "black")
    result.setAlpha(alpha)
    return result


class InputLayers:
    """Keeps one graphics item for each input, in the group of its slot."""

    def __init__(self) -> None:
        self.groups = {slot: pg.ItemGroup() for slot in Slot if slot not in _DRAWN_ELSEWHERE}
        self.inputs: Sequence[MapInput] = ()
        self.drawings: Mapping[str, InputDrawing] = {}
        self.items: dict[str, LineLayer | RasterLayer] = {}
        self._painted: dict[str, tuple[InputDrawing, str | None]] = {}

    def show_inputs(self, inputs: Sequence[MapInput], drawings: Mapping[str, InputDrawing]) -> None:
        """Show the inputs in their looks. One whose drawing is not ready is left out."""
        self.inputs = inputs
        self.drawings = drawings
        ready = {one.key: one for one in inputs if one.key in drawings and one.slot in self.groups}
        for key, item in list(self.items.items()):
            if key not in ready or item.parentItem() is not self.groups[ready[key].slot]:
                item.scene().removeItem(item)
                del self.items[key], self._painted[key]
        for depth, (key, one) in enumerate(ready.items()):
            if key not in self.items:
                self.items[key] = RasterLayer() if one.slot is Slot.PICTURES else LineLayer()
                self.items[key].setParentItem(self.groups[one.slot])
            item = self.items[key]
            item.setZValue(-depth)
            item.setVisible(one.look.visible)
            item.setOpacity(one.look.opacity)
            if self._painted.get(key) != (drawings[key], one.look.colour):
                self._painted[key] = drawings[key], one.look.colour
                if isinstance(item, RasterLayer):
                    item.show_raster(drawings[key].picture)
                else:
                    item.show_strokes(_strokes(one, drawings[key]))

    def shown(self) -> Iterator[tuple[MapInput, InputDrawing]]:
        """Yield the inputs of points, lines and areas that are switched on, from the top down."""
        for one in sorted(self.inputs, key=lambda one: list(Slot).index(one.slot)):
            if isinstance(item := self.items.get(one.key), LineLayer) and item.isVisible():
                yield one, self.drawings[one.key]

    def labels(self) -> Iterator[Labels]:
        for one, drawing in self.shown():
            ink = QColor(one.look.colour or "black").darker(130)
            if one.look.labels == NAME:
                yield Labels(drawing.anchors[:1], [one.look.title].__getitem__, 3, ink=ink)
            elif one.look.labels in drawing.features.titles:
                cells, filled = _label_column(drawing, one.look.labels)
                yield Labels(drawing.anchors, cells.__getitem__, 3, order=filled, ink=ink)


@lru_cache(maxsize=16)
def _label_column(drawing: InputDrawing, title: str) -> tuple[list[str], np.ndarray]:
    """Return an attribute's values, and the indices of those that are not blank. Each step of a drag asks."""
    cells = drawing.features.column(title)
    return cells, np.flatnonzero([bool(cell) for cell in cells])


def mast_marks(inputs: Sequence[MapInput]) -> list[MastMark]:
    return [
        MastMark(one.item.position, faded(one.look.colour, 255), one.name if one.look.labels else "")
        for one in inputs
        if one.look.visible and isinstance(one.item, Layer) and one.item.position
    ]


def neighbour_marks(fleet: Fleet, inputs: Sequence[MapInput]) -> tuple[Neighbours, dict[str, Floats]]:
    """Return how each neighbouring turbine looks, and the positions of each neighbouring farm by its name."""
    rgbs = np.full(len(fleet.neighbours), HIDDEN)
    labels = [""] * len(fleet.neighbours)
    points = {}
    for one in inputs:
        if one.slot is Slot.NEIGHBOURS and one.look.visible:
            others = {turbine.id for turbine in fleet.with_neighbouring_farm(one.name, ()).neighbours}
            members = [index for index, turbine in enumerate(fleet.neighbours) if turbine.id not in others]
            rgbs[members] = faded(one.look.colour, 255).rgb()
            points[one.name] = positions(fleet.neighbours)[members]
            for index in members if one.look.labels else ():
                labels[index] = fleet.neighbours[index].id
    return Neighbours(rgbs, labels), points


def _strokes(one: MapInput, drawing: InputDrawing) -> list[Stroke]:
    colour = faded(one.look.colour, 255)
    is_heavy = drawing.areas.is_heavy or drawing.lines.is_heavy
    line = pen(colour, 1.0 if is_heavy else LINE_WIDTHS_PX.get(one.slot, 1.0))
    is_filled = one.slot is Slot.ZONES and not drawing.areas.is_heavy
    fill = faded(colour, ZONE_FILL_ALPHA) if is_filled else None
    return [
        Stroke(drawing.setback, pen(faded(colour, _SETBACK_ALPHA))),
        Stroke(drawing.areas, pen(colour) if is_filled else line, fill),
        Stroke(drawing.lines, line, dot_px=5 if one.slot in (Slot.ZONES, Slot.WIND) else 3),
    ]


def highlight_strokes(shapes: np.ndarray) -> list[Stroke]:
    """Return how selected features are drawn: yellow on dark, or else thin and orange if they are very many."""
    drawing = Drawing.of(shapes)
    if len(shapes) > _MAX_BOLD_FEATURES or drawing.is_heavy:
        return [Stroke(drawing, pen(style.ORANGE), dot_px=7)]
    areas = Drawing.of(shapely.normalize(shapes[shapely.get_dimensions(shapes) == 2]))
    return [
        Stroke(areas, None, faded(style.SELECTED, 110)),
        Stroke(drawing, pen(style.INK, 4.5), dot_px=15),
        Stroke(drawing, pen(style.SELECTED, 2.5), dot_px=13),
    ]
