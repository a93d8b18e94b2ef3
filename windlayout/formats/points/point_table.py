"""Points with their attributes, interpreted alike whether they are a table's rows or a map's features."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np
import shapely

from windlayout.core.arrays import Floats
from windlayout.core.crs import counted_eastwards, spans_the_date_line
from windlayout.core.errors import InputError, listing
from windlayout.formats.gis.features import Feature, Value
from windlayout.formats.meaning.roles import Role
from windlayout.formats.points.positions import (
    POSITION_ROLES,
    Positions,
    leave_out_unplaced,
    propose_positions,
    read_positions,
)
from windlayout.formats.reading import Reading, ReadOptions
from windlayout.formats.tables.row_selection import selected_rows
from windlayout.formats.tables.rows import Row
from windlayout.formats.tables.table import Column, Table, read_table
from windlayout.formats.tables.table_columns import TableColumns, by_title
from windlayout.formats.text import simplified

T = TypeVar("T")

_TOTALS = ("total", "totals", "sum", "summe", "gesamt", "mean", "average", "합계")
_UNDERSTOOD = (*POSITION_ROLES, Role.ID, Role.ELEVATION, Role.DIAMETER, Role.SPEED, Role.DIRECTION)


class PointTable(NamedTuple):
    columns: TableColumns
    positions: Positions
    selection: tuple[str, ...] | None = None

    @classmethod
    def of_file(cls, path: Path, options: ReadOptions, roles: Sequence[Role]) -> "PointTable":
        """Read a table whose columns may have these roles, besides those of a position."""
        table = read_table(path, options.encoding)
        if last := row_of_totals(table):
            left_out = f"{path.name}, line {last.line}: the row '{last.cells[0]}' is left out."
            table = replace(table, rows=table.rows[:-1], warnings=(*table.warnings, left_out))
        columns = _columns_of(selected_rows(table, options.layers), (*POSITION_ROLES, *roles))
        propose_positions(columns)
        columns.overrule(options)
        leave_out_unplaced(columns)
        return cls(columns, read_positions(columns, options), options.layers)

    @classmethod
    def of_features(
        cls, points: Sequence[Feature], crs: str | None, path: Path, options: ReadOptions, roles: Sequence[Role]
    ) -> "PointTable":
        names = list(dict.fromkeys(name for point in points for name, value in point.fields.items() if _text(value)))
        rows = [Row(0, [_text(point.fields.get(name)) for name in names]) for point in points]
        columns = _columns_of(Table(path, Row(0, names), rows, {}, ",", None), roles)
        columns.overrule(options)
        columns.check(options)
        return cls(columns, Positions(shapely.get_coordinates([point.shape for point in points]), crs))

    @property
    def lines(self) -> list[int | None]:
        return [row.line or None for row in self.columns.table.rows]

    def ids(self) -> list[str]:
        """Return the points' ids. Where they have none, or share names, they are numbered."""
        table = self.columns.table
        meaning = self.columns.meaning(Role.ID)
        ids = self.columns.texts(Role.ID)
        is_a_map = not table.rows[0].line
        if all(ids) and len(set(ids)) == len(ids):
            self.columns.warnings.extend(table.encoding_warnings(ids))
            return ids
        if all(ids) and meaning and not is_a_map and (simplified(meaning.column) == "id" or not table.header):
            first_lines: dict[str, int] = {}
            for row, name in zip(table.rows, ids, strict=True):
                if first_lines.setdefault(name, row.line) != row.line:
                    text = f"The id '{name}' is already used on line {first_lines[name]}."
                    with self.columns.interpretation.attached():
                        raise InputError(text, table.path, row.line)
        if meaning or is_a_map:
            self.columns.warnings.append(f"{table.path.name}: its points have no names of their own, and are numbered.")
        return [str(number + 1) for number in range(len(ids))]

    def warn_of_unused(self, role: Role, low: float, high: float) -> dict[str, str]:
        """Warn of the unused columns that could have this role, if no column has it, and return them by title."""
        if self.columns.meaning(role):
            return {}
        found = self.columns.unused_numbers(_UNDERSTOOD)
        likely = {
            title: _sketched(title, values) for title, values in found if low <= values.min() <= values.max() <= high
        }
        if likely:
            self.columns.warnings.append(
                f"{self.columns.table.path.name} names no {role.label}. Not used: {listing(likely.values(), 6)}. "
                f"If {'one' if len(likely) > 1 else 'it'} is the {role.label}, give it the role {role}, "
                "in the import dialog or with --column."
            )
        return likely

    def reading(self, data: T) -> Reading[T]:
        return Reading(
            data,
            self.positions.crs,
            tuple(self.columns.warnings),
            ReadOptions(layers=self.selection),
            interpretation=self.columns.interpretation,
            lon_lat=self.positions.lon_lat,
        )


def _columns_of(table: Table, roles: Sequence[Role]) -> TableColumns:
    def ranking(column: Column, role: Role) -> tuple[int, ...] | None:
        """Rank as the titles say. Of several that may be ids or types, take a full one; ids must also differ."""
        if (rank := by_title(column, role)) is None or role not in (Role.ID, Role.TYPE):
            return rank
        cells = table.cells(column)
        if role is Role.ID:
            return len(set(cells) - {""}) < len(cells), *rank, column.number
        return not any(cells), *rank, column.number

    return TableColumns(table, roles, ranking)


def _sketched(title: str, values: Floats) -> str:
    return f"'{title}' ({' to '.join(dict.fromkeys(f'{value:g}' for value in (np.min(values), np.max(values))))})"


def _text(value: Value) -> str:
    return "" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value).strip()


def row_of_totals(table: Table) -> Row | None:
    return table.rows[-1] if len(table.rows) > 1 and simplified(table.rows[-1].cells[0]) in _TOTALS else None


def read_points(path: Path, options: ReadOptions) -> Reading[shapely.Geometry]:
    """Read bare points, such as dwellings to keep away from. Their names are ignored."""
    table = PointTable.of_file(path, options, ())
    return table.reading(shapely.multipoints(table.positions.points))


def read_outline(path: Path, options: ReadOptions) -> Reading[shapely.Geometry]:
    """Read a boundary from a table of its corners, in their order."""
    table = PointTable.of_file(path, options, ())
    points = table.positions.points
    if spans_the_date_line(options.crs or table.positions.crs, points):
        points = counted_eastwards(points)
    area = shapely.Polygon(points) if len(points) > 2 else None
    if area is None or not area.is_valid or not area.area:
        with table.columns.interpretation.attached():
            raise InputError(
                "Joined in their order, the points enclose no area, or their outline crosses itself.", path
            )
    return table.reading(area)
