"""SOURCE: the arguments with which every command says what project it means."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from windlayout.errors import InputError, listing
from windlayout.jobs import CancelToken, Report

if TYPE_CHECKING:
    from windlayout.project.state import State


def _file(text: str, metavar: str = "FILE") -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel="Files, without a project or in place of its own")


def _setting(text: str, metavar: str) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel="Settings, in place of the project's")


@dataclass(frozen=True)
class Source:
    source: Annotated[str | None, typer.Argument(help="A project file, or a sample's name such as gasiri.")] = None
    layout: Annotated[Path | None, _file("Turbine positions (CSV).")] = None
    turbine: Annotated[list[Path] | None, _file("Turbine types (WTG, CSV).", "FILE...")] = None
    wind: Annotated[list[Path] | None, _file("Resource grids (WRG, RSF) or a climate (TAB).", "FILE...")] = None
    terrain: Annotated[list[Path] | None, _file("Contours and spot heights (DXF, SHP).", "FILE...")] = None
    boundary: Annotated[Path | None, _file("Where turbines may stand (SHP, DXF).")] = None
    circle: Annotated[str | None, _file("A round boundary.", "X,Y,R")] = None
    crs: Annotated[str | None, _file("The project's coordinate system.", "EPSG:N")] = None
    hub_height: Annotated[float | None, _file("In place of the turbine files' hub height.", "M")] = None
    diameter: Annotated[float | None, _file("In place of the turbine files' rotor diameter.", "M")] = None
    wake: Annotated[str | None, _setting("The wake model, such as jensen or modified-jensen.", "NAME")] = None
    decay: Annotated[float | None, _setting("The wake decay constant.", "K")] = None
    roughness_class: Annotated[float | None, _setting("Of modified-jensen, from 0 to 3.", "C")] = None
    directions: Annotated[int | None, _setting("The number of wind directions to solve.", "N")] = None
    hours: Annotated[float | None, _setting("Hours in a year.", "H")] = None
    spacing: Annotated[float | None, _setting("The least distance between turbines.", "DIAMETERS")] = None
    air_density: Annotated[float | None, _setting("One density for all turbines.", "KG/M3")] = None
    shear_exponent: Annotated[float | None, _setting("For hubs beyond the wind files' heights.", "ALPHA")] = None

    def load(self, report: Report, token: CancelToken) -> "State":
        from windlayout.project import loading
        from windlayout.project.state import State

        if self.source:
            state = loading.open_state(self.source, report, token)
        elif self.layout and self.turbine and self.wind:
            state = State(self.layout.stem)
        else:
            missing = [f"--{name}" for name in ("layout", "turbine", "wind") if not getattr(self, name)]
            raise InputError(f"Give a project file, a sample such as gasiri, or loose files: {listing(missing)} too.")
        names = ("wake", "decay", "roughness_class", "directions", "hours", "air_density", "shear_exponent")
        given = {name: getattr(self, name) for name in names} | {"spacing_diameters": self.spacing}
        settings = state.settings.but(**{name: value for name, value in given.items() if value is not None})
        return loading.with_files(
            replace(state, settings=settings),
            report,
            token,
            layout=self.layout,
            turbine=self.turbine or (),
            wind=self.wind or (),
            terrain=self.terrain or (),
            boundary=self.boundary,
            circle=numbers(self.circle, "--circle", "X,Y,R") if self.circle else None,
            crs=self.crs,
            hub_height_m=self.hub_height,
            diameter_m=self.diameter,
        )


def takes_source(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the fields of `Source` in place of the command's first parameter."""
    shared = inspect.signature(Source).parameters
    own = list(inspect.signature(command).parameters.values())[1:]
    parameters = [each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in (*own, *shared.values())]

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        command(Source(**{name: arguments.pop(name) for name in shared}), **arguments)

    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run


def numbers(text: str, option: str, form: str) -> tuple[float, ...]:
    from windlayout.formats.text import to_number

    parts = text.split(",")
    values = tuple(value for part in parts if (value := to_number(part)) is not None)
    if not len(values) == len(parts) == form.count(",") + 1:
        raise InputError(f"{option} takes {form}: numbers with commas between them, not '{text}'.")
    return values
