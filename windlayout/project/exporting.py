"""Writing a project's layout and results."""

from pathlib import Path

from windlayout.errors import InputError, listing
from windlayout.formats.files import check_destination
from windlayout.formats.layout_csv import write_layout
from windlayout.formats.results_csv import write_results
from windlayout.formats.tab import write_tab
from windlayout.formats.table import write_table
from windlayout.formats.wrg import write_wrg
from windlayout.loads.cases import Case, cases
from windlayout.mast.observed import Observed
from windlayout.project.loading import save_state
from windlayout.project.samples import SUFFIX
from windlayout.project.state import State

TABLES = {
    "turbines": "Turbines with their results",
    "sectors": "Results by direction",
    "summary": "Farm totals",
    "layout": "Layout",
    "power-curve": "Park power curve",
    "wake-shares": "Who takes energy from whom",
    "losses": "Losses",
    "exceedance": "P50 to P99",
}


def check_target(state: State, path: Path, suffixes: tuple[str, ...] = (".csv", SUFFIX)) -> None:
    """Refuse a file that cannot or must not be written, before any long work is done for it."""
    check_destination(path, suffixes)
    if path.resolve() in state.input_paths:
        raise InputError("This is one of the project's input files. Choose another name.", path)


def export(state: State, path: Path, table: str) -> tuple[str, ...]:
    """Write one table as CSV, the flow model's grids or the whole project, as the extension says.

    Returns the warnings that apply.
    """
    check_target(state, path, (".csv", ".wrg", SUFFIX))
    if table not in TABLES:
        raise InputError(f"'{table}' is not a known table. There are {listing(TABLES)}.")
    if path.suffix.lower() == SUFFIX:
        save_state(state, path)
    elif path.suffix.lower() == ".wrg":
        write_grids(state, path)
    elif table == "layout":
        write_layout(path, state.fleet.turbines)
    else:
        write_results(path, state.aep(), table)
        return state.aep().warnings
    return state.warnings


def grid_paths(state: State, path: Path) -> list[Path]:
    """Other programs take one height from a file, so several make `NAME_80m.wrg` and so on."""
    levels = state.site.modelled.levels if state.site.modelled else ()
    return [path.with_stem(f"{path.stem}_{level.height_m:g}m") for level in levels] if len(levels) > 1 else [path]


def write_grids(state: State, path: Path) -> list[Path]:
    if (modelled := state.site.modelled) is None:
        raise InputError("Only the flow model's wind can be written as WRG. Calculate it first.")
    paths = grid_paths(state, path)
    for each in paths:
        check_target(state, each, (".wrg",))
    for each, level in zip(paths, modelled.levels, strict=True):
        write_wrg(each, modelled.lattice, modelled.ground_m, level.height_m, level.roses)
    return paths


def write_climate(state: State, path: Path, wind: Observed) -> None:
    check_target(state, path, (".tab",))
    write_tab(path, wind.known_climate())


def write_cases(state: State, path: Path) -> None:
    check_target(state, path, (".csv",))
    settings = state.loads
    write_table(path, Case._fields, cases(settings.iec_class, settings.operation, settings.plan))
