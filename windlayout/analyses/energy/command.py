"""The commands `aep`, `flow`, `ensemble` and `library`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from windlayout.analyses.base import Evaluator
from windlayout.cli import console
from windlayout.cli.options import AsJson, numbers
from windlayout.cli.source import Source
from windlayout.core.assumptions import Assumption, Basis
from windlayout.core.description import Column, Section, Summary, Table
from windlayout.core.errors import InputError
from windlayout.core.notices import notices_from

_FLOW_AT_TURBINES = (
    Column("id", "Id"),
    Column("free_speed_ms", "Free", "m/s", ".3f"),
    Column("speed_ms", "Waked", "m/s", ".3f"),
    Column("turbulence_pct", "Turbulence", "%", ".2f"),
    Column("power_kw", "Power", "kW", ",.1f"),
)
_FLOW_AT_POINTS = (
    Column("x", "East", "m", ".10g"),
    Column("y", "North", "m", ".10g"),
    Column("speed_ms", "Speed", "m/s", ".3f"),
)


def aep(
    source: Source,
    sectors: Annotated[
        int | None, typer.Option(metavar="N", help="Sum the solved directions into so many sectors, such as 12.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Calculate the annual energy production."""
    from windlayout.analyses.energy.results import assessment, overview
    from windlayout.analyses.energy.run import ENERGY
    from windlayout.analyses.energy.sector_tables import sector_table

    result = console.run(lambda report, token: Evaluator(source.load(report, token), report, token)(ENERGY))
    by_sector = Section()
    if sectors is not None:
        result = result.in_sectors(sectors)
        by_sector = Section([sector_table(result, sectors)])
    console.show(overview(result) + by_sector + assessment(result), as_json, result.to_dict)


def flow(
    source: Source,
    direction: Annotated[float, typer.Option(metavar="DEG", help="Where the wind comes from.")],
    speed: Annotated[float, typer.Option(metavar="M/S", help="The mean of the free speeds at the hubs.")],
    at: Annotated[
        list[str] | None, typer.Option(metavar="X,Y", help="Also give the speed here; repeat it for more.")
    ] = None,
    height: Annotated[
        float | None, typer.Option(metavar="M", help="The height of those points; by default, the hubs'.")
    ] = None,
    smooth: Annotated[
        float, typer.Option(metavar="DEG", help="Average over directions with this standard deviation, such as 5.")
    ] = 0.0,
    as_json: AsJson = False,
) -> None:
    """Solve one wind direction and speed."""
    import numpy as np

    from windlayout.models.energy.aep import checked_conditions
    from windlayout.project.farm_assumptions import flow_assumptions

    places = [numbers(text, "--at", "X,Y") for text in at or ()]
    if smooth and places:
        raise InputError("--smooth averages the turbines' figures, and not the speeds of --at. Leave one of them out.")
    state = console.run(source.load)
    turbines = state.turbine_flows(direction, speed, smooth)
    entered = state.coordinates.entered(np.reshape(places, (-1, 2)))
    speeds = state.wind_speeds_ms(entered, direction, speed, height).tolist() if places else []
    points = [{"x": x, "y": y, "speed_ms": value} for (x, y), value in zip(places, speeds, strict=True)]
    blocks = (
        Table(_FLOW_AT_TURBINES, list(map(vars, turbines)), "turbines"),
        Summary(
            [Column("power_kw", "Power", "kW", ",.1f")], {"power_kw": sum(turbine.power_kw for turbine in turbines)}
        ),
        Table(_FLOW_AT_POINTS, points, "points"),
    )
    farm = state.farm()
    assumptions = list(flow_assumptions(state, farm, checked_conditions(farm)))
    if smooth:
        assumptions.append(Assumption("Direction, std. dev.", f"{smooth:g}°", Basis.GIVEN))
    console.show(Section(blocks, notices_from("wind-at-turbines", state.flow_warnings()), assumptions), as_json)


def ensemble(
    source: Source,
    models: Annotated[
        str | None, typer.Option(metavar="NAME,...", help="The wake models to set beside the project's own.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the project, with the scatter as its wake uncertainty.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Calculate the energy by several wake models, for its range."""
    from windlayout.analyses.energy import ensemble as ensembles
    from windlayout.project.exports.exporting import check_target
    from windlayout.project.file.loading import save_state
    from windlayout.project.samples import SUFFIX

    state = console.run(source.load)
    if out:
        check_target(state, out, (SUFFIX,))
    names = models.replace(",", " ").split() if models else ensembles.USUAL_MEMBERS
    result = console.run(partial(ensembles.run_ensemble, ensembles.EnsembleInputs.of(state, names)))
    if out:
        save_state(ensembles.with_wake_uncertainty(state, result), out)
    console.show(result.describe(), as_json, result.to_dict)


def library(as_json: AsJson = False) -> None:
    """List the built-in turbine types, which --turbine takes by name."""
    from windlayout.formats.tables.results import columns_for
    from windlayout.project.turbine_types import library_types

    columns = columns_for("name", "rated_power_kw", "diameter_m", "hub_height_m")
    console.show(Section([Table(columns, list(map(vars, library_types())), "types")]), as_json)


COMMANDS: dict[str, Callable[..., None]] = {"aep": aep, "flow": flow, "ensemble": ensemble, "library": library}
