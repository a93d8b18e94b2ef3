"""The questions that come with a file: its layers, its coordinate system, a turbine's dimensions."""

from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Generic, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QLineEdit,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from windlayout import crs as crs_tools
from windlayout.errors import InputError
from windlayout.formats.reading import Kind, Reading
from windlayout.gui.forms import ChoiceBox, Number, NumberBox, form_layout, tipped
from windlayout.gui.messages import plain_label
from windlayout.project.fleet import Fleet, TypeEntry, likely_rated_power_kw
from windlayout.project.schema import ExclusionSource, MapSource, TypeSource
from windlayout.turbine.layout import Turbine
from windlayout.turbine.types import Datasheet

T = TypeVar("T")


class _Question(QDialog, Generic[T]):
    """A form whose OK is refused, with the reason, for as long as `_answer` raises an `InputError`."""

    def __init__(self, parent: QWidget, title: str, text: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(470)
        self._given: T | None = None
        self.form, self.complaint = form_layout(), plain_label()
        self.complaint.setStyleSheet("color: #e01b24")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(plain_label(text))
        layout.addLayout(self.form)
        layout.addWidget(self.complaint)
        layout.addWidget(buttons)

    def ask(self) -> T | None:
        if field := self.findChild(QLineEdit):
            field.setFocus()
        self.exec()
        self.deleteLater()
        return self._given

    def accept(self) -> None:
        try:
            self._given = self._answer()
        except InputError as error:
            self.complaint.setText(error.cause)
        else:
            super().accept()

    def _answer(self) -> T:
        raise NotImplementedError

    def _add_crs(self, current: str | None, default: str) -> tuple[QLineEdit, Callable[[], str | None]]:
        """A field for an EPSG code that names the system as it is typed. `default` says what empty means."""
        field = tipped(QLineEdit(current or "", placeholderText="EPSG code"), "An EPSG code such as 32652, or WKT")
        name = plain_label()

        def value() -> str | None:
            return crs_tools.normalise(field.text()) if field.text().strip() else None

        def describe() -> None:
            try:
                name.setText(crs_tools.describe(crs) if (crs := value()) else default)
            except InputError:
                name.setText("Not a known system.")

        field.textChanged.connect(describe)
        describe()
        self.form.addRow("Coordinate system", field)
        self.form.addRow("", name)
        return field, value


def _without_a_code(stated: str | None, project_crs: str | None) -> str:
    if stated:
        return f"As the file states: {crs_tools.describe(stated)}"
    if project_crs:
        return f"The file states none. Taken to be the project's: {crs_tools.describe(project_crs)}"
    return "The file states none. Leave this empty only if all your files share one system, in metres."


class MapFileDialog(_Question[MapSource]):
    def __init__(
        self, parent: QWidget, source: MapSource, kind: Kind, reading: Reading[Any], project_crs: str | None
    ) -> None:
        super().__init__(parent, f"Import {kind.label}", source.path.name)
        self._source = source
        self.layers = tipped(QTreeWidget(), f"The layers that hold the {kind.label}")
        self.layers.setRootIsDecorated(False)
        self.layers.setHeaderLabels(["Layer", "Shapes", "Heights, m"])
        self.layers.setColumnWidth(0, 190)
        taken = reading.chosen.layers or ()
        for layer in sorted(reading.layers, key=lambda each: each.name not in taken):
            heights = " to ".join(dict.fromkeys(f"{z:g}" for z in layer.z_range_m))
            item = QTreeWidgetItem(self.layers, [layer.name, f"{layer.shapes:,}", heights])
            item.setCheckState(0, Qt.CheckState.Checked if layer.name in taken else Qt.CheckState.Unchecked)
        if reading.layers:
            self.form.addRow(self.layers)
        self.field = ChoiceBox(
            {name: name for name in reading.height_fields}, "The attribute that holds heights in metres"
        )
        self.field.display(reading.chosen.height_field)
        if reading.height_fields:
            self.form.addRow("Height field", self.field)
        self.setback = NumberBox(Number(0, 100_000, 1, 10, "m"), "How far turbines stay from the shapes")
        if isinstance(source, ExclusionSource):
            self.setback.display(source.setback_m)
            self.form.addRow("Setback", self.setback)
        self.crs, self._crs = self._add_crs(source.crs, _without_a_code(reading.crs, project_crs))

    def _answer(self) -> MapSource:
        items = filter(None, map(self.layers.topLevelItem, range(self.layers.topLevelItemCount())))
        layers = tuple(item.text(0) for item in items if item.checkState(0) == Qt.CheckState.Checked)
        if self.layers.topLevelItemCount() and not layers:
            raise InputError("Tick at least one layer.")
        source = self._source.but(crs=self._crs(), layers=layers or None, height_field=self.field.currentData())
        return source.but(setback_m=self.setback.number) if isinstance(source, ExclusionSource) else source


class TypeDialog(_Question[TypeEntry]):
    def __init__(
        self, parent: QWidget, source: TypeSource, reading: Reading[Datasheet], taken_names: Sequence[str]
    ) -> None:
        sheet, curve = reading.data, reading.data.curves[0]
        facts = f"Peak {sheet.peak_power_kw:,.0f} kW; runs from {curve.cut_in_ms:g} to {curve.cut_out_ms:g} m/s."
        super().__init__(parent, "Turbine type", f"{source.path.name}\n{facts}")
        self._source, self._reading, self._taken_names = source, reading, taken_names
        self.name = tipped(QLineEdit(source.name or sheet.name), "What layouts call this type")
        self.form.addRow("Name", self.name)
        length = Number(1, 999, 1, 1, "m", blank="Not stated", first=80)
        self._stated = {
            "diameter_m": sheet.diameter_m,
            "hub_height_m": sheet.hub_height_m,
            "rated_power_kw": likely_rated_power_kw(sheet),
        }
        self.numbers = {
            "diameter_m": NumberBox(length, "Of the rotor"),
            "hub_height_m": NumberBox(length, "Above ground. Single turbines may differ."),
            "rated_power_kw": NumberBox(
                Number(0.1, 1e5, 1, 50, "kW"), "The name plate's; used for capacity factors only"
            ),
        }
        for title, (key, box) in zip(("Diameter", "Hub height", "Rated power"), self.numbers.items(), strict=True):
            box.display(getattr(source, key) or self._stated[key])
            self.form.addRow(title, box)
        self.control = ChoiceBox(
            {"pitch": "Pitch", "stall": "Stall"}, "Decides how the curve is corrected for air density"
        )
        self.control.display(source.control or sheet.likely_control)
        self.form.addRow("Control", self.control)

    def _answer(self) -> TypeEntry:
        name = self.name.text().strip()
        if not name or name in self._taken_names:
            raise InputError("Give the type a name that no other type has.")
        if any(box.number is None for box in self.numbers.values()):
            raise InputError("The file does not state all dimensions. Enter the rotor diameter and the hub height.")
        changed = {
            key: None if box.number == round(self._stated[key] or 0, 1) else box.number
            for key, box in self.numbers.items()
        }
        return TypeEntry.of(self._source.but(name=name, control=self.control.currentData(), **changed), self._reading)


class LayoutDialog(_Question[tuple[dict[str, str], str | None, bool]]):
    """Answers with the project's type for each of the file's type names, its CRS, and whether it is a neighbour."""

    def __init__(
        self,
        parent: QWidget,
        path: Path,
        reading: Reading[tuple[Turbine, ...]],
        fleet: Fleet,
        project_crs: str | None,
        as_neighbour: bool,
    ) -> None:
        super().__init__(parent, "Import layout", f"{path.name}\n{len(reading.data)} turbines.")
        own = f"This farm, in place of its {len(fleet.turbines)} turbines" if fleet.turbines else "This farm"
        self.role = ChoiceBox(
            {False: own, True: "A neighbouring farm"}, "A neighbour casts wakes, and is neither counted nor moved"
        )
        self.role.display(as_neighbour)
        self.form.addRow("They are", self.role)
        self._stated_crs = reading.crs
        counts = Counter(turbine.type for turbine in reading.data)
        matches = fleet.matching_types(counts)
        self.types: dict[str, QComboBox] = {}
        for name, count in counts.items():
            box = self.types[name] = ChoiceBox({kind.name: kind.name for kind in fleet.types}, "The type to use")
            if name in matches or len(fleet.types) > 1:
                box.setCurrentIndex(box.findData(matches.get(name)))
            self.form.addRow(plain_label(f"{count} × {name or 'no type'}", wrap=False), box)
        self.crs, self._crs = self._add_crs(None, _without_a_code(reading.crs, project_crs))

    def _answer(self) -> tuple[dict[str, str], str | None, bool]:
        if any(box.currentIndex() < 0 for box in self.types.values()):
            raise InputError("Choose a type in every row.")
        return (
            {name: box.currentData() for name, box in self.types.items()},
            self._crs() or self._stated_crs,
            self.role.currentData(),
        )


class CrsDialog(_Question[str]):
    def __init__(self, parent: QWidget, current: str | None) -> None:
        effect = (
            "Turbines and files are reprojected to the new system."
            if current
            else "Files that state no system are taken to be in it."
        )
        super().__init__(parent, "Project coordinate system", f"A projected system in metres. {effect}")
        self.crs, self._crs = self._add_crs(current, "Not known yet.")

    def _answer(self) -> str:
        if (crs := self._crs()) is None:
            raise InputError("Enter an EPSG code, such as 32652 for UTM zone 52N.")
        return crs_tools.for_project(crs)
