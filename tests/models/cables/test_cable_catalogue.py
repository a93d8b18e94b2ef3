import numpy as np
import pytest

from windlayout.models.cables.catalogue import CableType, capacity_mw, choose_sizes, load_units, loss_mw
from windlayout.models.cables.problem import Network


def test_a_string_loses_what_a_load_flow_gives():
    """Five 4 MW turbines on 1 km links at 33 kV: pandapower gives 99.9 kW, with the voltage rising along the string."""
    string = Network(np.array([5, 0, 1, 2, 3]), np.array([5, 4, 3, 2, 1]), (), np.full(5, 1000.0), 0.0)
    power_mw = string.behind(np.full(5, 4.0))
    assert 1000 * loss_mw(np.full(5, 0.125), power_mw**2, 33).sum() == pytest.approx(99.9, rel=0.012)


def test_the_cables_of_iea_740_carry_their_published_numbers_of_turbines():
    assert [capacity_mw(66, current_a) // 10 for current_a in (300, 480, 655)] == [3, 5, 7]


def test_mixed_ratings_are_whole_numbers_of_one_unit():
    sizes, unit_mw = load_units(np.array([3.0, 4.2, 3.0]))
    assert (sizes.tolist(), unit_mw) == ([5, 7, 5], 0.6)


def test_dear_losses_buy_the_thicker_cable_sooner():
    catalogue = [CableType("thin", 30, 100, 0.3), CableType("thick", 50, 120, 0.1)]
    assert choose_sizes(catalogue, 10, 10).types[1:].tolist() == [0, 0, 0, 1, 1]
    # At 20 MW and 10 kV, a metre of each loses 1.2 and 0.4 kW, here worth 60 and 20.
    sizing = choose_sizes(catalogue, 10, 10, loss_price_per_mw=50_000)
    assert sizing.types[1:].tolist() == [0, 1, 1, 1, 1]
    assert sizing.prices[2] == pytest.approx(140)
