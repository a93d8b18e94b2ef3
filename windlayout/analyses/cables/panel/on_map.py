"""Keeps the map's layer of cables up with what is shown, also during a drag."""

from windlayout.analyses.cables import plots
from windlayout.analyses.cables.run import CABLES, CableResult
from windlayout.analyses.cables.settings import CABLES_TABLE, has_cables
from windlayout.charts.map.route_layer import Routes
from windlayout.core.arrays import Floats
from windlayout.gui.document import Document
from windlayout.gui.live import Live
from windlayout.gui.map.canvas import MapCanvas
from windlayout.project.position import points_of
from windlayout.project.state import State


class CablesOnMap:
    """A project without a network gets a draft only while the panel is in front, and otherwise calculates none."""

    def __init__(self, document: Document, view: MapCanvas) -> None:
        self._document = document
        self._view = view
        self._shows_draft = False
        self.layer = view.add_routes("Cables", self._has_data)
        self.live = Live.of(
            view,
            document,
            CABLES,
            document.shown_paced,
            self.layer.visibleChanged,
            is_wanted=self._is_wanted,
            show=self._show,
            even_unseen=True,
        )
        document.shown_changed.connect(self._follow_a_substation)
        document.changed.connect(self._show_substations_alone)

    @property
    def substations(self) -> Floats:
        """Where the given substations stand, or else the assumed ones that are shown."""
        given = points_of(self._document.state.get(CABLES_TABLE).substations)
        return self.live.result.substations if self.live.result and not len(given) else given

    def show_draft(self, is_shown: bool) -> None:
        self._shows_draft = is_shown
        self.live.refresh()
        self._view.arranged.emit()  # the Layers panel lists its row, or drops it

    def _follow_a_substation(self) -> None:
        """Keep up with every step of a substation's drag, since this layer draws it."""
        if self._document.shown.fleet is self._document.state.fleet:
            self.live.refresh()

    def _has_data(self, state: State) -> bool:
        return self._shows_draft or state.get(CABLES_TABLE).has_network

    def _is_wanted(self) -> bool:
        state = self._document.shown
        if self._shows_draft:
            return bool(state.fleet.turbines)
        return self.layer.isVisible() and has_cables(state)

    def _show(self, result: CableResult | None) -> None:
        self.layer.show_routes(plots.routes(result) if result else self._given_substations())

    def _show_substations_alone(self) -> None:
        if self.live.result is None:
            self._show(None)

    def _given_substations(self) -> Routes:
        return Routes(stations=plots.stations(points_of(self._document.shown.get(CABLES_TABLE).substations)))
