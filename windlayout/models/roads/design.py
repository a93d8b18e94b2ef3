"""Designing the roads of a farm: a tree on a lattice, which is then freed from the lattice and rounded."""

from typing import NamedTuple

import numpy as np
import shapely

from windlayout.core.arrays import Floats, Ints, Point
from windlayout.core.errors import InputError
from windlayout.core.jobs import CancelToken
from windlayout.models.roads.alignment import Tree, aligned
from windlayout.models.roads.grid import THOROUGH, USUAL, Access, Effort, Grid, access_to, grid_of, lattice_around
from windlayout.models.roads.land import Land, lengths_m
from windlayout.models.roads.network import RoadNetwork, segments_of
from windlayout.models.roads.steiner import steiner_tree
from windlayout.models.terrain.surface import bounds_of, nearest_points_in

_OUTLINE_MARGIN_M = 200.0
_ENTRANCES_TRIED = 200


class RoadProblem(NamedTuple):
    """New roads begin at the entrance, or anywhere on the existing roads. With neither, an entrance is chosen."""

    land: Land
    turbines: Floats
    entrance: Point | None = None
    existing: shapely.Geometry | None = None
    boundary: shapely.Geometry | None = None
    """It only guides the choice of an entrance. Roads may leave it."""


class _Attempt(NamedTuple):
    access: Access
    entrance: Point | None
    gates: Ints
    """For each turbine, the node from which it is reached, or -1."""


def design_roads(problem: RoadProblem, token: CancelToken) -> RoadNetwork:
    """Return a cheap network that is nowhere too steep. The same problem always gives the same network."""
    land, turbines = problem.land, problem.turbines
    if problem.entrance and (fault := land.faults(np.array([problem.entrance]))[0]):
        raise InputError(f"The entrance lies {fault}. Move it, and check its coordinate system.")
    faults = land.faults(turbines)
    possible = np.flatnonzero([not fault for fault in faults])
    pads = land.pad_cuts_m3(turbines), land.pad_costs(turbines)
    if not len(possible):
        return RoadNetwork(land, (), *pads, dict(enumerate(faults)), problem.entrance)
    problem = problem._replace(turbines=turbines[possible])
    attempt = _attempt(problem, USUAL)
    if (attempt.gates < 0).any():
        token.check()
        attempt = max(attempt, _attempt(problem, THOROUGH), key=lambda tried: np.count_nonzero(tried.gates >= 0))
    token.check()
    is_reached = attempt.gates >= 0
    reached = possible[is_reached].tolist()
    tree = _tree(attempt.access, attempt.gates[is_reached], turbines[reached])
    tree = aligned(tree, land, problem.existing, attempt.access.grid.lattice.cell_m, token)
    unreachable = {turbine: faults[turbine] for turbine in sorted(set(range(len(turbines))) - set(reached))}
    return RoadNetwork(land, segments_of(tree, reached, land), *pads, unreachable, attempt.entrance)


def origins_of(entrance: Point | None, existing: shapely.Geometry | None) -> shapely.Geometry:
    """Return all the places at which a new road may begin."""
    entrances = [shapely.Point(entrance)] if entrance else []
    return shapely.GeometryCollection([*entrances, *shapely.get_parts(existing)])


def _attempt(problem: RoadProblem, effort: Effort) -> _Attempt:
    turbines, entrance = problem.turbines, problem.entrance
    offered = None if entrance or problem.existing else _possible_entrances(problem)
    if offered is None:
        starts = [*([entrance] if entrance else []), *_nearest_on(problem.existing, turbines)]
    else:
        starts = [offered[0]]
    grid = grid_of(
        problem.land, lattice_around(problem.land, bounds_of(np.vstack([turbines, *starts])), effort), effort
    )
    nodes, costs = grid.links(turbines)
    if offered is not None:
        entrance = _best_entrance(grid, offered, np.where(np.isfinite(costs), grid.parts[nodes], -1))
    access = access_to(grid, origins_of(entrance, problem.existing))
    costs[np.isinf(access.graph.paths_from(access.root)[0][nodes])] = np.inf
    gates = nodes[np.arange(len(nodes)), costs.argmin(axis=1)]
    return _Attempt(access, entrance, np.where(np.isfinite(costs).any(axis=1), gates, -1))


def _nearest_on(existing: shapely.Geometry | None, turbines: Floats) -> Floats:
    return nearest_points_in(existing, turbines) if existing else np.empty((0, 2))


def _possible_entrances(problem: RoadProblem) -> Floats:
    """Return points of the site's outline, from the nearest to its middle. The turbines follow, as a last resort."""
    site = problem.boundary or shapely.MultiPoint(problem.turbines).convex_hull.buffer(_OUTLINE_MARGIN_M)
    outline = shapely.get_exterior_ring(shapely.get_parts(site))
    shares = np.linspace(0, 1, max(_ENTRANCES_TRIED // len(outline), 4), endpoint=False)
    points = shapely.get_coordinates(shapely.line_interpolate_point(outline[:, None], shares, normalized=True)).round()
    points = points[[not fault for fault in problem.land.faults(points)]]
    order = np.argsort(lengths_m(points, shapely.get_coordinates(site.centroid)), kind="stable")
    return np.vstack([points[order], problem.turbines[:_ENTRANCES_TRIED]])


def _best_entrance(grid: Grid, offered: Floats, turbine_parts: Ints) -> Point:
    """Return the first of the offered points from which the most turbines can be reached."""
    pairs = np.unique(np.arange(len(turbine_parts))[:, None] * (len(grid.parts) + 1) + turbine_parts + 1)
    turbines_in = np.bincount(pairs % (len(grid.parts) + 1), minlength=len(grid.parts) + 1)[1:]
    nodes, costs = grid.links(offered, 8)
    x, y = offered[(turbines_in[grid.parts[nodes]] * np.isfinite(costs)).max(axis=1).argmax()].tolist()
    return x, y


def _tree(access: Access, gates: Ints, turbines: Floats) -> Tree:
    """Return the lattice's tree, with its beginnings before it and the turbines after it."""
    parent_nodes = steiner_tree(access.graph, access.root, gates.tolist())
    firsts = [node for node, parent in parent_nodes.items() if parent == access.root]
    starts, start_of = np.unique(np.reshape([access.starts[node] for node in firsts], (-1, 2)), False, True, axis=0)
    numbers = {node: len(starts) + index for index, node in enumerate(parent_nodes)}
    begun = dict(zip(firsts, start_of.ravel().tolist(), strict=True))
    parents = [begun[node] if node in begun else numbers[parent] for node, parent in parent_nodes.items()]
    places, first, place_of = np.unique(turbines, return_index=True, return_inverse=True, axis=0)
    return Tree(
        points=np.vstack([starts, access.grid.points[list(parent_nodes)], places]),
        parents=np.array([*[-1] * len(starts), *parents, *(numbers[gate] for gate in gates[first].tolist())], np.int64),
        is_fixed=np.repeat([True, False, True], [len(starts), len(parents), len(places)]),
        turbines=len(starts) + len(parents) + place_of.ravel(),
    )
