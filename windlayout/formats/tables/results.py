"""Tables to be written at full precision, and the column that each JSON key gets wherever it is shown."""

import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from windlayout.core.description import Column, Row, Table
from windlayout.core.notices import Notice


class DataTable(NamedTuple):
    """A table for CSV or Excel, with JSON keys for its column names."""

    keys: list[str]
    rows: Iterable[Sequence[Any]]
    notices: Sequence[Notice] = ()
    columns: Sequence[Column] = ()
    """Excel's headings and formats. A key without one gets `column_for` it."""

    @classmethod
    def of(cls, rows: Sequence[Row], notices: Sequence[Notice] = ()) -> "DataTable":
        """Make a table with a column for every key that any row has."""
        keys = list(dict.fromkeys(key for row in rows for key in row))
        return cls(keys, [[row.get(key) for key in keys] for row in rows], notices)

    @classmethod
    def described(cls, table: Table, notices: Sequence[Notice] = ()) -> "DataTable":
        """Make a table with the columns and the rows of a description's."""
        rows = [[column.value(row) for column in table.columns] for row in table.rows]
        return cls([column.key for column in table.columns], rows, notices, table.columns)


_UNITS = {
    "mwh": ("MWh", ",.1f"),
    "kw": ("kW", ",.1f"),
    "pct": ("%", ".2f"),
    "ms": ("m/s", ".2f"),
    "m": ("m", ",.1f"),
    "deg": ("°", ".1f"),
}
_COLUMNS = {
    column.key: column
    for column in (
        Column("x", "East", "m", ",.1f"),
        Column("y", "North", "m", ",.1f"),
        Column("hub_height_m", "Hub height", "m", ".1f", short="Hub"),
        Column("air_density", "Air density", "kg/m³", ".3f"),
        Column("direction_deg", "Wind from", "°", ".1f"),
        Column("frequency_pct", "Frequency", "%", ".3f"),
        Column("mean_speed_ms", "Mean speed", "m/s", ".2f", "The mean wind speed, without wakes", "Wind"),
        Column("turbulence_pct", "Turbulence", "%", ".2f", "The mean turbulence intensity", "TI"),
        Column("a_ms", "Weibull A", "m/s", ".2f", short="A"),
        Column("k", "Weibull k", "", ".2f", short="k"),
        Column("rated_power_kw", "Rated power", "kW", ",.0f", short="Rated"),
        Column("gross_mwh", "Gross", "MWh", ",.1f", "Annual energy without wakes"),
        Column(
            "net_mwh",
            "Net",
            "MWh",
            ",.1f",
            "Annual energy after wakes, before any other loss",
            "Net, before\nother losses",
        ),
        Column(
            "capacity_factor_pct",
            "Capacity factor",
            "%",
            ".2f",
            "Net energy as a share of a year at rated power",
            "Capacity\nfactor",
        ),
        Column("wake_loss_pct", "Wake loss", "%", ".2f", "The share of gross energy that wakes take", "Wake\nloss"),
        Column(
            "wake_loss_std_pct",
            "Wake loss, std. dev.",
            "points",
            ".2f",
            "The standard deviation of the wake loss among the turbines; for one turbine, among the directions",
            "Std. dev.",
        ),
        Column(
            "worst_wake_loss_pct",
            "Worst wake loss",
            "%",
            ".2f",
            "The wake loss of the turbine that loses most",
            "Worst\nloss",
        ),
        Column("distance_diameters", "Distance", "diameters", ".2f"),
        Column("free_kw", "No wakes", "kW", ",.1f"),
        Column("mean_kw", "All directions", "kW", ",.1f"),
    )
}


def column_for(key: str) -> Column:
    """Return the usual column for a JSON key. Most follow from the key's words, and the unit at its end."""
    if key in _COLUMNS:
        return _COLUMNS[key]
    name, _, ending = key.rpartition("_")
    unit, number_format = _UNITS.get(ending, ("", "")) if name else ("", "")
    if match := re.fullmatch(r"(to|from)_(.+)", name, re.DOTALL):
        title = f"To {match[2]}" if match[1] == "to" else f"From {match[2]}°"  # a turbine, or a direction
    else:
        title = (name if unit else key).replace("_", " ")
    return Column(key, title[:1].upper() + title[1:], unit, number_format)


def columns_for(*keys: str | Column) -> tuple[Column, ...]:
    """Return the usual column for each key. A `Column` among them stands as it is."""
    return tuple(key if isinstance(key, Column) else column_for(key) for key in keys)
