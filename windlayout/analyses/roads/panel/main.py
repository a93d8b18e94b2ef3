"""The roads with their profiles, their quantities, and their settings."""

from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QPushButton, QVBoxLayout, QWidget

from windlayout.analyses.costs.settings import money_of
from windlayout.analyses.roads import tables
from windlayout.analyses.roads.layers import layers_of
from windlayout.analyses.roads.notices import road_name
from windlayout.analyses.roads.panel.crossings import CrossingsPage
from windlayout.analyses.roads.panel.road_layer import LiveRoads
from windlayout.analyses.roads.plots import ProfileChart
from windlayout.analyses.roads.results import why_no_roads
from windlayout.analyses.roads.run import RoadResult
from windlayout.analyses.roads.settings import (
    DEFAULT_PRICES_USD,
    NO_LAYER,
    ROADS_TABLE,
    RoadSettings,
    price_of,
    with_entrance,
)
from windlayout.core.crs import MAX_COORDINATE
from windlayout.core.errors import InputError, named
from windlayout.gui.document import Document
from windlayout.gui.live import WhenSeen
from windlayout.gui.widgets.boxes import ChoiceBox, NumberList, NumberListBox
from windlayout.gui.widgets.forms import SettingsForm, form_layout, stacked, tipped
from windlayout.gui.widgets.messages import headline, plain_label, show_error
from windlayout.gui.widgets.pages import Page, PageView
from windlayout.models.roads.network import RoadNetwork

_PAGES = ("Roads and profiles", "Quantities", "Turbines", "Crossings", "Settings")
_PROFILES, _QUANTITIES, _TURBINES, _CROSSINGS, _SETTINGS = _PAGES
_PACE_MS = 250


class RoadsPanel(QWidget):
    def __init__(self, document: Document, roads: LiveRoads) -> None:
        super().__init__()
        self._document = document
        self._roads = roads
        self._chosen = ""
        self._followed_id: str | None = None
        self.page = ChoiceBox({name: name for name in _PAGES}, "What to show")
        self.figure = headline()
        self.remark = plain_label()
        self.content = PageView(110, sortable=True)
        self.crossings = CrossingsPage(document)
        self.form = SettingsForm(RoadSettings, None, partial(document.change_setting, ROADS_TABLE))
        self.entrance = NumberListBox(
            NumberList("Automatic", "", -MAX_COORDINATE, MAX_COORDINATE), "Where the new roads begin, as x and y"
        )
        self.form.add_row("Entrance", self.entrance)
        self.place = tipped(QPushButton("Place the entrance"), "Click it onto the map, or drag it")
        self._settings = stacked(self.form)
        self._pace = QTimer(self, singleShot=True)

        layout = QVBoxLayout(self)
        layout.setSpacing(4)
        choice = form_layout()
        choice.addRow("Show", self.page)
        layout.addLayout(choice)
        layout.addWidget(self.figure)
        layout.addWidget(self.remark)
        for widget in (self.content, self.crossings, self._settings):
            layout.addWidget(widget, stretch=1)
        layout.addWidget(self.place)

        self.page.edited.connect(self._refresh)
        self.content.picked.connect(self._pick)
        self.entrance.edited.connect(self._type_entrance)
        self._pace.timeout.connect(self._refresh)
        WhenSeen(self, self._refresh_soon, roads.live.changed, document.view_changed)

    def turn_to_box(self, box: QWidget) -> None:
        self.page.display(_CROSSINGS if self.crossings.isAncestorOf(box) else _SETTINGS)
        self._refresh()

    def _refresh_soon(self) -> None:
        if not self._pace.isActive():
            self._pace.start(_PACE_MS if self._document.is_previewing else 0)

    def _pick(self, key: str) -> None:
        if self.page.currentData() == _TURBINES:
            self._document.select([key])
        elif self.page.currentData() == _PROFILES:
            self._chosen = key
            self._refresh()

    def _type_entrance(self, typed: tuple[float, ...] | None) -> None:
        state = self._document.state
        try:
            if typed and len(typed) != 2:
                raise InputError("The entrance is two numbers, x and y.")
            point = state.coordinates.entered_point(typed) if typed else None
            self._document.apply("Change the entrance", with_entrance(state, point))
        except InputError as error:
            show_error(self, error)
        self._display_settings()

    def _refresh(self, *_: object) -> None:
        name, live = self.page.currentData(), self._roads.live
        result = live.result
        for widget, is_shown in (
            (self.content, name not in (_CROSSINGS, _SETTINGS)),
            (self.crossings, name == _CROSSINGS),
            (self._settings, name == _SETTINGS),
        ):
            widget.setVisible(is_shown)
        self._display_settings()
        self.crossings.display()
        figure, page = "", Page("")
        if result and result.network:
            figure = f"{result.length_m / 1000:,.2f} km, {result.cost:,.0f} {result.inputs.money.currency}"
            remark = f"No road reaches {named('turbine', result.unreachable)}." if result.unreachable else ""
            page = self._page_of(name, result, result.network)._replace(notices=result.notices)
        else:
            remark = why_no_roads(result) if result else live.problem or "Routing the roads…"
        for label, text in ((self.figure, figure), (self.remark, remark)):
            label.setText(text)
            label.setVisible(bool(text))
        self.content.display(page)

    def _page_of(self, name: str, result: RoadResult, network: RoadNetwork) -> Page:
        index = self._chosen_road(result, network) if name == _PROFILES else None
        self._roads.pick_out(index)
        if name == _QUANTITIES:
            return Page("", table=tables.bill_of_quantities(result))
        if name == _TURBINES:
            return Page("", table=tables.turbine_table(result), selected=self._document.selected_id)
        if index is None:
            return Page("")
        if not network.land.tin:
            about = "No terrain lies under the turbines, so the ground is taken as level."
            return Page(about, None, tables.road_table(result), road_name(index))
        chart = self.content.chart if isinstance(self.content.chart, ProfileChart) else ProfileChart()
        return Page("", chart.showing(network, index), tables.road_table(result), road_name(index))

    def _chosen_road(self, result: RoadResult, network: RoadNetwork) -> int | None:
        """Return the road that was clicked, or that to the selected turbine, or else the steepest."""
        selected_id = self._document.selected_id
        if selected_id != self._followed_id:
            self._chosen = ""
            self._followed_id = selected_id
        ranks = [
            (road_name(index) == self._chosen, selected_id in {result.ids[end] for end in road.ends_at}, road.max_grade)
            for index, road in enumerate(network.segments)
        ]
        return ranks.index(max(ranks)) if ranks else None

    def _display_settings(self) -> None:
        state = self._document.state
        settings = state.get(ROADS_TABLE)
        names = [name for name, layer in layers_of(state.site).items() if layer.can_be_roads]
        choices = {name: name for name in (*names, settings.existing_roads)}
        self.form.offer("existing_roads", {"": "", NO_LAYER: ""} | choices | {"": "Automatic", NO_LAYER: "None"})
        self.form.display(settings)
        for name in DEFAULT_PRICES_USD:
            self.form.show_automatic(name, price_of(name, ROADS_TABLE.default, money_of(state)))
        self.entrance.display(state.coordinates.shown_point(settings.entrance.point) if settings.entrance else None)
