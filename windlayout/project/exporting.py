"""Writing a project's layout and results."""

from pathlib import Path

from windlayout.errors import InputError, listing
from windlayout.formats.files import check_destination
from windlayout.formats.layout_csv import write_layout
from windlayout.formats.results_csv import write_results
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
    if any(path.resolve() == item.source.path for item in state.input_files):
        raise InputError("This is one of the project's input files. Choose another name.", path)


def export(state: State, path: Path, table: str) -> tuple[str, ...]:
    """Write one table as CSV or the whole project, as the extension says. Returns the warnings that apply."""
    check_target(state, path)
    if table not in TABLES:
        raise InputError(f"'{table}' is not a known table. There are {listing(TABLES)}.")
    if path.suffix.lower() == SUFFIX:
        save_state(state, path)
    elif table == "layout":
        write_layout(path, state.fleet.turbines)
    else:
        write_results(path, state.aep(), table)
        return state.aep().warnings
    return state.warnings
