"""Designing cables from the command line and from Python."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from windlayout.analyses.base import Evaluator
from windlayout.analyses.cables import edits, results
from windlayout.analyses.cables.run import CABLES
from windlayout.analyses.cables.settings import CABLES_TABLE, Cable, CableSettings, Node, node_name
from windlayout.analyses.registry import exports
from windlayout.core.errors import InputError, listing
from windlayout.core.jobs import CancelToken, ProgressCallback, ignore_progress
from windlayout.core.json_values import JsonObject
from windlayout.project.exports import exporting
from windlayout.project.fields import settings_of
from windlayout.project.position import Position
from windlayout.project.state import State

_SHORT_NAMES = {"feeders": "max_feeders", "clearance": "clearance_m", "voltage": "voltage_kv"}
_CABLE_KEYS = ("turbines", "price_per_m", "resistance_ohm_per_km")


def with_options(
    state: State,
    /,
    substations: Sequence[Sequence[float]] | None = None,
    cables: Sequence[Sequence[float] | dict[str, Any]] | None = None,
    pins: Sequence[Sequence[str]] | None = None,
    **settings: Any,
) -> State:
    """Return the project with what the user gave of its cables. Substations are in the user's coordinate system."""
    changes = {_SHORT_NAMES.get(name, name): value for name, value in settings.items()}
    known = [*settings_of(CableSettings), "crossable_zones"]
    if unknown := [f"'{name}'" for name in changes if name not in known]:
        raise InputError(f"The cables have no setting {listing(unknown)}. There are {listing(known, len(known))}.")
    if cables is not None:
        changes["catalogue"] = tuple(_named(_listed(cables, "The cables")))
    if changes:
        state = edits.changed(state, **changes)
    if "crossable_zones" in changes:
        _check_zones(state)
    if substations is not None:
        points = (_typed_point(point) for point in _listed(substations, "The substations"))
        state = edits.with_substations(state, map(state.coordinates.entered_point, points))
    for ends in _listed(() if pins is None else pins, "The pins"):
        if len(names := _listed(ends, "A pin")) != 2:
            raise InputError("A pin has two ends: a turbine's id, and another's or a substation such as S1.")
        state = edits.pinned(state, _node(state, str(names[0])), _node(state, str(names[1])))
    return state


def designed(
    state: State,
    time_s: float | None = None,
    seed: int = 0,
    optimize_substations: bool = False,
    out: str | Path | None = None,
    report: ProgressCallback = ignore_progress,
    token: CancelToken | None = None,
) -> tuple[State, list[str]]:
    """Return the project with its cables designed, and the warnings of writing it to `out`.

    With a time of 0 nothing is searched: the network is the one that the project has.
    """
    token = token or CancelToken()
    if out is not None:
        exporting.check_target(state, Path(out), exporting.SUFFIXES)
        if state.fleet.unavailable_reason:
            raise InputError("Writing a file needs the turbines' type. Give it with --turbine.")
    if time_s != 0 or optimize_substations:
        time_s = edits.DEFAULT_TIME_S if time_s is None else time_s
        state = edits.designed(state, time_s, seed, report, token, optimize_substations)
    edits.checked(state)
    if out is None:
        return state, []
    offered = exports()
    layers = ("cables", "substations", "turbines") if Path(out).suffix.lower() in exporting.DRAWINGS else ()
    written = exporting.export(state, Path(out), "cables", exporting.ExportOptions(layers), report, token, offered)
    return state, [*written.warnings, *written.omissions]


def cables_of(state: State, more_warnings: Sequence[str] = ()) -> JsonObject:
    """Return the JSON object of the command `cables` for a project as it is."""
    data = results.to_dict(Evaluator(state)(CABLES))
    return data | {"warnings": list(dict.fromkeys((*data["warnings"], *more_warnings)))}


def _listed(value: Any, subject: str) -> list[Any]:
    if isinstance(value, str) or not hasattr(value, "__iter__"):
        raise InputError(f"{subject} must be a list, and not {value!r}.")
    return list(value)


def _typed_point(point: Any) -> tuple[float, float]:
    if len(numbers := _listed(point, "A substation")) != 2:
        raise InputError("Each substation must be a pair of x and y.")
    return Position.of(x=numbers[0], y=numbers[1]).point


def _named(entries: Sequence[Any]) -> list[Cable]:
    """Return cables from their numbers or their keys. One without a name is named by its capacity."""
    cables: list[Cable] = []
    for entry in entries:
        if not isinstance(entry, dict):
            if not 2 <= len(numbers := _listed(entry, "A cable")) <= len(_CABLE_KEYS):
                raise InputError("A cable is a number of turbines, a price per metre and, if known, its Ω/km.")
            entry = dict(zip(_CABLE_KEYS, numbers, strict=False))
        cable = Cable.of(**{"name": "?", **entry})
        if "name" not in entry:
            name = f"for {cable.turbines}" if cable.turbines else f"for {cable.current_a:g} A"
            cable = cable.replace(name=edits.unused_name(name, cables))
        cables.append(cable)
    return cables


def _node(state: State, name: str) -> Node:
    if state.fleet.turbine(name):
        return name
    numbers = range(1, max(len(state.get(CABLES_TABLE).substations), 1) + 1)
    if (number := next((number for number in numbers if node_name(number) == name), None)) is None:
        raise InputError(f"There is no turbine or substation '{name}' to pin a link to.")
    return number


def _check_zones(state: State) -> None:
    names = [zone.name for zone in state.site.zones]
    if unknown := [f"'{name}'" for name in state.get(CABLES_TABLE).crossable_zones if name not in names]:
        raise InputError(f"There is no exclusion zone {listing(unknown)}. There are: {listing(names) or 'none'}.")
