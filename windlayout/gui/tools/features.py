"""Selecting the features of one layer on the map."""

from collections.abc import Callable

import numpy as np
import shapely

from windlayout.charts.map.mark_layers import Marks
from windlayout.charts.map.view import MapView
from windlayout.gui.document import Document
from windlayout.gui.tools.select import rectangle
from windlayout.gui.tools.tool import Pointer, Tool


class FeatureTool(Tool):
    hint = "Click a feature, or drag around several; Shift adds more. Drag with the right button to pan. Esc ends."
    index = shapely.STRtree([])
    """The features to select from."""
    _from: Pointer | None = None
    _to: Pointer | None = None

    def __init__(self, document: Document, view: MapView, take: Callable[[set[int], bool], None]) -> None:
        """Make the tool. `take` is given the features' indices, and whether they add to the selection."""
        super().__init__(document, view)
        self._take = take

    def snap(self, pointer: Pointer) -> None:
        return None

    def marks(self) -> Marks:
        return Marks(frames=[rectangle(self._from.point, self._to.point)]) if self._from and self._to else Marks()

    def grab(self, pointer: Pointer) -> bool:
        self._from = pointer
        return True

    def drag(self, pointer: Pointer) -> None:
        self._to = pointer

    def drop(self, pointer: Pointer) -> None:
        if start := self._from:
            band = shapely.box(*np.sort([start.point, pointer.point], axis=0).ravel())
            self._take(set(self.index.query(band, "intersects").tolist()), start.extends_selection)
        self.cancel()

    def click(self, pointer: Pointer) -> None:
        self.cancel()
        found = self.index.query_nearest(shapely.Point(pointer.point), max_distance=self.reach_m)
        self._take(set(found.tolist()), pointer.extends_selection)

    def cancel(self) -> bool:
        was_dragging = self._to is not None
        self._from = self._to = None
        return was_dragging
