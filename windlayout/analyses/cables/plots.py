"""A network as the map draws it."""

import numpy as np
from PySide6.QtGui import QColor

from windlayout.analyses.cables.run import CableResult
from windlayout.charts import style
from windlayout.charts.map.route_layer import RouteGroup, Routes, Station
from windlayout.core.arrays import Floats

_COLOURS = tuple(map(QColor, ("#0a6cff", "#c400c4", "#00308f", "#008c8c", "#111111")))
_THINNEST_PX, _THICKEST_PX = 2.0, 4.0


def routes(result: CableResult) -> Routes:
    """Return the cables by size, which shows in their colour and their width, and the substations."""
    types, paths = result.plan.types, result.network.paths
    by_capacity = np.argsort([cable.capacity_mw for cable in types], kind="stable").tolist()
    widths_px = np.linspace(_THINNEST_PX, _THICKEST_PX, len(types)).tolist() if len(types) > 1 else [_THINNEST_PX]
    groups = [
        RouteGroup(
            f"Cable {types[index].name}",
            [paths[link] for link in np.flatnonzero(result.link_types == index)],
            _COLOURS[rank % len(_COLOURS)],
            widths_px[rank],
        )
        for rank, index in enumerate(by_capacity)
    ]
    pinned = [paths[link] for link in np.flatnonzero(result.is_pinned)]
    groups.append(RouteGroup("Pinned link", pinned, style.ORANGE, 2, is_dashed=True))
    return Routes(groups, stations(result.substations, is_assumed=not result.inputs.settings.substations))


def stations(points: Floats, is_assumed: bool = False) -> list[Station]:
    title, colour = ("Substation, assumed", QColor("white")) if is_assumed else ("Substation", style.SELECTED)
    return [Station(f"S{number}", (x, y), title, colour) for number, (x, y) in enumerate(points.tolist(), 1)]
