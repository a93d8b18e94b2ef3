"""A check of every rule of a network, and its cost, from its parents and paths. It imports nothing of the product."""

from collections import Counter
from itertools import pairwise

import numpy as np
import shapely


def rescore(problem, network):
    """Assert that a network keeps the problem's rules, and return its cost."""
    count = len(problem.turbines)
    nodes = np.vstack([problem.turbines, problem.substations])
    parents = network.parents.tolist()
    loads = [0] * count
    for turbine in range(count):
        node, steps = turbine, 0
        while node < count:
            loads[node] += 1 if problem.sizes is None else problem.sizes[turbine]
            node, steps = parents[node], steps + 1
            assert node >= 0
            assert steps <= count, "a ring"
    assert max(loads) < len(problem.prices), "an overload"
    for node, children in Counter(parents).items():
        assert problem.branched or node >= count or children == 1, "a branch"
        assert node < count or children <= (problem.max_feeders or count), "too many feeders"
    for pin in problem.pins:
        assert parents[pin.turbine] == pin.to or parents[pin.to] == pin.turbine, "a pin is missing"

    lines = np.array([shapely.LineString(path) for path in network.paths])
    for turbine, path in enumerate(network.paths):
        ends = nodes[[turbine, parents[turbine]]]
        assert np.array_equal(path[[0, -1]], ends)
        avoidable = np.linalg.norm(nodes[:, None] - ends, axis=2).min(axis=1) > max(problem.clearance_m, 1)
        gaps_m = shapely.distance(lines[turbine], shapely.points(nodes[avoidable]))
        assert (gaps_m > max(problem.clearance_m - 1e-6, 0)).all(), "too near a tower"
    for first, second in shapely.STRtree(lines).query(lines, "intersects").T:
        if first < second and min(lines[first].length, lines[second].length) > 0:
            ends = [shapely.multipoints(network.paths[link][[0, -1]]) for link in (first, second)]
            assert shapely.intersection(*ends).covers(lines[first].intersection(lines[second])), "a crossing"
    if problem.barred is not None:
        assert not shapely.intersects(problem.barred.buffer(-0.01), lines).any(), "on barred ground"

    lengths_m = [sum(np.linalg.norm(b - a) for a, b in pairwise(path)) for path in network.paths]
    feeders = sum(parent >= count for parent in parents)
    cost = np.dot(lengths_m, problem.prices[loads]) + feeders * problem.feeder_price
    assert loads == network.loads.tolist()
    assert np.isclose(cost, network.cost, rtol=1e-9)
    return cost
