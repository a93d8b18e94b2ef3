"""What helps with placing turbines by hand: the reasons for a fault, vertices, and the map of gains."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from tests.support import distance_to_lines, is_inside, rectangle
from windlayout import Project
from windlayout.analyses.optimization.gains import PLACEMENT_GAIN, GainInputs
from windlayout.core.jobs import Cancelled, CancelToken, ignore_progress
from windlayout.models.constraints.spacing import Spacing
from windlayout.models.constraints.vertices import Vertices
from windlayout.models.constraints.violations import PlacementChecker, PlacementRule
from windlayout.project.edits.placing import placement_checker


@given(st.integers(0, 2**31))
def test_faults_are_those_that_plain_geometry_finds(seed):
    points, diameters = np.random.default_rng(seed).uniform(-100, 1100, (12, 2)), np.tile([50.0, 80.0], 6)
    ring, road = rectangle(0, 0, 1000, 1000), [(500, 0), (600, 1000)]
    limits = [PlacementRule("out", shapely.Polygon(ring)), PlacementRule("road", shapely.LineString(road), 80)]
    faults = PlacementChecker(limits, Spacing(3, 3)).faults(list("abcdefghijkl"), points, diameters, checked=10)
    for index, (x, y) in enumerate(points[:10]):
        apart = np.hypot(*(points - (x, y)).T) / np.maximum(diameters, diameters[index])
        apart[index] = np.inf
        road_m = distance_to_lines(x, y, [road])
        near_road = f"{road_m:.1f} m from road, needs 80 m"
        ground = ["out"] if not is_inside(x, y, [ring]) else [near_road] if road_m < 79.9 else []
        crowding = [f"{apart.min():.2f} D from {'abcdefghijkl'[apart.argmin()]}, needs 3 D"] * int(apart.min() < 3)
        assert faults.get(index, []) == ground + crowding
    assert max(faults, default=0) < 10, "neighbours are not marked"


def test_an_ellipse_asks_for_more_room_along_its_axis():
    points = np.array([[0.0, 0], [400, 0], [0, 400]])
    faults = PlacementChecker([], Spacing(3, 5, 90)).faults("abc", points, np.full(3, 100.0), 3)
    assert faults == {0: ["4.00 D from b, needs 5 D"], 1: ["4.00 D from a, needs 5 D"]}


def test_steep_ground_and_missing_wind_are_told_apart(gasiri):
    checker = placement_checker(gasiri.with_settings(max_slope_deg=0.1, boundary_setback_m=30)._state)
    points = np.array([[289547.0, 3697082], [289469, 3697533], [295000, 3697000]])
    inside_m = gasiri._state.site.boundary.boundary.distance(shapely.Point(points[1]))
    assert list(checker.faults("abc", points, np.ones(3), 3).values()) == [
        ["Steeper than 0.1°"],
        [f"{inside_m:.1f} m from the boundary, needs 30 m"],
        ["No wind data here"],
    ]


def test_vertices_of_holes_lines_and_points_are_edited_each_in_its_own_part():
    holed = "POLYGON ((0 0, 9 0, 9 9, 0 9, 0 0), (2 2, 4 2, 2 4, 2 2))"
    vertices = Vertices(shapely.from_wkt(f"GEOMETRYCOLLECTION ({holed}, LINESTRING (20 0, 30 0), POINT (40 0))"))
    assert vertices.moved(0, [-1, -1]).geoms[0].wkt.startswith("POLYGON ((-1 -1, 9 0, 9 9, 0 9, -1 -1), (2 2")
    assert vertices.inserted(3, [-3, 4]).geoms[0].area == 81 - 2 + 13.5
    assert (vertices.removed(5).geoms[0].area, len(vertices.removed(7).geoms)) == (81, 2)
    assert [vertices.neighbours(index, False).tolist() for index in (4, 7, 9)] == [[[2, 4], [4, 2]], [[30, 0]], []]
    assert Vertices(shapely.Point(0, 0)).removed(0) is None


@pytest.mark.parametrize(("name", "turbine_id"), [("gasiri", "9"), ("iea37-16", None), ("iea37-16", "2")])
def test_the_map_of_gains_follows_the_full_model_and_its_best_place_is_allowed(name, turbine_id):
    project = Project.open(name)
    found = PLACEMENT_GAIN.run(GainInputs(project._state.wind_farm, turbine_id), ignore_progress, CancelToken())
    net_mwh = project.aep().net_mwh

    def placed(x, y):
        others = [turbine for turbine in project.turbines if turbine.id != turbine_id]
        return project.with_turbines([*others, replace(found.turbine, x=x, y=y)]).aep()

    nodes = np.random.default_rng(0).choice(np.flatnonzero(found.allowed), 25)
    exact = np.array([placed(*point).net_mwh - net_mwh for point in found.lattice.points()[nodes].round(1)])
    assert np.sqrt(np.mean((found.gain_mwh[nodes] - exact) ** 2)) < 0.01 * net_mwh / len(project.turbines)
    best = placed(found.best.x, found.best.y)
    assert (best.net_mwh - net_mwh, best.warnings) == (pytest.approx(found.best_gain_mwh, abs=0.1), ())
    assert best.net_mwh - net_mwh >= exact.max()


def test_a_map_of_gains_that_is_cancelled_ends_without_a_result(gasiri):
    token = CancelToken()
    token.cancel()
    with pytest.raises(Cancelled):
        PLACEMENT_GAIN.run(PLACEMENT_GAIN.select(gasiri._state), ignore_progress, token)
