"""The map's tools for cables: one places substations, and one pins or redraws links."""

from collections.abc import Callable

import numpy as np
import shapely

from windlayout.analyses.cables import edits
from windlayout.analyses.cables.panel.on_map import CablesOnMap
from windlayout.analyses.cables.settings import CABLES_TABLE, MAX_SUBSTATIONS, Node, node_name
from windlayout.charts.map.mark_layers import Marks
from windlayout.charts.map.view import MapView
from windlayout.core.arrays import Floats
from windlayout.core.errors import InputError
from windlayout.gui.document import Document
from windlayout.gui.tools.tool import Cursor, PathTool, Pointer, Tool, nearest
from windlayout.project.state import State


class SubstationTool(Tool):
    hint = "Click to add a substation, or drag one. Delete removes the one under the pointer. Esc ends."

    def __init__(self, document: Document, view: MapView, on_map: CablesOnMap) -> None:
        super().__init__(document, view)
        self._on_map = on_map
        self._places: Floats = np.empty((0, 2))
        self._index: int | None = None
        """The one of `_places` that is under the pointer."""

    @property
    def can_erase(self) -> bool:
        return self._index is not None and self._index < len(self.document.state.get(CABLES_TABLE).substations)

    def cursor(self, pointer: Pointer) -> Cursor:
        return Cursor.CrossCursor if self._index is None else Cursor.SizeAllCursor

    def hover(self, pointer: Pointer) -> None:
        self._places = self._on_map.substations.copy()
        is_seen = self._on_map.layer.isVisible()
        self._index = nearest(self._places, pointer.point, self.reach_m) if is_seen else None

    def grab(self, pointer: Pointer) -> bool:
        self.hover(pointer)
        return self._index is not None

    def drag(self, pointer: Pointer) -> None:
        """Move the substation. Assumed ones become the project's own."""
        if self._index is not None:
            self._places[self._index] = pointer.rounded
            self.document.preview_state(edits.with_substations(self.document.state, self._places.tolist()))

    def drop(self, pointer: Pointer) -> None:
        if self._index is not None:
            self.document.apply(f"Move substation {node_name(self._index + 1)}", self.document.shown)

    def click(self, pointer: Pointer) -> None:
        if self._index is not None:
            return
        state = self.document.state
        points = [*(place.point for place in state.get(CABLES_TABLE).substations), pointer.rounded.tolist()]
        if len(points) > MAX_SUBSTATIONS:
            raise InputError(f"A project can have {MAX_SUBSTATIONS} substations at most.")
        self.document.apply(f"Add substation {node_name(len(points))}", edits.with_substations(state, points))

    def erase(self) -> None:
        if self._index is not None:
            number = self._index + 1
            self._index = None
            state = edits.without_substation(self.document.state, number)
            self.document.apply(f"Delete substation {node_name(number)}", state)

    def cancel(self) -> bool:
        was_dragging = self.document.is_previewing
        self._index = None
        self.document.preview(None)
        return was_dragging


class LinkTool(PathTool):
    hint = "Click a cable to pin or free it. To draw one, click a turbine, any bends, and its other end. Esc ends."

    def __init__(
        self, document: Document, view: MapView, on_map: CablesOnMap, apply_if_possible: Callable[[str, State], None]
    ) -> None:
        super().__init__(document, view)
        self._on_map = on_map
        self._apply_if_possible = apply_if_possible
        self._start: Node = ""

    def marks(self) -> Marks:
        return Marks(lines=[self.path], handles=np.array(self.clicked)) if self.clicked else Marks()

    def click(self, pointer: Pointer) -> None:
        index = nearest(self._on_map.substations, pointer.point, self.reach_m)
        node = pointer.turbine.id if pointer.turbine else None if index is None else index + 1
        if node is None and self.clicked:
            super().click(pointer)
        elif node is None:
            self._toggle_pin(pointer)
        elif self.clicked:
            bends = [point.tolist() for point in self.clicked[1:]]
            state = edits.pinned(self.document.state, self._start, node, bends)
            self.cancel()
            self._apply_if_possible(f"Draw the cable from {node_name(self._start)} to {node_name(node)}", state)
        else:
            self._start = node
            turbine = pointer.turbine
            self.clicked = [np.array([turbine.x, turbine.y]) if turbine else self._on_map.substations[index]]

    def _toggle_pin(self, pointer: Pointer) -> None:
        if (result := self._on_map.live.result) is None:
            return
        lines = list(map(shapely.LineString, result.network.paths))
        distances_m = shapely.distance(lines, shapely.Point(pointer.point))
        if distances_m.min() > self.reach_m:
            return
        link = int(distances_m.argmin())
        one, other = result.plan.node(link), result.plan.node(int(result.network.parents[link]))
        name = f"the cable from {node_name(one)} to {node_name(other)}"
        if result.is_pinned[link]:
            self.document.apply(f"Free {name}", edits.unpinned(self.document.state, one, other))
        else:
            self._apply_if_possible(f"Pin {name}", edits.pinned(self.document.state, one, other))
