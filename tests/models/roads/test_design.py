"""Roads on synthetic ground, against closed forms and measures of the tests' own."""

import math
import pickle
from itertools import pairwise

import numpy as np
import pytest
import shapely

from tests.models.roads import rescoring
from tests.models.roads.rescoring import BY_LENGTH, designed, hills, joined_to, plane, steepest_grade, total_length_m
from windlayout.core.errors import InputError
from windlayout.models.roads.design import RoadProblem
from windlayout.models.roads.land import Obstacle
from windlayout.models.roads.prices import prices_within
from windlayout.models.roads.steiner import Graph, steiner_tree

ORIGIN = (0.0, 0.0)


def paths_of(network):
    return [segment.path for segment in network.segments]


@pytest.mark.parametrize("side_m", [100, 1000])
@pytest.mark.parametrize(
    ("corners", "length"), [([(1, 0), (0.5, 0.75**0.5)], 3**0.5), ([(1, 0), (1, 1), (0, 1)], 1 + 3**0.5)]
)
def test_a_triangle_and_a_square_get_their_steiner_trees(side_m, corners, length):
    network = designed(None, side_m * np.array(corners), ORIGIN)
    assert total_length_m(paths_of(network)) == pytest.approx(side_m * length, rel=1e-4)


@pytest.mark.parametrize("bearing_deg", [0, 20])
@pytest.mark.parametrize("slope", [0.15, 0.25, 0.4])
def test_the_way_up_a_steep_plane_is_its_height_over_the_grade_and_its_hairpin_is_told(slope, bearing_deg):
    top = 400 * np.array([math.sin(math.radians(bearing_deg)), math.cos(math.radians(bearing_deg))])
    network = designed(plane(slope, bearing_deg), [top], ORIGIN)
    assert 1 <= total_length_m(paths_of(network)) / (400 * slope / 0.1) < 1.001
    assert steepest_grade(network.land.tin, paths_of(network)) <= 0.1 + 1e-12
    assert network.segments[0].tight_bends


def test_earthworks_along_a_contour_and_under_a_pad_are_those_of_the_cross_section():
    standard = BY_LENGTH._replace(price_per_m=60.0, earth_price_per_m3=10.0, pad_area_m2=900.0)
    network = designed(plane(0.2), [(500, 0)], ORIGIN, standard)

    def cut_m2(width_m):  # the triangle between the level half of the road, its bank and the ground
        top_m = 0.2 * (width_m / 2) / (1 - 1.5 * 0.2)
        return shapely.Polygon([(0, 0), (width_m / 2, 0), (width_m / 2 + 1.5 * top_m, top_m)]).area

    assert network.segments[0].cut_m3 == pytest.approx(500 * cut_m2(6))
    assert network.cost == pytest.approx(60 * 500 + 10 * 500 * cut_m2(6) + 900 * 60 / 6 + 10 * 30 * cut_m2(30))


@pytest.mark.parametrize(("seed", "is_hilly"), [(0, False), (1, False), (2, True), (3, True)])
def test_eight_turbines_are_within_three_per_cent_of_the_exact_tree(seed, is_hilly):
    assert rescoring.against_the_exact_tree(seed, is_hilly)[1] < 1.03


@pytest.mark.parametrize("name", rescoring.PACE_OPTIMA)
def test_the_tree_is_within_three_per_cent_of_the_optima_of_pace(data, name):
    (path,) = (data / "cables" / "pace-2018").glob(f"*{name}*")
    costs, (root, *terminals) = rescoring.pace_instance(path)
    parents = steiner_tree(Graph(costs), root, terminals)
    assert {*terminals, *parents.values()} <= {root, *parents}
    assert 1 <= sum(costs[edge] for edge in parents.items()) / rescoring.PACE_OPTIMA[name] < 1.03


@pytest.mark.parametrize("seed", range(12))
def test_any_farm_is_joined_within_the_grade_and_off_barred_ground_or_its_turbines_are_named(seed):
    random = np.random.default_rng(seed)
    turbines = random.uniform(0, 2000, (random.choice([1, 2, 5, 20, 60]), 2))
    turbines[-1] = turbines[0]
    lakes = shapely.union_all(shapely.buffer(shapely.points(random.uniform(0, 2000, (4, 2))), 120))
    grade = random.choice([0.04, 0.08, 0.14])
    standard = BY_LENGTH._replace(max_grade=grade, earth_price_per_m3=0.2, pad_area_m2=900.0)
    network = designed(hills(seed), turbines, None, standard, (Obstacle("lakes", lakes, math.inf),))
    paths = paths_of(network)
    joined = joined_to(network.entrance, paths)
    assert {index for index, point in enumerate(turbines) if tuple(point) not in joined} == set(network.unreachable)
    assert steepest_grade(network.land.tin, paths) <= grade + 1e-12
    assert shapely.MultiLineString(paths).intersection(lakes).length < 1e-6
    assert network.length_m == pytest.approx(total_length_m(paths))
    assert network.shares.sum() == pytest.approx(network.cost)


