"""The tables of a layout's energy in sectors, summed from the full calculation."""

from dataclasses import replace

import numpy as np

from windlayout.core.description import Column, Table
from windlayout.formats.tables.results import column_for, columns_for
from windlayout.models.energy.by_sector import MIN_DIRECTIONS, centres_alone
from windlayout.models.energy.result import AepResult, records, turbines_by_sector

DEFAULT_SECTORS = 12
YEAR = "year"
_OWN = "The loss that the farm would have without its neighbours, as a share of gross energy"
_NEIGHBOURS = "What the neighbouring farms add to that loss, as a share of gross energy"
SECTORS = columns_for(
    Column("direction_deg", "Sector", "°", "g", "The centre of the sector that the wind comes from"),
    replace(column_for("frequency_pct"), format=".1f", short="Time", tooltip="The sector's share of the time"),
    "mean_speed_ms",
    *(replace(column, format=",.0f") for column in columns_for("gross_mwh", "net_mwh")),
    "wake_loss_pct",
    Column("own_wake_loss_pct", "Own wakes", "%", ".2f", _OWN, "Own\nwakes"),
    Column("neighbour_wake_loss_pct", "Neighbours' wakes", "%", ".2f", _NEIGHBOURS, "Other\nfarms"),
)
BY_TURBINE = {
    "wake_loss_pct": Column("", "Wake loss", "%", ".1f"),
    "own_wake_loss_pct": Column("", "Loss to own wakes", "%", ".1f"),
    "neighbour_wake_loss_pct": Column("", "Loss to neighbours' wakes", "%", ".1f"),
    "net_mwh": Column("", "Net, before other losses", "MWh", ",.0f"),
    "gross_mwh": Column("", "Gross", "MWh", ",.0f"),
    "mean_speed_ms": Column("", "Mean free wind", "m/s", ".2f"),
    "frequency_pct": Column("", "Frequency", "%", ".1f"),
}
"""The figures that a table of sectors by turbines can hold."""


def sector_table(result: AepResult, count: int = DEFAULT_SECTORS) -> Table:
    """Return the farm's wind, energy and losses in each of `count` sectors."""
    return Table(SECTORS, records(result.in_sectors(count).sectors))


def turbine_sector_table(result: AepResult, count: int, key: str) -> Table:
    """Return one figure of `BY_TURBINE` for the farm and then for each turbine, in each sector and over the year."""
    figure = BY_TURBINE[key]
    summed, year = result.in_sectors(count), result.in_sectors(1)
    half_width_deg = 180 / count
    columns = [
        Column(
            f"from_{centre_deg:g}_{key}",
            f"{centre_deg:g}°",
            format=figure.format,
            tooltip=f"{figure.heading} from {centre_deg:g}° ± {half_width_deg:g}°",
        )
        for centre_deg in (sector.direction_deg for sector in summed.sectors)
    ]
    columns.append(Column(YEAR, "Year", format=figure.format, tooltip=f"{figure.heading} over all directions"))
    of_farm = [getattr(sector, key) for sector in (*summed.sectors, *year.sectors)]
    of_turbines = np.vstack([turbines_by_sector(part)[key] for part in (summed, year)]).T.tolist()
    ids = ["Whole farm", *(turbine.id for turbine in result.turbines)]
    rows = [
        {"id": name} | {column.key: value for column, value in zip(columns, values, strict=True)}
        for name, values in zip(ids, [of_farm, *of_turbines], strict=True)
    ]
    return Table((Column("id", "Turbine"), *columns), rows)


def about_sectors(count: int, directions: int) -> str:
    """Say how the sectors were made."""
    if directions <= count or directions < MIN_DIRECTIONS:
        return centres_alone(directions)
    return f"{count} sectors of {360 / count:g}°, summed from {directions} directions."
