"""The roads for the command line and for Python."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from windlayout.analyses.base import Evaluator
from windlayout.analyses.roads import results, tables
from windlayout.analyses.roads.layers import layer_named, layers_of
from windlayout.analyses.roads.run import ROADS
from windlayout.analyses.roads.settings import NO_LAYER, ROADS_TABLE, Crossing
from windlayout.core.arrays import as_floats
from windlayout.core.description import Section
from windlayout.core.errors import InputError
from windlayout.core.jobs import CancelToken, ignore_progress
from windlayout.core.json_values import JsonObject, json_ready
from windlayout.formats.reading import Kind
from windlayout.project.file.sources import MapSource
from windlayout.project.layer import Layer
from windlayout.project.position import Position
from windlayout.project.site import name_of
from windlayout.project.state import State

BARRED = "barred"


def with_roads(
    state: State,
    *,
    entrance: Sequence[float] | None = None,
    existing_roads: str | Path | None = None,
    crossings: Mapping[str, float | str] | None = None,
    **settings: Any,
) -> State:
    """Return the project with other settings for its roads. The entrance is in the user's system."""
    if "max_grade" in settings:  # as the command spells it
        settings["max_grade_pct"] = settings.pop("max_grade")
    if entrance is not None:
        typed = as_floats(entrance, (2,), "The entrance is two numbers, x and y.")
        if typed.ndim != 1:
            raise InputError("Give one entrance, as x and y.")
        settings["entrance"] = Position.at(state.coordinates.entered_point(Position.at(typed).point))
    if existing_roads is not None:
        state, settings["existing_roads"] = _with_layer_of_roads(state, existing_roads)
    changed = state.get(ROADS_TABLE).replace(**settings)
    for text, price in (crossings or {}).items():
        name = layer_named(text, state.site)
        rule = Crossing(layer=name, barred=True) if price == BARRED else Crossing.of(layer=name, price=price)
        changed = changed.with_crossing(name, rule)
    return state.set(ROADS_TABLE, changed)


def _with_layer_of_roads(state: State, given: str | Path) -> tuple[State, str]:
    """Return the project and the name of its layer of roads. A file that it lacks becomes a background."""
    if given == NO_LAYER:
        return state, NO_LAYER
    path = Path(given)
    if path.is_file():
        inputs = state.site.inputs
        known = (layer for layer in (*inputs.exclusions, *inputs.backgrounds) if layer.source.path == path.resolve())
        if (layer := next(known, None)) is None:
            layer = Layer.read(MapSource.of(path=path), (Kind.BACKGROUND,), ignore_progress, CancelToken())
            state = state.with_inputs(inputs.with_layer(layer), ignore_progress, CancelToken())
        given = name_of(layer)
    name = layer_named(str(given), state.site)
    if not layers_of(state.site)[name].can_be_roads:
        raise InputError(f"{name} holds no lines or areas, so it cannot be the existing roads.")
    return state, name


def described(evaluate: Evaluator) -> Section:
    """Return the roads with the notices about the project's files."""
    if not evaluate.state.fleet.turbines:
        raise InputError("There are no turbines to build roads to. Give a layout.")
    section = results.describe(evaluate)
    return replace(section, notices=(*section.notices, *evaluate.state.input_notices))


def roads_of(evaluate: Evaluator) -> JsonObject:
    """Return the JSON object of the command `roads`. Positions are in the user's system."""
    section = described(evaluate)
    result = evaluate(ROADS)
    network = result.network
    coordinates = evaluate.state.coordinates
    table = tables.road_table(result)
    segments = [
        {column.key: row[column.key] for column in table.columns}
        | {
            "tight_bends": [coordinates.shown_point(place) for place in road.tight_bends],
            "path": coordinates.shown(road.path).tolist(),
        }
        for row, road in zip(table.rows, network.segments if network else (), strict=True)
    ]
    more = {
        "currency": result.inputs.money.currency,
        "entrance": coordinates.shown_point(network.entrance) if network and network.entrance else None,
        "unreachable": result.unreachable,
        "segments": segments,
        "quantities": [],
        "turbines": [],
    }
    return json_ready({**tables.summary(result).row, **more, **section.to_dict()})
