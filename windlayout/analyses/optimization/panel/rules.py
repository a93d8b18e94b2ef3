"""The Rules panel says where turbines may stand, and which of them break a rule by how much."""

from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QPushButton, QSizePolicy, QWidget

from windlayout.analyses.optimization.panel.selection_dialog import SelectionDialog
from windlayout.core.description import Column, Row
from windlayout.core.errors import InputError
from windlayout.formats.tables.decimals import typed_number
from windlayout.gui.document import Document
from windlayout.gui.file_work import FileWork
from windlayout.gui.live import Live, quick
from windlayout.gui.widgets.forms import SettingsForm, column_layout, row_of, tipped
from windlayout.gui.widgets.messages import plain_label, show_error
from windlayout.gui.widgets.table import RecordTable
from windlayout.gui.widgets.two_parts import TwoParts
from windlayout.models.constraints.broken_rules import BrokenRule
from windlayout.project.broken_rules import broken_rules
from windlayout.project.edits.setbacks import with_selection_setback, with_setback
from windlayout.project.inputs import Input
from windlayout.project.layer import Layer
from windlayout.project.layer_features import LayerFeatures, features_of
from windlayout.project.settings import RULES, Settings
from windlayout.project.site import name_of, setback_m
from windlayout.project.wind_farm import WindFarm

_MIN_TABLE_PX = 110
_ZONES = (
    Column("number", "No.", format="d"),
    Column("name", "Exclusion zone"),
    Column("setback_m", "Setback, m", "", ",g", "Double-click to change it", editable=True),
)
_BREACHES = (
    Column("turbine", "Turbine"),
    Column("title", "Rule"),
    Column("distance_m", "Distance", "m", ",.1f", "Negative outside the boundary, or inside a zone"),
    Column("limit_m", "Limit", "m", ",.1f"),
)
_RULE_TITLES = {
    "boundary": "Boundary",
    "boundary_setback": "Boundary setback",
    "rotor_inside": "Rotor inside",
    "zone": "{}",
    "slope": "Slope",
    "spacing": "Spacing to {}",
}


class _Findings(NamedTuple):
    land: str
    breaches: tuple[BrokenRule, ...]


def _findings(wind_farm: WindFarm) -> _Findings:
    site, settings = wind_farm.site, wind_farm.settings
    if site.boundary is None or (area := wind_farm.buildable_area()) is None:
        text = "There is no boundary yet. Import or draw one, from the Site menu."
    else:
        rotor = f", for a rotor of {wind_farm.largest_diameter_m:g} m" if settings.rotor_inside_boundary else ""
        text = f"Buildable: {area.area / 1e4:,.1f} of {site.boundary.area / 1e4:,.1f} ha{rotor}."
    if settings.max_slope_deg is not None and site.tin is None:
        text += " The limit on the slope needs terrain."
    return _Findings(text, broken_rules(wind_farm))


def _row(breach: BrokenRule) -> Row:
    return vars(breach) | {"title": _RULE_TITLES[breach.rule].format(breach.subject)}


