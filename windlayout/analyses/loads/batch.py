"""Working through files of loads: one at a time on each core or on a cluster, and only those that are new."""

import os
import time
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path, PurePosixPath

from windlayout.core.arrays import Floats
from windlayout.core.errors import InputError, error_context
from windlayout.core.installation import user_folder
from windlayout.core.jobs import CancelToken, Progress, ProgressCallback, begin_step, dask_client, thread_count
from windlayout.core.notices import Notice, notices_from
from windlayout.formats.files import size_and_mtime
from windlayout.formats.records.catalogue import SUFFIX, Catalogue, Outcome, parse_summary, path_key
from windlayout.formats.records.load_files import companion_of, load_files_in, read_loads
from windlayout.formats.records.verdicts import VerdictMatcher, digest
from windlayout.models.loads.campaign import Judgement
from windlayout.models.loads.channels import Channel, guessed_map
from windlayout.models.loads.spectra import CycleHistogram
from windlayout.models.loads.summary import ProcessingOptions, Summary, summarised

_METHOD = 1
"""Raise it when a summary would come out otherwise, so that old ones are worked out again."""
_STORE_EVERY_S = 1.0
_MAX_FILES_FOR_GUESS = 20


@dataclass(frozen=True, eq=False)
class CatalogueView:
    """A catalogue as one set of files sees it: by their names, which change with the choice of folders."""

    stored: Catalogue
    files: Mapping[str, Path]

    @property
    def path(self) -> Path:
        return self.stored.path

    def matcher(self) -> VerdictMatcher:
        """Return the matcher of verdicts. Each choice of folders has its default catalogue, so these share theirs."""
        folder = user_folder("catalogues")
        path = self.path.resolve()
        defaults = sorted(folder.glob(f"*-campaign-????????{SUFFIX}")) if path.parent == folder else []
        return VerdictMatcher(self.files, self.stored, [Catalogue(other) for other in defaults if other != path])

    def judge(self, name: str, judgement: Judgement) -> None:
        """Store a verdict. It is on the disk when this returns."""
        self.matcher().judge(name, judgement)

    def judgements(self) -> dict[str, Judgement]:
        """Return the verdicts by name. Those of format 1 are among them once `process_files` has tied them."""
        return self.matcher().judgements(CancelToken())

    def cycle_histograms(self, names: Iterable[str], channel: str) -> Iterator[CycleHistogram]:
        return self.stored.cycle_histograms((path_key(self.files[name]) for name in names), channel)

    def peaks(self, names: Iterable[str], channel: str) -> dict[str, list[Floats]]:
        by_key = {path_key(self.files[name]): name for name in names}
        return {by_key[key]: peaks for key, peaks in self.stored.peaks(by_key, channel).items()}


@dataclass(frozen=True, eq=False)
class LoadFileSet:
    """Files of loads, named by their paths from the folder that they share, and their catalogue."""

    files: dict[str, Path]
    catalogue: CatalogueView
    has_verdicts: bool
    """True for a measured campaign. Simulated runs are not judged."""

    @classmethod
    def of(cls, paths: Sequence[Path], catalogue: Path | None, purpose: str) -> "LoadFileSet":
        found = load_files_in(paths)
        root = _common_folder(paths)
        files = {path.relative_to(root).as_posix(): path for path in found}
        # The files' folder may be read-only, so the default lies among the user's own data.
        default = user_folder("catalogues") / f"{root.name}-{purpose}-{digest(repr(str(root)))[:8]}{SUFFIX}"
        return cls(files, CatalogueView(Catalogue(catalogue or default), files), purpose == "campaign")

    def guessed_map(self, token: CancelToken) -> tuple[Channel, ...]:
        """Guess the channel map from the widest of the first readable files, since others may lie among them."""
        maps = []
        errors = []
        for path in islice(self.files.values(), _MAX_FILES_FOR_GUESS):
            token.check()
            try:
                maps.append(guessed_map(read_loads(path)))
            except InputError as error:
                errors.append(error)
            if len(maps) > 1 and maps[-1] == maps[-2]:
                break
        if not maps:
            raise errors[0]
        return max(maps, key=len)


def _common_folder(paths: Sequence[Path]) -> Path:
    folders = [path if path.is_dir() else path.parent for path in (given.resolve() for given in paths)]
    try:
        return Path(os.path.commonpath(folders))
    except ValueError:
        raise InputError("The files must be on one drive.") from None


@dataclass(frozen=True, eq=False)
class BatchResult:
    """The summaries of a set of files and the verdicts on them, by the files' names."""

    summaries: dict[str, Summary]
    faults: dict[str, str]
    """Why each skipped file could not be used."""
    files_read: int
    """How many files were read this time."""
    judgements: dict[str, Judgement]
    warnings: tuple[str, ...]
    """Sentences about stored verdicts that could not be applied."""

    @property
    def notices(self) -> tuple[Notice, ...]:
        skipped = (f"{name} is skipped: {fault}" for name, fault in self.faults.items())
        read = (f"{name}: {text}" for name, summary in self.summaries.items() for text in summary.warnings)
        return (
            *notices_from("verdict-not-applied", self.warnings),
            *notices_from("file-skipped", skipped),
            *notices_from("load-file", read),
        )


