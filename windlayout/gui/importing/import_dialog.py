"""The one dialog for importing a file: what it is taken as, boxes to change that, and the figure that results."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from PySide6.QtCore import QEventLoop, QSize, Signal
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QLabel, QPlainTextEdit, QVBoxLayout, QWidget

from windlayout.charts.sketch import Sketch
from windlayout.core.arrays import Floats
from windlayout.core.errors import InputError, listing
from windlayout.core.jobs import CancelToken, ProgressCallback
from windlayout.formats.gis.feature_files import FileParts
from windlayout.formats.meaning.roles import Role
from windlayout.formats.reading import Kind, ReadOptions, sketch_of
from windlayout.gui.importing.columns_table import ColumnsTable, RowsPreview
from windlayout.gui.importing.land_cover_table import LandCoverTable
from windlayout.gui.importing.parts_table import MAX_PARTS, PartsTable
from windlayout.gui.importing.use_fields import NO_HUB_COLUMN, UseFields
from windlayout.gui.runner import Runner
from windlayout.gui.widgets.boxes import ChoiceBox
from windlayout.gui.widgets.form_dialog import FormDialog, describe_default_crs
from windlayout.gui.widgets.forms import align_labels, tipped
from windlayout.gui.widgets.messages import explain, plain_label
from windlayout.project.imports.parts import is_a_table, parts_of
from windlayout.project.imports.proposal import Proposal, attribute_in, source_for
from windlayout.project.imports.trial import Step, Trial, tried
from windlayout.project.imports.uses import LAYOUT_USES, POINT_USES, SHAPE_USES, Use
from windlayout.project.state import State

_WITHOUT_A_PLACE = (Kind.TIME_SERIES, Kind.REFERENCE, Kind.WIND_CLIMATE, Kind.TURBULENCE, Kind.TURBINE)
_WIDE_PX, _TALL_PX, _ROW_PX, _ANY_PX = 1040, 680, 30, 10_000
_NO_CHANNELS = dict.fromkeys(("speeds", "heights_m", "deviation", "direction"))


class ImportAnswer(NamedTuple):
    trials: Sequence[Trial]
    for_all_sheets: bool


class ImportDialog(FormDialog[ImportAnswer]):
    """Each change reads the file again on the `runner`, so that what is shown is what OK takes."""

    reviewed = Signal()
    """The boxes have been tried, or an answer has changed."""

    def __init__(
        self,
        parent: QWidget,
        runner: Runner,
        proposal: Proposal,
        state: State,
        more_sheets: int = 0,
    ) -> None:
        source = proposal.source
        more_files = len(getattr(source, "more_files", None) or ())
        name = f"{source.path.name} and {more_files:,} more files" if more_files else source.path.name
        super().__init__(parent, "Import", f"{name}\n{proposal.remark}".strip())
        self._runner = runner
        self._proposal = proposal
        self._state = state
        self._use = proposal.use
        self._trials: Sequence[Trial] = [proposal.trial]
        self._parts = proposal.parts
        self._sketch: Sketch | None = None

        self.use = ChoiceBox({use.value: use.value for use in Use if use in proposal.uses}, "What the file is for")
        self.use.display(proposal.use.value)
        others = {use.value: use.value for use in proposal.uses if use in SHAPE_USES}
        self.also = ChoiceBox({"": "Nothing else"} | others, "A second use, such as a setback around the receptors")
        attributes = {name: f"Values of {name}" for name in proposal.parts.attributes} if proposal.parts else {}
        ungrouped = "All rows as one" if is_a_table(source.path) else "Layers or placemarks"
        self.group_by = ChoiceBox({"": ungrouped} | attributes, "Each part can have its own use")
        self.group_by.display(attribute_in(source.layers) or "")
        self.parts = PartsTable()
        self.columns = ColumnsTable()
        self.rows = RowsPreview()
        self.land_cover = LandCoverTable()
        mast = next((mast for mast in state.site.masts if mast.layer.source.path == source.path), None)
        self.fields = UseFields(source, state, state.stated_position(mast) if mast else None)
        self.for_all = tipped(QCheckBox(f"The same for the {more_sheets} other sheets"), "All form one terrain")
        self.for_all.setChecked(bool(more_sheets))
        self.figure = plain_label()
        self.figure.setStyleSheet("font-weight: bold")
        self.notes = QPlainTextEdit(readOnly=True)
        self._arrange(bool(more_sheets))
        self._connect()
        self._show_parts(proposal.part_uses)
        self._show(self._trials)
        if self.parts.rows:
            self._try_again()

    def _arrange(self, has_more_sheets: bool) -> None:
        self.setMinimumWidth(820)
        uses = self._uses = QHBoxLayout()
        uses.setSpacing(8)
        self._labels = {box: QLabel(text) for box, text in ((self.also, "and as"), (self.group_by, "Parts"))}
        uses.addWidget(self.use, stretch=1)
        for box, label in self._labels.items():
            uses.addWidget(label)
            uses.addWidget(box, stretch=1)
        self.form.addRow("Use as", uses)
        self._tables = QHBoxLayout()
        lists = QVBoxLayout()
        for table in (self.rows, self.parts, self.columns, self.land_cover):
            lists.addWidget(table)
        self._tables.setSpacing(6)
        self._tables.addLayout(lists, stretch=3)
        self._place_tables()
        self.form.addRow(self.fields)
        self.crs = self._add_crs(self._proposal.source.crs, "")
        if has_more_sheets:
            self.form.addRow(self.for_all)
        self.form.addRow(self.figure)
        self.form.addRow(self.notes)
        self.rows.setFixedHeight(5 * self.fontMetrics().height() + 30)
        self.notes.setFixedHeight(4 * self.fontMetrics().height() + 12)

    def _place_tables(self) -> None:
        self.form.addRow(self._tables)

    def _connect(self) -> None:
        self.use.edited.connect(self._change_use)
        self.group_by.edited.connect(self._regroup)
        self.fields.setback.edited.connect(self.parts.display_setback)
        for part in (self.also, self.parts, self.columns, self.land_cover, self.fields):
            part.edited.connect(self._try_again)
        self.crs.editingFinished.connect(self._try_again)
        self.fields.hub_column.edited.connect(self._take_hub_column)
        self.fields.type_chosen.connect(self.reviewed)

    def _take_hub_column(self, title: str) -> None:
        if title != NO_HUB_COLUMN:
            self.columns.give_role(title, Role.HUB_HEIGHT)
        elif in_use := self._trials[0].interpretation.first(Role.HUB_HEIGHT):
            self.columns.give_role(in_use.column, Role.UNUSED)
        else:
            self._try_again()

    def _change_use(self, label: str) -> None:
        self.parts.replace_use(self._use, Use(label))
        if (self._use in LAYOUT_USES) != (Use(label) in LAYOUT_USES) or self._use not in LAYOUT_USES:
            self.columns.forget()
        self._use = Use(label)
        self._try_again()

    def _regroup(self, attribute: str) -> None:
        options = ReadOptions(encoding=self._proposal.source.encoding, group_by=attribute or None)

        def show(parts: FileParts | None) -> None:
            self._parts = parts or self._parts
            self._show_parts({part.summary.name: self._use for part in self._parts.parts} if self._parts else {})
            self._try_again()

        path = self._proposal.source.path
        self._runner.submit(lambda report, token: parts_of(path, options, self._proposal.use), show, self._fail)

    def _show_parts(self, chosen: Mapping[str, Use]) -> None:
        parts = self._parts.parts if self._parts else ()
        uses = [self._use, *self._proposal.uses]
        self.parts.display(parts if 1 < len(parts) <= MAX_PARTS else (), uses, chosen, self.fields.setback.value())
        if parts:
            self._draw({part.summary.name: part.summary.sketch for part in parts})

    def _draw(self, layers: dict[str, Floats]) -> None:
        if self._sketch:
            self._sketch.deleteLater()
            self._sketch.hide()
        drawn = {name: points for name, points in layers.items() if np.isfinite(points).any()}
        self._sketch = Sketch(drawn) if drawn else None
        if self._sketch:
            self._tables.addWidget(self._sketch, stretch=1)

    def _steps(self) -> list[Step]:
        """Return what the boxes say now, with the file's main use first."""
        groups: dict[tuple[Use, float], Sequence[str] | None] = dict(self.parts.groups())
        setback_m = self.fields.setback.value()
        if not self.parts.rows:
            is_regrouped = self._parts is not self._proposal.parts
            groups = {(self._use, setback_m): None if is_regrouped else self._proposal.source.layers}
        elif not groups:
            raise InputError("Give at least one part a use.")
        groups = dict(sorted(groups.items(), key=lambda group: group[0][0] is not self._use))
        if self.also.currentData() not in ("", self._use) and self._use in SHAPE_USES:
            key = Use(self.also.currentData()), setback_m
            main = next(iter(groups.values()))
            groups[key] = main and [*(groups.get(key) or ()), *main]
        return [self._step(use, setback_m, layers) for (use, setback_m), layers in groups.items()]

    def _step(self, use: Use, setback_m: float, layers: Sequence[str] | None) -> Step:
        source = self._proposal.source
        fields = {"layers": layers} | self.fields.values(use) | {"setback_m": setback_m, "crs": self.crs.value()}
        lengths_m = dict(source.roughness_table or ()) | self.land_cover.given
        fields |= {"answers": self.columns.answers, "roughness_table": tuple(lengths_m.items()) or None}
        if use is not self._proposal.use:
            fields |= {"columns": None, "height_field": None}
        if self.columns.answers or "main_speed" in fields:  # then the saved channels are chosen anew
            saved = getattr(source, "speeds", None)
            fields = {"main_speed": saved and saved[0]} | fields | _NO_CHANNELS | {"height_field": None}
        replacing = self._proposal.trial.step.replacing
        return Step(
            use, source_for(use, source, **fields), self.fields.type_names, self.fields.keeping.currentData(), replacing
        )

    def _try_again(self) -> None:
        try:
            steps = self._steps()
        except InputError as error:
            self.complaint.setText(error.cause)
            self.reviewed.emit()
            return

        def read(report: ProgressCallback, token: CancelToken) -> list[Trial]:
            return [tried(step, report, token) for step in steps]

        self.figure.setEnabled(False)
        self._runner.submit(read, self._show, self._fail)

    def _fail(self, error: Exception) -> None:
        fault = error if isinstance(error, InputError) else InputError(explain(error))
        self._show([replace(self._trials[0], error=fault, figure="")])

    def _show(self, trials: Sequence[Trial]) -> None:
        if self._runner.has_waiting_job or self._runner.busy:
            return
        self._trials = trials
        first = trials[0]
        interpretation = first.interpretation
        self.columns.display(interpretation)
        self.rows.display(interpretation)
        self.land_cover.display(first)
        self.fields.display(trials, bool(self._parts), bool(self.parts.rows) and not self.also.currentData())
        if self._parts is None:
            self._draw(_sketch_of(first))
        elif self._sketch and self.parts.rows:
            self._sketch.choose([name for name, use in self.parts.chosen.items() if use is not Use.BACKGROUND])
        self._show_what_applies(first)
        figures = [
            f"{trial.step.use}: {trial.figure}" if len(trials) > 1 else trial.figure for trial in trials if trial.figure
        ]
        self.figure.setText("\n".join(figures))
        self.figure.setEnabled(True)
        notes = list(dict.fromkeys(self._notes(trials)))
        self.notes.setPlainText("\n".join(f"• {text}" for text in notes))
        self.form.setRowVisible(self.notes, bool(notes))
        self.complaint.setText(next((trial.error.cause for trial in trials if trial.error), ""))
        self.reviewed.emit()

    def _show_what_applies(self, trial: Trial) -> None:
        interpretation = trial.interpretation
        self.columns.setVisible(bool(interpretation.columns))
        has_rows = (self._parts is None or is_a_table(self._proposal.source.path)) and not self.parts.rows
        self.rows.setVisible(has_rows and bool(interpretation.preview) and len(interpretation.columns) > 1)
        self.parts.setVisible(bool(self.parts.rows))
        listed = len(interpretation.columns) + len(self.parts.rows) + len(self.land_cover.boxes)
        self._tables.setStretch(0, 3 if listed else 0)
        for table, count in ((self.columns, len(interpretation.columns)), (self.parts, len(self.parts.rows))):
            table.setMaximumHeight((count + 1) * _ROW_PX if count < listed else _ANY_PX)
        self._make_room(listed)
        offered = {
            self.also: self._use in SHAPE_USES and self.also.count() > 2,
            self.group_by: self.group_by.count() > 1,
        }
        for box, is_offered in offered.items():
            box.setVisible(is_offered)
            self._labels[box].setVisible(is_offered)
        has_a_place = trial.kind not in _WITHOUT_A_PLACE
        for row in (self.crs, self.crs.name):
            self.form.setRowVisible(row, has_a_place)
        stated = trial.reading.crs if trial.reading and not self.crs.text() else self._parts and self._parts.crs
        self.crs.set_default(describe_default_crs(stated or None, self._state.coordinates.crs))
        align_labels(self.form, self.fields.form)

    def _make_room(self, listed: int) -> None:
        if listed:
            self.resize(self.size().expandedTo(QSize(_WIDE_PX, min(_TALL_PX, 430 + listed * _ROW_PX))))

    def _notes(self, trials: Sequence[Trial]) -> Iterator[str]:
        prefix = self._proposal.source.path.name
        for trial in trials:
            for warning in trial.warnings:
                text = warning.removeprefix(f"{prefix}: ").replace(prefix, "the file", 1)
                yield text[0].upper() + text[1:]
        if unused := trials[0].interpretation.unused:
            yield f"Columns that are not used: {len(unused)} ({listing(unused, 6)})."
        if self._parts and len(self._parts.parts) > MAX_PARTS:
            yield f"Its {len(self._parts.parts):,} parts are too many to list, so all have the one use."

    def wait_for_reading(self) -> None:
        """Return once the latest answers have been tried. The window goes on drawing meanwhile."""
        while self._runner.busy:
            loop = QEventLoop()
            self._runner.busy_changed.connect(loop.quit)
            loop.exec()

    def _answer(self) -> ImportAnswer:
        self.wait_for_reading()
        if self._steps() != [trial.step for trial in self._trials]:
            self._try_again()
            self.wait_for_reading()
        self._check()
        return ImportAnswer(self._trials, self.for_all.isChecked())

    def _check(self) -> None:
        """Raise `InputError` for the first thing that must be settled before the file can be taken."""
        for trial in self._trials:
            if trial.error:
                raise trial.error
            if trial.step.use in LAYOUT_USES and not self.fields.fleet.types:
                raise InputError("A layout needs a turbine type. Import one first, or take one from the library.")
            if trial.step.use is Use.TURBINE and self.fields.name.text().strip() in self._taken_names:
                raise InputError("Give the type a name that no other type has.")
        self.fields.check_answered()

    @property
    def _taken_names(self) -> list[str]:
        return [turbine_type.name for turbine_type in self._state.fleet.types]

    def done(self, result: int) -> None:
        self._runner.abandon()
        super().done(result)


def _sketch_of(trial: Trial) -> dict[str, Floats]:
    """Return the shapes to draw for a file that has no parts: a table's points, or a map's lines."""
    data = trial.reading.data if trial.reading else None
    if data and trial.step.use in POINT_USES:
        return {"": sketch_of([np.array([[point.x, point.y]]) for point in data])}
    if data and trial.kind is Kind.TERRAIN:
        runs = np.split(data.vertices, np.cumsum(data.run_lengths)[:-1]) if len(data.vertices) else []
        if lines := [*runs, *map(shapely.get_coordinates, data.roughness.edges())]:
            return {"": sketch_of(lines)}
    return {}
