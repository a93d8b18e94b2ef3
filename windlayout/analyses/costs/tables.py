"""The costs as tables, for the panel, the terminal, JSON, the exports and the report."""

import numpy as np

from windlayout.analyses.costs.run import Costs
from windlayout.core.arrays import Floats
from windlayout.core.description import Column, Row, Summary, Table
from windlayout.models.economics.appraisal import Appraisal

LEVEL = Column("level", "Level")
_ABOUT_LCOE = "The levelised cost of energy: the constant price at which the NPV is zero"
_ABOUT_WORTH = "The NPV that the farm would lose without this turbine"


def _money(key: str, title: str, currency: str, tooltip: str = "", is_detail: bool = False) -> Column:
    return Column(key, title, currency, ",.0f", tooltip, is_detail=is_detail)


def _lcoe(currency: str, key: str = "lcoe", title: str = "LCOE", short: str = "") -> Column:
    return Column(key, title, f"{currency}/MWh", ",.2f", _ABOUT_LCOE, short)


def figures(appraisal: Appraisal) -> Row:
    return {
        "lcoe": appraisal.lcoe,
        "npv": appraisal.npv,
        "irr_pct": None if appraisal.irr is None else 100 * appraisal.irr,
        "irr_roots_pct": [100 * rate for rate in appraisal.rates_of_return],
        "first_year_mwh": float(appraisal.cash_flows.energy_mwh[1]),
    }


def _figure_columns(currency: str) -> tuple[Column, ...]:
    return (
        _lcoe(currency),
        _money("npv", "NPV", currency, "The net present value"),
        Column("irr_pct", "IRR", "%", ".2f", "The internal rate of return, in real terms"),
    )


def summary(costs: Costs, currency: str) -> Summary:
    columns = (
        *_figure_columns(currency),
        _money("capital", "Capital", currency),
        Column("capital_per_kw", "Capital per kW", f"{currency}/kW", ",.0f"),
        Column("discount_rate_pct", "Discount rate, real", "%", ".2f"),
    )
    row = {
        **figures(costs.at_p50),
        "capital": costs.capital,
        "capital_per_kw": costs.capital / float(costs.rated_kw.sum()),
        "discount_rate_pct": round(100 * costs.model.finance.discount_rate, 12),
    }
    return Summary(columns, row, "Costs and earnings at P50")


def levels(costs: Costs, currency: str) -> Table:
    energy = Column("first_year_mwh", "First year", "MWh", ",.0f", is_detail=True)
    rows = [{"level": "P50", **figures(costs.at_p50)}, {"level": "P90", **figures(costs.at_p90)}]
    columns = (LEVEL, energy, *_figure_columns(currency))
    return Table(columns, rows, caption="The results at P50, and at the P90 of the whole lifetime")


def breakdown(appraisal: Appraisal, currency: str) -> Table:
    """Return each part's amount and its share of the LCOE. Running costs are the first year's."""
    amounts = {
        **appraisal.capital,
        "running": float(appraisal.cash_flows.running[1]),
        "decommissioning": appraisal.decommissioning,
    }
    rows = [
        {
            "part": name.capitalize(),
            "amount": amounts.get(name),
            "when": "Year 0" if name in appraisal.capital else "Last year" if name == "decommissioning" else "Yearly",
            "lcoe": lcoe,
            "share_pct": 100 * lcoe / appraisal.lcoe if appraisal.lcoe else None,
        }
        for name, lcoe in appraisal.lcoe_parts().items()
    ]
    columns = (
        Column("part", "Part"),
        _money("amount", "Amount", currency, "Running costs are those of one year"),
        Column("when", "Paid", is_detail=True),
        _lcoe(currency),
        Column("share_pct", "Share", "%", ".1f", is_detail=True),
    )
    return Table(columns, rows, "breakdown", "What the cost of energy is made of")


def cash_flows(appraisal: Appraisal, currency: str, level: str) -> Table:
    """Return the years from 0. `cost` is all that is paid out, with the tax."""
    flows = appraisal.cash_flows
    by_key = {**flows._asdict(), "cost": flows.cost, "cash_flow": flows.net}
    by_key["cumulative_npv"] = np.cumsum(flows.net * appraisal.model.finance.discounts)
    if appraisal.model.price_per_mwh is None:
        by_key |= dict.fromkeys(("revenue", "cash_flow", "cumulative_npv"), np.full(len(flows.net), np.nan))
    rows = [
        {"year": year, **{key: float(values[year]) for key, values in by_key.items()}} for year in range(len(flows.net))
    ]
    parts = ("capital", "running", "decommissioning", "tax")
    columns = (
        Column("year", "Year", format=".0f"),
        Column("energy_mwh", "Energy", "MWh", ",.0f"),
        _money("revenue", "Revenue", currency),
        *(_money(key, key.capitalize(), currency, is_detail=True) for key in parts),
        _money("cost", "Cost", currency, "Capital, running costs, decommissioning and tax"),
        _money("cash_flow", "Cash flow", currency),
        _money("cumulative_npv", "NPV so far", currency),
    )
    return Table(columns, rows, "years", f"Cash flows at {level}")


def sensitivity(appraisal: Appraisal, currency: str) -> Table:
    """Return the LCOE and the NPV with each figure lower and higher, those that move the LCOE most first."""
    swings = sorted(appraisal.swings(), key=lambda swing: -abs(swing.high.lcoe - swing.low.lcoe))
    rows = [
        {
            "input": swing.name.capitalize(),
            "change": swing.change,
            "lcoe_low": swing.low.lcoe,
            "lcoe_high": swing.high.lcoe,
            "npv_low": swing.low.npv,
            "npv_high": swing.high.npv,
        }
        for swing in swings
    ]
    columns = (
        Column("input", "Input"),
        Column("change", "Change"),
        _lcoe(currency, "lcoe_low", "LCOE if lower", "If lower"),
        _lcoe(currency, "lcoe_high", "LCOE if higher", "If higher"),
        _money("npv_low", "NPV if lower", currency, is_detail=True),
        _money("npv_high", "NPV if higher", currency, is_detail=True),
    )
    return Table(columns, rows, "sensitivity", "The results with one input changed at a time")


def turbines(costs: Costs, added_mwh: Floats, currency: str) -> Table:
    by_key = {
        "hub_height_m": costs.farm.hub_heights_m,
        "depth_m": costs.depths_m if costs.model.water else np.full(len(added_mwh), np.nan),
        "turbine": costs.turbine_prices,
        "foundation": costs.foundation_prices,
        "cable": costs.cables.shares,
        "road": costs.roads.shares,
        "marginal_mwh": added_mwh,
        "marginal_worth": costs.worth(added_mwh),
    }
    rows = [
        {"id": turbine.id, "type": turbine.type, **{key: float(values[index]) for key, values in by_key.items()}}
        for index, turbine in enumerate(costs.farm.fleet.turbines)
    ]
    columns = (
        Column("id", "Turbine"),
        Column("type", "Type", is_detail=True),
        Column("hub_height_m", "Hub", "m", ".1f", is_detail=True),
        Column("depth_m", "Depth", "m", ".1f"),
        _money("turbine", "Price", currency, is_detail=True),
        *(_money(key, key.capitalize(), currency, is_detail=True) for key in ("foundation", "cable", "road")),
        Column("marginal_mwh", "Adds", "MWh", ",.0f", "The net energy that the farm would lose without this turbine"),
        _money("marginal_worth", "Worth", currency, _ABOUT_WORTH),
    )
    return Table(columns, rows, "turbines", "What each turbine costs, and what it adds to the farm")
