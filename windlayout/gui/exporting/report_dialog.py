"""Asking what the report is to hold, and writing it."""

from collections.abc import Collection

from PySide6.QtWidgets import QWidget

from windlayout.analyses.base import Evaluator
from windlayout.core.errors import InputError
from windlayout.core.jobs import CancelToken, ProgressCallback
from windlayout.gui.document import Document
from windlayout.gui.exporting.dialogs import add_ticks, ticked
from windlayout.gui.file_work import FileWork
from windlayout.gui.widgets.form_dialog import FormDialog
from windlayout.gui.widgets.messages import show_error
from windlayout.project.exports import exporting
from windlayout.report import assembly
from windlayout.report.content import Content


class ReportDialog(FormDialog[list[str]]):
    def __init__(self, parent: QWidget, present: Collection[str]) -> None:
        super().__init__(parent, "Report", "Warnings are always included.")
        self.sections = add_ticks(self.form, "Sections", assembly.section_titles(), present)

    def _answer(self) -> list[str]:
        return ticked(self.sections)


def write_report(document: Document, work: FileWork) -> None:
    state = document.state
    try:
        names = ReportDialog(work.window, assembly.sections_in(state)).ask()
    except InputError as error:
        show_error(work.window, error)
        return
    path = work.choose_format("Write the report", assembly.FORMATS, document.title) if names else None
    if not (names and path):
        return

    def gather(report: ProgressCallback, token: CancelToken) -> Content:
        exporting.check_target(state, path, tuple(assembly.FORMATS))
        return assembly.content_of(Evaluator(state, report, token, document.results), names)

    def write(content: Content) -> None:
        content.draw()
        work.run(lambda report, token: assembly.write_report(content, path), lambda _: work.told.emit(f"Wrote {path}"))

    work.run(gather, write)
