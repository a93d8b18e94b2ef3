"""Synthetic ground, and measures of roads that share no code with the product."""

import math
from itertools import pairwise

import numpy as np
import shapely
from scipy.interpolate import LinearNDInterpolator
from scipy.sparse import coo_array, csgraph

from windlayout.core.jobs import CancelToken
from windlayout.models.roads.design import RoadProblem, design_roads
from windlayout.models.roads.land import Land, Standard
from windlayout.models.terrain.heights import Heights
from windlayout.models.terrain.triangulate import triangulate

BY_LENGTH = Standard(0.1, 60.0, 6.0, 1.5, price_per_m=1.0, earth_price_per_m3=0.0, pad_area_m2=0.0)
SIDE_M = 2000


def designed(spots, turbines, entrance, standard=BY_LENGTH, obstacles=(), **more):
    """Return the product's network over spot heights, or with None over level ground."""
    tin = None if spots is None else triangulate(Heights(nodes=spots), CancelToken())
    problem = RoadProblem(Land(tin, standard, obstacles), np.array(turbines, dtype=float), entrance, **more)
    return design_roads(problem, CancelToken())


def plane(slope, bearing_deg=0.0):
    """Return spot heights of a plane through the origin, which rises towards a bearing."""
    points = np.random.default_rng(0).uniform(-SIDE_M, SIDE_M, (300, 2))
    uphill = np.array([math.sin(math.radians(bearing_deg)), math.cos(math.radians(bearing_deg))])
    return np.column_stack([points, slope * points @ uphill])


def hills(seed, height_m=60.0):
    """Return scattered spot heights of eight round hills, on a square of `SIDE_M` and a little around it."""
    random = np.random.default_rng(seed)
    points = random.uniform(-150, SIDE_M + 150, (2500, 2))
    tops = random.uniform(0, SIDE_M, (8, 2))
    widths_m = random.uniform(150, 350, 8)
    bumps = np.exp(-((points[:, None] - tops) ** 2).sum(axis=2) / (2 * widths_m**2))
    return np.column_stack([points, height_m * bumps.sum(axis=1)])


def steepest_grade(tin, paths):
    """Cut the paths with every triangle by shapely, and take the grade of each piece from the triangle's plane."""
    corners = tin.vertices[tin.triangles]
    corners = corners[~np.isnan(corners).any(axis=(1, 2))]
    triangles = shapely.polygons(corners[..., :2])
    legs = np.array([leg for path in paths for leg in pairwise(np.asarray(path) - tin.origin)])
    lines = shapely.linestrings(legs)
    leg, triangle = shapely.STRtree(triangles).query(lines, "intersects")
    pieces_m = shapely.length(shapely.intersection(lines[leg], triangles[triangle]))
    assert pieces_m.sum() >= shapely.length(lines).sum() - 1e-3, "a road leaves the terrain"
    leg, triangle = leg[pieces_m > 1e-5], triangle[pieces_m > 1e-5]
    normals = np.cross(corners[triangle, 1] - corners[triangle, 0], corners[triangle, 2] - corners[triangle, 0])
    headings = (legs[leg, 1] - legs[leg, 0]) / shapely.length(lines[leg])[:, None]
    return float(np.abs((normals[:, :2] * headings).sum(axis=1) / normals[:, 2]).max())


def total_length_m(paths):
    return sum(math.dist(start, end) for path in paths for start, end in pairwise(path))


def joined_to(start, paths):
    """Return all the ends of paths that can be driven to from a point."""
    reached = {tuple(start)}
    for _ in paths:
        reached |= {tuple(path[-1]) for path in paths if tuple(path[0]) in reached}
    return reached


def lattice_graph(spots, max_grade, cell_m=25):
    """Return the nodes of a lattice with 32 neighbours, and the lengths of its steps that are not too steep."""
    count = SIDE_M // cell_m + 1
    cells = np.stack(np.divmod(np.arange(count**2), count), axis=1)
    ground = spots is not None and LinearNDInterpolator(spots[:, :2], spots[:, 2])
    tails, heads, lengths_m = [], [], []
    for step in ((a, b) for a in range(4) for b in range(-3, 4) if math.gcd(a, b) == 1 and (a, b) > (0, 0)):
        starts = np.flatnonzero(((cells + step >= 0) & (cells + step < count)).all(axis=1))
        length_m = cell_m * math.hypot(*step)
        if ground:
            shares = np.linspace(0, 1, round(length_m / 2) + 1)
            heights_m = ground(cell_m * (cells[starts, None] + shares[:, None] * step))
            starts = starts[np.abs(np.diff(heights_m)).max(axis=1) <= max_grade * length_m * shares[1]]
        tails += starts.tolist()
        heads += (starts + step[0] * count + step[1]).tolist()
        lengths_m += [length_m] * len(starts)
    graph = coo_array((lengths_m, (tails, heads)), shape=(count**2, count**2))
    return cell_m * cells.astype(float), (graph + graph.T).tocsr()


def exact_tree_cost(graph, root, terminals):
    """The method of Dreyfus and Wagner (1971): the cheapest tree for each set of terminals and each further node."""
    size = graph.shape[0]
    best = np.full((2 ** len(terminals), size), np.inf)
    for group in range(1, len(best)):
        if group & (group - 1):
            parts = np.array([part for part in range(1, group) if part & group == part and part < group - part])
            joined = (best[parts] + best[group - parts]).min(axis=0)
        else:
            joined = np.where(np.arange(size) == terminals[group.bit_length() - 1], 0.0, np.inf)
        known = np.flatnonzero(np.isfinite(joined))
        arrays = np.append(graph.data, joined[known] + 1), np.append(graph.indices, known)
        seeded = type(graph)((*arrays, np.append(graph.indptr, len(arrays[0]))), shape=(size + 1, size + 1))
        best[group] = csgraph.dijkstra(seeded, indices=size)[:size] - 1
    return best[-1, root]


def against_the_exact_tree(seed, is_hilly):
    """Design roads to 8 random turbines. Return the network, and its length over that of the lattice's best tree."""
    spots = hills(seed) if is_hilly else None
    nodes, graph = lattice_graph(spots, BY_LENGTH.max_grade)
    parts = csgraph.connected_components(graph)[1]
    root, *terminals = np.random.default_rng(seed).choice(
        np.flatnonzero(parts == np.bincount(parts).argmax()), 9, False
    )
    network = designed(spots, nodes[terminals], tuple(nodes[root]))
    paths = [segment.path for segment in network.segments]
    assert joined_to(nodes[root], paths) >= set(map(tuple, nodes[terminals]))
    return network, total_length_m(paths) / exact_tree_cost(graph, root, terminals)


def pace_instance(path):
    """Return the graph and the terminals of a Steiner problem of PACE 2018."""
    rows = [line.split() for line in path.read_text().splitlines()]
    tails, heads, costs = np.array([row[1:] for row in rows if row[:1] == ["E"]], dtype=np.int32).T
    size = max(tails.max(), heads.max())
    graph = coo_array((costs.astype(float), (tails - 1, heads - 1)), shape=(size, size))
    return (graph + graph.T).tocsr(), [int(row[1]) - 1 for row in rows if row[:1] == ["T"]]


PACE_OPTIMA = {"001": 503, "009": 926, "027": 188, "081": 1_300_798, "130": 1_901_446}
