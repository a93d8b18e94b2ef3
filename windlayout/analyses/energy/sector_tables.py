"""The tables of a layout's energy in sectors, summed from the full calculation."""

from dataclasses import replace

from windlayout.core.description import Column, Table
from windlayout.formats.tables.results import column_for, columns_for
from windlayout.models.energy.result import AepResult, records

DEFAULT_SECTORS = 12
_OWN = "The loss that the farm would have without its neighbours, as a share of gross energy"
_NEIGHBOURS = "What the neighbouring farms add to that loss, as a share of gross energy"
SECTORS = columns_for(
    Column("direction_deg", "Sector", "°", "g", "The centre of the sector that the wind comes from"),
    replace(column_for("frequency_pct"), format=".1f", short="Time", tooltip="The sector's share of the time"),
    "mean_speed_ms",
    *(replace(column, format=",.0f") for column in columns_for("gross_mwh", "net_mwh")),
    "wake_loss_pct",
    Column("own_wake_loss_pct", "Own wakes", "%", ".2f", _OWN, "Own\nwakes"),
    Column("neighbour_wake_loss_pct", "Neighbours' wakes", "%", ".2f", _NEIGHBOURS, "Neighbours'\nwakes"),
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
