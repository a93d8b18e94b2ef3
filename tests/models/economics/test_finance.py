"""The cost of energy against published results, and NPV and IRR against numpy-financial."""

from dataclasses import replace

import numpy as np
import numpy_financial as npf
import pytest

from windlayout.models.economics.appraisal import Appraisal
from windlayout.models.economics.finance import MACRS_5_YEARS, Finance, rates_of_return
from windlayout.models.economics.model import CostModel, Prices


def farm(finance, capital, yearly, mwh, price=None, decommissioning=0.0, sold_share=1.0, per_mwh=0.0):
    model = CostModel(finance, Prices(running_per_mwh=per_mwh), sold_share, price)
    return Appraisal(model, mwh, {"all": capital}, yearly, decommissioning)


def of_the_baseline(rate):
    return Finance(rate, 30, tax_rate=0.2574, depreciation=MACRS_5_YEARS, inflation=0.025)


def at_fixed_charge_rate(charge):
    """Without tax, a fixed charge rate is the annuity of some discount rate."""
    return Finance(float(npf.rate(25, charge, -1, 0, tol=1e-14)), 25)


@pytest.mark.parametrize(
    ("appraisal", "published"),
    [
        (farm(of_the_baseline(0.03657772), 1665.787, 32.44305, 0.448106 * 8.76), "33.042"),
        (farm(of_the_baseline(0.04010705), 6332.628, 90.52088, 0.4523 * 8.76), "120.54"),
        (farm(at_fixed_charge_rate(0.079216644), 2320 * 1610, 2320 * 43.56, 9915.95, sold_share=0.85), "47.096"),
        (farm(at_fixed_charge_rate(0.075), 152.18227e6, 3.74e6, 405_951.07), "37.329"),
    ],
    ids=["NREL ATB, land", "NREL ATB, offshore", "WISDEM's finance tutorial", "Ard's onshore example"],
)
def test_a_published_lcoe_is_met_to_its_digits(appraisal, published):
    assert f"{appraisal.lcoe:#.5g}" == published


def test_npv_and_irr_of_an_annuity():
    appraisal = farm(Finance(0.07, 25), 150e6, 4e6, 350_000, price=60)
    flows = [-150e6, *[17e6] * 25]
    assert appraisal.cash_flows.net.tolist() == flows
    assert appraisal.npv == pytest.approx(npf.npv(0.07, flows), rel=1e-12)
    assert appraisal.rates_of_return == pytest.approx([npf.irr(flows)], rel=1e-9)


def test_tax_is_paid_on_the_profit_after_depreciation():
    finance = Finance(0.1, 3, tax_rate=0.25, depreciation=(0.25,) * 4)
    flows = farm(finance, 100, 10, 1, price=70, decommissioning=8).cash_flows
    assert flows.tax.tolist() == [0, (70 - 10 - 25) / 4, (70 - 10 - 25) / 4, (70 - 10 - 8 - 50) / 4]


@pytest.mark.parametrize("seed", range(20))
def test_any_farm_breaks_even_at_its_lcoe_and_agrees_with_numpy_financial(seed):
    uniform = np.random.default_rng(seed).uniform
    rate, years = uniform(0.02, 0.12), int(uniform(10, 40))
    finance = Finance(rate, years, uniform(0, 0.01), uniform(0, 0.4), (1 / 15,) * 15, uniform(0, 0.05))
    unpriced = farm(finance, uniform(1e8, 2e8), uniform(2e6, 5e6), 3e5, None, uniform(0, 5e6), 0.9, uniform(0, 5))
    assert sum(unpriced.lcoe_parts().values()) == pytest.approx(unpriced.lcoe, rel=1e-12)

    even, dear = (replace(unpriced, model=replace(unpriced.model, price_per_mwh=f * unpriced.lcoe)) for f in (1, 1.3))
    assert (even.npv, npf.npv(rate, even.cash_flows.net)) == pytest.approx((0, 0), abs=1e-4)
    assert even.irr == pytest.approx(rate, rel=1e-9)
    assert dear.npv == pytest.approx(npf.npv(rate, dear.cash_flows.net), rel=1e-10)
    assert dear.irr == pytest.approx(npf.irr(dear.cash_flows.net), rel=1e-9)


@pytest.mark.parametrize(
    ("flows", "rates"), [([-100, 230, -132], [0.1, 0.2]), ([-100, 200, -132], []), ([-100, -5], []), ([0, 0], [])]
)
def test_cash_flows_may_have_two_rates_of_return_or_none(flows, rates):
    assert rates_of_return(np.array(flows, float)) == pytest.approx(rates)
