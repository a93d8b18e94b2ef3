"""A project as shapes, for GIS and CAD."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from windlayout.core.crs import Reprojection
from windlayout.core.errors import InputError, listing
from windlayout.core.jobs import CancelToken
from windlayout.formats.gis import features
from windlayout.formats.gis.features import Feature, Value
from windlayout.models.constraints.buildable import excluded_land
from windlayout.models.energy.result import AepResult, loss_pct, mwh_by_direction, records
from windlayout.models.energy.waked_field import WindShown
from windlayout.models.terrain.relief import round_interval_m, traced_contours
from windlayout.models.terrain.surface import Lattice
from windlayout.models.turbine.layout import Turbine
from windlayout.models.wind.sectors import Sectors
from windlayout.project.state import State

_CONTOUR_CELLS = 900
LONGEST_EDGE_M = 200.0  # an edge this long bends by under a centimetre when reprojected


class Drawing(NamedTuple):
    """What the layers of one drawing are made from."""

    state: State
    wind: WindShown
    token: CancelToken
    warnings: list[str]
    """The layers add theirs."""


class LayerExport(NamedTuple):
    """A layer that a drawing can have. Its features have the same fields and the same type of shape."""

    title: str
    make: Callable[[Drawing], Iterable[Feature]]
    is_available: Callable[[State], object]
    is_usual: Callable[[State], bool] = lambda state: True
    """Whether a drawing has it unasked. A layer that takes long is there only where it is likely to be wanted."""


def usual_layers(state: State, offered: Mapping[str, LayerExport]) -> list[str]:
    return [name for name, layer in offered.items() if layer.is_available(state) and layer.is_usual(state)]


def features_of(
    drawing: Drawing, layers: Sequence[str], offered: Mapping[str, LayerExport], crs: str | None
) -> list[Feature]:
    """Return the features of these layers in the system `crs`, or of the usual ones if none is named."""
    state = drawing.state
    state.fleet.check_types()
    layers = features.checked_layers(layers) or usual_layers(state, offered) or list(offered)
    found: list[Feature] = []
    for name in (name for name in offered if name in layers):
        drawing.token.check()
        if offered[name].is_available(state):
            found += offered[name].make(drawing)
        else:
            drawing.warnings.append(f"The layer '{name}' is left out: the project lacks what it needs.")
    if not found:
        raise InputError(f"The project has nothing to write as {listing(layers)}.")
    if crs == state.crs:
        return found
    move = Reprojection(state.crs, crs).apply
    shapes = shapely.segmentize([feature.shape for feature in found], LONGEST_EDGE_M)
    shapes = shapely.transform(shapes, move, include_z=None)
    return [feature._replace(shape=shape) for feature, shape in zip(found, shapes, strict=True)]


def _point(state: State, layer: str, turbine: Turbine, results: dict[str, Value]) -> Feature:
    ground_m = float(state.ground_m(np.array([[turbine.x, turbine.y]]))[0])
    sizes = {
        "hub_height_m": state.fleet.hub_height_m(turbine),
        "diameter_m": state.fleet.type_named(turbine.type).diameter_m,
    }
    fields = {"id": turbine.id, "type": turbine.type, **sizes, "ground_m": None if np.isnan(ground_m) else ground_m}
    height = [np.nan_to_num(ground_m)] if state.site.tin else []
    return Feature(layer, shapely.Point(turbine.x, turbine.y, *height), fields | {"locked": turbine.locked} | results)


def _turbines(drawing: Drawing) -> Iterator[Feature]:
    """Yield the turbines with their results, or without them and with a warning if there are none."""
    state, warnings = drawing.state, drawing.warnings
    try:
        result = state.aep()
        rows = records(result.turbines)
        warnings += result.warnings
    except InputError as error:
        rows = [{}] * len(state.fleet.turbines)
        warnings.append(f"The turbines are written without results. {error}")
    else:
        if drawing.wind.sector_count:
            rows = [row | more for row, more in zip(rows, _in_sector(result, drawing.wind), strict=True)]
    for turbine, row in zip(state.fleet.turbines, rows, strict=True):
        yield _point(state, features.TURBINES, turbine, {key: row[key] for key in row if key not in ("x", "y")})


def _in_sector(result: AepResult, wind: WindShown) -> Iterator[dict[str, Value]]:
    """Yield each turbine's yearly energy in the sector that holds the wind's direction."""
    sectors = Sectors(wind.sector_count)
    index = sectors.index_of(wind.direction_deg)
    sector = {"direction_deg": float(sectors.centres_deg[index]), "sector_width_deg": sectors.width_deg}
    gross, net = (mwh[index] for mwh in mwh_by_direction(result.in_sectors(wind.sector_count)))
    for gross_mwh, net_mwh, lost_pct in np.column_stack([gross, net, loss_pct(gross, net)]).tolist():
        yield {**sector, "sector_gross_mwh": gross_mwh, "sector_net_mwh": net_mwh, "sector_loss_pct": lost_pct}


def _area(layer: str, area: shapely.Geometry | None) -> Iterator[Feature]:
    yield from (Feature(layer, part, {"area_m2": part.area}) for part in shapely.get_parts(area) if part.area)


def _wakes(drawing: Drawing) -> Iterator[Feature]:
    wind = drawing.wind
    outline = drawing.state.wake_outline(wind.direction_deg, wind.speed_ms)
    for part, lines in (("rotor", outline.rotors), ("edge", outline.edges), ("waked", outline.waked_parts)):
        fields: dict[str, Value] = {"part": part, "direction_deg": wind.direction_deg, "speed_ms": wind.speed_ms}
        yield from (Feature(features.WAKES, line, fields) for line in map(shapely.LineString, lines) if line.length)


def _contours(state: State) -> Iterator[Feature]:
    if tin := state.site.tin:
        lattice = Lattice.dividing(tin.outline.bounds, _CONTOUR_CELLS)
        traced = traced_contours(tin.sampled(lattice), state.settings.contour_interval_m or round_interval_m(tin))
        levels_m = traced.vertices[traced.run_lengths.cumsum()[traced.run_lengths > 1] - 1, 2].tolist()
        for line, level_m in zip(shapely.simplify(traced.contours(), lattice.cell_m / 20), levels_m, strict=True):
            if line.length:
                yield Feature(features.CONTOURS, shapely.force_3d(line, level_m), {"elevation_m": level_m})


def _zones(drawing: Drawing) -> Iterator[Feature]:
    for zone in drawing.state.site.zones:
        fields: dict[str, Value] = {"name": zone.name, "setback_m": zone.setback_m}
        for part in _area(features.ZONES, excluded_land(zone)):
            yield part._replace(fields={**fields, **part.fields})


def _neighbours(drawing: Drawing) -> Iterator[Feature]:
    state = drawing.state
    return (_point(state, features.NEIGHBOURS, turbine, {}) for turbine in state.fleet.neighbours)


LAYERS = {
    features.TURBINES: LayerExport("Turbines, with their results", _turbines, lambda state: state.fleet.turbines),
    features.NEIGHBOURS: LayerExport("Neighbouring farms", _neighbours, lambda state: state.fleet.neighbours),
    features.BOUNDARY: LayerExport(
        "Boundary",
        lambda drawing: _area(features.BOUNDARY, drawing.state.site.boundary),
        lambda state: state.site.boundary,
    ),
    features.BUILDABLE: LayerExport(
        "Buildable area",
        lambda drawing: _area(features.BUILDABLE, drawing.state.buildable_area()),
        lambda state: state.site.boundary,
    ),
    features.WAKES: LayerExport("Wake lines", _wakes, lambda state: state.fleet.turbines),
    features.CONTOURS: LayerExport("Contours", lambda drawing: _contours(drawing.state), lambda state: state.site.tin),
    features.ZONES: LayerExport("Exclusion zones, with their setbacks", _zones, lambda state: state.site.zones),
}
"""The layers that need no analysis."""
