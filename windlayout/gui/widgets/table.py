"""A sortable table of records whose selection follows keys, not row numbers."""

import re
from collections.abc import Hashable, Mapping, Sequence
from operator import itemgetter
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QObject,
    QPersistentModelIndex,
    Qt,
    Signal,
)
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from windlayout.charts.style import INK, VERDICTS
from windlayout.core.description import VERDICT_SIGNS, Column, Table
from windlayout.formats.tables.results import DataTable
from windlayout.formats.tables.table import table_text
from windlayout.models.checks import Verdict

Record = Mapping[str, Any]
Index = QModelIndex | QPersistentModelIndex

# Looked up once: `data` is called for every role of every visible cell.
_DISPLAY, _EDIT, _ALIGNMENT = (
    role.value for role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.EditRole, Qt.ItemDataRole.TextAlignmentRole)
)
_RIGHT = (Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter).value
_CENTRE = Qt.AlignmentFlag.AlignCenter.value
_VERDICT_ROLES = tuple(
    role.value for role in (Qt.ItemDataRole.BackgroundRole, Qt.ItemDataRole.ForegroundRole, Qt.ItemDataRole.ToolTipRole)
)
_FIXED = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _FIXED | Qt.ItemFlag.ItemIsEditable
_Flag = QItemSelectionModel.SelectionFlag
_NUMBERS = (float, int)
_WIDEST_PX = 260
_WIDEST_IF_CROWDED_PX = 170


