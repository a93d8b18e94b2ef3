"""The command `roads`, and the options that it adds to SOURCE."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from windlayout.analyses.base import Evaluator
from windlayout.cli import console
from windlayout.cli.options import AsJson, given_settings, numbers, options_under, setting_options
from windlayout.cli.source import Source
from windlayout.core.errors import InputError, listing
from windlayout.core.jobs import CancelToken, ProgressCallback

if TYPE_CHECKING:
    from windlayout.core.description import Section
    from windlayout.project.state import State

_option = options_under("Roads")
_setting = setting_options("windlayout.analyses.roads.settings:RoadSettings", "Roads")


@dataclass(frozen=True)
class RoadOptions:
    entrance: Annotated[str | None, _option("Where the new roads begin.", "X,Y")] = None
    existing_roads: Annotated[
        str | None, _option("A layer or a map on which new roads may begin, or none.", "LAYER|FILE")
    ] = None
    max_grade: Annotated[float | None, _setting("max_grade_pct")] = None
    crossing: Annotated[
        list[str] | None,
        _option("The price of crossing a layer's line, or a metre of its areas; or barred. Repeatable.", "LAYER=PRICE"),
    ] = None
    road: Annotated[
        list[str] | None, _option("Any other setting of the roads, such as min_radius_m=45. Repeatable.", "KEY=VALUE")
    ] = None

    def apply(self, state: "State", source: Source) -> "State":
        if self == RoadOptions():
            return state
        from windlayout.analyses.roads.api import with_roads
        from windlayout.analyses.roads.settings import RoadSettings
        from windlayout.project.fields import settings_of

        others = {key.replace("-", "_"): value for key, value in _pairs(self.road, "--road", "KEY=VALUE").items()}
        known = [name for name in settings_of(RoadSettings) if name != "existing_roads"]
        if unknown := [key for key in others if key not in known]:
            raise InputError(f"--road has no setting '{unknown[0]}'. It has {listing(known)}.")
        return with_roads(
            state,
            entrance=None if self.entrance is None else numbers(self.entrance, "--entrance", "X,Y"),
            existing_roads=self.existing_roads,
            crossings=_pairs(self.crossing, "--crossing", "LAYER=PRICE or LAYER=barred"),
            **given_settings(self) | others,
        )


def _pairs(texts: list[str] | None, option: str, form: str) -> dict[str, str]:
    pairs = {}
    for text in texts or ():
        key, _, value = text.rpartition("=")
        if not key:
            raise InputError(f"{option} takes {form}, not '{text}'.")
        pairs[key] = value
    return pairs


def roads(source: Source, as_json: AsJson = False) -> None:
    """Route roads over the terrain to every turbine, and price them. It needs no wind."""
    from windlayout.analyses.roads import api

    def job(report: ProgressCallback, token: CancelToken) -> "tuple[Section, dict[str, Any]]":
        evaluate = Evaluator(source.load(report, token, layout_suffices=True), report, token)
        return api.described(evaluate), api.roads_of(evaluate)

    section, data = console.run(job)
    console.show(section, as_json, lambda: data)


COMMANDS = {"roads": roads}
SOURCE_OPTIONS = (RoadOptions,)
