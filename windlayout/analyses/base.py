"""What an analysis is. docs/architecture.md walks through adding one."""

import threading
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from windlayout.core.jobs import CancelToken, ProgressCallback, ignore_progress
from windlayout.core.steps import Step

if TYPE_CHECKING:
    from windlayout.core.assumptions import Assumption
    from windlayout.core.description import Block, Section
    from windlayout.project.record import ProjectTable
    from windlayout.project.state import State

Inputs = TypeVar("Inputs")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Analysis:
    """A folder with some of these modules. Each is imported only by the shell that needs it.

    - `settings`: `TABLES`, what it stores in the project file.
    - `results`: `SECTIONS` for the report, `TABLE_EXPORTS` and `RASTER_EXPORTS` for the exports, and
      `assumptions(state)`. Without that, its settings are its assumptions.
    - `command`: `COMMANDS`, and `SOURCE_OPTIONS`. Without it, one command prints the sections.
    - `panel`: `install(workbench)`. Without it, one panel shows the settings and the sections.
    """

    package: str
    title: str
    step: Step = Step.CHECKS
    """Where the window puts its panels."""

    @property
    def name(self) -> str:
        """The folder's name, as a command is spelt."""
        return self.package.rpartition(".")[2].replace("_", "-")

    @property
    def description(self) -> str:
        return import_module(self.package).__doc__ or ""

    def has(self, module: str) -> bool:
        return find_spec(f"{self.package}.{module}") is not None

    def part(self, module: str, name: str, default: Any) -> Any:
        """Return what one of its modules defines under a name, or the default if it has no such module or name."""
        return getattr(import_module(f"{self.package}.{module}"), name, default) if self.has(module) else default

    @property
    def tables(self) -> "tuple[ProjectTable[Any], ...]":
        return self.part("settings", "TABLES", ())

    @property
    def settings_tables(self) -> "list[ProjectTable[Any]]":
        """Those of its tables that hold one record, and not a list of them."""
        return [table for table in self.tables if not isinstance(table.default, tuple)]

    @property
    def sections(self) -> "tuple[ReportSection, ...]":
        return self.part("results", "SECTIONS", ())

    def assumptions(self, state: "State") -> "list[Assumption]":
        """Return what its results for a project rest on, without calculating them."""
        from windlayout.project.assumptions import setting_assumptions
        from windlayout.project.fields import settings_of

        if declared := self.part("results", "assumptions", None):
            return list(declared(state))
        tables = self.settings_tables if any(section.applies(state) for section in self.sections) else []
        return [
            item for table in tables for item in setting_assumptions(state.get(table), settings_of(table.annotation))
        ]

    def describe(self, evaluate: "Evaluator") -> "Section":
        """Return all its sections as one, with the notices about the project's inputs and its assumptions."""
        from windlayout.core.description import Section

        inputs = Section(notices=evaluate.state.input_notices, assumptions=self.assumptions(evaluate.state))
        return sum((section.describe(evaluate) for section in self.sections), inputs)


@dataclass(frozen=True, eq=False)
class Calculation(Generic[Inputs, Result]):
    """One piece of work. `run` receives only what `select` returns, and that value is also the result's cache key."""

    select: "Callable[[State], Inputs]"
    """It picks an immutable value that compares equal as long as the result would be the same. It must be quick."""
    run: Callable[[Inputs, ProgressCallback, CancelToken], Result]
    files: Callable[[Inputs], Iterable[Path]] = lambda inputs: ()
    """The files that `run` reads. A result is used again only while they are unchanged."""


class _Entry(NamedTuple):
    inputs: object
    stamps: object
    result: Any


class ResultCache:
    """The latest result of each calculation. A window has one, which its panels and its report share."""

    def __init__(self) -> None:
        self._latest: dict[Calculation[Any, Any], _Entry] = {}
        self._locks: dict[Calculation[Any, Any], threading.Lock] = defaultdict(threading.Lock)

    def result(
        self, calculation: Calculation[Inputs, Result], inputs: Inputs, report: ProgressCallback, token: CancelToken
    ) -> Result:
        """Return the result for these inputs. If another thread is calculating, wait for it rather than race it."""
        from windlayout.formats.files import size_and_mtime

        lock = self._locks[calculation]
        while not lock.acquire(timeout=0.05):
            token.check()
        try:
            stamps = [(path, size_and_mtime(path)) for path in calculation.files(inputs)]
            entry = self._latest.pop(calculation, None)
            if entry is None or (entry.inputs, entry.stamps) != (inputs, stamps):
                del entry  # two studies of SCADA may not fit in memory
                entry = _Entry(inputs, stamps, calculation.run(inputs, report, token))
            self._latest[calculation] = entry
            return entry.result
        finally:
            lock.release()

    def amend(self, calculation: Calculation[Any, Result], old: Result, new: Result) -> None:
        """Replace a result that the user has changed, as by giving a file a verdict."""
        if (entry := self._latest.get(calculation)) and entry.result is old:
            self._latest[calculation] = entry._replace(result=new)
        else:  # the cache has calculated anew since, and that result lacks the change
            self.forget(calculation)

    def forget(self, calculation: Calculation[Any, Any] | None = None) -> None:
        """Drop the result of one calculation, or of all."""
        if calculation:
            self._latest.pop(calculation, None)
        else:
            self._latest.clear()


@dataclass(frozen=True)
class Evaluator:
    """Called with a calculation, it returns the result for one project, from the cache where that has it."""

    state: "State"
    report: ProgressCallback = ignore_progress
    token: CancelToken = field(default_factory=CancelToken)
    cache: ResultCache = field(default_factory=ResultCache)

    def __call__(self, calculation: Calculation[Any, Result]) -> Result:
        return self.cache.result(calculation, calculation.select(self.state), self.report, self.token)


class ReportSection(NamedTuple):
    """A part of the report that the user can tick."""

    name: str
    """As `--sections` takes it."""
    title: str
    describe: "Callable[[Evaluator], Section]"
    applies: "Callable[[State], bool]"
    """It tells whether a project has what the section needs."""
    methods: "Callable[[State], Iterable[Block]] | None" = None
    """What the report's chapter on methods says of its method and settings. Sections may share it."""


def listing_settings(*tables: "ProjectTable[Any]") -> "Callable[[State], Iterable[Block]]":
    """Return the `methods` of a section that only needs its settings listed."""
    from windlayout.core.description import basis_table
    from windlayout.project.assumptions import setting_assumptions
    from windlayout.project.fields import settings_of

    return lambda state: [
        basis_table(setting_assumptions(state.get(table), settings_of(table.annotation)), "Settings")
        for table in tables
    ]
