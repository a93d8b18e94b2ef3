"""The roads, as a layer of a drawing."""

from collections.abc import Iterator

import numpy as np
import shapely

from windlayout.analyses.base import Evaluator
from windlayout.analyses.roads.run import ROADS, RoadInputs
from windlayout.analyses.roads.settings import uses_roads
from windlayout.analyses.roads.tables import road_table
from windlayout.core.notices import texts
from windlayout.formats.gis.features import Feature
from windlayout.project.exports.drawings import Drawing, LayerExport
from windlayout.project.state import State

_LAYER = "roads"
_DRAPED_STEP_M = 20.0


def _roads(drawing: Drawing) -> Iterator[Feature]:
    result = Evaluator(drawing.state, token=drawing.token)(ROADS)
    drawing.warnings.extend(texts(result.notices))
    tin = result.inputs.tin
    table = road_table(result)
    for path, row in zip(result.paths, table.rows, strict=True):
        line = shapely.LineString(path)
        if tin:
            points = shapely.get_coordinates(line.segmentize(_DRAPED_STEP_M))
            line = shapely.LineString(np.column_stack([points, tin.elevation_m(points)]))
        yield Feature(_LAYER, line, {"name": row["id"]} | {column.key: row[column.key] for column in table.columns[1:]})


def _can_have_roads(state: State) -> bool:
    return bool(state.fleet.turbines) and not RoadInputs.of(state).is_at_sea


LAYER_EXPORTS = {_LAYER: LayerExport("Roads", _roads, _can_have_roads, uses_roads)}
