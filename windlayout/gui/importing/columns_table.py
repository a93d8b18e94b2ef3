"""The import dialog's list of a file's columns, fields or bands: what each is taken as, and boxes to change that."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem, QTreeWidget, QTreeWidgetItem

from windlayout.core.assumptions import Basis
from windlayout.formats.meaning.interpretation import Interpretation, Meaning
from windlayout.formats.meaning.roles import Role
from windlayout.gui.widgets.boxes import ChoiceBox, Number, NumberBox

_HEIGHT = Number(0.1, 999, 2, 1, "m", blank="Not known", first=10)
_MAX_COLUMNS = 300
QUESTION_COLOUR = QColor("#e01b24")
_BASES = {
    Basis.GIVEN: "You gave it",
    Basis.STATED: "The file states it",
    Basis.INFERRED: "It follows from the values, or from the column's place",
    Basis.ASSUMED: "The file does not say, so it is a default",
}


class ColumnBoxes(NamedTuple):
    item: QTreeWidgetItem
    role: ChoiceBox
    unit: ChoiceBox
    height: NumberBox


class ColumnsTable(QTreeWidget):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setSelectionMode(QTreeWidget.SelectionMode.NoSelection)
        self.setHeaderLabels(["Column", "First values", "Taken as", "Unit", "Height", "Basis"])
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        for column, width in ((1, 150), (2, 170), (3, 100), (4, 105), (5, 75)):
            self.setColumnWidth(column, width)
        self.rows: dict[str, ColumnBoxes] = {}
        self._interpretation = Interpretation()
        self._said: dict[str, Meaning] = {}

    @property
    def answers(self) -> tuple[Meaning, ...]:
        """What the user has changed."""
        return tuple(self._said.values())

    def forget(self) -> None:
        self._said.clear()

    def display(self, interpretation: Interpretation) -> None:
        old = self._interpretation
        self._interpretation = interpretation
        titles = [meaning.column for meaning in interpretation.columns]
        if (titles, interpretation.roles) != ([meaning.column for meaning in old.columns], old.roles):
            self._rebuild()
        open_parts = {(question.column, question.topic): question for question in interpretation.questions}
        for meaning in interpretation.columns:
            if row := self.rows.get(meaning.column):
                topics = [topic for column, topic in open_parts if column == meaning.column]
                is_asked = "unit" in topics and meaning.unit_basis is not Basis.GIVEN
                self._show(row, meaning, is_unit_open=is_asked, is_doubtful=bool(topics))
        self.setColumnHidden(4, not any(role.has_height for role in interpretation.roles))

    def _rebuild(self) -> None:
        """List the columns, with those in use first."""
        interpretation = self._interpretation
        self.clear()
        self.rows = {}
        roles = {role.value: role.label[0].upper() + role.label[1:] for role in interpretation.roles}
        numbered = sorted(enumerate(interpretation.columns), key=lambda entry: not entry[1].is_used)
        for number, meaning in numbered[:_MAX_COLUMNS]:
            cells = [row[number] for row in interpretation.preview[:4] if number < len(row) and row[number]]
            item = QTreeWidgetItem(self, [meaning.column, "  ".join(cells)])
            item.setToolTip(0, meaning.column)
            row = self.rows[meaning.column] = ColumnBoxes(
                item,
                ChoiceBox({Role.UNUSED.value: "Not used"} | roles, "What this column holds"),
                ChoiceBox({}, "The unit of its values in the file"),
                NumberBox(_HEIGHT, "Its height above the ground"),
            )
            row.role.edited.connect(partial(self.give_role, meaning.column))
            row.unit.edited.connect(lambda unit, title=meaning.column: self._say(title, unit=unit))
            row.height.edited.connect(lambda height_m, title=meaning.column: self._say(title, height_m=height_m))
            for column, box in enumerate(row[1:], 2):
                self.setItemWidget(item, column, box)

    def _show(self, row: ColumnBoxes, meaning: Meaning, is_unit_open: bool, is_doubtful: bool) -> None:
        role = meaning.role or Role.UNUSED
        row.role.display(role.value)
        row.unit.offer({name: name for name in role.units})
        row.unit.setCurrentIndex(-1 if is_unit_open else row.unit.findData(meaning.unit))
        row.unit.setEnabled(bool(role.units))
        row.height.setEnabled(role.has_height)
        row.height.display(meaning.height_m) if role.has_height else row.height.display_nothing()
        row.item.setText(5, meaning.basis.value if meaning.is_used else "")
        parts = (("Role", meaning.role_basis), ("Unit", meaning.unit_basis), ("Height", meaning.height_basis))
        row.item.setToolTip(5, "\n".join(f"{part}: {_BASES[basis]}" for part, basis in parts if basis))
        row.item.setForeground(0, QUESTION_COLOUR if is_doubtful else self.palette().text().color())

    def give_role(self, title: str, name: str) -> None:
        """Give a column a role. A mast may have many sensors of a kind; any other role is taken from its holder."""
        role = Role(name)
        is_shared = Role.TIME in self._interpretation.roles
        self._said.pop(title, None)
        for holder in self._interpretation.with_role(role) if role is not Role.UNUSED else ():
            if holder.column != title and is_shared:
                kept = self._said.get(holder.column, Meaning(holder.column))
                self._said[holder.column] = replace(kept, role=role, role_basis=holder.role_basis)
            elif holder.column != title:
                self._said.pop(holder.column, None)
        self._say(title, role=role, role_basis=Basis.GIVEN if is_shared else None)

    def _say(self, title: str, **parts: Any) -> None:
        self._said[title] = replace(self._said.get(title, Meaning(title)), **parts)
        self.edited.emit()


class RowsPreview(QTableWidget):
    """A table's first rows, as the file has them."""

    def __init__(self) -> None:
        super().__init__()
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        self._shown: object = None

    def display(self, interpretation: Interpretation) -> None:
        titles = [meaning.column for meaning in interpretation.columns[:_MAX_COLUMNS]]
        if self._shown == (titles, interpretation.preview):
            return
        self._shown = titles, interpretation.preview
        self.clear()
        self.setColumnCount(len(titles))
        self.setRowCount(len(interpretation.preview))
        self.setHorizontalHeaderLabels(titles)
        for row, cells in enumerate(interpretation.preview):
            for column, cell in enumerate(cells[: len(titles)]):
                self.setItem(row, column, QTableWidgetItem(cell[:60]))
        self.resizeColumnsToContents()
