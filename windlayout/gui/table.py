"""A sortable table of records whose selection follows a key, not a row number."""

import re
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt, Signal
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

Record = Mapping[str, Any]
Index = QModelIndex | QPersistentModelIndex

# Looked up once: `data` is called for every role of every visible cell in every frame of a drag.
_DISPLAY, _ALIGNMENT = Qt.ItemDataRole.DisplayRole.value, Qt.ItemDataRole.TextAlignmentRole.value
_RIGHT = (Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter).value


class Column(NamedTuple):
    key: str
    title: str
    number_format: str = ""
    """Empty for text."""
    tooltip: str = ""


class _Model(QAbstractTableModel):
    def __init__(self, columns: Sequence[Column], parent: QObject) -> None:
        super().__init__(parent)
        self.columns = columns
        self.records: Sequence[Record] = ()

    def display(self, records: Sequence[Record]) -> None:
        if len(records) != len(self.records):
            self.beginResetModel()
            self.records = records
            self.endResetModel()
        elif records:
            self.records = records
            self.dataChanged.emit(self.index(0, 0), self.index(len(records) - 1, len(self.columns) - 1))

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.records)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(self.columns)

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role == _DISPLAY:
            column = self.columns[index.column()]
            value = self.records[index.row()].get(column.key)
            return "" if value is None or value != value else format(value, column.number_format)
        return _RIGHT if role == _ALIGNMENT and self.columns[index.column()].number_format else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        column = self.columns[section]
        return column.title if role == _DISPLAY else column.tooltip if role == Qt.ItemDataRole.ToolTipRole else None


class RecordTable(QTableView):
    """The first column is the key."""

    picked = Signal(object)

    def __init__(self, columns: Sequence[Column], compact: bool = False) -> None:
        """A compact one has columns as narrow as their content."""
        super().__init__()
        self._model = _Model(columns, self)
        self._records: Sequence[Record] = ()
        self._key: Hashable = None
        self._following = False
        self.setModel(self._model)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        header = self.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        header.setMinimumSectionSize(self.fontMetrics().horizontalAdvance("8888888") + 8)
        if compact:
            header.setMinimumSectionSize(20)
            header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setHighlightSections(False)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(not compact)  # it takes a column's width
        header.setSectionsClickable(not compact)
        header.setSortIndicatorClearable(True)
        header.sortIndicatorChanged.connect(lambda *_: self.display(self._records, self._key))
        self.selectionModel().selectionChanged.connect(self._report_pick)

    def display(self, records: Sequence[Record], selected: Hashable) -> None:
        header, columns = self.horizontalHeader(), self._model.columns
        newly_selected, self._records, self._key = selected != self._key, records, selected
        if 0 <= header.sortIndicatorSection() < len(columns):
            name = columns[header.sortIndicatorSection()].key
            descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
            records = sorted(records, key=lambda record: _order(record.get(name)), reverse=descending)
        self._following = True
        self._model.display(records)
        row = next((row for row, record in enumerate(records) if record[columns[0].key] == selected), None)
        if row is None:
            self.selectionModel().clear()
        elif newly_selected or row != self.currentIndex().row():
            self.selectRow(row)
        self._following = False

    def _report_pick(self) -> None:
        if not self._following and (rows := self.selectionModel().selectedRows()):
            self.picked.emit(self._model.records[rows[0].row()][self._model.columns[0].key])


def _order(value: Any) -> tuple[Any, ...]:
    """Blanks first; and T2 before T10."""
    if isinstance(value, str):
        return 1, [
            int(part) if index % 2 else part.casefold() for index, part in enumerate(re.split("([0-9]+)", value))
        ]
    return (0,) if value is None else (1, value)
