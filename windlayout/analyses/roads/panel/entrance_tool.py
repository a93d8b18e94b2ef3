"""Placing, moving and removing the entrance."""

import numpy as np

from windlayout.analyses.roads.plots import ENTRANCE
from windlayout.analyses.roads.settings import ROADS_TABLE, with_entrance
from windlayout.gui.tools.tool import Cursor, Pointer, Tool, nearest


class EntranceTool(Tool):
    hint = "Click where the roads enter the site, or drag the entrance. Delete removes it. Esc ends."

    @property
    def can_erase(self) -> bool:
        return self.document.state.get(ROADS_TABLE).entrance is not None

    def cursor(self, pointer: Pointer) -> Cursor:
        return Cursor.SizeAllCursor if self.grab(pointer) else Cursor.CrossCursor

    def grab(self, pointer: Pointer) -> bool:
        stations = (
            station for layer in self.view.route_layers if layer.isVisible() for station in layer.routes.stations
        )
        places = [station.point for station in stations if station.title == ENTRANCE]
        return nearest(np.reshape(places, (-1, 2)), pointer.point, self.reach_m) is not None

    def drag(self, pointer: Pointer) -> None:
        self.document.preview_state(with_entrance(self.document.state, pointer.rounded))

    def drop(self, pointer: Pointer) -> None:
        self.document.apply("Move the entrance", self.document.shown)

    def click(self, pointer: Pointer) -> None:
        self.document.apply("Place the entrance", with_entrance(self.document.state, pointer.rounded))

    def erase(self) -> None:
        self.document.apply("Remove the entrance", with_entrance(self.document.state, None))

    def cancel(self) -> bool:
        was_dragging = self.document.is_previewing
        self.document.preview(None)
        return was_dragging
