"""Searches for cost, from Python. Prices, parcels and sea beds here are synthetic."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
import shapely

from tests.support import assert_feasible_at_gasiri, farm_in, rectangle
from windlayout import InputError
from windlayout.analyses.base import Evaluator
from windlayout.analyses.cables.run import CABLES
from windlayout.analyses.cables.settings import CABLES_TABLE
from windlayout.analyses.costs.run import COSTS
from windlayout.analyses.optimization import pricing, results
from windlayout.analyses.optimization import run as optimizing
from windlayout.analyses.optimization.gains import PLACEMENT_GAIN
from windlayout.analyses.optimization.settings import OPTIMIZER
from windlayout.analyses.site_checks.run import NOISE
from windlayout.analyses.site_checks.settings import SITING
from windlayout.core.jobs import CancelToken, ignore_progress
from windlayout.models.checks import Verdict
from windlayout.project.edits import receptors

STEPS = 60_000


def optimized(state, **options):
    state, request = optimizing.prepared(state, **{"objective": "lcoe", "steps": STEPS} | options)
    return optimizing.optimize(state, request, ignore_progress, CancelToken())


def costs_of(state):
    return Evaluator(state)(COSTS)


def with_room(project):
    return replace(project._state, fleet=project._state.fleet.removed({"7", "8", "9"}))


def at_price(state, price):
    return replace(state, settings=state.settings.replace(price_per_mwh=price))


def test_a_search_lowers_the_lcoe_carries_its_cables_and_repeats_itself(gasiri):
    outcome = optimized(gasiri._state)
    found = outcome.state
    assert outcome.costs.lcoe == costs_of(found).lcoe < 0.97 * costs_of(gasiri._state).lcoe
    assert results.outcome_to_dict(outcome)["costs"]["lcoe"] == pytest.approx(outcome.costs.lcoe)
    assert {link[0] for link in found.get(CABLES_TABLE).tree} == {turbine.id for turbine in gasiri.turbines}
    assert_feasible_at_gasiri(found.fleet.turbines)
    assert optimized(gasiri._state).state.fleet.turbines == found.fleet.turbines
    assert costs_of(optimized(found, steps=50, seed=1).state).lcoe <= outcome.costs.lcoe


@pytest.mark.parametrize("method", ["sa", "ga", "array"])
def test_each_method_raises_the_npv(gasiri, method):
    state = at_price(gasiri._state, 100)
    assert costs_of(optimized(state, objective="npv", method=method).state).npv > costs_of(state).npv


def test_a_lone_turbine_in_uniform_wind_goes_as_near_to_the_substation_as_its_rotor_allows(tmp_path):
    state = farm_in(tmp_path, [[rectangle(0, 0, 3000, 3000)]], [(2800, 2800)])._state
    state = pricing.edits.with_substations(replace(state, settings=state.settings.replace(surface="sea")), [(500, 700)])
    found = optimized(state).state
    assert np.hypot(*(found.points[0] - (500, 700))) == pytest.approx(found.farm().diameter_m[0] / 2, abs=3)


def test_parcels_that_almost_touch_keep_their_turbines_only_when_asked(tmp_path):
    corners = [(0, 0, 1500, 1500), (1500.1, 0, 10_500, 1500)]
    points = [(100, 100), (700, 900), (9100, 100), (9700, 900), (10_300, 200)]
    state = farm_in(tmp_path, [[rectangle(*box)] for box in corners], points)._state
    state = pricing.edits.with_substations(replace(state, settings=state.settings.replace(surface="sea")), [(750, 500)])

    kept, free = (optimized(state, keep_parcels=keeps).state.points for keeps in (True, False))
    assert shapely.intersects_xy(shapely.box(*corners[0]), kept).sum() == 2
    assert kept[:, 0].max() < 5000, "the far ones come nearer to the substation"
    assert shapely.intersects_xy(shapely.box(*corners[0]), free).sum() > 2


def test_the_number_of_turbines_follows_the_price(gasiri):
    counts = [
        len(optimized(at_price(gasiri._state, price), objective="npv", counts=[8, 11, 14]).state.fleet.turbines)
        for price in (10, 1000)
    ]
    assert counts == [8, 14]


def test_types_and_hub_heights_come_from_the_lists_and_locked_turbines_stay(gasiri):
    state = replace(gasiri._state, fleet=gasiri._state.fleet.locking(["1"]))
    found = optimized(state, types=["U50", "HJWT77"], hub_heights=[60, 70]).state
    locked, *others = found.fleet.turbines
    assert locked == state.fleet.turbines[0]
    assert {turbine.type for turbine in others} <= {"U50", "HJWT77"}
    assert Counter(turbine.hub_height_m for turbine in others).keys() <= {60, 70}
    assert_feasible_at_gasiri(found.fleet.turbines)


def test_along_the_trade_off_more_energy_costs_more(gasiri):
    state, request = optimizing.prepared_for_trade_off(gasiri._state, "cost", steps=3 * STEPS)
    outcomes = optimizing.trade_off(state, request, 3, 5, ignore_progress, CancelToken())
    figures = [(costs_of(outcome.state).capital, outcome.state.aep().net_mwh) for outcome in outcomes]
    assert len(figures) > 1
    assert (np.diff(figures, axis=0) > 0).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"objective": "npv"}, "needs the price"),
        ({"objective": "energy", "counts": [3, 4]}, "Only a search for cost"),
        ({"objective": "energy", "keep_parcels": True}, "Only a search for cost"),
        ({"method": "sa", "preset": "study"}, "know no costs"),
        ({"types": "nonsense"}, "no type 'nonsense'"),
        ({"hub_heights": [10]}, "reach the ground"),
        ({"counts": [0, 3]}, "between 1 and"),
        ({"counts": [900, 1000]}, "do not fit"),
    ],
)
def test_an_impossible_request_is_refused(gasiri, options, message):
    with pytest.raises(InputError, match=message):
        optimized(gasiri._state, **options)


def test_the_gain_in_money_is_near_the_change_in_npv(gasiri):
    state = at_price(pricing.with_substations(with_room(gasiri), gasiri._state), 100)
    state = state.set(OPTIMIZER, state.get(OPTIMIZER).replace(gains_in_money=True))
    gains = Evaluator(state)(PLACEMENT_GAIN)
    added = replace(state, fleet=state.fleet.updated([gains.best]))
    networks = Evaluator(state)(CABLES).cost + costs_of(state).roads.cost
    change = costs_of(added).npv - costs_of(state).npv
    assert gains.unit == "EUR"
    assert gains.best_gain_mwh * gains.units_per_mwh == pytest.approx(change, abs=networks / len(state.points))


def test_the_best_place_keeps_the_noise_limit_when_that_is_ticked(gasiri):
    state = receptors.declaring(with_room(gasiri), None, sound_power_dba=100)
    free = Evaluator(state)(PLACEMENT_GAIN).best
    state = receptors.added(state, free.x + 30, free.y)
    state = state.set(SITING, state.get(SITING).replace(noise_limit_dba=50))
    limited = Evaluator(state.set(OPTIMIZER, state.get(OPTIMIZER).replace(meet_noise=True)))(PLACEMENT_GAIN).best

    def verdict(turbine):
        return Evaluator(replace(state, fleet=state.fleet.updated([turbine])))(NOISE).levels.checks[-1].verdict

    assert verdict(free) is Verdict.FAIL
    assert verdict(limited) is not Verdict.FAIL
