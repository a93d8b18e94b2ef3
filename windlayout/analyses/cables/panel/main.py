"""The Cables panel: the network's figures, the ways to design and edit it, and its tables."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtWidgets import QGridLayout, QLabel, QScrollArea, QTabWidget, QVBoxLayout, QWidget

from windlayout.analyses.cables import edits, tables
from windlayout.analyses.cables.panel.on_map import CablesOnMap
from windlayout.analyses.cables.panel.pages import CataloguePage, SubstationPage, ZoneList, button
from windlayout.analyses.cables.panel.tools import LinkTool, SubstationTool
from windlayout.analyses.cables.run import CableInputs, cables_of
from windlayout.analyses.cables.settings import CABLES_TABLE, CableSettings
from windlayout.core.description import Table
from windlayout.core.jobs import CancelToken, ProgressCallback
from windlayout.core.notices import Notice
from windlayout.gui.live import Live, WhenSeen
from windlayout.gui.tools.tool import Tool
from windlayout.gui.widgets.boxes import Number, NumberBox
from windlayout.gui.widgets.forms import SettingsForm, stacked
from windlayout.gui.widgets.messages import headline, plain_label
from windlayout.gui.widgets.pages import NoticeList, Page, PageView
from windlayout.gui.workbench import Workbench
from windlayout.project.fields import Setting, settings_of
from windlayout.project.state import State
from windlayout.project.wind_farm import NO_TURBINES

TITLE = "Cables"
_TIME = Setting("Time", "How long a design searches", "s", value_type=float, low=1, high=3600)
_BEFORE_ZONES = ("branched", "max_feeders", "feeder_price", "clearance_m", "substation_count", "follow_roads", "avoid")


class _Tables(NamedTuple):
    loss: str
    links: Table
    substations: Table
    quantities: Table
    notices: list[Notice]


def _tables(inputs: CableInputs, report: ProgressCallback, token: CancelToken) -> _Tables:
    result = cables_of(inputs)
    loss = "The loss needs wind data."
    if result.loss_mwh is not None:
        is_in_p50 = inputs.settings.has_network and inputs.settings.calculate_loss
        loss = f"Loss {result.loss_mwh:,.0f} MWh a year, {result.loss_pct:.2f} %: {'' if is_in_p50 else 'not '}in P50."
    return _Tables(loss, tables.links(result), tables.substations(result), tables.quantities(result), result.notices)


class CablesPanel(QWidget):
    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self._workbench = workbench
        document = self._document = workbench.document
        view = workbench.view
        self.on_map = CablesOnMap(document, view)
        self.substation_tool = SubstationTool(document, view, self.on_map)
        self.link_tool = LinkTool(document, view, self.on_map, self._apply_if_possible)

        self.figures = headline()
        self.loss = plain_label()
        self.notices = NoticeList()
        self.time = NumberBox(Number.of(_TIME), _TIME.description)
        self.time.display(edits.DEFAULT_TIME_S)
        add_button = partial(button, workbench)
        self.start = add_button("Design", "Search for the cheapest network, and keep it in the project", self.design)
        self.place = add_button("Place substations", SubstationTool.hint, partial(self.use, self.substation_tool))
        self.pin = add_button("Pin or redraw", LinkTool.hint, partial(self.use, self.link_tool))
        self.optimize = add_button("Optimise", "Move them to where the cables cost least", partial(self.design, True))
        self.free = add_button("Free all pins", "Let a design choose every link again", self._free_pins)
        self.clear = add_button("Remove the design", "Remove it, with its pins and substations", self._clear)

        self.links = PageView(min_table_px=90, sortable=True)
        self.quantities = PageView(min_table_px=90)
        self.catalogue = CataloguePage(workbench)
        self.substations = SubstationPage(workbench, self.on_map, self.optimize)
        self.zones = ZoneList(workbench)
        others = [name for name in settings_of(CableSettings) if name not in _BEFORE_ZONES]
        self.forms = [SettingsForm(CableSettings, names, self._change) for names in (_BEFORE_ZONES, others)]
        self.forms[0].align_with(self.forms[1])
        self.tabs = QTabWidget()
        self._arrange()

        self.live = Live(self, self._inputs, _tables, document.changed, show=self._show_tables)
        self.on_map.live.changed.connect(self._show_figures)
        self.links.picked.connect(document.select_one)
        WhenSeen(self, self._show_settings, document.changed)

    def _arrange(self) -> None:
        settings = QScrollArea(widgetResizable=True)
        settings.setFrameShape(QScrollArea.Shape.NoFrame)
        settings.setWidget(stacked(self.forms[0], self.zones, self.forms[1], self.free, self.clear))
        for page, title in (
            (self.links, "Links"),
            (self.quantities, "Bill"),
            (self.catalogue, "Sizes"),
            (self.substations, "Stations"),
            (settings, "Settings"),
        ):
            self.tabs.addTab(page, title)
        buttons = QGridLayout()
        buttons.addWidget(self.start, 0, 0)
        buttons.addWidget(QLabel("for"), 0, 1)
        buttons.addWidget(self.time, 0, 2)
        buttons.addWidget(self.place, 1, 0)
        buttons.addWidget(self.pin, 1, 1, 1, 2)
        layout = QVBoxLayout(self)
        layout.addWidget(self.figures)
        layout.addWidget(self.loss)
        layout.addLayout(buttons)
        layout.addWidget(self.tabs, stretch=1)
        layout.addWidget(self.notices)

    def design(self, move_substations: bool = False) -> None:
        text = "Optimise the substations" if move_substations else "Design the cables"
        self.time.interpretText()
        search = partial(edits.designed, self._document.state, self.time.value(), 0, move_substations=move_substations)
        self.on_map.layer.show()
        self._workbench.work.run(search, partial(self._document.apply, text))

    def use(self, tool: Tool) -> None:
        self._workbench.bring_forward(TITLE)
        self.on_map.layer.show()
        self._workbench.view.use(tool)

    def show_part(self, key: str) -> None:
        """Lead the user to the catalogue, the substations or the zones."""
        boxes = {"catalogue": self.catalogue.table, "substations": self.substations.table, "zones": self.zones}
        self._workbench.show_box(TITLE, boxes[key])

    def _apply_if_possible(self, text: str, state: State) -> None:
        self._workbench.work.run(lambda report, token: edits.checked(state), partial(self._document.apply, text))

    def _change(self, name: str, value: Any) -> None:
        self._document.apply("Change a setting", edits.changed(self._document.state, **{name: value}))

    def _free_pins(self) -> None:
        self._document.apply("Free all pins", edits.changed(self._document.state, pins=()))

    def _clear(self) -> None:
        state = edits.changed(self._document.state, pins=(), tree=(), substations=(), designed_for=None)
        self._document.apply("Remove the cables", state)

    def _inputs(self) -> CableInputs | None:
        state = self._document.state
        return CableInputs.of(state) if state.fleet.turbines else None

    def _show_settings(self) -> None:
        state = self._document.state
        settings = state.get(CABLES_TABLE)
        unused = {
            "substation_count": bool(settings.substations),
            "follow_roads": state.surface.is_sea,
            "typed_share_pct": not settings.calculate_loss,
        }
        for form in self.forms:
            form.display(settings, [name for name, is_unused in unused.items() if is_unused])
        self.forms[1].show_automatic("voltage_kv", CableInputs.of(state).catalogue.voltage_kv)
        self.catalogue.refresh()
        self.zones.refresh()
        self.free.setEnabled(bool(settings.pins))
        self.clear.setEnabled(settings.has_network)
        for needs_turbines in (self.start, self.pin, self.optimize):
            needs_turbines.setEnabled(bool(state.fleet.turbines))
        if self.live.result is None:
            self._show_tables(None)

    def _show_figures(self) -> None:
        result = self.on_map.live.result
        text = f"{result.length_m / 1000:,.2f} km, {result.cost:,.0f} {result.inputs.money.currency}" if result else "–"
        self.figures.setText(text)

    def _show_tables(self, shown: _Tables | None) -> None:
        waiting = "Calculating… The first time, this includes compiling." if self._inputs() else NO_TURBINES
        self.loss.setText(shown.loss if shown else self.live.problem or waiting)
        self.notices.display(shown.notices if shown else ())
        self.substations.display(shown.substations.rows if shown else None)
        self.links.display(Page("", table=shown and shown.links, selected=self._document.selected_id))
        self.quantities.display(Page("", table=shown and _with_units(shown.quantities)))


def _with_units(quantities: Table) -> Table:
    """Return the bill with each unit after its item, since a narrow panel has no column for it."""
    return replace(quantities, rows=[{**row, "item": f"{row['item']}, {row['unit']}"} for row in quantities.rows])
