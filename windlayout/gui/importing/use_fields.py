"""The import dialog's rows that only some uses need: a mast's dates and place, a layout's types, a rotor's size."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from windlayout.core.errors import InputError, listing
from windlayout.formats.meaning.roles import Role
from windlayout.formats.reading import Kind
from windlayout.formats.wind import generalised
from windlayout.formats.wind.mast_channels import speed_titles
from windlayout.gui.widgets.boxes import ChoiceBox, Number, NumberBox
from windlayout.gui.widgets.forms import form_layout, number_box, row_of, tipped
from windlayout.gui.widgets.messages import plain_label
from windlayout.models.mast.long_term import METHODS
from windlayout.models.mast.series import TimeSeries
from windlayout.project.edits.layouts import unused_name
from windlayout.project.fields import settings_of
from windlayout.project.file.schema import TypeSource
from windlayout.project.file.sources import ExclusionSource, MapSource, WindSource
from windlayout.project.imports.trial import Trial
from windlayout.project.imports.uses import LAYOUT_USES, Use
from windlayout.project.layer import Layer
from windlayout.project.masts import DEFAULT_SECTORS
from windlayout.project.state import State

_COORDINATE = Number(-99_999_999, 99_999_999, 1, 10, "m", blank="Not placed")
_DATE_ORDERS = {True: "Day first: 09/01 is 9 January", False: "Month first: 09/01 is 1 September"}
_MAX_TYPE_ROWS = 8
_OTHER_TYPES = "*"
NO_HUB_COLUMN = "\n"  # no title is a line break


class UseFields(QWidget):
    edited = Signal()
    type_chosen = Signal()

    def __init__(self, source: MapSource, state: State, position: tuple[float, float] | None) -> None:
        """`position` is where a mast's file says that it stands."""
        super().__init__()
        self._state = state
        self.fleet = state.fleet
        """It has the types that a layout can take, with those that are imported together with it."""
        self._offered_types: list[str] = []
        self.form = form_layout(self)
        self.form.setContentsMargins(0, 0, 0, 0)
        self._given: dict[str, Any] = {}
        wind = WindSource.of(**{key: value for key, value in source if key in WindSource.model_fields})
        self.part = self._add("Part", ChoiceBox({}, "The sheet, grid point or operating mode to read"), "part")
        self.main_speed = self._add(
            "Main speed", ChoiceBox({}, "It gives the climate; others give the shear"), "main_speed"
        )
        self.dates = self._add("Dates", ChoiceBox(_DATE_ORDERS, "How the file writes dates"), "day_first")
        self.sectors = self._add("Sectors", number_box(WindSource, "sectors"), "sectors")
        self.sectors.display(wind.sectors or DEFAULT_SECTORS)
        method = ChoiceBox(METHODS, "A regression suits the mean; the variance ratio keeps the reference's whole trend")
        self.method = self._add("Method", method, "long_term")
        self.method.display(wind.long_term)
        self.roughness = self._add("Roughness z0", number_box(WindSource, "roughness_m"), "roughness_m")
        self.roughness.display(wind.roughness_m)
        north = settings_of(WindSource)["north"]
        self.north_of_wind = ChoiceBox({None: north.blank, **(north.choices or {})}, north.description)
        self.north_of_wind.display(wind.north)
        self.direction_offset = number_box(WindSource, "direction_offset_deg")
        self.direction_offset.display(wind.direction_offset_deg)
        self.north_of_wind.edited.connect(partial(self._give, "north"))
        self.direction_offset.edited.connect(partial(self._give, "direction_offset_deg"))
        self._directions = row_of(self.north_of_wind, self.direction_offset)
        self.form.addRow("North, and offset", self._directions)
        tooltip = (
            "In the project's coordinate system. Only the flow model needs it, whose panel can place the mast too."
        )
        self.east, self.north = (NumberBox(_COORDINATE, tooltip) for _ in range(2))
        self._known_position = (wind.x, wind.y) if wind.x is not None and wind.y is not None else position
        x, y = state.coordinates.shown_point(self._known_position) if self._known_position else (None, None)
        self.east.display(x)
        self.north.display(y)
        self._is_placed = wind.x is not None  # as a point WRG is, once the flow model has taken it for a mast
        self._position = row_of(self.east, self.north)
        self.form.addRow("East, north", self._position)
        self.setback = self._add("Setback", number_box(ExclusionSource, "setback_m"), "setback_m")
        self.setback.display(source.setback_m if isinstance(source, ExclusionSource) else 0)
        choices = {True: f"Keep the project's {len(state.receptors)}", False: "Replace them all"}
        self.keeping = ChoiceBox(choices, "A receptor with the same id as a new one is always replaced")
        self.form.addRow("Existing receptors", self.keeping)
        self.name = tipped(QLineEdit(), "What layouts call this type")
        self.form.addRow("Name", self.name)
        self.diameter = self._add("Diameter", number_box(TypeSource, "diameter_m"), "diameter_m")
        self.hub_height = self._add("Hub height", number_box(TypeSource, "hub_height_m"), "hub_height_m")
        self.hub_column = ChoiceBox({}, "The file names no hub height, but these columns could hold it")
        self.hub_column.setPlaceholderText("Choose…")
        self.form.addRow("Hub height from", self.hub_column)
        self.types: dict[str, ChoiceBox] = {}
        self._possible_hub_columns: Mapping[str, str] = {}

    def _add(self, label: str, box: Any, key: str) -> Any:
        self.form.addRow(label, box)
        box.edited.connect(lambda value: self._give(key, value))
        return box

    def _give(self, key: str, value: object) -> None:
        self._given[key] = value
        self.edited.emit()

    def values(self, use: Use) -> dict[str, Any]:
        """Return the fields of a source that these rows set."""
        values = dict(self._given)
        if part := values.pop("part", None):
            values |= {"entry": part, "layers": (part,)}
        if use is Use.REFERENCE:
            return values | {"long_term": self.method.currentData()}
        x, y = self.east.number, self.north.number
        if x is not None and y is not None:
            x, y = self._state.coordinates.entered_point((x, y), self._known_position)
        position = {"x": x, "y": y} if self.form.isRowVisible(self._position) else {}
        return values | position | {"name": self.name.text().strip() or None}

    @property
    def type_names(self) -> dict[str, str]:
        return {name: box.currentData() for name, box in self.types.items() if box.currentIndex() >= 0}

    def check_answered(self) -> None:
        """Raise `InputError` if a layout's hub height or type is still open."""
        if self._possible_hub_columns and self.hub_column.currentIndex() < 0:
            columns = listing(self._possible_hub_columns.values(), 4)
            raise InputError(f"Say where the hub height comes from. No column is named so, but there are {columns}.")
        if len(self.type_names) < len(self.types):
            raise InputError("Choose a type in every row.")

    def display(self, trials: Sequence[Trial], has_parts: bool, has_own_setbacks: bool) -> None:
        """Show the rows that these trials need, with what they found."""
        by_use = {trial.step.use: trial for trial in trials}
        first = trials[0]
        reading = first.reading
        is_series = first.kind in (Kind.TIME_SERIES, Kind.REFERENCE)
        speeds = speed_titles(first.interpretation) if is_series else []
        self.main_speed.offer({title: title for title in speeds})
        if isinstance(first.content, Layer) and first.content.channels:
            self.main_speed.display(first.content.channels.speeds[0].column)
        series = reading.data if reading and isinstance(reading.data, TimeSeries) else None
        day_first = reading.chosen.day_first if reading else None
        self.dates.setCurrentIndex(-1 if day_first is None else self.dates.findData(day_first))
        if reading and not has_parts:
            self.part.offer({layer.name: layer.name for layer in reading.layers})
            self.part.setCurrentIndex(self.part.findData(self._given.get("part") or _chosen_part(first)))
        self._show_type(by_use.get(Use.TURBINE))
        shown = {
            self.part: self.part.count() > 1,
            self.main_speed: len(speeds) > 1,
            self.dates: bool(series and (series.dates_are_ambiguous or day_first is not None)),
            self.sectors: first.kind is Kind.TIME_SERIES,
            self.method: Use.REFERENCE in by_use,
            self.roughness: first.step.source.path.suffix.lower() in generalised.SUFFIXES,
            self._directions: Use.WIND in by_use and first.kind is not Kind.SPEED_MAP,
            self._position: first.kind in (Kind.TIME_SERIES, Kind.WIND_CLIMATE) or self._is_placed,
            self.setback: Use.EXCLUSION in by_use and not has_own_setbacks,
            self.keeping: Use.RECEPTORS in by_use and bool(self._state.receptors),
            **dict.fromkeys((self.name, self.diameter, self.hub_height), Use.TURBINE in by_use),
        }
        for row, is_shown in shown.items():
            self.form.setRowVisible(row, is_shown)
        self._show_hub_column(trials)
        self.show_types(trials)

    def _show_hub_column(self, trials: Sequence[Trial]) -> None:
        """Ask which unnamed column is the hub height, since the type's in its place would change the energy."""
        layouts = [trial.reading for trial in trials if trial.reading and trial.step.use in LAYOUT_USES]
        possible = {title: text for layout in layouts for title, text in layout.possible_hub_columns.items()}
        self._possible_hub_columns = possible
        box = self.hub_column
        if possible:
            is_declined = box.currentData() == NO_HUB_COLUMN
            box.offer(possible | {NO_HUB_COLUMN: "No column: each type's own"})
            box.setCurrentIndex(box.count() - 1 if is_declined else -1)
        elif layouts and (in_use := layouts[0].interpretation.first(Role.HUB_HEIGHT)):
            box.setCurrentIndex(box.findData(in_use.column))
        self.form.setRowVisible(box, bool(possible or (layouts and box.currentIndex() >= 0)))

    def _show_type(self, trial: Trial | None) -> None:
        if trial and trial.reading:
            sheet = trial.reading.data
            taken = [turbine_type.name for turbine_type in self._state.fleet.types]
            self.name.setText(self.name.text() or unused_name(sheet.name, taken))
            self.diameter.display(self._given.get("diameter_m") or sheet.diameter_m)
            self.hub_height.display(self._given.get("hub_height_m") or sheet.hub_height_m)

    def show_types(self, trials: Sequence[Trial]) -> None:
        """Give each of a layout's commonest type names a row, and one to all others."""
        counts = sum((trial.type_counts for trial in trials[1:]), trials[0].type_counts)
        fleet = self.fleet
        known = [turbine_type.name for turbine_type in fleet.types]
        labels = {name: f"{count} × {name or 'no type'}" for name, count in counts.most_common(_MAX_TYPE_ROWS)}
        if len(counts) > _MAX_TYPE_ROWS:
            labels[_OTHER_TYPES] = f"{len(counts) - _MAX_TYPE_ROWS} other types"
        if (list(labels), known) == (list(self.types), self._offered_types):
            return
        self._offered_types = known
        for box in self.types.values():
            self.form.removeRow(box)
        self.types = {}
        matches = fleet.matching_types(labels)
        for name, label in labels.items():
            box = self.types[name] = ChoiceBox(dict(zip(known, known, strict=True)), "The type to use")
            box.setPlaceholderText("Choose…")
            box.edited.connect(self.type_chosen)
            if name in matches or len(fleet.types) > 1:
                box.setCurrentIndex(box.findData(matches.get(name)))
            self.form.addRow(plain_label(label[:50], wrap=False), box)


def _chosen_part(trial: Trial) -> str | None:
    chosen = trial.reading.chosen if trial.reading else None
    return chosen.entry or next(iter(chosen.layers or ()), None) if chosen else None
