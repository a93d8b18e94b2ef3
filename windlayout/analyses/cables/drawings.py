"""The cables and the substations as layers of a drawing, and as part of a windIO farm."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from windlayout.analyses.base import Evaluator
from windlayout.analyses.cables import tables
from windlayout.analyses.cables.run import CABLES, CableResult
from windlayout.analyses.cables.settings import has_cables
from windlayout.core.errors import InputError
from windlayout.core.notices import texts
from windlayout.formats.gis import features
from windlayout.formats.gis.features import Feature
from windlayout.project.exports.drawings import Drawing, LayerExport
from windlayout.project.state import State


def _laid(state: State, warnings: list[str]) -> CableResult | None:
    """Return the network with its warnings told, or None with the reason, so that the rest can still be written."""
    try:
        result = Evaluator(state)(CABLES)
    except InputError as error:
        warnings.append(f"The cables are left out, since they cannot be laid. {error.cause}")
        return None
    warnings += texts(result.notices)
    return result


def _cables(drawing: Drawing) -> Iterator[Feature]:
    if result := _laid(drawing.state, drawing.warnings):
        for row, path in zip(tables.links(result).rows, result.network.paths, strict=True):
            yield Feature(features.CABLES, shapely.LineString(path), {"name": f"{row['from']} to {row['to']}", **row})


def _substations(drawing: Drawing) -> Iterator[Feature]:
    state = drawing.state
    if result := _laid(state, drawing.warnings):
        points = result.substations
        if state.site.tin:  # they stand on the ground, as the turbines do
            points = np.column_stack([points, np.nan_to_num(state.ground_m(points))])
        for row, point in zip(tables.substations(result).rows, points, strict=True):
            fields = {key: value for key, value in row.items() if key not in ("x", "y")}
            fields["assumed"] = not result.inputs.settings.substations
            yield Feature(features.SUBSTATIONS, shapely.Point(point), fields)


def _windio_network(state: State, warnings: list[str]) -> dict[str, Any]:
    """Return the substations and the collection array. As in IEA 740, turbines count from 0 and substations from -1."""
    result = _laid(state, warnings) if has_cables(state) else None
    if result is None:
        return {}
    network, plan, catalogue = result.network, result.plan, result.inputs.catalogue
    count = len(network.parents)
    ends = np.where(result.is_feeder, count - 1 - network.parents, network.parents)
    counts = np.array(tables.turbines_behind(result))
    # Of mixed turbines, a cable may carry more than it could of the largest.
    capacities = [
        max(
            cable.turbines or int(carrying.capacity_mw / (catalogue.largest_mw or 1) + 1e-6),
            int(counts[result.link_types == index].max(initial=0)),
        )
        for index, (cable, carrying) in enumerate(zip(catalogue.cables, plan.types, strict=True))
    ]
    if any(len(path) > 2 for path in network.paths):
        warnings.append("windIO has no bends in a cable. Only the ends of each link are written.")
    warnings.append(f"The cables' capacities are in turbines, and their costs in {result.inputs.money.currency}/m.")
    if not all(cable.cross_section_mm2 for cable in catalogue.cables):
        warnings.append("windIO needs each cable's cross-section. It is written as 0 where it is not known.")
    crs = {"crs": state.crs} if state.crs else {}
    return {
        "electrical_substations": [
            {"electrical_substation": {"coordinates": {"x": [x], "y": [y], **crs}}}
            for x, y in result.substations.tolist()
        ],
        "electrical_collection_array": {
            "edges": np.column_stack([np.arange(count), ends, result.link_types]).tolist(),
            "cables": {
                "cable_type": list(range(len(capacities))),
                "cross_section": [cable.cross_section_mm2 or 0 for cable in catalogue.cables],
                "capacity": capacities,
                "cost": [float(cable.price_per_m) for cable in plan.types],
            },
        },
    }


def _has_turbines(state: State) -> bool:
    return bool(state.fleet.turbines)


LAYER_EXPORTS = {
    features.CABLES: LayerExport("Cables", _cables, _has_turbines, has_cables),
    features.SUBSTATIONS: LayerExport("Substations", _substations, _has_turbines, has_cables),
}
WINDIO_PARTS = (_windio_network,)
