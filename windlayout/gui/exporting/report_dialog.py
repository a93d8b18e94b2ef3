"""Asking what the report is to hold, and writing it."""

from collections.abc import Collection
from typing import NamedTuple

from PySide6.QtWidgets import QFormLayout, QHBoxLayout, QLineEdit, QMessageBox, QPushButton

from windlayout.analyses.base import Evaluator
from windlayout.core.errors import InputError
from windlayout.core.jobs import CancelToken, ProgressCallback
from windlayout.gui.document import Document
from windlayout.gui.exporting.dialogs import add_ticks, ticked
from windlayout.gui.file_work import FileWork
from windlayout.gui.widgets.form_dialog import FormDialog
from windlayout.gui.widgets.messages import message_box, show_error
from windlayout.project.cover import COVER, Cover
from windlayout.project.exports import exporting
from windlayout.report import assembly
from windlayout.report.content import Content
from windlayout.report.pictures import LOGO_SUFFIXES, PrintedFigure, read_logo


class ReportRequest(NamedTuple):
    cover: Cover
    sections: list[str]


class ReportDialog(FormDialog[ReportRequest]):
    def __init__(self, work: FileWork, cover: Cover, default_title: str, present: Collection[str]) -> None:
        about = "The cover is kept in the project. Warnings and assumptions are always included."
        super().__init__(work.window, "Report", about)
        self._work = work
        self.texts = {name: QLineEdit(str(value or "")) for name, value in cover}
        self.texts["title"].setPlaceholderText(default_title)
        self.texts["title"].setMinimumWidth(320)
        self.texts["logo"].setPlaceholderText("None")
        for name in ("title", "client", "author", "revision"):
            self.form.addRow(name.capitalize(), self.texts[name])
        browse = QPushButton("Choose…", autoDefault=False)
        browse.clicked.connect(self._choose_logo)
        logo = QHBoxLayout()
        logo.addWidget(self.texts["logo"])
        logo.addWidget(browse)
        self.form.addRow("Logo", logo)
        ticks = QFormLayout()
        self.beside.addSpacing(16)
        self.beside.addLayout(ticks)
        self.sections = add_ticks(ticks, "Sections", assembly.section_titles(), present)

    def _choose_logo(self) -> None:
        for path in self._work.choose_to_read("Choose the logo", "Pictures", LOGO_SUFFIXES, several=False):
            self.texts["logo"].setText(str(path))

    def _answer(self) -> ReportRequest:
        cover = Cover().overruled(**{name: field.text().strip() for name, field in self.texts.items()})
        if cover.logo:
            read_logo(cover.logo)
        return ReportRequest(cover, ticked(self.sections))


def write_report(document: Document, work: FileWork) -> None:
    try:
        present = assembly.sections_in(document.state)
    except InputError as error:
        show_error(work.window, error)
        return
    title = assembly.default_title(document.state, document.path)
    if not (request := ReportDialog(work, document.state.get(COVER), title, present).ask()):
        return
    if request.cover != document.state.get(COVER):
        document.apply("Change the report's cover", document.state.set(COVER, request.cover))
    if not (path := work.choose_format("Write the report", assembly.FORMATS, document.title)):
        return
    state, named_after = document.state, document.path or path

    def gather(report: ProgressCallback, token: CancelToken) -> Content:
        exporting.check_target(state, path, tuple(assembly.FORMATS))
        return assembly.content_of(Evaluator(state, report, token, document.results), request.sections, named_after)

    def draw(content: Content, figures: list[PrintedFigure]) -> None:
        """Draw one figure at a time, since only this thread can, and let the window breathe between them."""
        if figures:
            _ = figures[0].recording
            work.run(lambda report, token: token.check(), lambda _: draw(content, figures[1:]))
        else:
            work.run(lambda report, token: assembly.write_report(content, path), confirm)

    def confirm(missing_fonts: list[str]) -> None:
        work.told.emit(f"Wrote {path}")
        if missing_fonts:
            message_box(work.window, QMessageBox.Icon.Warning, "\n\n".join(missing_fonts)).exec()

    work.run(gather, lambda content: draw(content, content.figures))
