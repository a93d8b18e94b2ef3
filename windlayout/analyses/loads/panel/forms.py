"""The Loads panel's settings, each on the page that it bears on; and the page of its sources."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from PySide6.QtWidgets import QGridLayout, QGroupBox, QPushButton, QSizePolicy, QVBoxLayout, QWidget

from windlayout.analyses.loads.panel.importing import LoadImporter
from windlayout.analyses.loads.panel.pages import PAGES
from windlayout.analyses.loads.settings import LOAD_SETTINGS, NOUNS, LoadFiles, LoadSettings, Purpose
from windlayout.core.errors import listing, titled
from windlayout.gui.document import Document
from windlayout.gui.widgets.forms import SettingsForm, tipped
from windlayout.gui.widgets.messages import breakable, plain_label
from windlayout.models.loads.capture import CaptureRequirements

_COUNTS = [name for name in CaptureRequirements._fields if name != "edition"]


class LoadForms:
    def __init__(self, document: Document) -> None:
        self._document = document
        change = partial(document.change_setting, LOAD_SETTINGS)
        self.by_page = {
            key: SettingsForm(LoadSettings, spec.settings, change) for key, spec in PAGES.items() if spec.settings
        }

    def display(self, page: str) -> None:
        """Show the form of the page with this key, if it has one, and hide the others."""
        for key, form in self.by_page.items():
            form.setVisible(key == page)
        if (shown := self.by_page.get(page)) is None:
            return
        state = self._document.state
        settings = state.get(LOAD_SETTINGS)
        unused = []
        if "turbine" in shown.boxes:
            ids = [turbine.id for turbine in state.fleet.turbines if state.site.resource]
            if settings.turbine:
                ids.append(settings.turbine)
                unused.append("wind_class")
            shown.offer("turbine", {None: "The IEC class"} | {name: titled("Turbine", name) for name in ids})
        of_other_edition = [name for name in _COUNTS if name.endswith("2015") != (settings.edition == "2015")]
        shown.display(settings, unused, of_other_edition)


class Sources(QWidget):
    """Where the files are, and what can be done with them."""

    def __init__(self, importer: LoadImporter) -> None:
        super().__init__()
        self._files: Mapping[Purpose, LoadFiles | None] = {}
        self.labels = {purpose: plain_label() for purpose in NOUNS}
        self.buttons: dict[tuple[Purpose, str], QPushButton] = {}
        self._needing_files: list[tuple[Purpose, QPushButton]] = []
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for purpose in NOUNS:
            layout.addWidget(self._group(purpose, importer))
        layout.addStretch()

    def _group(self, purpose: Purpose, importer: LoadImporter) -> QGroupBox:
        group = QGroupBox(NOUNS[purpose].capitalize())
        grid = QGridLayout(group)
        self.labels[purpose].setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Minimum)
        grid.addWidget(self.labels[purpose], 0, 0, 1, 2)

        def add(text: str, tooltip: str, do: Callable[[Any], None], needs_files: bool = True) -> None:
            button = self.buttons[purpose, text] = tipped(QPushButton(text), tooltip)
            button.clicked.connect(lambda: do(self._files[purpose]))
            grid.addWidget(button, *divmod(grid.count() + 1, 2))
            if needs_files:
                self._needing_files.append((purpose, button))

        add("Folder…", "Use all files below a folder, now and later", lambda _: importer.choose(purpose), False)
        add("Files…", "Use only the files that you choose", lambda _: importer.choose_files(purpose), False)
        add("Channels…", "Edit the roles, calibration and slopes", partial(importer.change_map, purpose))
        add("Remove", "The files and their verdicts stay on the disk", lambda _: importer.remove(purpose))
        if purpose == "campaign":
            add("Use a catalogue…", "Use another catalogue of verdicts, such as a colleague's", importer.use_catalogue)
            add("Keep it as…", "Copy the catalogue to where you choose, and use the copy", importer.copy_catalogue)
        return group

    def display(self, files_by_purpose: Mapping[Purpose, LoadFiles | None]) -> None:
        self._files = files_by_purpose
        for purpose, files in files_by_purpose.items():
            text = listing(map(str, files.paths), 1) if files else "None yet."
            if files and files.catalogue and purpose == "campaign":
                text += f"\nCatalogue: {files.catalogue}"
            self.labels[purpose].setText(breakable(text))
        for purpose, button in self._needing_files:
            button.setEnabled(files_by_purpose[purpose] is not None)
