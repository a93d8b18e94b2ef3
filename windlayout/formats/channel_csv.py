"""A channel map as a table, with a row for each channel."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from windlayout.errors import InputError, blaming, listing
from windlayout.formats.decimals import typed_number
from windlayout.formats.rows import Row, split
from windlayout.formats.table import Column, Table, write_table
from windlayout.formats.text import read_text, simplified
from windlayout.loads.channels import Channel, Role, check_map

_TEXTS = ("name", "unit", "cross_channel")


def read_channel_map(path: Path) -> tuple[Channel, ...]:
    """Only the column `name` is needed. The table reader would ask for two numbers in a row."""
    lines = read_text(path).lines
    delimiter = max(",;\t", key=next((line for line in lines if line.strip() and line[0] != "#"), "").count)
    header, *rows = [row for row in split(lines, delimiter, path) if not row.cells[0].startswith("# ")] or [Row(1, [])]
    known = {simplified(name): name for name in Channel._fields}
    fields = [known.get(simplified(title), "") for title in header.cells]
    if "name" not in fields or "" in fields or not rows:
        raise InputError(f"A channel map needs rows, under titles among {listing(Channel._fields)}.", path)
    table, channels = Table(path, header, rows, {}, delimiter, None), []
    columns = [table.texts(Column(number, "")) for number in range(len(fields))]
    for row, cells in zip(table.rows, zip(*columns, strict=True), strict=True):
        with blaming(path, row.line):
            given: dict[str, Any] = {
                name: value_of(name, cell) for name, cell in zip(fields, cells, strict=True) if cell
            }
            channels.append(Channel(given.pop("name", ""))._replace(**given))
    with blaming(path):
        check_map(channels)
    return tuple(channels)


def value_of(field: str, text: str) -> Any:
    """Of a cell, which is not blank."""
    if field == "role":
        if (role := {simplified(each): each for each in Role}.get(simplified(text))) is None:
            raise InputError(f"'{text}' is no role. There are {listing(Role, 30)}.")
        return role
    if (value := text if field in _TEXTS else typed_number(text)) is None:
        raise InputError(f"The {field.replace('_', ' ')} must be a number, and not '{text}'.")
    return value


def write_channel_map(path: Path, channels: Sequence[Channel]) -> None:
    write_table(path, Channel._fields, channels)
