"""The tables that need no analysis: a project's layout and its settings."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from windlayout import __version__
from windlayout.core.description import Row, formatted
from windlayout.formats.tables.results import DataTable
from windlayout.models.wake.registry import WAKE_MODELS
from windlayout.project.fields import settings_of
from windlayout.project.record import Record
from windlayout.project.state import State

_WAKE_CONSTANTS = {name for entry in WAKE_MODELS.values() for name in (entry.decay, *entry.uses)} - {
    "turbulence_intensity"
}


class TableExport(NamedTuple):
    """A table that can be written as CSV."""

    title: str
    make: Callable[[State], DataTable]
    sheet: str = ""
    """Its name in the workbook of all results. Without one, the workbook leaves it out."""
    in_workbook: Callable[[State], bool] = lambda state: True
    make_in_sectors: Callable[[State, int], DataTable] | None = None
    """For a table by direction: the same, summed into so many sectors."""

    def made(self, state: State, sector_count: int) -> DataTable:
        return self.make_in_sectors(state, sector_count) if sector_count and self.make_in_sectors else self.make(state)


def layout_table(state: State) -> DataTable:
    """Return the turbines as a layout file holds them."""
    turbines = state.coordinates.shown_turbines(state.fleet.turbines)
    optional = (name for name in ("hub_height_m", "locked") if any(getattr(turbine, name) for turbine in turbines))
    keys = ["id", "type", "x", "y", *optional]
    return DataTable(keys, [[getattr(turbine, name) for name in keys] for turbine in turbines])


def setting_rows(group: str, record: Record) -> Iterator[Row]:
    """Yield the group, key, title, value and unit of each of a record's settings that has a value."""
    for key, setting in settings_of(type(record)).items():
        if (value := getattr(record, key)) is not None:
            plain = formatted(value, "g") if isinstance(value, tuple) else value
            yield {"group": group, "key": key, "setting": setting.title, "value": plain, "unit": setting.unit}


def project_rows(state: State) -> list[Row]:
    """Return the rows that say which project this is, in the form of `setting_rows`."""
    about = (
        ("name", "Project", state.name),
        ("layout", "Layout", state.fleet.layout_name),
        ("crs", "Coordinate system", state.coordinates.description),
        ("version", "windlayout", __version__),
    )
    return [
        {"group": "project", "key": key, "setting": title, "value": value, "unit": ""} for key, title, value in about
    ]


def energy_setting_rows(state: State) -> list[Row]:
    """Return the settings that the energy depends on, without the constants of wake models that are not in use."""
    entry = WAKE_MODELS[state.settings.wake]
    unused = _WAKE_CONSTANTS - {entry.decay, *entry.uses}
    rows = [row for row in setting_rows("settings", state.settings_in_use) if row["key"] not in unused]
    rows += [*setting_rows("losses", state.losses), *setting_rows("uncertainties", state.uncertainties)]
    if flow := state.site.inputs.flow:
        rows += setting_rows("flow", flow)
    return rows