class RulesPanel(TwoParts):
    edit_asked = Signal(object)
    removal_asked = Signal(object)

    def __init__(self, document: Document, work: FileWork) -> None:
        rules, findings = QWidget(), QWidget()
        super().__init__(rules, findings, first_stretch=2)
        self._document = document
        self._work = work
        self._listed_zones: tuple[Input, ...] | None = None
        self._number = 0
        self.form = SettingsForm(Settings, RULES, partial(document.change_setting, "settings"))
        self.zones = tipped(RecordTable(_ZONES, compact=True), "Points, lines or polygons that turbines stay off")
        self.add = tipped(QPushButton("Import…"), "Import dwellings, roads, protected land or any other shapes")
        self.draw = tipped(QPushButton("Draw"), "Draw a zone by clicking its corners on the map")
        self.change = tipped(QPushButton("Change…"), "Change the zone's setback, layers or coordinate system")
        self.select = tipped(QPushButton("By attribute…"), "Give some of the zone's features a setback of their own")
        self.remove = tipped(QPushButton("Remove"), "Remove the selected zone")
        self.summary = plain_label()
        self.verdict = plain_label()
        self.breaches = RecordTable(_BREACHES)

        for table in (self.zones, self.breaches):  # their own wish for height would make the panel scroll
            table.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
            table.setMinimumHeight(_MIN_TABLE_PX)
        layout = column_layout(rules, self.form, self.summary)
        layout.addWidget(self.zones, stretch=1)
        layout.addLayout(row_of(self.add, self.draw))
        layout.addLayout(row_of(self.change, self.select, self.remove))
        column_layout(findings, self.verdict).addWidget(self.breaches, stretch=1)

        self.change.clicked.connect(lambda: self.edit_asked.emit(self._zone))
        self.select.clicked.connect(self._read_features)
        self.remove.clicked.connect(lambda: self.removal_asked.emit(self._zone))
        self.zones.picked.connect(self._pick_zone)
        self.zones.edited.connect(self._type_setback, Qt.ConnectionType.QueuedConnection)
        self.breaches.picked.connect(lambda turbine_id: document.select([turbine_id]))
        self._live = Live(self, lambda: (document.state.wind_farm,), quick(_findings), document.changed)
        self._live.changed.connect(self._show_findings)
        document.changed.connect(self._refresh)

    @property
    def _zone(self) -> Input:
        return self._document.state.site.inputs.zones[self._number - 1]

    def _pick_zone(self, number: int) -> None:
        self._number = number
        for button in (self.change, self.remove):
            button.setEnabled(bool(number))
        self.select.setEnabled(bool(number) and isinstance(self._zone, Layer))

    def _refresh(self) -> None:
        state = self._document.state
        settings = state.settings
        zones = state.site.inputs.zones
        self.form.display(settings, unused=() if settings.spacing_along_diameters else ["spacing_axis_deg"])
        if zones == self._listed_zones:
            return
        new = [number for number, zone in enumerate(zones, 1) if zone not in (self._listed_zones or ())]
        self._listed_zones = zones
        self._pick_zone(max(new, default=len(zones)))
        rows = [
            {"number": number, "name": name_of(zone), "setback_m": setback_m(zone)}
            for number, zone in enumerate(zones, 1)
        ]
        self.zones.display(rows, self._number)

    def _show_findings(self) -> None:
        findings = self._live.result
        breaches = findings.breaches if findings else ()
        self.summary.setText(findings.land if findings else self._live.problem)
        self.breaches.display([_row(breach) for breach in breaches])
        count = len({breach.turbine for breach in breaches})
        verdict = {0: "No turbine breaks a rule.", 1: "1 turbine breaks a rule:"}.get(count)
        self.verdict.setText((verdict or f"{count:,} turbines break a rule:") if findings else "")

    def _type_setback(self, number: int, _key: str, text: str) -> None:
        state = self._document.state
        zone = state.site.inputs.zones[number - 1]
        if (new_m := typed_number(text.strip().removesuffix("m").strip())) is None:
            show_error(self, InputError(f"A setback is a number of metres, not '{text}'."))
            return
        done = partial(self._document.apply, f"Change the setback of {name_of(zone)}")
        self._work.run(partial(with_setback, state, zone, new_m), done)

    def _read_features(self) -> None:
        crs = self._document.state.crs
        if isinstance(zone := self._zone, Layer):
            self._work.run(lambda report, token: features_of(zone, crs), partial(self._select, zone))

    def _select(self, zone: Layer[Any], features: LayerFeatures) -> None:
        if not features.titles:
            show_error(self, InputError("Its features have no attributes to select by.", zone.source.path))
        elif chosen := SelectionDialog(self, name_of(zone), features, setback_m(zone)).ask():
            state = self._document.state
            job = partial(with_selection_setback, state, zone, features, chosen.indices, chosen.setback_m)
            done = partial(self._document.apply, f"Set back from {chosen.condition}")
            self._work.run(partial(job, condition=chosen.condition), done)