def outcome_of(key: str, stamp: str, path: Path, options: ProcessingOptions) -> Outcome:
    """Read and summarise one file. A bad file gives an outcome with its fault."""
    try:
        with error_context(path):
            return Outcome.of(key, stamp, *summarised(read_loads(path, options.rate_hz), options))
    except InputError as error:
        place = "" if error.path == path else f"{error.path and error.path.name}: "
        return Outcome(key, stamp, fault=f"{place}{f'line {error.line}: ' if error.line else ''}{error.cause}")


def process_files(
    file_set: LoadFileSet,
    options: ProcessingOptions,
    scheduler: str | None,
    report: ProgressCallback,
    token: CancelToken,
) -> BatchResult:
    """Summarise the new and changed files. Results are stored as they come, so an interrupted run resumes."""
    begin_step("Looking for new files", report, token)
    # Units, ranges and strengths apply to a finished summary, so changing them reads no file again.
    options = options._replace(
        channels=tuple(channel._replace(unit="", low=None, high=None, strength=None) for channel in options.channels)
    )
    # Stored stamps were made with the options under this name.
    method = digest(f"({_METHOD}, Recipe{repr(options).removeprefix(type(options).__name__)})")
    catalogue = file_set.catalogue.stored
    paths = {path_key(path): path for path in file_set.files.values()}
    stamps = {
        key: digest(repr((method, size_and_mtime(path), size_and_mtime(companion_of(path)))))
        for key, path in paths.items()
    }
    summaries = _cached_summaries(catalogue, stamps)
    new = [(key, stamps[key], path, options) for key, path in paths.items() if key not in summaries]
    faults = {}
    unstored: list[Outcome] = []
    stored_at = time.monotonic()
    try:
        for done, outcome in enumerate(_outcomes(new, scheduler, token), 1):
            if outcome.summary:
                summaries[outcome.file] = parse_summary(outcome.summary)
                unstored.append(outcome)
            else:
                faults[outcome.file] = outcome.fault or ""
            if time.monotonic() > stored_at + _STORE_EVERY_S:
                catalogue.store(unstored)
                unstored = []
                stored_at = time.monotonic()
            report(Progress(f"Reading file {done:,} of {len(new):,}", done / len(new)))
    finally:
        if unstored:
            catalogue.store(unstored)
    keys = {name: path_key(path) for name, path in file_set.files.items()}
    by_name = {name: summaries[key] for name, key in keys.items() if key in summaries}
    skipped = {name: faults[key] for name, key in sorted(keys.items()) if key in faults}
    judgements = {}
    warnings: tuple[str, ...] = ()
    if file_set.has_verdicts:
        matcher = file_set.catalogue.matcher()
        matcher.tie_format_1(by_name, {name: stamps[key] for name, key in keys.items()}, token)
        judgements = matcher.judgements(token)
        warnings = matcher.warnings
    return BatchResult(by_name, skipped, len(new) - len(faults), judgements, warnings)


def _cached_summaries(catalogue: Catalogue, stamps: Mapping[str, str]) -> dict[str, Summary]:
    """Return the stored summaries that are still valid, by path. A moved file is known by its name and its stamp."""
    stored = {outcome.file: outcome for outcome in catalogue.outcomes() if outcome.summary}
    valid = {key: outcome for key, outcome in stored.items() if stamps.get(key) == outcome.stamp}
    # The summary of a file that awaits its verdict is the evidence, so it must come from the file itself.
    untied = {row.file for row in catalogue.verdicts() if not row.checksum}
    former = defaultdict(list)
    for key in stored.keys() - stamps.keys() - untied:
        former[PurePosixPath(key).name, stored[key].stamp].append(key)
    marks = {key: (PurePosixPath(key).name, stamp) for key, stamp in stamps.items() if key not in valid}
    uses = Counter(marks.values())
    moves = {}
    for key, mark in marks.items():
        gone = [old for old in former[mark] if not (Path(old).is_absolute() and size_and_mtime(Path(old)))]
        if len(gone) == uses[mark] == 1:
            moves[gone[0]] = key
            valid[key] = stored[gone[0]]
    if moves:
        catalogue.move_outcomes(moves)
    return {key: parse_summary(outcome.summary) for key, outcome in valid.items() if outcome.summary}


def _outcomes(
    tasks: Sequence[tuple[str, str, Path, ProcessingOptions]], scheduler: str | None, token: CancelToken
) -> Iterator[Outcome]:
    """Yield outcomes as they finish. Few tasks are handed out at a time, so memory stays bounded."""
    with _executor(scheduler) as (executor, width):
        waiting = (executor.submit(outcome_of, *task) for task in tasks)
        running: set[Future[Outcome]] = set()
        try:
            while running := running | set(islice(waiting, 2 * width - len(running))):
                done, running = wait(running, 0.1, FIRST_COMPLETED)
                yield from (future.result() for future in done)
                token.check()
        finally:
            for future in running:
                future.cancel()


@contextmanager
def _executor(scheduler: str | None) -> Iterator[tuple[Executor, int]]:
    """Yield threads or a Dask cluster, and the number of tasks that it runs at once."""
    if scheduler is None:
        with ThreadPoolExecutor(thread_count(), "windlayout work") as pool:
            yield pool, thread_count()
        return
    with dask_client(scheduler) as client:
        if not (threads := sum(client.nthreads().values())):
            raise InputError(f"The Dask scheduler at {scheduler} has no workers.")
        yield client.get_executor(pure=False), threads
