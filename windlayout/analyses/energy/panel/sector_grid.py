"""The table of sectors by turbines, under the map."""

from PySide6.QtCore import QModelIndex, QRect, Qt
from PySide6.QtGui import QBrush, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QHBoxLayout, QStyle, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from windlayout.analyses.energy.sector_tables import BY_TURBINE, DEFAULT_SECTORS, YEAR, turbine_sector_table
from windlayout.charts import style
from windlayout.core.description import Table
from windlayout.gui.document import Document
from windlayout.gui.live import Live, if_all_known, quick
from windlayout.gui.live_energy import LiveEnergy
from windlayout.gui.widgets.boxes import ChoiceBox
from windlayout.gui.widgets.forms import column_layout
from windlayout.gui.widgets.messages import plain_label
from windlayout.gui.widgets.pages import Page, PageView
from windlayout.gui.widgets.table import Index, RecordTable
from windlayout.models.wind.sectors import Sectors
from windlayout.project.state import State

# Dark text is legible on the lighter half of the scale of losses.
_FILLS = [QBrush(style.LOSSES.mapToQColor(step / 48)) for step in range(25)]


class SectorGrid(QWidget):
    def __init__(self, document: Document, energy: LiveEnergy) -> None:
        super().__init__()
        self._document, self._energy = document, energy
        self.figure = ChoiceBox({key: column.heading for key, column in BY_TURBINE.items()}, "What the cells show")
        self.figure.setSizeAdjustPolicy(ChoiceBox.SizeAdjustPolicy.AdjustToContents)
        self.hint = plain_label(wrap=False)
        self.hint.setMinimumWidth(1)
        self.page = PageView(min_table_px=40, sortable=True)
        self._shades = _Shades(self)
        top = QWidget()
        row = QHBoxLayout(top)
        row.setContentsMargins(2, 1, 2, 1)
        row.addWidget(self.figure)
        row.addWidget(self.hint, stretch=1)
        column_layout(self, top, spacing=0).addWidget(self.page, stretch=1)
        self._live = Live(
            self,
            lambda: if_all_known(energy.state, document.sector_count or DEFAULT_SECTORS, self.figure.currentData()),
            quick(_table),
            energy.paced,
            document.view_changed,
            self.figure.edited,
        )
        for signal in (self._live.changed, document.view_changed, energy.paced):
            signal.connect(self._refresh)
        self.page.cell_clicked.connect(self._go_to)

    def _refresh(self) -> None:
        document, table = self._document, self._live.result
        self.page.display(Page("" if table else self._energy.problem, table=table, selected=document.selected_id))
        self.hint.setText("Click a cell to show its sector and its turbine." if table else "")
        if table is None or (view := self.page.table) is None:
            return
        keys = [column.key for column in table.columns[1:] if column.key != YEAR]
        is_shown = len(keys) == document.sector_count
        marked = 1 + document.sectors.index_of(document.direction_deg) if is_shown else None
        if marked and marked != self._shades.marked:
            middle_px = view.horizontalHeader().sectionPosition(marked) - view.viewport().width() // 2
            view.horizontalScrollBar().setValue(middle_px)
        self._shades.marked = marked
        self._shades.show_table(table, keys)
        if view.itemDelegate() is not self._shades:
            view.setItemDelegate(self._shades)
            _PinnedIds(view)
        view.viewport().update()

    def _go_to(self, index: QModelIndex) -> None:
        document, turbine_id, column = self._document, index.siblingAtColumn(0).data(), index.column()
        count = index.model().columnCount() - 2
        document.select([turbine_id] if document.state.fleet.turbine(turbine_id) else [])
        if 1 <= column <= count:
            document.show_sectors(count, Sectors(count).centres_deg[column - 1])


def _table(state: State, count: int, key: str) -> Table:
    return turbine_sector_table(state.aep(), count, key)


class _PinnedIds(QWidget):
    """Keeps the turbines' ids in sight while the table is scrolled sideways."""

    def __init__(self, view: RecordTable) -> None:
        super().__init__(view)
        self._view = view
        self.hide()
        for bar in (view.horizontalScrollBar(), view.verticalScrollBar()):
            bar.valueChanged.connect(self._place)
            bar.rangeChanged.connect(self._place)
        view.model().dataChanged.connect(self._place)

    def _place(self, *_: object) -> None:
        area = self._view.viewport().geometry()
        self.setGeometry(area.left(), area.top(), self._view.columnWidth(0), area.height())
        self.setVisible(self._view.horizontalScrollBar().value() > 0)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        view = self._view
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().window())
            for row in range(max(view.rowAt(0), 0), view.model().rowCount()):
                if (top := view.rowViewportPosition(row)) > self.height():
                    break
                cell = QRect(3, top, self.width() - 3, view.rowHeight(row))
                text = self.fontMetrics().elidedText(
                    view.model().index(row, 0).data(), Qt.TextElideMode.ElideMiddle, cell.width()
                )
                painter.drawText(cell, Qt.AlignmentFlag.AlignVCenter, text)


class _Shades(QStyledItemDelegate):
    """Shades each sector's cell by its value, and frames the column of the sector that the map shows."""

    marked: int | None = None
    _table: Table | None = None

    def show_table(self, table: Table, keys: list[str]) -> None:
        if table is self._table:
            return
        self._table = table
        self._keys = keys
        self._rows = {row["id"]: row for row in table.rows[1:]}
        values = [row[key] for row in table.rows[1:] for key in keys]
        self._low = min(values)
        self._span = max(max(values) - self._low, 0.1)

    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        row = self._rows.get(index.sibling(index.row(), 0).data())
        if row and 1 <= index.column() <= len(self._keys):
            share = (row[self._keys[index.column() - 1]] - self._low) / self._span
            option.backgroundBrush = _FILLS[round(share * (len(_FILLS) - 1))]
            option.palette.setColor(QPalette.ColorRole.Text, style.INK)
            option.state &= ~QStyle.StateFlag.State_Selected

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        if index.column() == self.marked:
            for left in (option.rect.left(), option.rect.right() - 1):
                painter.fillRect(left, option.rect.top(), 2, option.rect.height(), style.BLUE)
