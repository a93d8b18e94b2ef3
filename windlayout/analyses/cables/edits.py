"""Edits of a project's cables. Each returns a new project, and raises `InputError` if it cannot be made."""

from collections.abc import Iterable, Sequence
from numbers import Integral, Real
from typing import Any

import shapely

from windlayout.analyses.cables.plan import CableInputs, plan_of
from windlayout.analyses.cables.run import cables_of
from windlayout.analyses.cables.settings import CABLES_TABLE, Cable, Node, PinnedLink, node_name
from windlayout.core.arrays import Ints
from windlayout.core.errors import InputError
from windlayout.core.jobs import CancelToken, ProgressCallback, begin_step, ignore_cancellation
from windlayout.models.turbine.layout import design_fingerprint
from windlayout.project.position import Position
from windlayout.project.state import State

DEFAULT_TIME_S = 10.0
MAX_TIME_S = 86_400.0
_MOVING_THE_LINKS = {"substations", "substation_count"}


def changed(state: State, **changes: Any) -> State:
    """Change keys of the table. What a file stated of them is the user's from then on."""
    settings = state.get(CABLES_TABLE)
    bases = tuple(noted for noted in settings.bases or () if noted[0] not in changes)
    new = settings.replace(bases=bases or None).replace(**changes)
    if any(getattr(new, key) != getattr(settings, key) for key in changes.keys() & _MOVING_THE_LINKS):
        new = new.replace(designed_for=None)
    return state.set(CABLES_TABLE, new)


def with_tree(state: State, parents: Ints) -> State:
    """Store a tree for the turbines as they stand. Substation `k`, from 0, is the node after the turbines plus `k`."""
    ids = [turbine.id for turbine in state.fleet.turbines]
    ends = (ids[parent] if parent < len(ids) else parent - len(ids) + 1 for parent in parents.tolist())
    tree = tuple(zip(ids, ends, strict=True))
    return changed(state, tree=tree, designed_for=design_fingerprint(state.fleet.turbines))


def designed(
    state: State, time_s: float, seed: int, report: ProgressCallback, token: CancelToken, move_substations: bool = False
) -> State:
    """Search for the cheapest network, and store it. The search may also move the substations, within the boundary."""
    from windlayout.models.cables.design import design
    from windlayout.models.cables.substations import best_substations

    if not (isinstance(time_s, Real) and 0 < time_s <= MAX_TIME_S):
        raise InputError(f"The time must be more than 0, and at most {MAX_TIME_S:,.0f} s.")
    if not (isinstance(seed, Integral) and seed >= 0):
        raise InputError("The seed must be a whole number, 0 or more.")
    begin_step("Designing the cables", report, token)
    plan = plan_of(CableInputs.of(state))
    ignore_cancellation()  # the best network so far must still get its losses
    if move_substations:
        points, network = best_substations(plan.problem, time_s, seed, _allowed(state), report, token)
        state = with_substations(state, points.tolist())
    else:
        network = design(plan.problem, time_s, seed, plan.parents, report, token)
    return with_tree(state, network.parents)


def _allowed(state: State) -> shapely.Geometry | None:
    """Return where a substation may be put: where turbines may stand, or else anywhere in the boundary."""
    area = state.buildable_area()
    return state.site.boundary if area is None or area.is_empty else area


def with_substations(state: State, points: Iterable[Sequence[float]]) -> State:
    """Replace the substations by these, which are in the system of calculation."""
    return changed(state, substations=tuple(map(Position.at, points)))


def without_substation(state: State, number: int) -> State:
    """Remove a substation with its links and pins. Those after it move up by one number."""
    settings = state.get(CABLES_TABLE)

    def renumbered(node: Node) -> Node:
        return node - 1 if isinstance(node, int) and node > number else node

    return changed(
        state,
        substations=(*settings.substations[: number - 1], *settings.substations[number:]),
        tree=tuple(tuple(map(renumbered, link)) for link in settings.tree if number not in link),
        pins=tuple(pin.replace(to=renumbered(pin.to)) for pin in settings.pins if pin.to != number),
    )


def pinned(state: State, one: Node, other: Node, via: Sequence[Sequence[float]] = ()) -> State:
    """Pin the link between two nodes, in place of any earlier pin of it. `via` are its bends, from `one` on."""
    if isinstance(one, int):
        if isinstance(other, int):
            raise InputError("A link cannot join two substations.")
        return pinned(state, other, one, via[::-1])
    if one == other:
        raise InputError(f"A link needs two ends, and not {node_name(one)} twice.")
    pin = PinnedLink(turbine=one, to=other, via=tuple(map(Position.at, via)))
    return changed(state, pins=(*unpinned(state, one, other).get(CABLES_TABLE).pins, pin))


def unpinned(state: State, one: Node, other: Node) -> State:
    return changed(state, pins=tuple(pin for pin in state.get(CABLES_TABLE).pins if pin.ends != {one, other}))


def unused_name(name: str, cables: Iterable[Cable]) -> str:
    """Return a name for a cable, with a number after it if another has it already."""
    taken = {cable.name for cable in cables}
    return next(new for new in (name, *(f"{name} ({n})" for n in range(2, len(taken) + 2))) if new not in taken)


def checked(state: State) -> State:
    """Return the project if its cables can be laid."""
    cables_of(CableInputs.of(state))
    return state
