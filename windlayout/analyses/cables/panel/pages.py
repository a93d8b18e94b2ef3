"""The panel's pages that edit the catalogue, the substations, and the zones that cables may cross."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QPushButton, QWidget

from windlayout.analyses.cables import edits, ground, tables
from windlayout.analyses.cables.catalogue import Catalogue
from windlayout.analyses.cables.panel.on_map import CablesOnMap
from windlayout.analyses.cables.plan import CableInputs
from windlayout.analyses.cables.settings import CABLES_TABLE, Cable, node_name
from windlayout.core.description import Column, Row
from windlayout.core.errors import InputError
from windlayout.formats.tables.decimals import typed_number
from windlayout.gui.widgets.forms import column_layout, row_of, tipped
from windlayout.gui.widgets.messages import plain_label
from windlayout.gui.widgets.table import RecordTable
from windlayout.gui.workbench import Workbench

_CABLE_COLUMNS = (
    Column("name", "Cable", editable=True),
    Column("turbines", "Turbines", "", "d", "What it carries. If this is empty, its current decides", editable=True),
    Column("current_a", "Current", "A", ",.0f", editable=True),
    Column("resistance_ohm_per_km", "Resistance", "Ω/km", ".3f", "If empty, it is estimated", "R", editable=True),
    Column("price_per_m", "Price", "per m", ",.1f", editable=True),
)
_TICKS = {True: Qt.CheckState.Checked, False: Qt.CheckState.Unchecked}


def button(workbench: Workbench, text: str, tooltip: str, do: Callable[[], Any]) -> QPushButton:
    """Return a button whose work waits for an import or a design to end, and shows its errors."""
    made = tipped(QPushButton(text), tooltip)
    made.clicked.connect(lambda: workbench.perform(do))
    return made


def _number(text: str) -> float | None:
    if (number := typed_number(text)) is None and text.strip():
        raise InputError(f"'{text}' is not a number.")
    return number


class CataloguePage(QWidget):
    """An edit of the defaults makes them the project's own catalogue."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._document = workbench.document
        self._picked = ""
        self.table = RecordTable(_CABLE_COLUMNS, compact=True)
        self.source = plain_label()
        self.add = button(workbench, "Add", "Add a copy of the last cable, to edit", self._add)
        self.remove = button(workbench, "Remove", "Remove the selected cable", self._remove)
        self.reset = button(workbench, "Defaults", "Use the default cables again", partial(self._apply, ()))
        column_layout(self, self.table, self.source).addLayout(row_of(self.add, self.remove, self.reset))
        self.table.picked.connect(partial(setattr, self, "_picked"))
        self.table.edited.connect(
            lambda *edit: workbench.perform(partial(self._edit, *edit)), Qt.ConnectionType.QueuedConnection
        )

    @property
    def _catalogue(self) -> Catalogue:
        return CableInputs.of(self._document.state).catalogue

    def refresh(self) -> None:
        catalogue = self._catalogue
        self.table.display([dict(cable) for cable in catalogue.cables], self._picked)
        is_own = bool(catalogue.settings.catalogue)
        defaults = f"Defaults for {'sea' if catalogue.is_sea else 'land'}: {catalogue.defaults.source}."
        units = f"Prices are in {catalogue.money.currency}, and the voltage is {catalogue.voltage_kv:g} kV."
        self.source.setText(units if is_own else f"{defaults} {units}")
        self.reset.setEnabled(is_own)

    def _edit(self, name: str, key: str, text: str) -> None:
        value = text.strip() if key == "name" else _number(text)
        cables = self._catalogue.cables
        self._apply([cable.replace(**{key: value}) if cable.name == name else cable for cable in cables])

    def _add(self) -> None:
        cables = self._catalogue.cables
        self._picked = edits.unused_name("New", cables)
        self._apply([*cables, cables[-1].replace(name=self._picked, cross_section_mm2=None)])

    def _remove(self) -> None:
        cables = self._catalogue.cables
        kept = [cable for cable in cables if cable.name != self._picked]
        if len(kept) == len(cables):
            raise InputError("Select the cable to remove.")
        if not kept:
            raise InputError("The catalogue needs one cable at least.")
        self._apply(kept)

    def _apply(self, cables: Sequence[Cable]) -> None:
        self._document.apply("Change the catalogue", edits.changed(self._document.state, catalogue=tuple(cables)))


class SubstationPage(QWidget):
    def __init__(self, workbench: Workbench, on_map: CablesOnMap, optimize: QPushButton) -> None:
        super().__init__()
        self._document = workbench.document
        self._on_map = on_map
        self._picked = ""
        self.table = RecordTable(tables.SUBSTATION_COLUMNS, compact=True)
        self.about = plain_label()
        self.remove = button(workbench, "Remove", "Remove the selected substation", self._remove)
        column_layout(self, self.table, self.about).addLayout(row_of(optimize, self.remove))
        self.table.picked.connect(partial(setattr, self, "_picked"))
        self.table.edited.connect(
            lambda *edit: workbench.perform(partial(self._edit, *edit)), Qt.ConnectionType.QueuedConnection
        )

    def display(self, rows: Sequence[Row] | None) -> None:
        """Show a network's substations, or without one those that are given."""
        state = self._document.state
        given = state.get(CABLES_TABLE).substations
        if rows is None:
            shown = (state.coordinates.shown_point(place.point) for place in given)
            rows = [{"id": node_name(number), "x": x, "y": y} for number, (x, y) in enumerate(shown, 1)]
        self.table.display(rows, self._picked)
        self.about.setText("Drag them on the map, or type here." if given else "Assumed, until you place or drag one.")
        self.remove.setEnabled(bool(given))

    def _edit(self, name: str, key: str, text: str) -> None:
        state = self._document.state
        points = self._on_map.substations.tolist()
        index = int(name.removeprefix("S")) - 1
        if (number := _number(text)) is None or index >= len(points):
            return
        x, y = state.coordinates.shown_point(points[index])
        points[index] = state.coordinates.entered_point((number, y) if key == "x" else (x, number))
        self._document.apply(f"Move substation {name}", edits.with_substations(state, points))

    def _remove(self) -> None:
        state = self._document.state
        names = [node_name(number + 1) for number in range(len(state.get(CABLES_TABLE).substations))]
        if self._picked not in names:
            raise InputError("Select the substation to remove.")
        removed = edits.without_substation(state, names.index(self._picked) + 1)
        self._document.apply(f"Delete substation {self._picked}", removed)


class ZoneList(QListWidget):
    """A tick for each exclusion zone that cables keep out of. It is hidden where no zone could bar them."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._document = workbench.document
        self.setToolTip("Cables keep out of the zones that are ticked, and may cross the others")
        self.setFixedHeight(5 * self.fontMetrics().height())
        self.itemChanged.connect(lambda: workbench.perform(self._apply), Qt.ConnectionType.QueuedConnection)

    def refresh(self) -> None:
        state = self._document.state
        settings = state.get(CABLES_TABLE)
        with QSignalBlocker(self):
            self.clear()
            for name in dict.fromkeys(zone.name for zone in state.site.zones if ground.can_bar(zone, settings)):
                QListWidgetItem(name, self).setCheckState(_TICKS[name not in settings.crossable_zones])
        self.setVisible(self.count() > 0)

    def _apply(self) -> None:
        items = map(self.item, range(self.count()))
        crossable = tuple(item.text() for item in items if item.checkState() == _TICKS[False])
        self._document.apply("Change a setting", edits.changed(self._document.state, crossable_zones=crossable))
