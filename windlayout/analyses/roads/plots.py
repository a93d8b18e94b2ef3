"""The roads on the map, and their profiles."""

from typing import Self

import numpy as np
from PySide6.QtGui import QColor

from windlayout.analyses.roads.notices import road_name
from windlayout.analyses.roads.run import RoadResult
from windlayout.charts import style
from windlayout.charts.map.route_layer import RouteGroup, Routes, Station
from windlayout.charts.plots import Chart
from windlayout.core.arrays import Floats, Point
from windlayout.models.roads.network import RoadNetwork

ENTRANCE = "Entrance"
_ROAD = QColor("#6b4423")
_MARK_M = 15.0
_LEAST_RELIEF_M = 10.0


def routes_of(result: RoadResult, chosen: int | None = None) -> Routes:
    """Return what the map draws of the roads. One of them may be picked out."""
    network = result.network
    if not network:
        return Routes()
    paths = result.paths
    groups = [
        RouteGroup("New road", paths, _ROAD, 3.0),
        RouteGroup("Road in the profile", paths[chosen : chosen + 1] if chosen is not None else [], style.ORANGE, 3.0),
        RouteGroup("Bend too tight", _tight_bends(network), style.FAULT, 2.0),
    ]
    points = result.inputs.places
    stations = [Station("No road", points[turbine], "Not reached", style.FAULT) for turbine in network.unreachable]
    if network.entrance:
        stations.append(entrance_station(network.entrance, is_given=bool(result.inputs.settings.entrance)))
    return Routes(groups, stations)


def entrance_station(point: Point, is_given: bool) -> Station:
    return Station(ENTRANCE if is_given else f"{ENTRANCE} (assumed)", point, ENTRANCE, _ROAD)


def _tight_bends(network: RoadNetwork) -> list[Floats]:
    diamond = _MARK_M * np.array([(1, 0), (0, 1), (-1, 0), (0, -1), (1, 0)])
    return [place + diamond for road in network.segments for place in road.tight_bends]


class ProfileChart(Chart):
    """The ground along one road, after that along the roads that lead to it."""

    def __init__(self) -> None:
        super().__init__("Distance along the road, m", "Height, m")
        self.before = self.curve("The way there", style.NEIGHBOUR)
        self.road = self.curve("Road", style.ORANGE)

    def showing(self, network: RoadNetwork, index: int) -> Self:
        *earlier, road = (network.segments[step] for step in network.route_to(index))
        way = network.profile(np.vstack([step.path for step in earlier])) if earlier else (np.empty(0), np.empty(0))
        distances_m, heights_m = network.profile(road.path)
        self.before.setData(*way)
        self.road.setData(distances_m + sum(step.length_m for step in earlier), heights_m)
        self.key.getLabel(self.road).setText(f"{road_name(index)}, up to {100 * road.max_grade:.1f} %")
        all_m = np.append(way[1], heights_m)
        self.setYRange(np.nanmin(all_m), max(np.nanmax(all_m), np.nanmin(all_m) + _LEAST_RELIEF_M))
        return self