class _Model(QAbstractTableModel):
    edited = Signal(object, str, str)
    """A cell was edited: the record's key, the column's key, and the new text."""

    def __init__(self, columns: Sequence[Column], parent: QObject) -> None:
        super().__init__(parent)
        self.columns = columns
        self.records: Sequence[Record] = ()

    def display(self, records: Sequence[Record]) -> None:
        if len(records) != len(self.records):
            self.beginResetModel()
            self.records = records
            self.endResetModel()
        elif records and records != self.records:
            self.records = records
            self.dataChanged.emit(self.index(0, 0), self.index(len(records) - 1, len(self.columns) - 1))

    def key(self, row: int) -> Any:
        return self.records[row][self.columns[0].key]

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.records)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(self.columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _EDITABLE if self.columns[index.column()].editable else _FIXED

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        column, record = self.columns[index.column()], self.records[index.row()]
        if role == _DISPLAY:
            return _cell_text(column, record)
        if role == _ALIGNMENT:
            return _RIGHT if column.format else _CENTRE if column.verdict_key else None
        if role in _VERDICT_ROLES and (verdict := record.get(column.verdict_key)):
            if verdict == Verdict.NO_DATA and role != _VERDICT_ROLES[-1]:
                return None  # its colour is white, which glares in the dark theme
            return (VERDICTS[verdict], INK, str(verdict))[_VERDICT_ROLES.index(role)]
        if role == _EDIT:
            return "" if (value := column.value(record)) is None else str(value)
        return None

    def setData(self, index: Index, value: Any, role: int = _EDIT) -> bool:
        if value != self.data(index, _EDIT):
            self.edited.emit(self.key(index.row()), self.columns[index.column()].key, value)
        return True

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        column = self.columns[section]
        if role == Qt.ItemDataRole.ToolTipRole:
            return column.tooltip or column.heading
        return column.narrow_heading if role == _DISPLAY else None


class RecordTable(QTableView):
    """A table of records, each of which is identified by the value in its first column."""

    picked = Signal(object)
    """The key of the one row selected."""
    chosen = Signal(list)
    """The keys of all the rows selected."""

    def __init__(self, columns: Sequence[Column], compact: bool = False) -> None:
        """Make an empty table. A `compact` one cannot be sorted."""
        super().__init__()
        self._model = _Model(columns, self)
        self.edited = self._model.edited
        self._records: Sequence[Record] = ()
        self._keys: set[Hashable] = set()
        self._is_refreshing = False
        self.setModel(self._model)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        header = self.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        header.setMinimumSectionSize(20)
        header.setHighlightSections(False)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(not compact)
        header.setSectionsClickable(not compact)
        header.setSortIndicatorClearable(True)
        header.sortIndicatorChanged.connect(lambda *_: self.display(self._records, *self._keys))
        self.selectionModel().selectionChanged.connect(self._report_pick)

    def display(self, records: Sequence[Record], *selected: Hashable) -> None:
        header, model = self.horizontalHeader(), self._model
        self._records, self._keys = records, set(selected)
        if self.state() == QAbstractItemView.State.EditingState and len(records) == len(model.records):
            return  # it would wipe what is being typed
        if 0 <= header.sortIndicatorSection() < len(model.columns):
            column = model.columns[header.sortIndicatorSection()]
            descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
            records = sorted(records, key=lambda record: _order(column.value(record)), reverse=descending)
        self._is_refreshing = True
        is_new = records != model.records
        current_column = max(self.currentIndex().column(), 0)
        model.display(records)
        self._select([row for row in range(len(records)) if model.key(row) in self._keys], current_column)
        self._is_refreshing = False
        if is_new:
            self._fit_columns()

    def key_after(self, key: Hashable) -> Any:
        """Return the key of the next row in the order shown, or None after the last."""
        keys = [self._model.key(row) for row in range(len(self._model.records))]
        return next(iter(keys[keys.index(key) + 1 :]), None) if key in keys else None

    def height_for_all(self) -> int:
        """Return the height in pixels that shows every row, with room for a scroll bar below."""
        rows_px = len(self._records) * self.verticalHeader().defaultSectionSize()
        header_px = self.horizontalHeader().sizeHint().height()
        return header_px + rows_px + self.horizontalScrollBar().sizeHint().height() + 4

    def results(self) -> DataTable:
        """Return all rows at full precision, headed by the columns' keys."""
        return DataTable.described(Table(self._model.columns, self._model.records))

    def copied(self) -> str:
        """Return all rows as text to paste into a spreadsheet."""
        table = self.results()
        return table_text(table.keys, table.rows, "\t")

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_columns()

    def _fit_columns(self) -> None:
        """Give each column the width that its title and its widest cells need, and an equal share of the rest."""
        records = self._model.records
        header = self.horizontalHeader()
        width_of = self.fontMetrics().horizontalAdvance
        needs = []
        for number, column in enumerate(self._model.columns):
            texts = {
                _cell_text(column, record)
                for record in (_extremes(column, records) if column.format else records[:300])
            }
            cell_px = max(map(width_of, sorted(texts, key=len)[-1 if column.format else -4 :]), default=0)
            arrow_px = 18 if number == header.sortIndicatorSection() else 0
            title_px = max(map(width_of, column.narrow_heading.split("\n"))) + arrow_px
            needs.append(min(max(title_px + 6, cell_px + 7), _WIDEST_PX))
        if sum(needs) > self.viewport().width():  # long names give way to the figures
            columns = zip(needs, self._model.columns, strict=True)
            needs = [need if column.format else min(need, _WIDEST_IF_CROWDED_PX) for need, column in columns]
        spare = max(self.viewport().width() - sum(needs), 0)
        for number, need in enumerate(needs):
            header.resizeSection(number, need + (spare + number) // len(needs))

    def _selected_rows(self) -> list[int]:
        parts = self.selectionModel().selection()
        return sorted({row for part in parts.toList() for row in range(part.top(), part.bottom() + 1)})

    def _select(self, rows: list[int], column: int) -> None:
        if rows == self._selected_rows():
            return
        model, selection = self._model, QItemSelection()
        for row in rows:
            selection.select(model.index(row, 0), model.index(row, len(model.columns) - 1))
        current = model.index(rows[0], column) if rows else QModelIndex()
        self.selectionModel().setCurrentIndex(current, _Flag.NoUpdate)
        self.selectionModel().select(selection, _Flag.ClearAndSelect)

    def _report_pick(self) -> None:
        if not self._is_refreshing:
            keys = [self._model.key(row) for row in self._selected_rows()]
            self.chosen.emit(keys)
            if len(keys) == 1:
                self.picked.emit(keys[0])


def _extremes(column: Column, records: Sequence[Record]) -> Sequence[Record]:
    """Return the records whose numbers may be the widest: the least, the greatest, and a sample of the others."""
    key = column.key
    numbers = [record for record in records if isinstance(record.get(key), _NUMBERS)]
    ends = [extreme(numbers, key=itemgetter(key)) for extreme in (min, max)] if numbers else []
    return [*ends, *records[:: len(records) // 12 + 1]]


def _cell_text(column: Column, record: Record) -> str:
    """Return the cell's text. A verdict is shown as its sign, on its colour."""
    text = column.text(record)
    return VERDICT_SIGNS.get(text, text) if column.verdict_key == column.key else text


def _order(value: Any) -> tuple[Any, ...]:
    """Return a sort key that puts blanks first, and T2 before T10."""
    if isinstance(value, str):
        parts = re.split("([0-9]+)", value)
        return 1, [int(part) if index % 2 else part.casefold() for index, part in enumerate(parts)]
    return (0,) if value is None else (1, value)
