"""The roads on the map, which follow every edit and drag."""

from PySide6.QtCore import QObject

from windlayout.analyses.roads import plots
from windlayout.analyses.roads.run import ROADS
from windlayout.analyses.roads.settings import ROADS_TABLE, uses_roads
from windlayout.charts.map.route_layer import Routes
from windlayout.gui.document import Document
from windlayout.gui.live import Live
from windlayout.gui.map.canvas import MapCanvas


class LiveRoads(QObject):
    """It calculates only while the panel is in front, or the project uses roads and their layer is ticked."""

    def __init__(self, document: Document, view: MapCanvas) -> None:
        super().__init__(view)
        self._document = document
        self._is_in_front = False
        self._chosen: int | None = None
        self.layer = view.add_routes("Roads", uses_roads)
        signals = document.shown_paced, self.layer.visibleChanged
        self.live = Live.of(view.viewport(), document, ROADS, *signals, is_wanted=self._is_wanted, patience_ms=1500)
        self.live.changed.connect(self._draw)
        document.shown_changed.connect(self._follow_the_entrance)
        document.shown_paced.connect(self._draw)

    def follow_the_panel(self, is_in_front: bool) -> None:
        self._is_in_front = is_in_front
        self.live.refresh()
        self._draw()

    def pick_out(self, road: int | None) -> None:
        self._chosen = road
        self._draw()

    def _is_wanted(self) -> bool:
        return self._is_in_front or (self.layer.isVisible() and uses_roads(self._document.shown))

    def _follow_the_entrance(self) -> None:
        document = self._document
        if document.shown.get(ROADS_TABLE) is not document.state.get(ROADS_TABLE):
            self._draw()

    def _draw(self) -> None:
        """Draw the last result, but a given entrance where it is now, even if no road can begin there."""
        if not self._is_wanted():
            self.layer.show_routes(None)
            return
        result = self.live.result
        routes = plots.routes_of(result, self._chosen if self._is_in_front else None) if result else Routes()
        if entrance := self._document.shown.get(ROADS_TABLE).entrance:
            others = [station for station in routes.stations if station.title != plots.ENTRANCE]
            routes = routes._replace(stations=[*others, plots.entrance_station(entrance.point, is_given=True)])
        self.layer.show_routes(routes)
