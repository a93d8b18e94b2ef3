"""A first look at a file, with which the import dialog opens."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from windlayout.core.jobs import CancelToken, ProgressCallback
from windlayout.formats import registry
from windlayout.formats.gis.feature_files import FileParts
from windlayout.formats.reading import ReadOptions
from windlayout.formats.selectors import is_a_selector
from windlayout.project.file.schema import TypeSource
from windlayout.project.file.sources import ExclusionSource, MapSource, WindSource
from windlayout.project.imports.parts import is_a_table, parts_of
from windlayout.project.imports.trial import Step, Trial, tried
from windlayout.project.imports.uses import POINT_USES, SHAPE_USES, Use, named_uses, uses_of
from windlayout.project.layer import Layer
from windlayout.project.state import State

_ALL_DIMENSIONS = (0, 1, 2)


@dataclass(frozen=True)
class Proposal:
    source: MapSource
    uses: tuple[Use, ...]
    """The uses that fit the file."""
    trial: Trial
    """The trial of its likeliest use."""
    parts: FileParts | None = None
    part_uses: Mapping[str, Use] = field(default_factory=dict)
    remark: str = ""

    @property
    def use(self) -> Use:
        return self.trial.step.use

    @property
    def is_hopeless(self) -> bool:
        """True if the file cannot be parsed at all, so that no answer could help."""
        trial = self.trial
        return bool(trial.error and not (self.parts or trial.reading or trial.interpretation.columns))


def source_for(use: Use, source: MapSource, **fields: Any) -> MapSource | TypeSource:
    """Return the kind of source that a use needs, with those of the old and the new fields that it has."""
    kinds: dict[Use, type[MapSource | TypeSource]] = {
        Use.TURBINE: TypeSource,
        Use.EXCLUSION: ExclusionSource,
        Use.WIND: WindSource,
        Use.REFERENCE: WindSource,
    }
    kind = kinds.get(use, MapSource)
    return kind.of(**{name: value for name, value in (dict(source) | fields).items() if name in kind.model_fields})


def proposal_for(
    source: MapSource,
    state: State,
    wanted: Use | None,
    replacing: Layer[Any] | None,
    report: ProgressCallback,
    token: CancelToken,
) -> Proposal:
    """Try a file in the use that is wanted, or else in the likeliest."""
    path = source.path
    use = wanted or Use.of(registry.format_of(path, options=source.options).kind)
    uses = [use] if replacing else uses_of(path)
    parts = parts_of(path, ReadOptions(encoding=source.encoding, group_by=attribute_in(source.layers)), use)
    if any(map(is_a_selector, source.layers or ())):  # a list of parts would replace the selection
        parts = None
    dimensions = (
        {dimension for part in parts.parts for dimension in part.dimensions}
        if parts and not is_a_table(path)
        else _ALL_DIMENSIONS
    )
    uses = [other for other in uses if other is use or other.suits(dimensions)]

    def attempt(use: Use) -> Trial:
        return tried(Step(use, source_for(use, source), replacing=replacing), report, token)

    trial = attempt(use)
    remark = ""
    if wanted is None and (use in SHAPE_USES or (trial.error and parts and not is_a_table(path))):
        for other in _likelier_uses(trial, state, dimensions):
            if other in uses and not (better := attempt(other)).error:
                is_last_resort = other is Use.BACKGROUND and use is Use.TERRAIN
                remark = f"It cannot be terrain. {trial.error.cause}" if trial.error and is_last_resort else ""
                trial = better
                break
    proposal = Proposal(source, tuple(dict.fromkeys([*uses, use])), trial, parts, remark=remark)
    return replace(proposal, part_uses=dict(_part_uses(proposal, state, is_open=wanted is None)))


def attribute_in(layers: Sequence[str] | None) -> str | None:
    """Return the attribute by whose values a saved selection is made, if it is."""
    fields = {entry.partition("=")[0] if "=" in entry else None for entry in layers or ()}
    return fields.pop() if len(fields) == 1 else None


def _likelier_uses(trial: Trial, state: State, dimensions: Sequence[int] | set[int]) -> Iterator[Use]:
    """Yield the uses that go before the one that a file's content suggests: by its name, and by the project."""
    use = trial.step.use
    named = named_uses(trial.step.source.path.stem, dimensions)
    named = (other for other in named if other is not Use.BOUNDARY or not state.site.boundary)
    yield from (other for other in named if use not in POINT_USES or other in POINT_USES)
    if use is Use.BOUNDARY and state.site.boundary:
        yield Use.EXCLUSION
    if use is Use.TERRAIN and not (trial.error and trial.error.code.startswith("unclear")):
        yield Use.BACKGROUND


def _part_uses(proposal: Proposal, state: State, is_open: bool) -> Iterator[tuple[str, Use]]:
    """Give each part the file's use if the reader took it, or else the one that its own name suggests."""
    reading = proposal.trial.reading
    chosen = (reading and reading.chosen.layers) or proposal.source.layers
    parts = proposal.parts.parts if proposal.parts else ()
    is_listed = not chosen or any(part.summary.name in chosen for part in parts)
    for summary, dimensions in parts:
        is_taken = not (chosen and is_listed) or summary.name in (chosen or ())
        if is_taken and proposal.use.suits(dimensions):
            yield summary.name, proposal.use
        elif proposal.use is Use.TERRAIN and Use.BACKGROUND in proposal.uses:
            yield summary.name, Use.BACKGROUND
        elif is_open:
            free = (use for use in named_uses(summary.name, dimensions) if _is_vacant(use, state))
            if use := next(free, None):
                yield summary.name, use


def _is_vacant(use: Use, state: State) -> bool:
    """Return False if a part in this use would replace what the project has, or could not be taken yet."""
    if use is Use.BOUNDARY:
        return state.site.boundary is None
    if use in (Use.LAYOUT, Use.NEIGHBOURS):
        return bool(state.fleet.types) and not (state.fleet.turbines if use is Use.LAYOUT else state.fleet.neighbours)
    return True
