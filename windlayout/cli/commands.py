"""The commands."""

import math
from pathlib import Path
from typing import Annotated

import typer

from windlayout import __version__
from windlayout.cli import console, degradation, grid, loads, mast, searches
from windlayout.cli.options import AsJson, DayFirst, numbers, with_option_groups
from windlayout.cli.source import Source
from windlayout.errors import InputError

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"windlayout {__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Micro-siting of wind farms. With no command, or with just a project file, the window opens."""


@app.command("gui")
def gui(
    project: Annotated[str | None, typer.Argument(help="A project or plant file, or a sample's name.")] = None,
) -> None:
    """Open the window."""
    from windlayout.cli.qt import require_qt
    from windlayout.project.samples import locate

    if project:
        locate(project)  # a mistyped command ends up here, and should be answered in the terminal
    require_qt(display=True)
    from windlayout.gui.application import run

    raise typer.Exit(run(project))


@app.command("inspect")
def inspect(
    file: Annotated[Path, typer.Argument(help="Any file that can be imported.")],
    at: Annotated[str | None, typer.Option(metavar="X,Y", help="Also give the height or mean speed here.")] = None,
    layer: Annotated[list[str] | None, typer.Option(help="A DXF layer to take; repeat it for more.")] = None,
    height_field: Annotated[str | None, typer.Option(help="The shapefile field that holds heights.")] = None,
    encoding: Annotated[str | None, typer.Option(help="The encoding of the text, such as cp949.")] = None,
    day_first: DayFirst = None,
    as_json: AsJson = False,
) -> None:
    """Say what a file holds."""
    from windlayout.formats.describe import describe
    from windlayout.formats.reading import ReadOptions

    options = ReadOptions(tuple(layer) if layer else None, height_field, encoding, day_first=day_first)
    console.show_facts(describe(file, options, numbers(at, "--at", "X,Y") if at else None), as_json)


@app.command("aep")
@with_option_groups
def aep(source: Source, as_json: AsJson = False) -> None:
    """Calculate the annual energy production."""
    result = console.run(lambda report, token: source.load(report, token).aep())
    console.show_energy(result, as_json)
    if not as_json:
        console.show_assessment(result.assessment)


@app.command("flow")
@with_option_groups
def flow(
    source: Source,
    direction: Annotated[float, typer.Option(metavar="DEG", help="Where the wind comes from.")],
    speed: Annotated[float, typer.Option(metavar="M/S", help="The mean of the free speeds at the hubs.")],
    at: Annotated[
        list[str] | None, typer.Option(metavar="X,Y", help="Also give the speed here; repeat it for more.")
    ] = None,
    height: Annotated[float | None, typer.Option(metavar="M", help="Of those points; by default, the hubs'.")] = None,
    as_json: AsJson = False,
) -> None:
    """Solve one wind direction and speed."""
    import numpy as np

    state, places = console.run(source.load), [numbers(text, "--at", "X,Y") for text in at or ()]
    turbines = state.turbine_flows(direction, speed)
    speeds = state.wind_speeds_ms(np.array(places), direction, speed, height).tolist() if places else []
    points = [
        {"x": x, "y": y, "speed_ms": None if math.isnan(value) else value}
        for (x, y), value in zip(places, speeds, strict=True)
    ]
    console.show_flow(turbines, points, state.flow_warnings(), as_json)


@app.command("library")
def library(as_json: AsJson = False) -> None:
    """List the built-in turbine types, which --turbine takes by name."""
    from windlayout.project.types import library_types

    console.show_types(library_types(), as_json)


app.command("wind")(mast.wind)
app.command("resource")(grid.resource)
app.command("optimize")(searches.optimize)
app.command("trade-off")(searches.trade_off)
app.command("sweep")(searches.sweep)
app.command("degradation")(degradation.degradation)
app.add_typer(loads.app, name="loads")


@app.command("export")
@with_option_groups
def export(
    source: Source,
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="A table (.csv), the flow model's wind (.wrg), or the project (.toml).")
    ],
    table: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="turbines, sectors, summary, layout, power-curve, wake-shares, losses or exceedance."
        ),
    ] = "turbines",
    as_json: AsJson = False,
) -> None:
    """Write the layout with its results, or save the project."""
    from windlayout.project import exporting

    _report_written(out, exporting.export(console.run(source.load), out, table), as_json)


@app.command("map")
@with_option_groups
def draw_map(
    source: Source,
    out: Annotated[Path, typer.Option(metavar="FILE.png", help="The picture to write.")],
    direction: Annotated[
        float | None, typer.Option(metavar="DEG", help="Where the wind comes from; by default, the prevailing wind.")
    ] = None,
    speed: Annotated[
        float | None, typer.Option(metavar="M/S", help="Also draw the wind speed, in this free wind.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Draw the map with the wakes of one wind direction."""
    from windlayout.cli.qt import require_qt
    from windlayout.project import exporting

    if direction is not None and not math.isfinite(direction):
        raise InputError("--direction takes a number of degrees.")
    state = console.run(source.load)
    exporting.check_target(state, out, (".png",))
    require_qt(display=False)
    from windlayout.charts.picture import save_map

    save_map(state, state.prevailing_direction_deg() if direction is None else direction % 360, speed, out)
    _report_written(out, state.warnings, as_json)


def _report_written(path: Path, warnings: tuple[str, ...], as_json: bool) -> None:
    console.show_facts({"file": str(path), "warnings": list(warnings)}, as_json)
