"""The table of turbines, which is edited in place and shares its selection with the map."""

from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QAbstractItemView,
    QComboBox,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from windlayout.core.description import Column
from windlayout.core.errors import InputError
from windlayout.formats.tables.clipboard import FIELDS
from windlayout.formats.tables.results import columns_for
from windlayout.formats.tables.table import table_text
from windlayout.gui.document import Document
from windlayout.gui.live_energy import LiveEnergy
from windlayout.gui.widgets.messages import show_error
from windlayout.gui.widgets.table import Index, RecordTable
from windlayout.project.edits import turbines as editing

_EDITABLE = (
    Column("id", "Id"),
    Column("type", "Type"),
    Column("x", "East", "m", ".0f"),
    Column("y", "North", "m", ".0f"),
    Column("hub_height_m", "Hub", "m", "g"),
)
_COLUMNS = (
    *(
        replace(column, editable=True, tooltip="Double-click to edit, or paste cells from a spreadsheet")
        for column in _EDITABLE
    ),
    *columns_for(
        "ground_m",
        "mean_speed_ms",
        "gross_mwh",
        "net_mwh",
        "capacity_factor_pct",
        "wake_loss_pct",
        "wake_loss_std_pct",
        "turbulence_pct",
    ),
    Column(
        "loss_now_pct",
        "Loss in the wind shown",
        "%",
        ".1f",
        "The wake loss in the direction, or over the whole sector, that the map shows",
        "Loss, wind\nshown",
    ),
)


class TurbineTable(RecordTable):
    def __init__(self, document: Document, energy: LiveEnergy) -> None:
        super().__init__(_COLUMNS)
        self._document, self._energy = document, energy
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.setItemDelegateForColumn(1, _TypeDelegate(document, self))
        self.chosen.connect(document.select)
        # Queued, since an error box takes the focus from the cell's editor, which would commit it again.
        self.edited.connect(self._edit, Qt.ConnectionType.QueuedConnection)
        for signal in (document.view_changed, energy.paced):
            signal.connect(self._refresh)

    def copied(self) -> str:
        """Return the selected rows, or else all, as text whose first columns paste back as turbines."""
        keys = [*FIELDS, *(column.key for column in _COLUMNS if column.key not in FIELDS)]
        records = [self._model.records[row] for row in self._selected_rows()] or self._model.records
        return table_text(keys, ([record.get(key) for key in keys] for record in records), "\t")

    def paste(self, text: str) -> None:
        """Paste from the current cell on if the table has the focus, or else as whole turbines."""
        document, model, rows = self._document, self._model, self._selected_rows()
        fleet, type_name = document.state.fleet, document.new_type.name
        if self.hasFocus() and rows:
            ids = [model.key(row) for row in (*rows, *range(rows[-1] + 1, len(model.records)))]
            fields = [column.key for column in _COLUMNS[self.currentIndex().column() :]]
            paste = partial(editing.pasted, text=text, type_name=type_name, rows=ids, fields=fields, fill=len(rows))
        else:
            paste = partial(editing.pasted, text=text, type_name=type_name)
        state = document.state.with_typed_turbines(paste)
        if (pasted := state.fleet) == fleet:
            raise InputError("Pasting this changes nothing. To make copies of turbines, use Edit ▸ Duplicate.")
        document.apply("Paste", state)
        document.select(turbine.id for turbine in set(pasted.turbines) - set(fleet.turbines))

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        super().closeEditor(editor, hint)
        self._refresh()

    def _edit(self, turbine_id: str, field: str, text: str) -> None:
        try:
            self._document.change_turbines([turbine_id], **{field: editing.typed(field, text)})
        except InputError as error:
            show_error(self, error)

    def _refresh(self) -> None:
        document = self._document
        figures = {}
        if (result := self._energy.result) and (as_shown := self._energy.as_shown):
            rows = zip(result.turbines, as_shown.turbine_losses_pct(document.direction_deg), strict=True)
            figures = {row.id: vars(row) | {"loss_now_pct": loss} for row, loss in rows}
        state = document.shown
        grounds_m, hubs_m = state.ground_m(state.points).tolist(), state.fleet.sizes_m[1].tolist()
        turbines = state.coordinates.shown_turbines(state.fleet.turbines)
        records = [
            {
                **figures.get(turbine.id, {}),
                **vars(turbine),
                "hub_height_m": hub_m,
                "ground_m": None if np.isnan(ground_m) else ground_m,
            }
            for turbine, ground_m, hub_m in zip(turbines, grounds_m, hubs_m, strict=False)
        ]
        self.display(records, *document.selected_ids)


class _TypeDelegate(QStyledItemDelegate):
    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(parent)
        self._document = document

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        box = QComboBox(parent)
        box.addItems([turbine_type.name for turbine_type in self._document.state.fleet.types])
        box.setMinimumWidth(box.sizeHint().width())
        box.activated.connect(lambda: self.commitData.emit(box))
        box.activated.connect(lambda: self.closeEditor.emit(box))
        return box
