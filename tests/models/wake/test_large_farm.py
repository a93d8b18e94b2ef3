"""The large-farm correction against its formula, worked out one pair at a time. The farms are synthetic."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

from tests.support import flow, mixed_farm, turbine_type, waked_speeds, wakes
from windlayout import InputError, Project
from windlayout.project.settings import Settings

AT_SEA = (0.0002, 0.0192, 120, 40)


def share_left(large_farm, x, diameter, hub, z):
    z1, z2, start, half = large_farm
    top = brentq(lambda h: h / z2 * (math.log(h / z2) - 1) - 0.9 * x / z2, z2, 1e6) + 2 * hub / 3

    def within(height):
        return math.log(top / z1) * math.log(height / z2) / math.log(top / z2)

    ends = np.log([0.09 * top, 0.3 * top])
    between = np.interp(math.log(z), ends, [within(0.09 * top), math.log(0.3 * top / z1)])
    speed = within(z) if z <= 0.09 * top else between if z < 0.3 * top else math.log(z / z1)
    return 1 - (1 - speed / math.log(z / z1)) * 0.5 ** (max(x / diameter - start, 0) / half)


@pytest.mark.parametrize("large_farm", [AT_SEA, (0.03, 0.3, 10, 5)])
def test_each_turbine_has_the_least_share_that_those_in_line_leave(large_farm):
    points, kinds = mixed_farm(seed=2, count=70, side_m=4000)
    sizes = {kind: turbine_type(kind.name, kind.diameter_m, kind.hub_height_m, ct=1e-9) for kind in kinds}
    directions = [0, 77, 270]
    found = waked_speeds(
        wakes("modified-park", large_farm=large_farm), points, [sizes[kind] for kind in kinds], directions, [10]
    )
    for angle, speeds in zip(np.radians(directions), found[..., 0], strict=True):
        along, across = points @ [-math.sin(angle), -math.cos(angle)], points @ [math.cos(angle), -math.sin(angle)]
        expected = np.full(70, 10.0)
        for i, j in np.argwhere(along[:, None] < along):
            if abs(across[i] - across[j]) < kinds[i].diameter_m / 2:
                tip = kinds[j].hub_height_m - kinds[j].diameter_m / 2
                share = share_left(large_farm, along[j] - along[i], kinds[i].diameter_m, kinds[i].hub_height_m, tip)
                expected[j] = min(expected[j], 10 * share)
        assert (expected < 9.9).sum() > 10
        assert speeds == pytest.approx(expected, abs=1e-4)


def test_the_map_shows_the_slowing_in_line_behind_a_turbine_and_far_beyond_its_wake():
    solver = flow(wakes("eddy-viscosity", large_farm=AT_SEA), [(0, 0)], [turbine_type(ct=0.8)], [270], [10])
    speeds = solver.speeds_at(0, np.array([(16_000.0, 0), (16_000, 60), (-500, 0)]), 100, np.full(3, 10.0))
    assert speeds == pytest.approx([10 * share_left(AT_SEA, 16_000, 100, 100, 50), 10, 10])
    assert speeds[0] < 9.8


@pytest.mark.parametrize(
    ("values", "remedy"),
    [((0.02, 0.05, 60), "four numbers"), ((0.05, 0.02, 60, 40), "above"), ((1, 2, 60, 0), "than 0")],
)
def test_settings_that_make_no_correction_are_refused(values, remedy):
    with pytest.raises(InputError, match=remedy):
        Settings().replace(large_farm=values)


def test_the_formula_is_said_to_be_inferred_and_the_settings_are_saved(gasiri, tmp_path):
    project = gasiri.with_settings(wake="modified-park", large_farm=AT_SEA)
    result = project.aep()
    (formula,) = (item.value for item in result.assumptions if item.topic == "Large-farm formula")
    assert formula.startswith("Inferred from WindFarmer's results")
    project.save(tmp_path / "farm.toml")
    assert Project.open(tmp_path / "farm.toml").aep().net_mwh == result.net_mwh
    assert result.net_mwh < gasiri.with_settings(wake="modified-park").aep().net_mwh
