"""The questions about a turbine type, a layout, the coordinate system and the contours."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import (
    QComboBox,
    QLineEdit,
    QWidget,
)

from windlayout import crs as crs_tools
from windlayout.errors import InputError
from windlayout.formats.reading import Reading
from windlayout.gui.forms import ChoiceBox, Number, NumberBox, tipped
from windlayout.gui.messages import plain_label
from windlayout.gui.question import Question, without_a_code
from windlayout.project.fleet import Fleet, TypeEntry, likely_rated_power_kw
from windlayout.project.schema import TypeSource
from windlayout.project.settings import Settings
from windlayout.turbine.layout import Turbine
from windlayout.turbine.types import Datasheet


class TypeDialog(Question[TypeEntry]):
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


class LayoutDialog(Question[tuple[dict[str, str], str | None, bool]]):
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
        self.crs = self._add_crs(None, without_a_code(reading.crs, project_crs))

    def _answer(self) -> tuple[dict[str, str], str | None, bool]:
        if any(box.currentIndex() < 0 for box in self.types.values()):
            raise InputError("Choose a type in every row.")
        return (
            {name: box.currentData() for name, box in self.types.items()},
            self.crs.value() or self._stated_crs,
            self.role.currentData(),
        )


class CrsDialog(Question[str]):
    def __init__(self, parent: QWidget, current: str | None) -> None:
        effect = (
            "Turbines and files are reprojected to the new system."
            if current
            else "Files that state no system are taken to be in it."
        )
        super().__init__(parent, "Project coordinate system", f"A projected system in metres. {effect}")
        self.crs = self._add_crs(current, "Not known yet.", projected=True)

    def _answer(self) -> str:
        if (crs := self.crs.value()) is None:
            raise InputError("Search for a name or a country, or enter an EPSG code such as 32652.")
        return crs_tools.for_project(crs)


class ContourDialog(Question[Settings]):
    def __init__(self, parent: QWidget, settings: Settings) -> None:
        about = Settings.model_fields["contour_interval_m"]
        super().__init__(parent, "Contours", about.description or "")
        self._settings = settings
        self.interval = NumberBox(
            Number(0.01, 1000, 2, 1, "m", blank="The map's own", first=1), about.description or ""
        )
        self.interval.display(settings.contour_interval_m)
        self.form.addRow("Interval", self.interval)

    def _answer(self) -> Settings:
        return self._settings.but(contour_interval_m=self.interval.number)
