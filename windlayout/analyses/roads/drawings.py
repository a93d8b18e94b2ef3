"""The roads, the crane pads and the entrance, as layers of a drawing."""

from collections.abc import Iterator

import numpy as np
import shapely

from windlayout.analyses.base import Evaluator
from windlayout.analyses.roads.run import ROADS, RoadInputs, RoadResult
from windlayout.analyses.roads.settings import ROADS_TABLE, uses_roads
from windlayout.analyses.roads.tables import road_table, turbine_table
from windlayout.core.notices import texts
from windlayout.formats.gis import features
from windlayout.formats.gis.features import Feature
from windlayout.project.exports.drawings import Drawing, LayerExport
from windlayout.project.state import State

_DRAPED_STEP_M = 20.0
_FIELDS = {
    "name": "id",
    "from": "from",
    "to": "to",
    "turbines": "turbines",
    "length_m": "length_m",
    "grade_pct": "max_grade_pct",
    "radius_m": "min_radius_m",
    "cut_m3": "cut_m3",
    "cost": "cost",
}
"""The key of each field in the table of roads. A shapefile's fields have ten letters at most."""


def _result(drawing: Drawing) -> RoadResult:
    result = Evaluator(drawing.state, token=drawing.token)(ROADS)
    drawing.warnings.extend(text for text in texts(result.notices) if text not in drawing.warnings)
    return result


def _roads(drawing: Drawing) -> Iterator[Feature]:
    result = _result(drawing)
    tin = result.inputs.tin
    for path, row in zip(result.paths, road_table(result).rows, strict=True):
        line = shapely.LineString(path)
        if tin:
            points = shapely.get_coordinates(line.segmentize(_DRAPED_STEP_M))
            line = shapely.LineString(np.column_stack([points, tin.elevation_m(points)]))
        yield Feature(features.ROADS, line, {field: row[key] for field, key in _FIELDS.items()})


def _pads(drawing: Drawing) -> Iterator[Feature]:
    """Yield each pad as a square about its turbine. It shows the pad's size, and not how it will be laid out."""
    result = _result(drawing)
    half_m = result.inputs.settings.pad_area_m2**0.5 / 2
    for (x, y), row in zip(result.inputs.places, turbine_table(result).rows, strict=True):
        fields = {"name": row["id"], "cut_m3": row["pad_cut_m3"], "reached": row["reached"]}
        yield Feature(features.PADS, shapely.box(x - half_m, y - half_m, x + half_m, y + half_m), fields)


def _entrance(drawing: Drawing) -> Iterator[Feature]:
    result = _result(drawing)
    if result.network and (entrance := result.network.entrance):
        ground_m = np.nan_to_num(drawing.state.ground_m(np.array([entrance])))
        point = shapely.Point(*entrance, *(ground_m if result.inputs.tin else ()))
        yield Feature(features.ENTRANCES, point, {"id": "Entrance", "assumed": not result.inputs.settings.entrance})


def _can_have_roads(state: State) -> bool:
    return bool(state.fleet.turbines) and not RoadInputs.of(state).is_at_sea


def _can_have_pads(state: State) -> bool:
    return _can_have_roads(state) and state.get(ROADS_TABLE).pad_area_m2 > 0


LAYER_EXPORTS = {
    features.ROADS: LayerExport("Roads", _roads, _can_have_roads, uses_roads),
    features.PADS: LayerExport("Crane pads", _pads, _can_have_pads, uses_roads),
    features.ENTRANCES: LayerExport("The roads' entrance", _entrance, _can_have_roads, uses_roads),
}
