"""The File menu's work: new, open and save."""

from pathlib import Path

from PySide6.QtWidgets import QMessageBox

from windlayout.errors import InputError
from windlayout.gui.document import Document
from windlayout.gui.file_work import FileWork
from windlayout.gui.messages import LOG, ask, show_error
from windlayout.jobs import CancelToken, Report
from windlayout.project import loading
from windlayout.project.samples import FIRST_SAMPLE, OPENABLE, SUFFIX, is_shipped, locate
from windlayout.project.state import State

_Button = QMessageBox.StandardButton
_PROJECTS = "windlayout projects"
_LAST_PROJECT, _RECENT = "last_project", "recent_projects"
_MOST_RECENT = 8


class ProjectFiles:
    def __init__(self, document: Document, work: FileWork) -> None:
        self._document, self._work = document, work

    @property
    def recent(self) -> list[Path]:
        """The latest first. Those that are gone are left out, but not forgotten: a drive may come back."""
        return [path for path in map(Path, self._remembered()) if path.is_file()]

    def _remembered(self) -> list[str]:
        return str(self._work.settings.value(_RECENT, "")).splitlines()

    def _remember(self, path: Path) -> None:
        self._work.settings.setValue(_LAST_PROJECT, str(path))
        if not is_shipped(path):
            paths = list(dict.fromkeys([str(path.resolve()), *self._remembered()]))
            self._work.settings.setValue(_RECENT, "\n".join(paths[:_MOST_RECENT]))

    def new(self) -> None:
        if self.may_close():
            self._document.open(State(), None)

    def choose_and_open(self) -> None:
        for path in self._work.choose_to_read(
            "Open project", "Projects, bundles, IEA Task 37 and windIO", OPENABLE, several=False
        ):
            self.open(path)

    def open_at_start(self, source: str | None) -> None:
        """The project asked for, or else the last one, or else the sample."""
        last = Path(str(self._work.settings.value(_LAST_PROJECT, "")))
        self.open(source or (last if last.is_file() else FIRST_SAMPLE))

    def open(self, source: str | Path) -> None:
        def load(report: Report, token: CancelToken) -> tuple[State, float]:
            state = loading.open_state(source, report, token)
            return state, state.prevailing_direction_deg()

        def show(loaded: tuple[State, float]) -> None:
            path = locate(source)
            self._remember(path)
            LOG.info("Opened %s", loaded[0].name if is_shipped(path) else path)
            # A sample, a bundle or a plant file has no path, so that saving asks where to put the user's own copy.
            self._document.open(
                loaded[0], None if is_shipped(path) or path.suffix.lower() != SUFFIX else path, loaded[1]
            )

        if self.may_close():
            self._work.run(load, show)

    def may_close(self) -> bool:
        """Offer to save any changes. False if the user would rather go on working."""
        if (
            self._document.has_proposal
            and ask(self._work.window, "The optimiser's layout has not been kept.", _Button.Discard) != _Button.Discard
        ):
            return False
        if self._document.undo_stack.isClean():
            return True
        answer = ask(self._work.window, "Save the changes to this project?", _Button.Save | _Button.Discard)
        return self.save() if answer == _Button.Save else answer == _Button.Discard

    def save(self) -> bool:
        return self._save_to(self._document.path) if self._document.path else self.save_as()

    def save_as(self) -> bool:
        path = self._work.choose_to_write("Save project", _PROJECTS, f"{self._document.title}{SUFFIX}")
        return path is not None and self._save_to(path)

    def _save_to(self, path: Path) -> bool:
        try:
            loading.save_state(self._document.state, path)
        except InputError as error:
            show_error(self._work.window, error)
            return False
        self._remember(path)
        self._document.mark_saved(path)
        self._work.told.emit(f"Saved {path}")
        return True
