"""Taking only some rows of a table, such as those of a register with `status=built`, or one station's records."""

from collections.abc import Sequence
from dataclasses import replace

from windlayout.core.errors import InputError, error_context, listing
from windlayout.formats.selectors import condition_in, rows_in
from windlayout.formats.tables.table import Column, Table
from windlayout.formats.text import simplified

_MAX_GROUPS = 1000


def selected_rows(table: Table, entries: Sequence[str] | None) -> Table:
    """Return the table with the rows that match any of these entries, such as `COLUMN=VALUE`; or else with all."""
    if not entries:
        return table
    taken: set[int] = set()
    for entry in entries:
        if by_selector := _by_selector(table, entry):
            taken.update(by_selector)
            continue
        column, value = _column_and_value(table, entry)
        cells = table.cells(column)
        exact = {index for index, cell in enumerate(cells) if cell == value}
        if not (found := exact or {index for index, cell in enumerate(cells) if cell.casefold() == value.casefold()}):
            values = listing(sorted(set(cells) - {""}), 30)
            raise InputError(f"No row has '{value}' as its {column.title}. The values are {values}.", table.path)
        taken |= found
    return replace(table, rows=[table.rows[index] for index in sorted(taken)])


def _by_selector(table: Table, entry: str) -> Sequence[int] | None:
    """Return the indices of the rows that a condition or a range names, or None if the entry is neither."""
    with error_context(table.path):
        if condition := condition_in(entry):
            for spelt in (str, simplified):
                for column in (one for one in table.columns() if spelt(one.title) == spelt(condition.title)):
                    if found := condition.matching(table.cells(column)):
                        return found
                    raise InputError(f"No row has {condition}.")
        return rows_in(entry, len(table.rows))


def _column_and_value(table: Table, entry: str) -> tuple[Column, str]:
    columns = table.columns()
    for spelt in (str, simplified):
        for cut in (index for index, sign in enumerate(entry) if sign == "="):
            if column := next((one for one in columns if spelt(one.title) == spelt(entry[:cut])), None):
                return column, entry[cut + 1 :]
    titles = listing((column.title for column in columns), 30)
    raise InputError(f"Rows are chosen by COLUMN=VALUE, and '{entry}' names none of {titles}.", table.path)


def grouping_columns(table: Table) -> dict[str, Column]:
    """Return the columns whose values sort the rows into groups, by their titles."""
    counts = {column: len(set(table.cells(column))) for column in table.columns()}
    return {column.title: column for column, count in counts.items() if 1 < count < min(len(table.rows), _MAX_GROUPS)}
