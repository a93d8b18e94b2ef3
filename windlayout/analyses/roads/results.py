"""The roads' description, for the terminal, JSON, the report and the tables that can be exported."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from windlayout.analyses.base import Evaluator, ReportSection
from windlayout.analyses.roads import tables
from windlayout.analyses.roads.notices import road_name
from windlayout.analyses.roads.run import ROADS, RoadInputs, RoadResult, road_assumptions
from windlayout.analyses.roads.settings import uses_roads
from windlayout.core.assumptions import Assumption
from windlayout.core.description import Block, Figure, Section, Table, Text, basis_table, source_table
from windlayout.core.errors import titled
from windlayout.core.lazy import LazyModule
from windlayout.formats.tables.results import DataTable
from windlayout.project.exports.tables import TableExport
from windlayout.project.state import State

if TYPE_CHECKING:
    from windlayout.analyses.roads import plots
    from windlayout.charts import print_map
else:
    plots = LazyModule("windlayout.analyses.roads.plots")
    print_map = LazyModule("windlayout.charts.print_map")

_MAX_PROFILES = 12
_METHOD = (
    "Roads form a tree from the entrance or the existing roads to every turbine. It is found on a lattice, and its "
    "bends and junctions are then moved freely. A road's centre line lies on the terrain, and its grade is tested on "
    "every triangle that it crosses. Cut and fill balance across the road. Bends are rounded to the least radius "
    "where that fits; junctions and turns on a crane pad are not checked. It is a basis for costs, and no road design."
)
_SOURCES = {
    "Tree for a small farm": "After Kahng and Robins (1992), iterated 1-Steiner",
    "Tree for a large farm": "Mehlhorn (1988)",
}


def why_no_roads(result: RoadResult) -> str:
    """Return why a result has no network, or else an empty text."""
    if result.inputs.is_at_sea:
        return "The farm is at sea, so it has no roads. If it is not, set Land or sea to land (--surface land)."
    return "" if result.network else "There are no turbines yet, so there are no roads."


def describe(evaluate: Evaluator) -> Section:
    result = evaluate(ROADS)
    summary = tables.summary(result)
    if not result.network:
        return Section([Text(why_no_roads(result)), summary], assumptions=result.assumptions)
    blocks: list[Block] = [
        summary,
        Figure(
            "The roads",
            lambda still: print_map.route_map(evaluate.state, still, {"Roads": plots.routes_of(result)}),
            prepare=lambda token: print_map.prepare(evaluate.state, token),
        ),
        tables.bill_of_quantities(result),
        tables.road_table(result),
        *_profiles(result),
        tables.turbine_table(result),
    ]
    return Section(blocks, result.notices, result.assumptions, [summary])


def _profiles(result: RoadResult) -> Iterator[Figure]:
    """Yield the profile of each way to a road's far end, steepest first. Together they show every road."""
    network = result.network
    if not (network and network.land.tin):
        return
    far_ends = sorted(set(range(len(network.segments))) - {road.parent for road in network.segments})
    far_ends.sort(key=lambda end: -max(network.segments[index].max_grade for index in network.route_to(end)))
    for rank, end in enumerate(far_ends[:_MAX_PROFILES]):
        turbine = titled("turbine", result.ids[network.segments[end].ends_at[0]])
        caption = f"The profile of the way to {turbine}, which ends with {road_name(end)}"
        if rank == 0 and len(far_ends) > _MAX_PROFILES:
            caption += f". The steepest {_MAX_PROFILES} of {len(far_ends)} ways are shown"
        yield Figure(caption, partial(lambda last: plots.ProfileChart().showing(network, last), end), 190)


def has_roads(state: State) -> bool:
    return uses_roads(state) and bool(state.fleet.turbines) and not RoadInputs.of(state).is_at_sea


def assumptions(state: State) -> list[Assumption]:
    return road_assumptions(state) if has_roads(state) else []


def _methods(state: State) -> list[Block]:
    settings = basis_table(road_assumptions(state), "Limits and prices for roads")
    return [Text(_METHOD), source_table(_SOURCES, "Sources for roads"), settings]


def _exported(table_of: Callable[[RoadResult], Table], state: State) -> DataTable:
    result = Evaluator(state)(ROADS)
    return DataTable.described(table_of(result), result.notices)


SECTIONS = (ReportSection("roads", "Roads", describe, has_roads, _methods),)
TABLE_EXPORTS = {
    "roads": TableExport("Roads", partial(_exported, tables.road_table), "Roads", has_roads),
    "road-quantities": TableExport(
        "Roads' bill of quantities", partial(_exported, tables.bill_of_quantities), "Road quantities", has_roads
    ),
}
