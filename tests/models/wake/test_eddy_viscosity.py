"""The eddy-viscosity wake against RES's mini-wake, and against its own equation integrated in steps."""

import math

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp

from tests.support import flow, solved, turbine_type, waked_speeds, wakes
from windlayout.models.wake.eddy_viscosity import EddyViscosity
from windlayout.models.wake.model import Inflow, Pair

DIAMETERS = np.array([2.0, 3, 5, 7, 10, 20, 50])
MINI_WAKE = {
    (0.8, 0.06): [0.6762, 0.5699, 0.3770, 0.2445, 0.1678, 0.0876, 0.0386],
    (0.8, 0.10): [0.6270, 0.5182, 0.3250, 0.1998, 0.1316, 0.0647, 0.0268],
    (0.4, 0.10): [0.2910, 0.2612, 0.1822, 0.1154, 0.0758, 0.0363, 0.0146],
}


def width(ct, deficit):
    return np.sqrt(3.56 * ct / (4 * deficit * (2 - deficit)))


def integrated(ct, turbulence, diameters):
    """Anderson's equation for the deficit on the axis."""

    def slope(x, d):
        held_back = 0.65 + np.cbrt((x - 4.5) / 23.32) if x < 5.5 else 1
        viscosity = held_back * (0.015 * width(ct, d) * d + 0.16 * turbulence)
        return -16 * viscosity * d**2 * (2 - d) / (ct * (1 - d))

    first = ct - 0.05 - (16 * ct - 0.5) * turbulence / 10
    return solve_ivp(slope, (2, diameters[-1]), [first], t_eval=diameters, rtol=1e-9, atol=1e-12).y[0]


@pytest.mark.parametrize(("ct", "turbulence"), MINI_WAKE)
def test_the_solver_and_the_chart_are_within_a_thousandth_of_mini_wake(ct, turbulence):
    setup = wakes("eddy-viscosity", turbulence_intensity=turbulence)
    points = np.outer(DIAMETERS, [100, 0])
    speeds = flow(setup, [(0, 0)], [turbine_type(ct=ct)], [270], [10]).speeds_at(0, points, 100, np.full(7, 10.0))
    assert 1 - speeds / 10 == pytest.approx(MINI_WAKE[ct, turbulence], abs=0.001)
    assert 1 - setup.along_the_axis(ct, 100, 100, 270, DIAMETERS) == pytest.approx(MINI_WAKE[ct, turbulence], abs=0.001)


@pytest.mark.parametrize("turbulence", [0.001, 0.02, 0.06, 0.15, 0.4])
@pytest.mark.parametrize("ct", [0.15, 0.5, 0.85, 1.0])
def test_the_closed_form_is_the_equations_solution(ct, turbulence):
    axis = wakes("eddy-viscosity", turbulence_intensity=turbulence).along_the_axis(ct, 100, 100, 270, DIAMETERS)
    assert 1 - axis == pytest.approx(integrated(ct, turbulence, DIAMETERS), rel=2e-4)


@pytest.mark.parametrize("aside_m", [0, 30, 90, 200])
def test_a_rotor_feels_the_mean_across_its_width(aside_m):
    (deficit,) = integrated(0.8, 0.1, [6.0])
    width_m = 100 * width(0.8, deficit)
    mean = quad(lambda r: deficit * math.exp(-3.56 * (r / width_m) ** 2), aside_m - 50, aside_m + 50)[0] / 100
    speeds = waked_speeds(wakes("eddy-viscosity"), [(0, 0), (600, aside_m)], [turbine_type(ct=0.8)] * 2, [270], [10])
    assert speeds[0, 1, 0] == pytest.approx(10 * (1 - mean), abs=1e-4)


def test_the_wake_and_its_turbulence_end_at_50_diameters():
    within, beyond = (
        solved(wakes("eddy-viscosity"), [(0, 0), (x, 0)], [turbine_type(ct=0.8)] * 2, [270], [10])[:2, 0, 1, 0]
        for x in (4990, 5010)
    )
    assert within[0] < 9.8
    assert within[1] > 0.1005
    assert beyond == pytest.approx([10, 0.1])


def test_the_quick_tests_never_rule_out_a_wake_that_counts():
    model, one = EddyViscosity(), np.ones(1)
    for root_ct, log, root_x, aside in np.random.default_rng(0).uniform([0.2, -7, 0, 0], [1, 0, 7.1, 1], (4000, 4)):
        wake = model.wake(Inflow(root_ct**2 * one, 10 * one, 10 * one, one, math.exp(log) * one, 50 * one, one))
        pair = Pair(100 * root_x**2 * one, 0 * one, 0.001 * one, 50 * one, one, one, one)
        radius_m = model.radius_m(wake, pair)
        assert model.may_touch(wake, pair._replace(apart_m=radius_m))
        pair = pair._replace(apart_m=aside**2 * radius_m)
        deficit_ms = model.deficit_ms(wake, pair, one)
        assert deficit_ms < 1e-4 or model.may_exceed(wake, pair, 0.9999 * deficit_ms)


@pytest.mark.parametrize("name", ["eddy-viscosity", "modified-park"])
def test_only_the_greater_of_two_wakes_counts(name):
    def last_speed(*upwind):
        points = [*upwind, (700, 0)]
        return waked_speeds(wakes(name), points, [turbine_type(ct=0.8)] * len(points), [270], [10])[0, -1, 0]

    assert last_speed((0, 40), (0, -90)) == last_speed((0, 40)) < last_speed((0, -90)) < 10
