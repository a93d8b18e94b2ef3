"""Bringing files of loads into the open project, and writing what belongs to them."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from windlayout.analyses.loads.batch import LoadFileSet
from windlayout.analyses.loads.exports import write_cases
from windlayout.analyses.loads.panel.channel_dialog import ChannelDialog
from windlayout.analyses.loads.run import open_files
from windlayout.analyses.loads.settings import LOAD_SETTINGS, NOUNS, LoadFiles, Purpose
from windlayout.core.assumptions import Basis
from windlayout.core.installation import user_folder
from windlayout.core.jobs import CancelToken, ProgressCallback, begin_step
from windlayout.formats.records.catalogue import SUFFIX, Catalogue
from windlayout.formats.records.load_files import load_files_in
from windlayout.formats.registry import LOAD_SUFFIXES
from windlayout.gui.document import Document
from windlayout.gui.file_work import FileWork
from windlayout.models.loads.cases import c_and_speed_in_name

_FIRST_PAGES = {"campaign": "files", "runs": "extremes"}
_ADVICE = {
    "campaign": "Check the roles that were guessed. Loads need an S-N slope for their fatigue.",
    "runs": "Each load is extrapolated. Runs with c3.5 or the like in their names are of DLC 1.3.",
}


def _purpose_of(paths: Sequence[Path]) -> Purpose:
    """Return `runs` if a file is named after a load case, and otherwise `campaign`."""
    for path in load_files_in(paths):
        name = f"{path.parent.name}/{path.stem}"
        c, _ = c_and_speed_in_name(name)
        if c or "dlc" in name.lower():
            return "runs"
    return "campaign"


class LoadImporter:
    def __init__(self, document: Document, work: FileWork, show: Callable[[str], None]) -> None:
        self._document = document
        self._work = work
        self._show = show

    def choose(self, purpose: Purpose) -> None:
        """Ask for a folder, so that files that are added to it later are found too."""
        self.take(self._work.choose_folder(f"The folder of the {NOUNS[purpose]}"), purpose)

    def choose_files(self, purpose: Purpose) -> None:
        self.take(self._work.choose_to_read(f"Files of the {NOUNS[purpose]}", "Loads", LOAD_SUFFIXES, True), purpose)

    def take(self, paths: Sequence[Path], purpose: Purpose | None = None) -> None:
        """Guess the files' channel map, and let the user check it. Without a purpose, their names decide that."""
        settings = self._document.state.get(LOAD_SETTINGS)

        def guess(report: ProgressCallback, token: CancelToken) -> tuple[Purpose, LoadFiles]:
            begin_step("Looking at the files", report, token)
            chosen = purpose or _purpose_of(paths)
            files, _ = open_files(LoadFiles(paths=tuple(path.resolve() for path in paths)), chosen, report, token)
            old = settings.files(chosen)
            # More files with the same channels keep the map that was made for them.
            if old and [row.name for row in old.channels] == [row.name for row in files.channels]:
                files = files.replace(**old.picked(("channels", "map_basis")))
            return chosen, files

        if paths:
            self._work.run(guess, lambda found: self.change_map(*found))

    def change_map(self, purpose: Purpose, files: LoadFiles) -> None:
        if answer := ChannelDialog(self._work, files, _ADVICE[purpose]).ask():
            answer = answer if answer.channels == files.channels else answer.replace(map_basis=Basis.GIVEN)
            old = self._document.state.get(LOAD_SETTINGS).files(purpose)
            is_new = old is None or old.paths != answer.paths
            self._set(f"Import the {NOUNS[purpose]}" if is_new else "Change the channel map", purpose, answer)
            if is_new:
                self._show(_FIRST_PAGES[purpose])

    def remove(self, purpose: Purpose) -> None:
        self._set(f"Remove the {NOUNS[purpose]}", purpose, None)

    def _set(self, text: str, purpose: Purpose, files: LoadFiles | None) -> None:
        """Make the edit. Real files end the use of synthetic ones, so that the two are never mixed."""
        state = self._document.state
        settings = state.get(LOAD_SETTINGS)
        is_synthetic = files is not None and all(path.parent == user_folder("synthetic") for path in files.paths)
        seed = settings.synthetic_seed if is_synthetic else None
        self._document.apply(text, state.set(LOAD_SETTINGS, settings.replace(**{purpose: files}, synthetic_seed=seed)))

    def use_catalogue(self, files: LoadFiles) -> None:
        if paths := self._work.choose_to_read("Use a catalogue", "Catalogues", (SUFFIX,), several=False):
            self._work.run(
                lambda report, token: Catalogue(paths[0]).judgements(), partial(self._switch_catalogue, files, paths[0])
            )

    def copy_catalogue(self, files: LoadFiles) -> None:
        path = self._work.choose_to_write("Keep the catalogue as", "Catalogues", f"campaign{SUFFIX}")
        if path is None:
            return

        def copy(report: ProgressCallback, token: CancelToken) -> None:
            catalogue = LoadFileSet.of(files.paths, files.catalogue, "campaign").catalogue
            catalogue.judgements()  # this takes in the verdicts that other default catalogues hold on these files
            catalogue.stored.copy_to(path)

        self._work.run(copy, partial(self._switch_catalogue, files, path))

    def _switch_catalogue(self, files: LoadFiles, path: Path, _: object) -> None:
        self._set("Change the catalogue", "campaign", files.replace(catalogue=path.resolve()))

    def export_cases(self) -> None:
        state = self._document.state
        if path := self._work.choose_to_write("Export the load cases", "Tables", "load_cases.csv"):
            self._work.run(
                lambda report, token: write_cases(state, path),
                lambda _: self._work.told.emit(f"Wrote {path}"),
            )
