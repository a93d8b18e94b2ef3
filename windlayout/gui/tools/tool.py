"""The base of the map's tools."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, Qt

from windlayout.charts.map.mark_layers import Marks
from windlayout.charts.map.view import MapView
from windlayout.core.arrays import Floats
from windlayout.gui.document import Document
from windlayout.gui.tools import snapping
from windlayout.models.constraints.patterns import snapped
from windlayout.models.turbine.layout import Turbine

REACH_PX = 11  # how near the pointer must be to pick something
STEP_DEG = 15
Cursor = Qt.CursorShape


class Pointer(NamedTuple):
    """Where the mouse is, in metres and in pixels, with the turbine under it and the keys that are held."""

    point: Floats
    pixel: QPointF
    turbine: Turbine | None
    shift: bool
    extends_selection: bool
    snap: Floats | None = None
    """The corner or the point of an edge that it has snapped to."""

    @property
    def rounded(self) -> Floats:
        """The point that it has snapped to, or else its position to a decimetre."""
        return self.point.round(1) if self.snap is None else self.snap


def nearest(points: Floats, point: Floats, reach_m: float) -> int | None:
    """Return the index of the nearest of `points`, or None if none is within reach."""
    distances_m = np.hypot(*(points - point).T)
    return int(distances_m.argmin()) if distances_m.min(initial=np.inf) <= reach_m else None


class Tool:
    """A tool that does nothing. The canvas pans with each drag that is not grabbed, and shows any `InputError`."""

    hint = ""
    adds_turbines = False

    def __init__(self, document: Document, view: MapView) -> None:
        self.document, self.view = document, view

    @property
    def reach_m(self) -> float:
        return REACH_PX * self.view.pixel_m

    @property
    def is_possible(self) -> bool:
        return not self.adds_turbines or bool(self.document.state.fleet.types)

    @property
    def can_erase(self) -> bool:
        """Whether Delete and Backspace are meant for the tool, and not for the selected turbines."""
        return False

    def cursor(self, pointer: Pointer) -> Cursor:
        return Cursor.CrossCursor

    def marks(self) -> Marks:
        return Marks()

    def snap(self, pointer: Pointer) -> Floats | None:
        """Return the point to snap to, if any: on the edge of the buildable land for turbines, or else on a layer."""
        if self.adds_turbines:
            return snapping.to_buildable_edge(self.view, pointer.point, self.reach_m)
        return snapping.to_layers(self.view, pointer.point, self.reach_m)

    def hover(self, pointer: Pointer) -> None:
        """Follow the pointer while no button is down."""

    def grab(self, pointer: Pointer) -> bool:
        """Handle a press of the left button. Return True to receive `drag` and `drop`."""
        return False

    def drag(self, pointer: Pointer) -> None:
        pass

    def drop(self, pointer: Pointer) -> None:
        pass

    def click(self, pointer: Pointer) -> None:
        pass

    def finish(self) -> bool:
        """Complete the work, on Enter, a right click or a double click. Return False if there was none."""
        return False

    def erase(self) -> None:
        pass

    def cancel(self) -> bool:
        """Abandon the work under way. Return False if there was none."""
        return False


class PathTool(Tool):
    """A tool that collects clicked points. Shift keeps a leg's bearing to a multiple of 15°."""

    def __init__(self, document: Document, view: MapView) -> None:
        super().__init__(document, view)
        self.clicked: list[Floats] = []
        self._next: Floats | None = None

    @property
    def path(self) -> Floats:
        """The clicked points and then the pointer's position, as [point, (x, y)]."""
        return np.reshape([*self.clicked, *([] if self._next is None else [self._next])], (-1, 2))

    @property
    def can_erase(self) -> bool:
        return bool(self.clicked)

    def hover(self, pointer: Pointer) -> None:
        self._next = self._snapped_point(pointer) if self.clicked else None

    def click(self, pointer: Pointer) -> None:
        point = self._snapped_point(pointer)
        self._next = None
        if not self.clicked or (point != self.clicked[-1]).any():
            self.clicked.append(point)

    def erase(self) -> None:
        self.clicked.pop()
        self._next = self._next if self.clicked else None

    def cancel(self) -> bool:
        had_points = bool(self.clicked)
        self.clicked = []
        self._next = None
        return had_points

    def _snapped_point(self, pointer: Pointer) -> Floats:
        if pointer.shift and self.clicked:
            return snapped(self.clicked[-1], pointer.point, STEP_DEG)
        return np.array([pointer.turbine.x, pointer.turbine.y]) if pointer.turbine else pointer.rounded


class PickTool(Tool):
    """A tool that passes the clicked position to `take`."""

    def __init__(self, document: Document, view: MapView, hint: str, take: Callable[[float, float], None]) -> None:
        super().__init__(document, view)
        self.hint, self._take = hint, take

    def click(self, pointer: Pointer) -> None:
        self._take(*pointer.rounded.tolist())
