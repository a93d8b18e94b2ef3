"""The waked wind over a sector, and in a vertical section, against Jensen's closed form. The farms are synthetic."""

import math

import numpy as np
import pytest

from tests.support import aep, jensen, steady_rose, turbine_type, uniform_wind
from windlayout.models.energy.section import line_along_the_wind, wake_section
from windlayout.models.energy.waked_field import WakedField, WindShown

DECAY = 0.05
AT_500_M = 0.5 / (1 + DECAY * 500 / 50) ** 2  # Ct = 0.75 halves the speed behind the rotor


def lone_turbine(**more):
    result = aep([(0, 0)], turbine_type(ct=0.75), wake=jensen(DECAY), **more)
    return result._farm, result._place


def test_the_section_holds_jensens_cone():
    farm, site = lone_turbine()
    ends = line_along_the_wind(farm, 0, 270)
    assert ends == pytest.approx(np.array([[-300, 0], [1200, 0]]), abs=1e-9)
    section = wake_section(farm, site, WindShown(270, 8), ends, 100)
    assert section.deficit_pct[:, section.distance_m < 299] == pytest.approx(0, abs=1e-4)
    station = np.abs(section.distance_m - 800).argmin()
    radius_m = 50 + DECAY * (section.distance_m[station] - 300)
    expected = np.where(np.abs(section.height_m - 100) < radius_m, 50 * (50 / radius_m) ** 2, 0)
    assert section.deficit_pct[:, station] == pytest.approx(expected, abs=1e-3)


def test_the_wake_follows_the_ground():
    class Slope:
        def elevation_m(self, points):
            return 500 + 0.2 * points[:, 0]

    farm, site = lone_turbine(terrain=Slope(), density=1.225)
    section = wake_section(farm, site, WindShown(270, 8), np.array([[0.0, 0], [500, 0]]), 100)
    underground, below, on_the_axis, above = section.by_altitude(np.array([590.0, 610, 700, 790]))[:, -1]
    assert math.isnan(underground)
    assert (below, on_the_axis, above) == pytest.approx((0, 100 * AT_500_M, 0), abs=1e-3)
    assert (section.rotors[0].ground_m, section.rotors[0].is_cut) == (500, True)


@pytest.mark.parametrize(("frequencies", "share"), [([1] * 24, 17 / 30), (np.eye(24)[18], 1)])
def test_a_sectors_field_is_the_mean_over_its_width_by_frequency(frequencies, share):
    """At 500 m the wake is 75 m in radius, and so covers the point in winds within 8.5° of 270°."""
    farm, site = lone_turbine(wind=uniform_wind(steady_rose(frequencies)))
    (speed_ms,) = WakedField(farm, site, WindShown(270, 8, 12)).speeds_ms(np.array([[500.0, 0]]), 100)
    assert 1 - speed_ms / 8 == pytest.approx(share * AT_500_M, abs=AT_500_M * 2 / 30)  # directions are 2° apart
