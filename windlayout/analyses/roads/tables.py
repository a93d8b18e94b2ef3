"""The roads, the turbines' shares and the bill of quantities, as rows."""

import math
from typing import Any

from windlayout.analyses.roads.notices import road_name
from windlayout.analyses.roads.run import RoadResult
from windlayout.core.description import Column, Summary, Table
from windlayout.models.roads.network import RoadNetwork


def summary(result: RoadResult) -> Summary:
    roads = result.network.segments if result.network else ()
    columns = (
        Column("length_m", "New roads", "m", ",.0f"),
        Column("cost", "Cost of roads and pads", result.inputs.money.currency, ",.0f"),
        Column("max_grade_pct", "Steepest grade", "%", ".1f"),
        Column("tight_bends", "Bends that are too tight", "", ",.0f"),
    )
    row = {
        "length_m": result.length_m,
        "cost": result.cost,
        "max_grade_pct": 100 * max((road.max_grade for road in roads), default=0.0),
        "tight_bends": sum(len(road.tight_bends) for road in roads),
    }
    return Summary(columns, row, "Roads")


def road_table(result: RoadResult) -> Table:
    """Return a row for each road. Its ends are turbines, junctions (J1, J2, ...), the entrance or an existing road."""
    columns = (
        Column("id", "Road"),
        Column("from", "From", is_detail=True),
        Column("to", "To"),
        Column("turbines", "Turbines served", "", ",.0f", is_detail=True),
        Column("length_m", "Length", "m", ",.0f"),
        Column("max_grade_pct", "Steepest grade", "%", ".1f", short="Grade"),
        Column("min_radius_m", "Least radius", "m", ".0f", short="Radius", verdict_key="radius_verdict"),
        Column("cut_m3", "Cut", "m³", ",.0f", is_detail=True),
        Column("cost", "Cost", result.inputs.money.currency, ",.0f", is_detail=True),
    )
    rows: list[dict[str, Any]] = []
    junctions = 0
    network = result.network
    for index, road in enumerate(network.segments if network else ()):
        junctions += not road.ends_at
        is_from_entrance = network and tuple(road.path[0]) == network.entrance
        beginning = "Entrance" if is_from_entrance else "Existing road"
        rows.append(
            {
                "id": road_name(index),
                "from": rows[road.parent]["to"] if road.parent >= 0 else beginning,
                "to": result.ids[road.ends_at[0]] if road.ends_at else f"J{junctions}",
                "turbines": len(road.serves),
                "length_m": road.length_m,
                "max_grade_pct": 100 * road.max_grade,
                "min_radius_m": road.min_radius_m if math.isfinite(road.min_radius_m) else None,
                "radius_verdict": "fail" if road.tight_bends else None,
                "cut_m3": road.cut_m3,
                "cost": road.cost,
            }
        )
    return Table(columns, rows, caption="The roads, each from one junction or turbine to the next")


def turbine_table(result: RoadResult) -> Table:
    currency = result.inputs.money.currency
    columns = (
        Column("id", "Turbine"),
        Column("reached", "Reached"),
        Column("pad_cut_m3", "Pad's cut", "m³", ",.0f", is_detail=True),
        Column("share", "Share", currency, ",.0f", "Its pad, and an equal part of each road that leads to it"),
        Column("own_cost", "Its own", currency, ",.0f", "Its pad, and the roads that lead to it alone"),
    )
    rows = []
    if network := result.network:
        figures = zip(result.ids, network.pad_cuts_m3.tolist(), network.shares.tolist(), network.marginal, strict=True)
        rows = [
            {
                "id": name,
                "reached": index not in network.unreachable,
                "pad_cut_m3": cut_m3,
                "share": share,
                "own_cost": own,
            }
            for index, (name, cut_m3, share, own) in enumerate(figures)
        ]
    return Table(columns, rows, "turbines", "Each turbine's part of the cost of roads")


def bill_of_quantities(result: RoadResult) -> Table:
    currency = result.inputs.money.currency
    columns = (
        Column("item", "Item"),
        Column("quantity", "Quantity", "", ",.0f"),
        Column("unit", "Unit"),
        Column("unit_price", "Unit price", currency, ",.2f", is_detail=True),
        Column("cost", "Cost", currency, ",.0f"),
    )
    rows = [
        {"item": item, "quantity": quantity, "unit": unit, "unit_price": price, "cost": quantity * price}
        for item, quantity, unit, price in (_quantities(result.network) if result.network else ())
    ]
    return Table(columns, rows, "quantities", "Bill of quantities for roads and crane pads")


def _quantities(network: RoadNetwork) -> list[tuple[str, float, str, float]]:
    standard = network.land.standard
    crossings = [
        (f"Crossing {obstacle.name}", float(amount), "m" if obstacle.is_area else "each", obstacle.price)
        for obstacle, amount in zip(network.land.obstacles, network.crossed, strict=True)
        if amount
    ]
    return [
        ("New road", network.length_m, "m", standard.price_per_m),
        ("Road earthworks", sum(road.cut_m3 for road in network.segments), "m³", standard.earth_price_per_m3),
        ("Crane pads", len(network.pad_costs), "each", standard.pad_surface_cost),
        ("Pad earthworks", float(network.pad_cuts_m3.sum()), "m³", standard.earth_price_per_m3),
        *crossings,
    ]
