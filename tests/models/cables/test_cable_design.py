"""Cable networks on synthetic farms, checked by `rescoring`, by enumeration and by closed forms."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
import shapely

from tests.benchmarks.cables import cases
from tests.models.cables.rescoring import rescore
from windlayout.core.errors import InputError
from windlayout.core.jobs import Cancelled, CancelToken
from windlayout.models.cables.design import design, reroute
from windlayout.models.cables.problem import CableProblem, Pin
from windlayout.models.cables.substations import best_substations, central_substations

ORIGIN = np.array([[0.0, 0.0]])


def lattice(columns, rows):
    return 500.0 * np.array(list(itertools.product(range(1, columns + 1), range(rows))))


def synthetic_problem(seed):
    """Return a lattice or a scatter, far from the origin, with a random choice of every rule."""
    random = np.random.default_rng(seed)
    turbines = lattice(random.integers(1, 9), random.integers(1, 8))
    if seed % 3:
        turbines += random.uniform(-180, 180, turbines.shape)
    substations = np.array([[0.0, 500.0], [2250.0, 1750.0], [4800.0, -300.0]])[: random.integers(1, 4)]
    shift = np.array([480_000.0, 5_700_000.0])
    sizes = random.choice([20, 33, 45], len(turbines)) if random.random() < 0.3 else None
    capacity = random.integers(3, 10) * (1 if sizes is None else 45)
    needed = math.ceil(len(turbines) / (capacity if sizes is None else capacity // 45) / len(substations))
    ponds = shapely.buffer(shapely.points(random.uniform(0, 4000, (30, 2)) + shift), random.uniform(50, 250, 30))
    nodes = shapely.multipoints(np.vstack([turbines, substations, turbines[-1] + [30, 45]]) + shift)
    barred = shapely.union_all(ponds[~shapely.intersects(nodes, ponds)])
    roads = shapely.multilinestrings(random.uniform(0, 4000, (2, 4, 2)) + shift)
    return CableProblem(
        turbines + shift,
        substations + shift,
        100 + np.sort(random.uniform(0, 200, capacity + 1)),
        sizes,
        max_feeders=needed + 1 if random.random() < 0.5 else None,
        feeder_price=random.choice([0, 50_000]),
        branched=random.random() < 0.6,
        clearance_m=random.choice([0, 10, 40]),
        barred=barred if random.random() < 0.4 else None,
        roads=roads if random.random() < 0.25 else None,
    )


@pytest.mark.parametrize("seed", range(40))
def test_designed_and_mended_networks_keep_every_rule(seed):
    problem = synthetic_problem(seed)
    rescore(problem, reroute(problem))
    network = design(problem, seed=seed, rounds=2)
    rescore(problem, network)
    turbines = problem.turbines.copy()
    turbines[0] = turbines[-1] + [30, 45]
    moved = replace(problem, turbines=turbines)
    rescore(moved, reroute(moved, network.parents))


@pytest.mark.parametrize("seed", range(4))
def test_five_turbines_get_the_cheapest_of_all_straight_trees(seed):
    nodes = np.random.default_rng(seed).uniform(0, 3000, (6, 2))
    problem = CableProblem(nodes[:5], nodes[5:], np.array([0, 100, 130, 190.0]), feeder_price=20_000, clearance_m=0)
    least = math.inf
    for parents in itertools.product(range(6), repeat=5):
        loads = np.zeros(6, int)
        for node in range(5):
            for _ in range(6):
                loads[node] += 1
                node = parents[node] if node < 5 else node
        if loads[:5].max() <= 3 and all(parents[parents[i]] != i for i in range(5) if parents[i] < 5):
            lines = shapely.linestrings([[nodes[i], nodes[parents[i]]] for i in range(5)])
            cost = shapely.length(lines) @ problem.prices[loads[:5]] + 20_000 * parents.count(5)
            if cost < least and not shapely.crosses(lines[:, None], lines).any():
                least = cost
    assert rescore(problem, design(problem, rounds=5)) == pytest.approx(least)


@pytest.mark.parametrize("name", ["07", "16", "17"])
def test_small_cases_of_the_testbed_reach_their_best_known_cost(data, name):
    problem, cost = next((problem, cost) for case, problem, cost in cases(data / "cables") if case == name)
    assert rescore(problem, design(problem, rounds=20)) == pytest.approx(cost, rel=1e-4)


def test_one_turbine_gets_a_straight_feeder():
    problem = CableProblem(np.array([[300.0, 400.0]]), ORIGIN, np.array([0, 2.0]))
    assert design(problem, 0.05).cost == reroute(problem).cost == 1000


@pytest.mark.parametrize("capacity", [1, 2, 4])
def test_feeders_along_a_row_pass_the_towers_side_by_side(capacity):
    problem = CableProblem(lattice(12, 1), ORIGIN, np.ones(capacity + 1), clearance_m=20)
    along_row_m = 500 * sum(range(capacity, 13, capacity))
    assert along_row_m < rescore(problem, design(problem, rounds=3)) < 1.002 * along_row_m


@pytest.mark.parametrize("scatter_m", [0.01, 0.5, 5])
def test_feeders_along_a_crooked_row_do_not_tangle(scatter_m):
    turbines = lattice(12, 1) + np.random.default_rng(0).uniform(-scatter_m, scatter_m, (12, 2))
    problem = CableProblem(turbines, ORIGIN, np.ones(2))
    assert rescore(problem, reroute(problem)) == pytest.approx(500 * sum(range(13)), rel=0.01)


def test_a_thousand_turbines_on_a_lattice_reach_one_substation():
    turbines = lattice(40, 25)
    problem = CableProblem(turbines, central_substations(turbines), np.ones(9))
    network = reroute(problem)
    rescore(problem, network)
    assert network.feeders >= 125


def test_a_crossing_exactly_at_a_bend_is_seen():
    pins = (Pin(0, 1, ((750.0, 0.0),)),)
    problem = CableProblem(np.array([[750, -400], [750, 400], [1500, 0.0]]), ORIGIN, np.ones(3), pins=pins)
    assert rescore(problem, design(problem, rounds=2)) > 800 + 850 + 1700


def test_turbines_at_one_position_and_on_the_substation_are_connected():
    problem = CableProblem(np.array([[0, 0], [500, 0], [500, 0], [1000, 0.0]]), ORIGIN, np.ones(5))
    assert rescore(problem, design(problem, rounds=2)) == pytest.approx(1000)


def test_a_link_takes_the_short_way_round_an_exclusion():
    barred = shapely.box(400, -300, 600, 900)
    problem = CableProblem(np.array([[1000.0, 0.0]]), ORIGIN, np.ones(2), barred=barred)
    assert 500 + 200 + 500 < rescore(problem, reroute(problem)) < 1220


def test_many_feeders_pass_one_gap_without_crossing():
    walls = shapely.union(shapely.box(200, -9000, 300, 2000), shapely.box(200, 2050, 300, 9000))
    problem = CableProblem(lattice(5, 6), ORIGIN, np.ones(5), barred=walls)
    network = reroute(problem)
    rescore(problem, network)
    assert network.feeders >= 8


@pytest.mark.parametrize(("factor", "length_m"), [(0.5, 2000), (0.9, math.hypot(1000, 1000))])
def test_a_link_follows_a_road_only_where_that_pays(factor, length_m):
    road = shapely.LineString([(0, 0), (1000, 0), (1000, 1000)])
    problem = CableProblem(np.array([[1000.0, 1000.0]]), ORIGIN, np.ones(2), roads=road, road_factor=factor)
    assert rescore(problem, reroute(problem)) == pytest.approx(length_m, rel=0.03)


def test_pinned_and_redrawn_links_are_kept():
    pins = Pin(0, 5), Pin(15, 16, ((2300.0, 1900.0), (-200.0, 1900.0)))
    problem = CableProblem(lattice(4, 4), ORIGIN, np.ones(6), pins=pins)
    for network in (reroute(problem), design(problem, rounds=3)):
        rescore(problem, network)
        assert network.paths[15].tolist() == [[2000, 1500], [2300, 1900], [-200, 1900], [0, 0]]


def test_a_stored_tree_with_a_ring_and_a_new_turbine_is_mended():
    problem = CableProblem(lattice(4, 1), ORIGIN, np.ones(5))
    assert reroute(problem, np.array([1, 0, -1, 2])).parents.tolist() == [4, 0, 1, 2]


def test_a_design_by_rounds_repeats_and_survives_being_stored():
    problem = CableProblem(lattice(7, 6), ORIGIN, np.ones(7))
    first, second = (design(problem, seed=3, rounds=4) for _ in range(2))
    assert first.parents.tolist() == second.parents.tolist()
    assert reroute(problem, first.parents).cost <= first.cost + 1e-6


def test_a_design_can_be_cancelled():
    token = CancelToken()
    with pytest.raises(Cancelled):
        design(CableProblem(lattice(5, 5), ORIGIN, np.ones(6)), 3600, report=lambda _: token.cancel(), token=token)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"turbines": np.empty((0, 2))}, "no turbines"),
        ({"substations": np.empty((0, 2))}, "need a substation"),
        ({"substations": np.array([[np.nan, 0]])}, "not a number"),
        ({"prices": np.array([0, -1.0])}, "0 or more"),
        ({"max_feeders": 2}, "Allow at least 3"),
        ({"sizes": np.array([1] * 8 + [4])}, "power of turbine 9"),
        ({"pins": (Pin(0, 1), Pin(1, 9), Pin(0, 9))}, "closes a ring"),
        ({"pins": (Pin(0, 1), Pin(1, 2), Pin(2, 5))}, "more than any cable carries"),
        ({"pins": (Pin(0, 4), Pin(1, 3))}, "crosses another pinned link"),
        ({"pins": (Pin(0, 10),)}, "must join a turbine"),
        ({"pins": (Pin(4, 1), Pin(4, 3), Pin(4, 9)), "branched": False}, "branch at turbine 5"),
        ({"pins": (Pin(0, 3, ((700, -200),)),), "barred": shapely.Point(700, -200).buffer(50)}, "cannot keep clear"),
        ({"barred": shapely.Point(500, 0).buffer(50)}, "reach turbine 1, on ground"),
        ({"barred": shapely.Point(500, 0).buffer(100).exterior.buffer(10)}, "reach turbine 1 from"),
        ({"sizes": np.array([6] * 3 + [5] * 6), "prices": np.ones(11), "max_feeders": 5}, "No network was found"),
    ],
)
def test_an_impossible_request_is_refused_with_its_reason(changes, message):
    problem = replace(CableProblem(lattice(3, 3), ORIGIN, np.ones(4)), **changes)
    for solve in (reroute, lambda problem: design(problem, rounds=1)):
        with pytest.raises(InputError, match=message):
            solve(problem)


def test_central_substations_stand_in_their_groups_and_clear_of_towers():
    turbines = np.vstack([lattice(3, 3), lattice(3, 3) + np.array([9000, 0])])
    places = sorted(central_substations(turbines, 2).tolist())
    assert np.hypot(*(np.array(places) - [[1000, 500], [10_000, 500]]).T) == pytest.approx(100, abs=5)


def test_the_best_substation_for_three_feeders_is_the_fermat_point():
    turbines = np.array([[0, 0], [3000, 0], [500, 1500.0]])
    problem = CableProblem(turbines, np.array([[5000.0, 5000.0]]), np.ones(2))
    squares = sum(math.dist(a, b) ** 2 for a, b in itertools.combinations(turbines, 2))
    fermat_m = math.sqrt(squares / 2 + 2 * math.sqrt(3) * 3000 * 1500 / 2)
    places, network = best_substations(problem, 0.0)
    assert rescore(replace(problem, substations=places), network) == pytest.approx(fermat_m, rel=1e-3)


def test_an_optimised_substation_stays_where_it_is_allowed():
    allowed = shapely.box(-900, -900, -500, 2000)
    places, _ = best_substations(CableProblem(lattice(3, 3), ORIGIN, np.ones(4)), 0.1, allowed=allowed)
    assert allowed.covers(shapely.Point(places[0]))
