"""Drawing the boundary, exclusion zones and obstacles, and editing their vertices."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import shapely

from windlayout.charts.map.mark_layers import Marks
from windlayout.core.arrays import Floats
from windlayout.core.errors import InputError
from windlayout.gui.tools import snapping
from windlayout.gui.tools.tool import Cursor, PathTool, Pointer, Tool
from windlayout.models.constraints.vertices import Vertices
from windlayout.project.edits import shapes as drawing
from windlayout.project.inputs import Input, Inputs
from windlayout.project.site import name_of


class BoundaryTool(PathTool):
    hint = "Click the corners of a parcel of the boundary. A right click ends it; Backspace takes a corner back."

    def marks(self) -> Marks:
        path = self.path
        if len(path) < 3:
            return Marks(lines=[path], handles=path)
        area = [(path[-1], f"{shapely.Polygon(path).area / 1e4:,.1f} ha")]
        return Marks(lines=[path], frames=[path[[-1, 0]]], handles=path, labels=area)

    def click(self, pointer: Pointer) -> None:
        if len(self.clicked) > 2 and np.hypot(*(pointer.point - self.clicked[0])) < self.reach_m:
            self.finish()
        else:
            super().click(pointer)

    def finish(self) -> bool:
        """Add the shape. If it is refused, its points stay so that they can be corrected."""
        if self.clicked:
            self._add()
        return self.cancel()

    def _add(self) -> None:
        if len(self.clicked) < 3:
            raise InputError("A parcel needs three corners or more.")
        state = drawing.with_shape(self.document.state, "boundary", shapely.Polygon(self.clicked))
        self.document.apply("Draw a parcel", state)


class ZoneTool(BoundaryTool):
    hint = "Click the corners of an exclusion zone. A right click ends it. With a setback, a point or a line will do."
    setback_m = 0.0

    def _add(self) -> None:
        if len(self.clicked) < 3 and not self.setback_m:
            raise InputError("A zone needs three corners or more, or else a setback in the tool bar.")
        make = {1: shapely.MultiPoint, 2: shapely.LineString}.get(len(self.clicked), shapely.Polygon)
        state = drawing.with_shape(self.document.state, "exclusion", make(self.clicked), self.setback_m)
        self.document.apply("Draw a zone", state)


class ObstacleTool(BoundaryTool):
    hint = "Click the corners of a building, a wood or a hill, or the two ends of a hedge. A right click ends it."
    height_m = 20.0

    def _add(self) -> None:
        if len(self.clicked) < 2:
            raise InputError("An obstacle needs two ends, or three corners or more.")
        shape = (shapely.LineString if len(self.clicked) == 2 else shapely.Polygon)(self.clicked)
        state = drawing.with_shape(self.document.state, "obstacle", shape, 0, self.height_m)
        self.document.apply("Draw an obstacle", state)


class _Handle(NamedTuple):
    item: Input
    vertices: Vertices
    number: int
    is_new: bool
    """True for the handle in the middle of the edge after that vertex, which inserts a new one."""

    @property
    def point(self) -> Floats:
        return (self.vertices.midpoints if self.is_new else self.vertices.points)[self.number]

    def shape_with_point(self, point: Floats) -> shapely.Geometry | None:
        return (self.vertices.inserted if self.is_new else self.vertices.moved)(self.number, point)


class VertexTool(Tool):
    hint = "Drag a corner, or the middle of an edge for a new one. Delete removes the corner under the pointer."
    _inputs: Inputs | None = None
    _shapes: Mapping[Input, Vertices] = {}
    _handle: _Handle | None = None
    _to: Floats | None = None

    @property
    def is_possible(self) -> bool:
        inputs = self.document.state.site.inputs
        return bool(inputs.boundary or inputs.zones or inputs.drawn)

    @property
    def can_erase(self) -> bool:
        return True

    def cursor(self, pointer: Pointer) -> Cursor:
        return Cursor.SizeAllCursor if self._handle else Cursor.ArrowCursor

    def marks(self) -> Marks:
        shapes = self._editable_shapes().values()
        handle = self._handle
        corners = np.vstack([np.empty((0, 2)), *(vertices.points for vertices in shapes)])
        middles = np.vstack([np.empty((0, 2)), *(self._midpoints(vertices) for vertices in shapes)])
        marks = Marks(handles=corners, small_handles=middles[~np.isnan(middles[:, 0])])
        if handle is None:
            return marks
        if self._to is None:
            return marks._replace(active=handle.point[None])
        ends = handle.vertices.neighbours(handle.number, handle.is_new)
        return marks._replace(lines=[np.array([end, self._to]) for end in ends], active=self._to[None])

    def hover(self, pointer: Pointer) -> None:
        nearest_m = self.reach_m
        self._handle = None
        for item, vertices in self._editable_shapes().items():
            for is_new, points in ((False, vertices.points), (True, self._midpoints(vertices))):
                distances_m = np.nan_to_num(np.hypot(*(points - pointer.point).T), nan=np.inf)
                if distances_m.min() < nearest_m:
                    nearest_m = distances_m.min()
                    self._handle = _Handle(item, vertices, int(distances_m.argmin()), is_new)

    def snap(self, pointer: Pointer) -> Floats | None:
        """Snap a corner that is being dragged to the other layers."""
        if self._handle is None or self._to is None:
            return None
        return snapping.to_layers(self.view, pointer.point, self.reach_m, leaving_out=self._handle.item)

    def grab(self, pointer: Pointer) -> bool:
        self.hover(pointer)
        return self._handle is not None

    def drag(self, pointer: Pointer) -> None:
        self._to = pointer.rounded

    def drop(self, pointer: Pointer) -> None:
        handle = self._handle
        self.cancel()
        if handle:
            self._reshape(handle, handle.shape_with_point(pointer.rounded))

    def erase(self) -> None:
        if (handle := self._handle) and not handle.is_new:
            self.cancel()
            self._reshape(handle, handle.vertices.removed(handle.number))

    def cancel(self) -> bool:
        was_dragging = self._to is not None
        self._handle = self._to = None
        return was_dragging

    def _reshape(self, handle: _Handle, shape: shapely.Geometry | None) -> None:
        state = drawing.reshaped(self.document.state, handle.item, shape)
        self.document.apply(f"Reshape {name_of(handle.item)}", state)

    def _midpoints(self, vertices: Vertices) -> Floats:
        """Return the middle of each edge, or NaN where it is too short on the screen for a handle."""
        is_long = np.hypot(*(vertices.midpoints - vertices.points).T) > 1.5 * self.reach_m
        return np.where(is_long[:, None], vertices.midpoints, np.nan)

    def _editable_shapes(self) -> Mapping[Input, Vertices]:
        if (inputs := self.document.state.site.inputs) is not self._inputs:
            self._inputs = inputs
            self._handle = None
            self._shapes = {item: Vertices(shape) for item, shape in drawing.editable_shapes(inputs).items()}
        return self._shapes
