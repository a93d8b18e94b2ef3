"""Placing, moving and deleting receptors."""

import numpy as np

from windlayout.charts.map.mark_layers import Marks
from windlayout.core.arrays import Floats
from windlayout.gui.tools import snapping
from windlayout.gui.tools.tool import Cursor, Pointer, Tool, nearest
from windlayout.project.edits import receptors


class ReceptorTool(Tool):
    hint = "Click to add a receptor, or drag one. Delete removes the one under the pointer. Esc ends."
    _hovered_id = ""

    @property
    def can_erase(self) -> bool:
        return self._hovered_id in self.view.receptors.places

    def cursor(self, pointer: Pointer) -> Cursor:
        return Cursor.SizeAllCursor if self.can_erase else Cursor.CrossCursor

    def marks(self) -> Marks:
        place = self.view.receptors.places.get(self._hovered_id)
        return Marks(active=np.array([place])) if place else Marks()

    def snap(self, pointer: Pointer) -> Floats | None:
        return snapping.to_layers(self.view, pointer.point, self.reach_m, with_receptors=False)

    def hover(self, pointer: Pointer) -> None:
        index = nearest(self.view.receptors.points, pointer.point, self.reach_m)
        self._hovered_id = "" if index is None else self.view.receptors.names[index]

    def grab(self, pointer: Pointer) -> bool:
        self.hover(pointer)
        return bool(self._hovered_id)

    def drag(self, pointer: Pointer) -> None:
        x, y = pointer.rounded.tolist()
        self.document.preview_state(receptors.changed(self.document.state, self._hovered_id, x=x, y=y))

    def drop(self, pointer: Pointer) -> None:
        self.document.apply(f"Move receptor {self._hovered_id}", self.document.shown)

    def click(self, pointer: Pointer) -> None:
        if not self._hovered_id:
            state = receptors.added(self.document.state, *pointer.rounded.tolist())
            self.document.apply(f"Add receptor {state.receptors[-1].id}", state)
            self.view.receptors.show()

    def erase(self) -> None:
        state = receptors.removed(self.document.state, [self._hovered_id])
        self.document.apply(f"Delete receptor {self._hovered_id}", state)

    def cancel(self) -> bool:
        was_dragging = self.document.is_previewing
        self._hovered_id = ""
        self.document.preview(None)
        return was_dragging
