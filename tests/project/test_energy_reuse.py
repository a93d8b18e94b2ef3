"""A change of a price, a loss or an uncertainty reuses the solved wakes. The farm is synthetic."""

from dataclasses import replace

import pytest

from tests.benchmarks.farms import offshore_farm, square_array
from windlayout.analyses.cables.api import designed
from windlayout.models.wake.wake_solver import WakeSolver


def changed(state, part, **values):
    return replace(state, **{part: getattr(state, part).replace(**values)})


def read_all(state):
    result = state.aep()
    return result.to_dict(), result.power_curve, result.wake_shares, result.in_sectors(12).sectors


@pytest.fixture
def solves(monkeypatch):
    """The solvers that have been made."""
    made = []
    make = WakeSolver.__init__
    monkeypatch.setattr(WakeSolver, "__init__", lambda *args, **options: made.append(make(*args, **options)))
    return made


@pytest.fixture
def state(tmp_path, solves):
    state = changed(offshore_farm(tmp_path, square_array(2, 3))._state, "settings", price_per_mwh=50)
    read_all(state)
    assert solves
    solves.clear()
    return state


def test_twice_the_price_doubles_the_revenue_without_a_solve(state, solves):
    dearer = changed(state, "settings", price_per_mwh=100)
    read_all(dearer)
    assert not solves
    assert dearer.aep().assessment.lifetime_revenue == pytest.approx(2 * state.aep().assessment.lifetime_revenue)
    assert [stated.value for stated in dearer.aep().assumptions if "Price" in stated.topic] == ["100"]


def test_a_loss_lowers_p50_without_a_solve(state, solves):
    curtailed = changed(state, "losses", curtailment=10)
    read_all(curtailed)
    assert not solves
    before, after = (case.aep().assessment.exceedance[0].p50_mwh for case in (state, curtailed))
    assert after == pytest.approx(0.9 * before)


def test_an_uncertainty_adds_in_quadrature_without_a_solve(state, solves):
    doubtful = changed(state, "uncertainties", power_curve=5)
    read_all(doubtful)
    assert not solves
    before, after = (case.aep().assessment.exceedance[0].uncertainty_pct for case in (state, doubtful))
    assert after**2 - before**2 == pytest.approx(5**2 - 3**2)


def test_the_loss_in_designed_cables_is_not_solved_again_for_a_price(state, solves):
    cabled = designed(state, time_s=0.05)[0]
    assert "cables" in [loss.name for loss in cabled.aep().assessment.losses]
    solves.clear()
    read_all(changed(changed(cabled, "settings", price_per_mwh=51, lifetime_years=21), "losses", availability=4))
    assert not solves


def test_a_setting_of_the_physics_is_solved_again(state, solves):
    assert changed(state, "settings", hours=4380).aep().gross_mwh == pytest.approx(
        state.aep().gross_mwh * 4380 / state.settings.hours
    )
    assert solves
