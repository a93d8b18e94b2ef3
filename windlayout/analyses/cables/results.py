"""The cables, described once for the terminal, JSON, the exports and the report."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from windlayout.analyses.base import Evaluator, ReportSection
from windlayout.analyses.cables import tables
from windlayout.analyses.cables.assumed import cable_assumptions
from windlayout.analyses.cables.run import CABLES, CableInputs, CableResult
from windlayout.analyses.cables.settings import has_cables
from windlayout.core.assumptions import Assumption
from windlayout.core.crs import Reprojection
from windlayout.core.description import Block, Figure, Section, Table, Text, basis_table
from windlayout.core.errors import InputError
from windlayout.core.json_values import JsonObject
from windlayout.core.lazy import LazyModule
from windlayout.core.notices import Notice
from windlayout.formats.tables.results import DataTable
from windlayout.project.exports.tables import TableExport
from windlayout.project.state import State

if TYPE_CHECKING:
    from windlayout.analyses.cables import plots
    from windlayout.charts import print_map
else:
    plots = LazyModule("windlayout.analyses.cables.plots")
    print_map = LazyModule("windlayout.charts.print_map")

_METHOD = (
    "The cables are a tree without crossings, found by a search that is not proven to end at the cheapest. Each link "
    "has the cable that carries its turbines at rated power for the least cost. Its loss is R L P² / (U cos φ)², with "
    "the mean of P² over the wind speeds and a sample of directions, after wakes. Dielectric losses, charging "
    "currents, voltage drop and faults are not calculated."
)


def overview(result: CableResult) -> Section:
    """Describe a network as the command prints it."""
    blocks = (tables.links(result), tables.substations(result), tables.quantities(result), tables.headline(result))
    return Section(blocks, (*result.inputs.farm.input_notices, *result.notices), result.assumptions)


def to_dict(result: CableResult) -> JsonObject:
    """Return the command's JSON object. Positions are in the user's coordinate system."""
    data = overview(result).to_dict()
    farm = result.inputs.farm
    # They are not rounded, since cables that bend around one tower may lie only millimetres apart.
    shown = Reprojection(farm.crs, farm.site.inputs.coordinates.crs).apply
    for link, path in zip(data["links"], result.network.paths, strict=True):
        link["path"] = shown(path).tolist()
    return {"currency": result.inputs.money.currency, **data}


def assumptions(state: State) -> list[Assumption]:
    return list(cable_assumptions(CableInputs.of(state))) if has_cables(state) else []


def _for_the_report(evaluate: Evaluator) -> Section:
    try:
        result = evaluate(CABLES)
    except InputError as error:
        text = f"The cables cannot be laid. {error.cause}"
        return Section([Text(text)], [Notice("no-cables", text)])
    state = evaluate.state
    blocks = (
        tables.headline(result),
        Figure(
            "The cables, by size.",
            lambda still: print_map.route_map(state, still, {"Cables": plots.routes(result)}),
            prepare=partial(print_map.prepare, state),
        ),
        tables.quantities(result),
        tables.substations(result),
        tables.links(result).filled(),
    )
    length = replace(tables.headline(result).columns[0], title="Cables")
    highlight = replace(tables.headline(result), columns=(length,))
    return Section(blocks, result.notices, highlights=[highlight])


def _methods(state: State) -> Iterator[Block]:
    yield Text(_METHOD)
    yield basis_table(assumptions(state), "What the cables rest on")


def _export(title: str, sheet: str, table_of: Callable[[CableResult], Table]) -> TableExport:
    def make(state: State) -> DataTable:
        result = Evaluator(state)(CABLES)
        return DataTable.described(table_of(result), result.notices)

    return TableExport(title, make, sheet, has_cables)


SECTIONS = (ReportSection("cables", "Cables", _for_the_report, has_cables, _methods),)
TABLE_EXPORTS = {
    "cables": _export("Cables, link by link", "Cables", tables.links),
    "cable-quantities": _export("Bill of quantities for the cables", "Cable quantities", tables.quantities),
}
