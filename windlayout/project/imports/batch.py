"""Importing several files at once: a first look at each, where they contradict each other, and the one edit."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, islice
from pathlib import Path
from typing import NamedTuple

from windlayout.core.errors import InputError, listing
from windlayout.core.jobs import CancelToken, ProgressCallback
from windlayout.formats import registry
from windlayout.formats.reading import Kind
from windlayout.project.answers import NO_ANSWERS
from windlayout.project.edits.importing import wind_sources
from windlayout.project.file.sources import MapSource
from windlayout.project.imports.proposal import Proposal, proposal_for
from windlayout.project.imports.sheets import steps_for_sheet
from windlayout.project.imports.trial import Trial, taken, tried
from windlayout.project.imports.uses import Use
from windlayout.project.state import State
from windlayout.project.turbine_types import TypeEntry

_MAX_FILES_IN_A_FOLDER = 200
_ONLY_ONE = {
    Use.BOUNDARY: "the boundary",
    Use.LAYOUT: "this farm's turbines",
    Use.REFERENCE: "the long-term reference",
}


class AnsweredFile(NamedTuple):
    proposal: Proposal
    trials: Sequence[Trial]
    sheets: Sequence[Proposal] = ()
    """The further sheets of a map, for which the same answers hold."""


def proposals_for(
    paths: Sequence[Path], wanted: Use | None, state: State, report: ProgressCallback, token: CancelToken
) -> list[Proposal | InputError]:
    """Look at each file, and return them in the order in which a project takes them."""
    files = [file for path in paths for file in ([path] if wanted else _files_in(path))]
    found: list[Proposal | InputError] = []
    for source in _sources([file.resolve() for file in files], wanted, state, report, token):
        try:
            found.append(proposal_for(source, state, wanted, None, report, token))
        except InputError as error:
            error.path = error.path or source.path
            found.append(error)
    return sorted(found, key=lambda file: list(Use).index(file.use) if isinstance(file, Proposal) else -1)


def _files_in(path: Path) -> list[Path]:
    """Return the inputs in a project's folder and below it. Any other path, as a mast's folder, stays whole."""
    known = set(registry.suffixes())
    inputs = (file for file in path.rglob("*") if file.suffix.lower() in known) if path.is_dir() else ()
    files = sorted(islice(inputs, _MAX_FILES_IN_A_FOLDER + 1))
    of_records = set(registry.suffixes(Kind.TIME_SERIES))
    if all(file.suffix.lower() in of_records for file in files):
        return [path]
    if len(files) > _MAX_FILES_IN_A_FOLDER:
        raise InputError(f"The folder holds over {_MAX_FILES_IN_A_FOLDER} files. Choose those to import.", path)
    return files


def _sources(
    paths: Sequence[Path], wanted: Use | None, state: State, report: ProgressCallback, token: CancelToken
) -> Sequence[MapSource]:
    """Return a source for each file, or for each set of files that is one mast's. A known mast keeps its answers."""
    sources: Sequence[MapSource] = [MapSource(path=path) for path in paths]
    if wanted in (None, Use.WIND, Use.REFERENCE):
        with contextlib.suppress(InputError):  # then each file says what is wrong with it
            joined = wind_sources(paths, NO_ANSWERS, report, token)
            sources = [source if source.more_files else MapSource(path=source.path) for source in joined]
    masts = (
        layer for layer in state.site.inputs.layers if Use.of(layer.kind) is (wanted or Use.WIND) and layer.channels
    )
    known = {layer.source.path: layer.source for layer in masts}
    return [known.get(source.path, source) if type(source) is MapSource else source for source in sources]


def sheets_like(file: Proposal, others: Sequence[Proposal | InputError]) -> list[Proposal]:
    """Return those of the other files that seem to be further sheets of the same map of the terrain."""
    suffix = file.source.path.suffix.lower()
    maps = (other for other in others if isinstance(other, Proposal) and other.use is file.use is Use.TERRAIN)
    return [other for other in maps if other.source.path.suffix.lower() == suffix]


def with_sheets(files: Sequence[Proposal | InputError]) -> list[tuple[Proposal, list[Proposal]]]:
    """Return the files that can be read, each with its further sheets."""
    rest = [file for file in files if isinstance(file, Proposal) and not file.is_hopeless]
    groups = []
    while rest:
        first = rest.pop(0)
        sheets = sheets_like(first, rest)
        rest = [file for file in rest if not any(file is sheet for sheet in sheets)]
        groups.append((first, sheets))
    return groups


def conflicts(files: Sequence[Sequence[Trial]]) -> Iterator[tuple[int, str]]:
    """Yield the index of each file that would silently replace another, or be replaced by it, and what to do."""
    trials = [(index, trial) for index, file in enumerate(files) for trial in file if not trial.error]
    for (first, one), (second, other) in combinations(trials, 2):
        if first != second and one.step.use is other.step.use and (text := _conflict(one, other)):
            yield first, f"{other.step.source.path.name} {text}"
            yield second, f"{one.step.source.path.name} {text}"


def _conflict(one: Trial, other: Trial) -> str:
    use = one.step.use
    if use in _ONLY_ONE:
        return f"is {_ONLY_ONE[use]} too. Give one of them another use, or leave it out."
    if use is Use.NEIGHBOURS and one.step.source.path.stem == other.step.source.path.stem:
        return "gives a neighbouring farm of the same name. Leave one of them out."
    if isinstance(one.content, TypeEntry) and isinstance(other.content, TypeEntry):
        is_alike = one.content.type.name == other.content.type.name
        return "gives a type of the same name. Rename one of them." if is_alike else ""
    if use is Use.RECEPTORS and one.reading and other.reading:
        ids = {dwelling.id for dwelling in one.reading.data}
        if shared := [dwelling.id for dwelling in other.reading.data if dwelling.id in ids]:
            return f"has receptors with the same ids ({listing(shared, 3)}). Choose a column of ids, or leave one out."
    return ""


def taken_together(state: State, files: Sequence[AnsweredFile], report: ProgressCallback, token: CancelToken) -> State:
    """Return the project with all of these files, whatever their order."""
    trials: list[Trial] = []
    for file in files:
        trials += file.trials
        for sheet in file.sheets:
            trials += [tried(step, report, token) for step in steps_for_sheet(sheet, file.proposal, file.trials)]
    # The file that replaces the project's receptors must not replace those that come with it.
    trials.sort(key=lambda trial: trial.step.keeping or trial.step.use is not Use.RECEPTORS)
    trials[1:] = [replace(trial, step=replace(trial.step, keeping=True)) for trial in trials[1:]]
    return taken(state, trials, report, token)
