"""What lies under the pointer, as the text of a tooltip."""

from collections.abc import Iterator, Sequence
from html import escape
from itertools import islice

import numpy as np
import shapely

from windlayout.charts.map.looks import Slot, legend_text
from windlayout.charts.map.view import MapView
from windlayout.core.arrays import Floats
from windlayout.core.errors import titled
from windlayout.gui.tools.tool import REACH_PX, nearest
from windlayout.models.checks import Verdict
from windlayout.models.turbine.layout import positions

_MAX_THINGS = 3
_MAX_ATTRIBUTES = 8
_MAX_LETTERS = 60
_LINE_REACH_PX = 5
_FOUND_AT_EDGES = (Slot.BOUNDARY, Slot.ROUGHNESS)  # or else a tooltip would come up wherever the pointer rests
_Thing = tuple[str, Sequence[tuple[str, str]]]
"""A heading, and rows of a title and a value."""


def identify(view: MapView, point: Floats) -> str:
    """Return rich text about the topmost things at a point that are switched on, or an empty text."""
    rows = []
    for heading, details in islice(_things(view, point), _MAX_THINGS):
        rows.append(f"<tr><td colspan=2><b>{_cell(heading)}</b></td></tr>")
        rows += [f"<tr><td>{_cell(title)}&nbsp;&nbsp;</td><td>{_cell(value)}</td></tr>" for title, value in details]
    return f"<table style='white-space: pre'>{''.join(rows)}</table>" if rows else ""


def _cell(text: str) -> str:
    return escape(text if len(text) <= _MAX_LETTERS else f"{text[: _MAX_LETTERS - 1]}…")


def _things(view: MapView, point: Floats) -> Iterator[_Thing]:
    reach_m = REACH_PX * view.pixel_m
    if view.turbines.isVisible():
        yield from _turbine(view, point, reach_m)
    if view.receptors.isVisible():
        yield from _receptor(view, point, reach_m)
    for one in view.inputs.inputs:
        if one.slot is Slot.MASTS and one.look.visible and nearest(view.points_of(one), point, reach_m) is not None:
            yield f"Mast {one.name}", ()
    place = shapely.Point(point)
    near_m = _LINE_REACH_PX * view.pixel_m
    for one, drawing in view.inputs.shown():
        found = drawing.index.query_nearest(place, max_distance=near_m)
        if not len(found):
            continue
        features = drawing.features
        index = found[np.argmin(shapely.area(features.shapes[found]))]  # the smallest of overlapping areas
        shape = features.shapes[index]
        if one.slot in _FOUND_AT_EDGES and shape.area and not shapely.dwithin(_rings(shape), place, near_m).any():
            continue
        attributes = [pair for pair in zip(features.titles, features.rows[index], strict=True) if pair[1]]
        yield legend_text(one), attributes[:_MAX_ATTRIBUTES]


def _rings(shape: shapely.Geometry) -> np.ndarray:
    return shapely.get_rings(shapely.get_parts(shape))


def _turbine(view: MapView, point: Floats, reach_m: float) -> Iterator[_Thing]:
    fleet = view.scene_shown.state.fleet
    if (index := nearest(positions(fleet.all_turbines), point, reach_m)) is None:
        return
    turbine = fleet.all_turbines[index]
    hub_height_m = turbine.hub_height_m or fleet.type_named(turbine.type).hub_height_m
    details = [("Type", turbine.type), ("Hub height", f"{hub_height_m:g} m")]
    if index >= len(fleet.turbines):
        if view.turbines.neighbours.rgbs[index - len(fleet.turbines)]:
            yield f"Neighbour {turbine.id}", details
        return
    if turbine.id in view.losses.pct:
        details.append((view.losses.title, f"{view.losses.pct[turbine.id]:.1f}"))
    if checker := view.buildable.checker:
        ids = [other.id for other in fleet.all_turbines]
        faults = checker.faults(ids, positions(fleet.all_turbines), fleet.sizes_m[0], len(fleet.turbines))
        details += [("Breaks a rule", reason) for reason in faults.get(index, ())]
    yield titled("Turbine", turbine.id), details


def _receptor(view: MapView, point: Floats, reach_m: float) -> Iterator[_Thing]:
    layer = view.receptors
    if (index := nearest(layer.points, point, reach_m)) is None:
        return
    details = []
    if (tag := layer.tag(index)).verdict is not Verdict.NO_DATA:
        details.append((layer.topic.capitalize() or "Check", f"{tag.text}: {tag.verdict}"))
    state = view.scene_shown.state
    if len(distances_m := np.hypot(*(state.points - layer.points[index]).T)):
        closest = state.fleet.turbines[distances_m.argmin()]
        details.append(("Nearest turbine", f"{closest.id}, {distances_m.min():,.1f} m"))
    yield titled("Receptor", layer.names[index]), details
