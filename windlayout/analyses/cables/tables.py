"""A network as tables: its headline, its links, its substations and its bill of quantities."""

import numpy as np

from windlayout.analyses.cables.run import CableResult
from windlayout.core.description import Column, Summary, Table
from windlayout.core.json_values import JsonObject

SUBSTATION_COLUMNS = (
    Column("id", "Id"),
    Column("x", "East", "m", ".1f", editable=True),
    Column("y", "North", "m", ".1f", editable=True),
    Column("feeders", "Feeders", "", "d"),
    Column("turbines", "Turbines", "", "d"),
)


def headline(result: CableResult) -> Summary:
    columns = (
        Column("length_m", "Length", "m", ",.0f"),
        Column("cost", "Cost", result.inputs.money.currency, ",.0f"),
        Column("feeders", "Feeders", "", "d"),
        Column("loss_mwh", "Loss", "MWh a year", ",.1f"),
        Column("loss_pct", "Loss after wakes", "%", ".2f"),
    )
    row: JsonObject = {"length_m": result.length_m, "cost": result.cost, "feeders": result.network.feeders}
    row |= {"loss_mwh": result.loss_mwh, "loss_pct": result.loss_pct}
    return Summary(columns, row, "The cables")


def links(result: CableResult) -> Table:
    """Return each turbine's link towards its substation."""
    network, problem = result.network, result.plan.problem
    currency = result.inputs.money.currency
    columns = (
        Column("from", "From"),
        Column("to", "To"),
        Column("cable", "Cable"),
        Column("turbines", "Turbines", "", "d", "The number of turbines whose power it carries"),
        Column("length_m", "Length", "m", ",.0f"),
        Column("cost", "Cost", currency, ",.0f", "A feeder's includes its switchgear", is_detail=True),
        Column("loss_mwh", "Loss", "MWh", ",.1f", is_detail=True),
        Column("pinned", "Pinned", is_detail=True),
        Column("cost_share", "Turbine's share", currency, ",.0f", "Of every link that it uses", is_detail=True),
    )
    counts = turbines_behind(result)
    losses_mwh = result.link_losses_mwh
    pinned = result.is_pinned
    rows = [
        {
            "from": problem.name(turbine),
            "to": problem.name(parent),
            "turbines": counts[turbine],
            "cable": result.plan.types[result.link_types[turbine]].name,
            "length_m": float(network.lengths_m[turbine]),
            "cost": float(result.link_costs[turbine]),
            "loss_mwh": None if losses_mwh is None else float(losses_mwh[turbine]),
            "pinned": pinned[turbine],
            "cost_share": float(result.shares[turbine]),
        }
        for turbine, parent in enumerate(network.parents.tolist())
    ]
    return Table(columns, rows, "links", "The links, each from a turbine towards its substation")


def turbines_behind(result: CableResult) -> list[int]:
    """Return the number of turbines whose power each link carries."""
    return result.network.behind(np.ones(len(result.network.parents))).astype(int).tolist()


def substations(result: CableResult) -> Table:
    parents = result.network.parents
    counts = np.array(turbines_behind(result))
    shown = result.inputs.farm.site.inputs.coordinates.shown(result.substations).tolist()
    rows = [
        {
            "id": result.plan.problem.name(node),
            "x": x,
            "y": y,
            "feeders": int((parents == node).sum()),
            "turbines": int(counts[parents == node].sum()),
        }
        for node, (x, y) in enumerate(shown, len(parents))
    ]
    return Table(SUBSTATION_COLUMNS, rows, "substations", "The substations")


def quantities(result: CableResult) -> Table:
    """Return the bill of quantities. Its costs add up to the network's."""
    currency = result.inputs.money.currency
    columns = (
        Column("item", "Item"),
        Column("quantity", "Quantity", "", ",.0f"),
        Column("unit", "Unit", is_detail=True),
        Column("links", "Links", "", "d", is_detail=True),
        Column("unit_price", "Unit price", currency, ",.2f", is_detail=True),
        Column("cost", "Cost", currency, ",.0f"),
    )
    rows = []
    for index, cable in enumerate(result.plan.types):
        if (used := result.link_types == index).any():
            length_m = float(result.network.lengths_m[used].sum())
            rows.append(_item(f"Cable {cable.name}", length_m, "m", cable.price_per_m) | {"links": int(used.sum())})
    rows.append(_item("Feeder switchgear", result.network.feeders, "each", result.inputs.settings.feeder_price))
    return Table(columns, rows, "quantities", "The bill of quantities for the cables")


def _item(name: str, quantity: float, unit: str, price: float) -> JsonObject:
    return {"item": name, "quantity": quantity, "unit": unit, "unit_price": price, "cost": quantity * price}
