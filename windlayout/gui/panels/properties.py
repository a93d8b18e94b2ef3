"""The selected turbine, as a form."""

from typing import Any

import numpy as np
from PySide6.QtWidgets import QLineEdit, QWidget

from windlayout.errors import InputError
from windlayout.gui.document import Document
from windlayout.gui.forms import ChoiceBox, Number, NumberBox, Tick, TickBox, form_layout, tipped
from windlayout.gui.messages import plain_label, show_error
from windlayout.turbine.layout import positions

_COORDINATE = Number(-1e8, 1e8, 1, 10, "m")


class PropertiesPanel(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.id = tipped(QLineEdit(placeholderText="Select a turbine"), "The turbine's name, which no other may have")
        self.type = ChoiceBox({}, "One of the imported turbine types")
        self.east = NumberBox(_COORDINATE, "Easting in the project's coordinate system")
        self.north = NumberBox(_COORDINATE, "Northing in the project's coordinate system")
        self.hub = NumberBox(Number(1, 999, 1, 1, "m"), "Hub height above ground; by default the type's")
        self.locked = TickBox(Tick(), "Neither an optimiser nor the mouse moves it")
        self.ground = plain_label()
        layout = form_layout(self)
        rows = {
            "Id": self.id,
            "Type": self.type,
            "East": self.east,
            "North": self.north,
            "Hub": self.hub,
            "Locked": self.locked,
            "Ground": self.ground,
        }
        for title, widget in rows.items():
            layout.addRow(title, widget)

        self.id.editingFinished.connect(self._rename)
        self.type.edited.connect(lambda name: self._change(type=name))
        self.east.edited.connect(lambda x: self._change(x=x))
        self.north.edited.connect(lambda y: self._change(y=y))
        self.hub.edited.connect(self._change_hub)
        self.locked.edited.connect(lambda locked: self._change(locked=locked))
        document.changed.connect(self._refresh)
        document.view_changed.connect(self._refresh)

    def _change(self, **changes: Any) -> None:
        if turbine := self._document.selected:
            fleet = self._document.state.fleet.changed(turbine.id, **changes)
            self._document.selected_id = changes.get("id", turbine.id)
            self._document.apply_fleet(f"Change turbine {turbine.id}", fleet)

    def _change_hub(self, height_m: float) -> None:
        if turbine := self._document.selected:
            usual = self._document.state.fleet.type_named(turbine.type).hub_height_m
            self._change(hub_height_m=None if height_m == usual else height_m)

    def _rename(self) -> None:
        if not self.id.isModified():
            return
        self.id.setModified(False)
        try:
            self._change(id=self.id.text().strip())
        except InputError as error:
            self._refresh()
            show_error(self, error)

    def _refresh(self) -> None:
        state, turbine = self._document.shown, self._document.selected
        self.setEnabled(turbine is not None)
        self.type.offer({kind.name: kind.name for kind in state.fleet.types} if turbine else {})
        if not self.id.isModified():
            self.id.setText(turbine.id if turbine else "")
        self.locked.display(bool(turbine and turbine.locked))
        if turbine is None:
            for box in (self.east, self.north, self.hub):
                box.display_nothing()
            self.ground.clear()
            return
        self.type.display(turbine.type)
        self.east.display(turbine.x)
        self.north.display(turbine.y)
        self.hub.display(state.fleet.hub_height_m(turbine))
        ground_m = state.ground_m(positions([turbine]))[0]
        self.ground.setText("unknown" if np.isnan(ground_m) else f"{ground_m:.1f} m")
