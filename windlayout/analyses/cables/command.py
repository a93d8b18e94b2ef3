"""The command `cables`, and the options that it adds to SOURCE."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from windlayout.analyses.base import Evaluator
from windlayout.cli import console
from windlayout.cli.options import AsJson, given_settings, numbers, options_under, setting_options
from windlayout.cli.source import Source
from windlayout.core.errors import InputError
from windlayout.core.jobs import CancelToken, ProgressCallback

if TYPE_CHECKING:
    from windlayout.core.description import Section
    from windlayout.project.state import State

_HEADING = "Cables"
_option = options_under(_HEADING)
_setting = setting_options("windlayout.analyses.cables.settings:CableSettings", _HEADING)


@dataclass(frozen=True)
class CableOptions:
    substation: Annotated[list[str] | None, _option("Where a substation stands; repeat it for more.", "X,Y")] = None
    cable: Annotated[
        list[str] | None,
        _option("A cable's capacity and price per metre, and if known its Ω/km. Repeatable.", "TURBINES:PRICE[:OHM]"),
    ] = None
    feeders: Annotated[int | None, _setting("max_feeders")] = None
    clearance: Annotated[float | None, _setting("clearance_m")] = None
    voltage: Annotated[float | None, _setting("voltage_kv")] = None
    pin: Annotated[list[str] | None, _option("A link to keep, such as 7,8 or 7,S1. Repeatable.", "ID,ID")] = None
    cables: Annotated[
        list[str] | None, _option("Any other setting, such as branched=false; repeat it for more.", "KEY=VALUE")
    ] = None

    def apply(self, state: "State", source: Source) -> "State":
        if all(value is None or value == [] for value in vars(self).values()):
            return state
        from windlayout.analyses.cables.api import with_options

        given: dict[str, Any] = given_settings(self)
        for text in self.cables or ():
            key, has_value, value = text.partition("=")
            if not has_value:
                raise InputError(f"--cables takes KEY=VALUE, not '{text}'. A cable's size and price go with --cable.")
            key = key.replace("-", "_")
            given[key] = (*given.get(key, ()), value) if key == "crossable_zones" else value
        if self.substation:
            given["substations"] = [numbers(text, "--substation", "X,Y") for text in self.substation]
        if self.cable:
            given["cables"] = list(map(_cable_numbers, self.cable))
        if self.pin:
            given["pins"] = [[end.strip() for end in text.split(",")] for text in self.pin]
        return with_options(state, **given)


def _cable_numbers(text: str) -> list[float | None]:
    from windlayout.formats.text import to_number

    values = [to_number(part) for part in text.split(":")]
    if None in values or not 2 <= len(values) <= 3:
        raise InputError(f"--cable takes TURBINES:PRICE_PER_M, such as 7:400, and may add :OHM_PER_KM; not '{text}'.")
    return values


def cables(
    source: Source,
    time: Annotated[
        float | None, typer.Option(metavar="S", help="How long to search; by default, 10. With 0, only show.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="The seed of the search.")] = 0,
    optimize_substations: Annotated[
        bool, typer.Option("--optimize-substations", help="Also move the substations to where the cables cost least.")
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the project with its design (.toml), a drawing, windIO or a table."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Design the cables from the turbines to the substations. It needs no wind."""
    from windlayout.analyses.cables import api, results
    from windlayout.analyses.cables.run import CABLES
    from windlayout.core.notices import notices_from

    def design(report: ProgressCallback, token: CancelToken) -> "tuple[State, Section]":
        state = source.load(report, token, layout_suffices=True)
        state, warnings = api.designed(state, time, seed, optimize_substations, out, report, token)
        section = results.overview(Evaluator(state)(CABLES))
        return state, replace(section, notices=(*section.notices, *notices_from("export", warnings)))

    state, section = console.run(design)
    console.show(section, as_json, lambda: api.cables_of(state))


COMMANDS = {"cables": cables}
SOURCE_OPTIONS = (CableOptions,)
