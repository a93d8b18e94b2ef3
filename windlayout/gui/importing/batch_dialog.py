"""The dialog for importing several files at once: a list of their uses, setbacks and open questions."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEventLoop, QSize, Qt, QTimer
from PySide6.QtWidgets import (
    QDialogButtonBox,
    QHeaderView,
    QPushButton,
    QScrollArea,
    QSplitter,
    QTreeWidget,
    QTreeWidgetItem,
)

from windlayout.core.errors import InputError
from windlayout.formats import registry
from windlayout.gui.file_work import FileWork
from windlayout.gui.importing.columns_table import QUESTION_COLOUR
from windlayout.gui.importing.file_page import FilePage
from windlayout.gui.runner import Runner
from windlayout.gui.widgets.boxes import ChoiceBox, NumberBox
from windlayout.gui.widgets.form_dialog import FormDialog
from windlayout.gui.widgets.forms import number_box, tipped
from windlayout.gui.widgets.messages import explain
from windlayout.project.file.sources import ExclusionSource
from windlayout.project.imports.batch import AnsweredFile, conflicts, proposals_for, with_sheets
from windlayout.project.imports.proposal import Proposal
from windlayout.project.imports.uses import Use
from windlayout.project.state import State
from windlayout.project.turbine_types import TypeEntry

_FILE, _USE, _SETBACK, _READ_AS, _NOTES = range(5)
_SIZE = QSize(1280, 720)
_LEFT_OUT = "Leave out"


@dataclass(eq=False)
class FileRow:
    path: Path
    item: QTreeWidgetItem
    use: ChoiceBox
    setback: NumberBox
    page: FilePage
    area: QScrollArea
    question: str = ""

    @property
    def is_taken(self) -> bool:
        return bool(self.use.currentData())


class BatchDialog(FormDialog[bool]):
    """Import is refused for as long as a file that is not left out has an open question."""

    def __init__(
        self, work: FileWork, runners: Iterator[Runner], files: Sequence[Proposal | InputError], state: State
    ) -> None:
        super().__init__(work.window, "Import files", "")
        self._work = work
        self._runners = runners
        self._runner = next(runners)
        self._state = state
        self._waiting: list[tuple[Proposal, list[Proposal]]] = []
        self.rows: list[FileRow] = []
        self.answered: list[AnsweredFile] = []
        self.separate_sheets: list[Proposal] = []
        """The sheets of a map that the user wants to be asked about one by one."""
        # A page takes some hundredths of a second to build, so the window draws between two.
        self._building = QTimer(self, interval=0)
        self._building.timeout.connect(self._add_next)
        self.files = QTreeWidget()
        self.add = tipped(QPushButton("Add files…", autoDefault=False), "Add files from another folder to this list")
        self._splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._arrange()
        self.files.currentItemChanged.connect(self._show_page)
        self.add.clicked.connect(self._choose_more)
        self._list(files)

    def _arrange(self) -> None:
        files = self.files
        files.setRootIsDecorated(False)
        files.setUniformRowHeights(True)
        files.setHeaderLabels(["File", "Use as", "Setback", "Read as", "Open question, or notes"])
        for column, width in ((_FILE, 230), (_USE, 170), (_SETBACK, 100)):
            files.setColumnWidth(column, width)
        for column in (_READ_AS, _NOTES):
            files.header().setSectionResizeMode(column, QHeaderView.ResizeMode.Stretch)
        self._splitter.addWidget(files)
        self.beside.addWidget(self._splitter, stretch=1)
        if buttons := self.findChild(QDialogButtonBox):
            buttons.button(QDialogButtonBox.StandardButton.Ok).setText("Import")
            buttons.addButton(self.add, QDialogButtonBox.ButtonRole.ResetRole)
        self.resize(_SIZE.boundedTo(self._work.window.size() * 0.96).expandedTo(QSize(900, 560)))

    def row(self, name: str) -> FileRow:
        """Return the row of the first file whose name holds this text."""
        return next(row for row in self.rows if name in row.path.name)

    def _choose_more(self) -> None:
        paths = self._work.choose_to_read("Add files", "Inputs", registry.suffixes(), several=True)
        listed = {row.path for row in self.rows}
        if new := [path for path in paths if path.resolve() not in listed]:
            look = partial(proposals_for, new, None, self._state)
            self._runner.submit(look, self._list, lambda error: self.complaint.setText(explain(error)))

    def _list(self, files: Sequence[Proposal | InputError]) -> None:
        for file in files:
            error = file if isinstance(file, InputError) else file.trial.error if file.is_hopeless else None
            if error:
                item = QTreeWidgetItem(self.files, [Path(error.path or "").name, _LEFT_OUT, "", "Cannot be read"])
                self._write(item, _NOTES, error.cause, is_a_question=True)
                item.setToolTip(_NOTES, str(error))
        self._waiting += with_sheets(files)
        self._building.start()

    def _add_next(self) -> None:
        if self._waiting:
            self._add_row(*self._waiting.pop(0))
        if not self._waiting:
            self._building.stop()
            self._review()
            if self.rows and self.files.currentItem() not in [row.item for row in self.rows]:
                self.files.setCurrentItem(next((row for row in self.rows if row.question), self.rows[0]).item)

    def _add_row(self, proposal: Proposal, sheets: Sequence[Proposal]) -> None:
        path = proposal.source.path
        more = len(sheets) + len(getattr(proposal.source, "more_files", None) or ())
        item = QTreeWidgetItem(self.files, [f"{path.name} and {more} more" if more else path.name])
        item.setToolTip(_FILE, "\n".join(str(file.source.path) for file in (proposal, *sheets[:20])))
        uses = {use.value: use.value for use in Use if use in proposal.uses} | {"": _LEFT_OUT}
        area = QScrollArea(widgetResizable=True)
        page = FilePage(area, next(self._runners), proposal, self._state, sheets)
        area.setWidget(page)
        area.hide()
        self._splitter.addWidget(area)
        setback = number_box(ExclusionSource, "setback_m")
        row = FileRow(path, item, ChoiceBox(uses, "What the file is for"), setback, page, area)
        self.rows.append(row)
        self.files.setItemWidget(item, _USE, row.use)
        self.files.setItemWidget(item, _SETBACK, row.setback)
        row.use.edited.connect(partial(self._change_use, row))
        row.setback.edited.connect(page.give_setback)
        page.use.edited.connect(row.use.display)
        page.reviewed.connect(self._review)
        row.use.display(proposal.use.value)

    def _change_use(self, row: FileRow, label: str) -> None:
        if label and label != row.page.use.currentData():
            row.page.give_use(label)
        self._review()

    def _show_page(self, item: QTreeWidgetItem | None) -> None:
        if not any(row.item is item for row in self.rows):
            return
        list_px = self._splitter.sizes()[0]
        if all(row.area.isHidden() for row in self.rows):
            needed_px = (self.files.topLevelItemCount() + 1) * self.files.sizeHintForRow(0) + 8
            list_px = min(needed_px, self._splitter.height() // 2)
        for row in self.rows:
            row.area.setVisible(row.item is item)
        page_px = self._splitter.height() - list_px
        self._splitter.setSizes([list_px, *(page_px if row.item is item else 0 for row in self.rows)])
        self._tell()

    def _review(self) -> None:
        """Show each file's figure and open question, some of which depend on the other files."""
        taken = [row for row in self.rows if row.is_taken]
        fleet = self._state.fleet
        for trial in (trial for row in taken for trial in row.page.trials):
            if isinstance(trial.content, TypeEntry):
                fleet = fleet.with_type(trial.content)
        clashes = {taken[index]: text for index, text in conflicts([row.page.trials for row in taken])}
        for row in self.rows:
            page = row.page
            page.offer_types(fleet)
            page.setEnabled(row.is_taken)
            row.question = (clashes.get(row) or page.open_question) if row.is_taken else ""
            row.setback.setEnabled(row.is_taken and page.has_one_setback)
            row.setback.display(page.setback_m) if row.setback.isEnabled() else row.setback.display_nothing()
            notes = page.notes.toPlainText().replace("• ", "") if row.is_taken else ""
            self._write(row.item, _READ_AS, page.summary if row.is_taken else "")
            self._write(row.item, _NOTES, row.question or notes, bool(row.question))
        self._tell()

    def _write(self, item: QTreeWidgetItem, column: int, text: str, is_a_question: bool = False) -> None:
        item.setText(column, text.replace("\n", " "))
        item.setToolTip(column, text)
        item.setData(column, Qt.ItemDataRole.ForegroundRole, QUESTION_COLOUR if is_a_question else None)

    def _tell(self) -> None:
        """Give the selected file's question in full, or else the first."""
        asking = [row for row in self.rows if row.question]
        asking.sort(key=lambda row: row.item is not self.files.currentItem())
        others = f" Other files with a question: {len(asking) - 1}." if len(asking) > 1 else ""
        self.complaint.setText(f"{asking[0].path.name}: {asking[0].question}{others}" if asking else "")

    def wait_for_reading(self) -> None:
        """Return once all files are listed, and read as their boxes say. The window goes on drawing meanwhile."""
        loop = QEventLoop()
        while self._runner.busy or self._building.isActive():
            loop.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        for row in self.rows:
            row.page.wait_for_reading()

    def _answer(self) -> bool:
        self.wait_for_reading()
        taken = [row for row in self.rows if row.is_taken]
        if not taken:
            raise InputError("Every file is left out. Give at least one a use.")
        # Types go first, since a name that was typed last is one that the layouts must be offered.
        answered = {}
        for row in sorted(taken, key=lambda row: row.use.currentData() != Use.TURBINE):
            with contextlib.suppress(InputError):  # it is the row's open question
                answered[row] = row.page.answered()
        self._review()
        if asking := next((row for row in taken if row.question or row not in answered), None):
            self.files.setCurrentItem(asking.item)
            raise InputError(self.complaint.text())
        self.answered = [answered[row] for row in taken]
        self.separate_sheets = [sheet for row in taken if not answered[row].sheets for sheet in row.page.sheets]
        return True

    def done(self, result: int) -> None:
        self._building.stop()
        self._runner.abandon()
        for row in self.rows:
            row.page.stop_reading()
        super().done(result)
