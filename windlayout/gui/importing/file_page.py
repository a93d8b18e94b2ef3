"""One file's page in the dialog for several files: the import dialog, without a window and buttons of its own."""

from collections.abc import Sequence

import shapely
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialogButtonBox, QWidget

from windlayout.core.errors import InputError, listing
from windlayout.gui.importing.import_dialog import ImportDialog
from windlayout.gui.runner import Runner
from windlayout.models.turbine.layout import Turbine
from windlayout.project.fleet import Fleet
from windlayout.project.imports.batch import AnsweredFile
from windlayout.project.imports.figures import span
from windlayout.project.imports.proposal import Proposal
from windlayout.project.imports.trial import Trial
from windlayout.project.imports.uses import LAYOUT_USES, Use
from windlayout.project.layer import Layer
from windlayout.project.state import State

_FORM_PX = 430


class FilePage(ImportDialog):
    def __init__(
        self, parent: QWidget, runner: Runner, proposal: Proposal, state: State, sheets: Sequence[Proposal]
    ) -> None:
        super().__init__(parent, runner, proposal, state, len(sheets))
        self.setWindowFlags(Qt.WindowType.Widget)
        self.sheets = sheets
        if main_label := self.form.takeRow(self._uses).labelItem.widget():
            main_label.hide()
        for row, (box, label) in enumerate(self._labels.items()):  # the list of files has the main use
            self._uses.removeWidget(label)
            self._uses.removeWidget(box)
            self.form.insertRow(row, label, box)
        self._labels[self.also].setText("Also as")
        for widget in (self.use, self.complaint, *self.findChildren(QDialogButtonBox)):
            widget.hide()

    def _place_tables(self) -> None:
        """Put the tables beside the form, since the list of files leaves little height."""
        self.fields.setMinimumWidth(_FORM_PX)
        self.beside.setStretch(0, 2)
        self.beside.addLayout(self._tables, stretch=3)

    def _show_what_applies(self, trial: Trial) -> None:
        super()._show_what_applies(trial)
        self.rows.hide()
        if self._sketch:
            self._sketch.setVisible(not (self.columns.rows or self.parts.rows))

    def _make_room(self, listed: int) -> None:
        """Leave the size to the dialog around the page."""

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Leave Escape and Enter to the dialog around the page."""
        event.ignore()

    @property
    def trials(self) -> Sequence[Trial]:
        return self._trials

    def offer_types(self, fleet: Fleet) -> None:
        """Let a layout take the types of this fleet."""
        self.fields.fleet = fleet
        self.fields.show_types(self._trials)

    @property
    def has_one_setback(self) -> bool:
        """True if the file is one part, which is an exclusion zone or can be one as well."""
        can_be_both = self._use is Use.RECEPTORS and Use.EXCLUSION in self._proposal.uses
        return not self.parts.rows and (can_be_both or Use.EXCLUSION in (self._use, self.also.currentData()))

    @property
    def setback_m(self) -> float:
        return self.fields.setback.value() if Use.EXCLUSION in (self._use, self.also.currentData()) else 0

    def give_setback(self, setback_m: float) -> None:
        """Set the setback. Receptors that are given one become an exclusion zone too."""
        if self._use is not Use.EXCLUSION:
            self.also.display(Use.EXCLUSION.value if setback_m else "")
        self.fields.setback.display(setback_m)
        self._try_again()

    def give_use(self, label: str) -> None:
        self.use.display(label)
        self._change_use(label)

    @property
    def summary(self) -> str:
        """The figure, with the types that a layout gets and what the file replaces."""
        phrases = [self.figure.text().replace("\n", "; ")]
        uses = {trial.step.use for trial in self._trials}
        if self._layouts and (types := dict.fromkeys(self.fields.type_names.values())):
            if not any(turbine.hub_height_m for layout in self._layouts for turbine in layout):
                hubs = span(self.fields.fleet.type_named(name).hub_height_m for name in types)
                phrases[0] = phrases[0].replace("their types' hub heights", f"the type's {hubs} m")
            phrases.append(listing(types, 3))
        if Use.LAYOUT in uses and self._state.fleet.turbines:
            phrases.insert(0, f"Replaces the project's {len(self._state.fleet.turbines)} turbines")
        if Use.BOUNDARY in uses and self._state.site.boundary:
            phrases.insert(0, "Replaces the project's boundary")
        return "; ".join(filter(None, phrases))

    @property
    def _layouts(self) -> list[Sequence[Turbine]]:
        return [trial.reading.data for trial in self._trials if trial.reading and trial.step.use in LAYOUT_USES]

    @property
    def open_question(self) -> str:
        """What must be settled before the file can be taken, as far as it has been read; empty if nothing."""
        try:
            self._steps()
            self._check()
        except InputError as error:
            return error.cause
        return ""

    def _check(self) -> None:
        super()._check()
        for trial in self._trials:
            zone = trial.content if trial.step.use is Use.EXCLUSION else None
            if isinstance(zone, Layer) and not (getattr(zone.source, "setback_m", 0) or shapely.area(zone.data)):
                raise InputError("Enter a setback: without one, points and lines exclude nothing.")

    def answered(self) -> AnsweredFile:
        """Return the file as the boxes have it, once it is read so. An open question raises `InputError`."""
        answer = self._answer()
        return AnsweredFile(self._proposal, answer.trials, self.sheets if answer.for_all_sheets else ())

    def stop_reading(self) -> None:
        self._runner.abandon()
