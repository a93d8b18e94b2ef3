"""The year summed into sectors, and the waked wind over a sector. All farms are synthetic."""

import math

import numpy as np
import pytest

from tests.support import aep, steady_rose, uniform_wind
from windlayout import InputError
from windlayout.models.energy.result import turbines_by_sector

ROW = [(0, 0), (500, 0), (1100, 60), (-700, 30)]
UNEVEN = uniform_wind(steady_rose([1, 5, 2, 9, 3, 1, 7]), offset=4.3)


@pytest.mark.parametrize("count", [1, 12, 16, 36])
@pytest.mark.parametrize("directions", [7, 360])
def test_sectors_add_up_to_the_year(count, directions):
    whole = aep(ROW, wind=UNEVEN, directions=directions, neighbours=1)
    rows = whole.in_sectors(count).sectors
    assert [row.direction_deg for row in rows] == pytest.approx(np.arange(count) * 360 / count)
    assert sum(row.frequency_pct for row in rows) == pytest.approx(100)
    assert sum(row.gross_mwh for row in rows) == pytest.approx(whole.gross_mwh, rel=1e-12)
    assert sum(row.net_mwh for row in rows) == pytest.approx(whole.net_mwh, rel=1e-12)
    assert sum(row.frequency_pct * row.mean_speed_ms for row in rows) / 100 == pytest.approx(9 * math.gamma(1.5))
    assert whole.in_sectors(count).turbines == whole.turbines


def test_a_direction_on_an_edge_gives_each_side_its_own_wind():
    """All wind is from 255° to 285°. Halving the directions 255° and 285° would leak some into the next sectors."""
    rows = aep(ROW, wind=uniform_wind(steady_rose(np.eye(12)[9]))).in_sectors(12).sectors
    assert [row.frequency_pct for row in rows] == pytest.approx(100 * np.eye(12)[9], abs=1e-12)
    assert [row.net_mwh > 0 for row in rows] == list(np.eye(12)[9] > 0)


def test_a_straddling_direction_is_shared_by_the_angle_on_each_side():
    """The sector 270° of 16 runs from 258.75° to 281.25°, and so holds three quarters of 259° and of 281°."""
    whole = aep([(0, 0), (250, 30)], wind=uniform_wind(steady_rose([1])))
    net_mwh = np.array([row.net_mwh for row in whole.sectors])
    assert net_mwh[259] < 0.9 * net_mwh[0]
    expected = net_mwh[260:281].sum() + 0.75 * (net_mwh[259] + net_mwh[281])
    assert whole.in_sectors(16).sectors[12].net_mwh == pytest.approx(expected, rel=1e-12)


def test_own_wakes_are_those_of_the_farm_alone_and_the_neighbours_add_the_rest():
    together = aep(ROW, wind=UNEVEN, neighbours=1).in_sectors(12)
    alone = aep(ROW[:3], wind=UNEVEN).in_sectors(12)
    for row, lone in zip(together.sectors, alone.sectors, strict=True):
        assert row.own_wake_loss_pct == pytest.approx(lone.wake_loss_pct)
        assert row.own_wake_loss_pct + row.neighbour_wake_loss_pct == pytest.approx(row.wake_loss_pct)
        assert lone.neighbour_wake_loss_pct == 0
    figures = turbines_by_sector(together)
    assert figures["own_wake_loss_pct"][9, 0] == pytest.approx(0, abs=1e-6), "only the neighbour is west of it"
    assert figures["neighbour_wake_loss_pct"][9, 0] > 5
    assert figures["neighbour_wake_loss_pct"][3] == pytest.approx(0, abs=1e-4)


def test_few_directions_are_said_to_be_centres_alone():
    assert "Directions = 12 calculates the wakes at the centres alone, 30° apart" in aep(ROW, directions=12).warnings[0]
    enough = aep(ROW, directions=36)
    assert enough.warnings == enough.in_sectors(12).warnings == ()
    assert "centres alone" in enough.in_sectors(36).warnings[0]


@pytest.mark.parametrize("count", [0, -12, 361, 12.5, "12", True])
def test_a_bad_number_of_sectors_is_refused(count):
    with pytest.raises(InputError, match="whole number from 1 to 360"):
        aep(ROW).in_sectors(count)
