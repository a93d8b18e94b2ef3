"""Neighbours, flow cases, the park power curve, and who takes energy from whom."""

import math
from dataclasses import replace

import numpy as np
import pytest
from py_wake.site import UniformWeibullSite
from py_wake.turbulence_models import STF2017TurbulenceModel

from tests import peers
from tests.support import aep, mixed_farm, steady_rose, turbine_type, uniform_wind, wakes
from windlayout import InputError, Turbine
from windlayout.models.wake.registry import WAKE_MODELS

WEST = uniform_wind(steady_rose([0, 0, 0, 1]))
CORNER = peers.POINTS[[0, 1, 2, 8, 9, 10, 16, 17, 18]]


@pytest.mark.parametrize("name", ["jensen", "niayifar"])
def test_neighbours_cast_the_wakes_that_they_would_as_part_of_the_farm_and_are_not_counted(name):
    points, kinds = mixed_farm(seed=1, count=9, side_m=1500)
    at_every_height = uniform_wind(steady_rose([1, 2, 3]), height=math.nan)
    whole, part = (aep(points, kinds, at_every_height, wakes(name), neighbours=count) for count in (0, 4))
    for alone, together in zip(part.turbines, whole.turbines[:5], strict=True):
        assert vars(alone) == pytest.approx(vars(together))
    assert part.net_mwh == pytest.approx(sum(row.net_mwh for row in whole.turbines[:5]))
    assert part.net_mwh == pytest.approx(sum(row.net_mwh for row in part.sectors))
    assert part.rated_power_kw == part.power_curve.power_kw.max() == 5 * 2000


def test_a_neighbour_on_a_turbine_is_an_error_and_two_close_neighbours_are_not_our_concern():
    with pytest.raises(InputError, match="same position: A–B"):
        aep([(0, 0), (0, 0)], neighbours=1)
    assert not aep([(0, 0), (900, 0), (950, 0)], neighbours=2).warnings


def test_a_neighbour_beyond_the_grid_and_the_terrain_takes_the_nearest_wind_with_a_warning(gasiri):
    first = gasiri.turbines[0]
    far = Turbine("far", "HJWT77", first.x - 3000, first.y + 3500)
    result = gasiri.with_neighbours([far]).aep()
    assert result.gross_mwh == pytest.approx(gasiri.aep().gross_mwh)
    assert 0.99 * gasiri.aep().net_mwh < result.net_mwh < gasiri.aep().net_mwh - 1
    assert any("neighbour far" in warning for warning in result.warnings)


def test_optimising_leaves_the_neighbours_and_keeps_the_spacing_from_them(gasiri):
    first, second, *_ = best = gasiri.optimize(steps=300, seed=1).turbines
    neighbours = (replace(first, id="N1", x=first.x + 20), replace(second, id="N2", y=second.y + 20))
    moved = gasiri.with_turbines(best).with_neighbours(neighbours).optimize(steps=300, seed=1)
    assert moved.neighbours == neighbours
    assert min(math.dist((a.x, a.y), (b.x, b.y)) for a in moved.turbines for b in neighbours) >= 150


def test_the_park_power_curve_is_pywakes_power_by_direction_and_speed():
    curve = aep(CORNER, peers.V80, peers.wind(), wakes("jensen", decay=peers.DECAY), directions=60).power_curve
    speeds = curve.speeds_ms[:25]
    expected = peers.pywake_jensen()(*CORNER.T, wd=curve.directions_deg, ws=speeds).Power.sum("wt").values / 1000
    assert curve.power_kw[:, :25] == pytest.approx(expected, rel=1e-5, abs=0.01)
    assert curve.free_kw[:25] == pytest.approx(9 * peers.hornsrev1.V80().power(speeds) / 1000, rel=1e-5, abs=0.01)
    frequency = np.roll(np.repeat(peers.wind().fields[0].rose[:, 0], 5), -2) / 5
    assert curve.mean_kw[:25] == pytest.approx(frequency @ expected, rel=1e-5, abs=0.01)
    assert not curve.power_kw[:, 25:].any()


def test_mean_turbulence_is_pywakes_over_the_time_in_operation():
    site, speeds = UniformWeibullSite([1], [9], [2], 0.1), np.arange(3.5, 25)
    result = peers.pywake("jensen", site, turbulenceModel=STF2017TurbulenceModel())(
        *CORNER.T, wd=np.arange(0, 360, 10), ws=speeds
    )
    expected = 100 * (result.TI_eff * result.P).sum(("wd", "ws")) / result.P.sum()
    ours = aep(CORNER, peers.V80, uniform_wind(steady_rose([1]), 70), wakes("jensen", added_turbulence="frandsen"), 36)
    assert [row.turbulence_pct for row in ours.turbines] == pytest.approx(expected.values, abs=1e-3)


@pytest.mark.parametrize(
    "options",
    [{"wake": name} for name in WAKE_MODELS]
    + [{"wake": "jensen", "blockage": True}, {"wake": "modified-park", "large_farm": (0.03, 0.1, 60, 40)}],
)
def test_each_turbines_shares_add_up_to_its_wake_loss(options):
    result = aep(
        *mixed_farm(seed=2, count=7, side_m=1200), wake=wakes(options["wake"], **options), directions=36, neighbours=2
    )
    for row in result.turbines:
        shares = [share for share in result.wake_shares if share.turbine == row.id]
        assert sum(share.lost_pct for share in shares) == pytest.approx(row.wake_loss_pct, abs=1e-3)
        assert row.id not in [share.source for share in shares]
    assert (None in {share.source for share in result.wake_shares}) == (
        "blockage" in options or "large_farm" in options
    )
    assert {"F", "6"} & {share.source for share in result.wake_shares}


def test_two_wakes_share_a_loss_as_their_squares():
    always = replace(kind := turbine_type(ct=0.8), curves=(replace(kind.curves[0], idle_ct=0.8),))
    shares = aep([(0, 0), (500, 0), (1000, 0)], always, WEST, directions=4).wake_shares
    lost = {(share.turbine, share.source): share.lost_mwh for share in shares}
    assert set(lost) == {("B", "A"), ("C", "A"), ("C", "B")}
    assert lost["C", "A"] / lost["C", "B"] == pytest.approx((1.75 / 2.5) ** 4)
    assert list(lost.values()) == sorted(lost.values(), reverse=True)


def test_a_flow_case_averages_to_its_speed_and_the_field_meets_each_free_turbines(gasiri):
    rows = gasiri.flow(320, 8)
    assert np.mean([row.free_speed_ms for row in rows]) == pytest.approx(8)
    first = gasiri.turbines[0]
    assert rows[0].speed_ms == pytest.approx(rows[0].free_speed_ms)
    at_hub, behind, outside = gasiri.wind_speeds(
        [(first.x, first.y), (first.x + 128, first.y - 153), (0, 0)], 320, 8, height=50
    )
    assert at_hub == pytest.approx(rows[0].free_speed_ms)
    assert behind < 0.8 * at_hub
    assert np.isnan(outside)


@pytest.mark.parametrize(
    ("direction", "speed", "height"), [(math.nan, 8, 50), (0, -1, 50), (0, math.nan, 50), (0, 8, 0)]
)
def test_an_impossible_flow_case_is_refused(gasiri, direction, speed, height):
    with pytest.raises(InputError, match="must be"):
        gasiri.wind_speeds([(0, 0)], direction, speed, height)