def test_a_road_round_a_barred_square_keeps_the_least_radius():
    lake = shapely.box(400, -200, 600, 300)
    network = designed(None, [(1000, 0)], ORIGIN, obstacles=(Obstacle("lake", lake, math.inf),))
    (path,) = paths_of(network)
    assert 1 <= total_length_m([path]) / (2 * math.hypot(400, 200) + 200) < 1.01
    assert not shapely.LineString(path).crosses(lake)
    for a, b, c in zip(path, path[1:], path[2:], strict=False):  # the circle through three points
        assert math.dist(a, b) * math.dist(b, c) * math.dist(a, c) >= 4 * shapely.Polygon([a, b, c]).area * 59.99
    assert not network.segments[0].tight_bends


@pytest.mark.parametrize(("price", "cost"), [(50, 1050), (500, 2 * math.hypot(500, 250))])
def test_a_river_is_crossed_only_where_that_is_cheaper_than_going_round(price, cost):
    river = Obstacle("river", shapely.LineString([(500, -250), (500, 900)]), price)
    assert designed(None, [(1000, 0)], ORIGIN, obstacles=(river,)).cost == pytest.approx(cost, rel=5e-3)


def test_the_metres_in_an_area_with_a_hole_are_those_that_shapely_finds():
    wood = shapely.box(0, 0, 600, 600).difference(shapely.Point(300, 300).buffer(150))
    starts, ends = np.random.default_rng(0).uniform(-200, 800, (2, 300, 2))
    expected_m = shapely.length(shapely.intersection(shapely.linestrings(np.stack([starts, ends], axis=1)), wood))
    assert Obstacle("wood", wood, 1.0).amounts(starts, ends) == pytest.approx(expected_m, abs=1e-6)


def test_spurs_leave_an_existing_road_at_right_angles():
    road = shapely.LineString([(-3000, 0), (3000, 0)])
    network = designed(None, [(0, 200), (1000, -300), (2000, 0)], None, existing=road)
    assert network.length_m == pytest.approx(500, abs=0.1)
    assert (network.entrance, network.unreachable) == (None, {})


def test_turbines_in_a_line_get_one_straight_road():
    network = designed(None, [(400 * step, 130 * step) for step in range(7)], ORIGIN)
    assert network.length_m == pytest.approx(6 * math.hypot(400, 130), abs=0.01)
    assert all(first.path[-1].tolist() == second.path[0].tolist() for first, second in pairwise(network.segments))


def test_turbines_on_an_island_in_a_lake_or_off_the_terrain_are_named_and_a_drowned_entrance_is_refused():
    moat = (Obstacle("moat", shapely.Point(800, 0).buffer(200) - shapely.Point(800, 0).buffer(100), math.inf),)
    network = designed(plane(0.01), [(300, 0), (800, 0), (950, 0), (9000, 0)], ORIGIN, obstacles=moat)
    assert {turbine: reason[:7] for turbine, reason in network.unreachable.items()} == {
        1: "",
        2: "in moat",
        3: "outside",
    }
    assert network.length_m == pytest.approx(300)
    assert designed(None, [(300, 0)], (800.0, 0.0), obstacles=moat).unreachable == {0: ""}
    with pytest.raises(InputError, match="entrance lies in moat"):
        designed(None, [(300, 0)], (950.0, 0.0), obstacles=moat)


def test_the_estimate_for_a_search_meets_its_own_layout_and_is_near_for_others():
    layout, *others = np.random.default_rng(0).uniform(0, 2000, (4, 15, 2))
    network = designed(None, layout, ORIGIN)
    prices = prices_within((0, 0, 2000, 2000), RoadProblem(network.land, layout, ORIGIN), network)
    prices = pickle.loads(pickle.dumps(prices))  # as Dask sends it
    assert prices.estimate(layout) == pytest.approx(network.cost, rel=1e-3)
    for points in others:
        assert prices.estimate(points) == pytest.approx(designed(None, points, ORIGIN).cost, rel=0.04)
