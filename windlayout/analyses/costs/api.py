"""The costs for Python and for JSON."""

from windlayout.analyses.base import Evaluator
from windlayout.analyses.costs import results, tables
from windlayout.analyses.costs.run import COSTS, MARGINAL_ENERGY
from windlayout.analyses.costs.settings import money_of
from windlayout.core.description import Block, Section
from windlayout.core.json_values import JsonObject, json_ready


def costs_of(evaluate: Evaluator) -> JsonObject:
    """Return the JSON of `windlayout costs`."""
    costs = evaluate(COSTS)
    currency = money_of(evaluate.state).currency
    blocks: list[Block] = [
        tables.summary(costs, currency),
        tables.breakdown(costs.at_p50, currency),
        tables.cash_flows(costs.at_p50, currency, "P50"),
        tables.sensitivity(costs.at_p50, currency),
        tables.turbines(costs, evaluate(MARGINAL_ENERGY), currency),
    ]
    years = Section([tables.cash_flows(costs.at_p90, currency, "P90")]).to_dict()["years"]
    head = {
        "currency": currency,
        "surface": "sea" if evaluate.state.surface.is_sea else "land",
        "price_per_mwh": costs.model.price_per_mwh,
        **tables.figures(costs.at_p50),
        "p90": {**tables.figures(costs.at_p90), "years": years},
    }
    return json_ready(head) | (Section(blocks) + results.grounds(evaluate.state, costs)).to_dict()
