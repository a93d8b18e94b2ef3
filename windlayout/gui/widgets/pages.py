"""A page of a side panel: a few words, a chart, a table, and the notices that go with them."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QPlainTextEdit, QToolButton, QVBoxLayout, QWidget

from windlayout.core.description import Column, Table
from windlayout.core.notices import Notice, texts
from windlayout.gui.widgets.forms import column_layout
from windlayout.gui.widgets.messages import plain_label
from windlayout.gui.widgets.table import RecordTable
from windlayout.gui.widgets.theme import icon

_ANY_HEIGHT_PX = 2**24 - 1
_MAX_LISTED = 1000
_WIDE_PX = 900
_MAX_COLUMNS_BESIDE_A_CHART = 7


class Page(NamedTuple):
    caption: str
    chart: QWidget | None = None
    table: Table | None = None
    """The same table that the terminal and the report show. A narrow panel leaves out its details."""
    selected: Hashable = None
    notices: Sequence[Notice] = ()


class NoticeList(QWidget):
    """A count of warnings, which a click opens into their texts. It is hidden while there are none."""

    def __init__(self) -> None:
        super().__init__()
        self.warnings: list[str] = []
        self.button = QToolButton(autoRaise=True)
        self.button.setCheckable(True)
        self.button.setIcon(icon("alert-outline"))
        self.button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.text = QPlainTextEdit(readOnly=True)
        self.text.setFixedHeight(9 * self.fontMetrics().height())
        column_layout(self, self.button, self.text)
        self.button.toggled.connect(self.text.setVisible)
        self.text.hide()
        self.hide()

    def display(self, notices: Sequence[Notice]) -> None:
        if (warnings := texts(notices)) == self.warnings:
            return
        self.warnings = warnings
        listed = warnings[:_MAX_LISTED]
        if len(warnings) > _MAX_LISTED:
            listed.append(f"And {len(warnings) - _MAX_LISTED:,} more.")
        self.button.setText("1 warning" if len(warnings) == 1 else f"{len(warnings):,} warnings")
        self.text.setPlainText("\n\n".join(listed))
        self.setVisible(bool(warnings))


class PageView(QWidget):
    picked = Signal(object)
    """The key of the row that was chosen."""
    cell_clicked = Signal(QModelIndex)

    def __init__(self, min_table_px: int = 150, sortable: bool = False) -> None:
        super().__init__()
        self._min_table_px = min_table_px
        self._sortable = sortable
        self._columns: Sequence[Column] = ()
        self.caption = plain_label()
        self.chart: QWidget | None = None
        self.table: RecordTable | None = None
        self.notices = NoticeList()
        self._filler = QWidget()
        self._page = Page("")
        self._is_wide = False
        self._body = QBoxLayout(QBoxLayout.Direction.TopToBottom)
        self._body.addWidget(self._filler, stretch=1)
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.addWidget(self.caption)
        self._layout.addLayout(self._body, stretch=1)
        self._layout.addWidget(self.notices)

    @property
    def key(self) -> str | None:
        """The key of the table's first column."""
        return self._columns[0].key if self._columns else None

    def display(self, page: Page) -> None:
        """Show a page. A table with the same columns stays, with its order, its scrolling and the keyboard."""
        self._page = page
        self.caption.setText(page.caption)
        self.caption.setVisible(bool(page.caption))
        self.notices.display(page.notices)
        if page.chart is not self.chart:
            discard(self.chart)
            self.chart = page.chart
            if page.chart:
                self._body.insertWidget(0, page.chart, stretch=1)
        columns = (page.table if self._is_wide else page.table.brief()).columns if page.table else ()
        if columns != self._columns:
            discard(self.table)
            self._columns = columns
            self.table = RecordTable(columns, compact=not self._sortable) if columns else None
            if self.table:
                self.table.picked.connect(self.picked, Qt.ConnectionType.QueuedConnection)
                self.table.clicked.connect(self.cell_clicked)
                self._body.addWidget(self.table, stretch=1)
        is_beside = self._is_wide and len(columns) <= _MAX_COLUMNS_BESIDE_A_CHART
        self._body.setDirection(QBoxLayout.Direction.LeftToRight if is_beside else QBoxLayout.Direction.TopToBottom)
        if self.table and page.table:
            self.table.display(page.table.rows, page.selected)
            needed_px = self.table.height_for_all()  # a chart gets the room that a short table does not need
            self.table.setMinimumHeight(min(needed_px, self._min_table_px))
            self.table.setMaximumHeight(needed_px if page.chart and not is_beside else _ANY_HEIGHT_PX)
        self._filler.setVisible(self.table is None and page.chart is None)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Show a wide page with its table's details, and with the table beside the chart if it fits there."""
        if (self.width() > _WIDE_PX) != self._is_wide:
            self._is_wide = not self._is_wide
            self.display(self._page)


def discard(widget: QWidget | None) -> None:
    """Take a widget out of its parent's layout, and delete it."""
    if widget:
        if (parent := widget.parentWidget()) and (layout := parent.layout()):
            layout.removeWidget(widget)
        widget.hide()
        widget.deleteLater()
