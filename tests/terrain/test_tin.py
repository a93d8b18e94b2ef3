import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import LinearNDInterpolator

from windlayout import InputError
from windlayout.terrain.heights import Heights
from windlayout.terrain.relief import hillshade
from windlayout.terrain.triangulate import triangulate

FAR = np.array([512_345.0, 7_654_321.0, 0])


def tin_of(*runs):
    return triangulate(Heights.of([np.array(run, dtype=float).reshape(-1, 3) + FAR for run in runs]))


def heights(tin, *points):
    return tin.elevation_m(np.array(points, dtype=float) + FAR[:2])


def test_spot_heights_interpolate_as_scipy_does_and_are_unknown_outside_their_hull():
    rng = np.random.default_rng(1)
    spots, points = rng.uniform(0, 1000, (400, 3)), rng.uniform(-100, 1100, (3000, 2))
    expected = LinearNDInterpolator(spots[:, :2], spots[:, 2])(points)
    np.testing.assert_allclose(heights(tin_of(*spots), *points), expected, atol=1e-5)


def test_no_triangle_cuts_across_a_contour():
    # Unconstrained, the short edge between the two low points would cut through the ridge.
    tin = tin_of([(-100, 0, 50), (100, 0, 50)], (0, 10, 0), (0, -10, 0))
    assert heights(tin, (0, 0), (0, 5)) == pytest.approx([50, 25])


def test_crossing_contours_meet_at_their_mean_height():
    tin = tin_of([(-100, 0, 10), (100, 0, 10)], [(0, -100, 20), (0, 100, 20)])
    assert heights(tin, (0, 0)) == pytest.approx([15])


def test_contours_that_repeat_and_end_on_sheet_edges_make_one_surface():
    west = [[(0, y, y / 10), (500, y, y / 10)] for y in (0, 100, 200)]
    east = [[(500, y, y / 10), (700, y, y / 10), (700, y, y / 10), (1000, y, y / 10)] for y in (0, 100, 200)]
    tin = tin_of(*west, *east, *west)
    assert heights(tin, (500, 150), (0, 50), (1000, 200), (999, 1)) == pytest.approx([15, 5, 20, 0.1])


@pytest.mark.parametrize("snap", [None, 100])
@given(st.integers(0, 2**31))
def test_any_tangle_of_lines_on_a_plane_gives_that_plane(snap, seed):
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, 1000, (12, 6, 2))
    xy = np.round(xy / snap) * snap if snap else xy  # snapped lines overlap, and cross three at a point
    corners = [(x, y, 0.1 * x - 0.2 * y) for x in (0, 1000) for y in (0, 1000)]
    points = rng.uniform(0, 1000, (200, 2))
    tin = tin_of(*np.dstack([xy, xy @ [0.1, -0.2]]), *corners)
    assert heights(tin, *points) == pytest.approx(points @ [0.1, -0.2], abs=1e-4)


def test_heights_on_one_line_are_refused():
    with pytest.raises(InputError, match="one line"):
        tin_of([(0, 0, 1), (10, 0, 1), (20, 0, 2)])


def test_slopes_facing_the_north_west_are_lit():
    north, east = np.mgrid[0:5, 0:5] * 10.0
    assert hillshade(0.2 * (east - north), 10).min() > 0.5**0.5
    assert hillshade(0.2 * (north - east), 10).max() < 0.5**0.5


def test_lines_that_cross_within_a_millimetre_of_each_other_still_make_a_surface():
    rng = np.random.default_rng(103)  # a tangle on which the triangulator's first attempt fails
    xy, angle = np.round(rng.uniform(0, 1000, (12, 6, 2)) / 200) * 200, rng.uniform(0, 6)
    xy = xy @ [[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]] + rng.normal(size=xy.shape) * 1e-3
    tin = triangulate(Heights.of(list(np.dstack([xy + np.array([5e5, 4e6]), xy @ [0.1, 0.2]]))))
    middles = xy.mean(axis=1)
    assert tin.elevation_m(middles + np.array([5e5, 4e6])) == pytest.approx(middles @ [0.1, 0.2], abs=0.01)
