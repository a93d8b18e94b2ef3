"""The one reader and writer of delimited text."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from windlayout.arrays import Floats
from windlayout.errors import InputError
from windlayout.formats.decimals import Mark, evident_mark, is_numeric, parse
from windlayout.formats.files import write_atomically
from windlayout.formats.text import read_text

_DELIMITERS = ("\t", ";", ",", "|", " ")
_UNIT = re.compile(r"[\[(](.*?)[\])]")
_NOTE = re.compile(r"[#\s]*([^:=,;\t]+)[:=,;\t]\s*(.*?)[\s,;]*")
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


class Row(NamedTuple):
    line: int
    cells: list[str]


class Column(NamedTuple):
    number: int
    title: str
    unit: str = ""


@dataclass(frozen=True)
class Table:
    path: Path
    header: Row | None
    rows: list[Row]
    notes: dict[str, Row]
    """`name: value` lines above the header, by their simplified names."""
    delimiter: str
    guessed_encoding: str | None

    def column(self, names: Sequence[str], units: Collection[str] = ()) -> Column | None:
        """The column called by the earliest of these simplified names, perhaps followed by a unit."""
        titles = self.header.cells if self.header else []
        for name in names:
            found = []
            for number, title in enumerate(titles):
                stated = simplified("".join(_UNIT.findall(title)))
                rest = simplified(_UNIT.sub("", title))
                if rest.startswith(name) and (suffix := rest.removeprefix(name)) in ("", *units):
                    found.append(Column(number, title, stated or suffix))
            if len(found) > 1 and self.header:
                raise InputError(
                    f"Both '{found[0].title}' and '{found[1].title}' could be meant. Rename or remove one.",
                    self.path,
                    self.header.line,
                )
            if found:
                return found[0]
        return None

    def texts(self, column: Column) -> list[str]:
        cells = (row.cells[column.number] if column.number < len(row.cells) else "" for row in self.rows)
        return [cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell for cell in cells]

    def numbers(self, column: Column, optional: bool = False) -> Floats:
        """Empty cells are NaN where `optional`."""
        texts = self.texts(column)
        mark = self._decimal_mark(texts)
        values = np.full(len(texts), np.nan)
        for index, (row, text) in enumerate(zip(self.rows, texts, strict=True)):
            if (value := parse(text, mark)) is not None:
                values[index] = value
            elif text or not optional:
                fault = f"holds '{text[:30]}', which is not a number" if text else "is empty"
                raise InputError(f"The column '{column.title}' {fault}.", self.path, row.line)
        return values

    def _decimal_mark(self, texts: list[str]) -> Mark:
        """By the column itself, or else by the rest of the table."""
        if mark := evident_mark(chain(texts, *(row.cells for row in self.rows))):
            return mark
        for row, text in zip(self.rows, texts, strict=True):
            if self.delimiter != "," and "," in text and is_numeric(text):
                raise InputError(
                    f"The comma in '{text}' may mark decimals or thousands. Save the file with decimal points "
                    "and no thousands separators.",
                    self.path,
                    row.line,
                )
        return "."


def simplified(title: str) -> str:
    """Lower case, letters and digits only: `Hub Height` and `hub_height` are one name."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", title).casefold()))


def read_table(path: Path, encoding: str | None = None) -> Table:
    """Data begins at the first row with two numbers. The header is the full row above it, if any."""
    text = read_text(path, encoding)
    lines = text.lines
    delimiter = max(_DELIMITERS, key=lambda candidate: _fit(lines[:200], candidate))
    rows = _split(lines, delimiter, path)
    first = next((index for index, row in enumerate(rows) if _is_data(row)), None)
    if first is None:
        raise InputError("No table was found: no row holds two numbers.", path)
    header, above = None, rows[:first]
    for index in reversed(range(first)):
        # Rows between the header and the first good one are bad data, to be reported as such.
        cells = rows[index].cells
        if len(cells) >= max(2, len(rows[first].cells) - 1) and not any(map(is_numeric, cells)):
            header, above, first = rows[index], rows[:index], index + 1
            break
    else:
        # With no header, rows of the same shape above the first good one are bad data too, and not a title.
        while above and len(above[-1].cells) == len(rows[first].cells) and not above[-1].cells[0].startswith("#"):
            above, first = above[:-1], first - 1
    if header and above and _is_units(header) and len(above[-1].cells) >= len(header.cells):
        units = [cell.strip("[]()") for cell in header.cells] + [""] * len(above[-1].cells)
        header = Row(above[-1].line, [f"{name} [{unit}]" for name, unit in zip(above[-1].cells, units, strict=False)])
    data = [row for row in rows[first:] if not lines[row.line - 1].startswith("#") or _is_data(row)]
    for row in data:
        if header and len(row.cells) > len(header.cells):
            raise InputError(
                f"The row has {len(row.cells)} values, but the header names {len(header.cells)}. "
                f"Put quotes around values that contain '{delimiter}'.",
                path,
                row.line,
            )
    notes = {
        simplified(match[1]): Row(row.line, [match[2]])
        for row in above
        if (match := _NOTE.fullmatch(lines[row.line - 1].replace('"', "")))
    }
    return Table(path, header, data, notes, delimiter, text.guessed_encoding)


def _is_data(row: Row) -> bool:
    is_comment = row.cells[0].startswith("#") and not re.fullmatch(r"#\w*\d+", row.cells[0])
    return not is_comment and sum(map(is_numeric, row.cells)) >= 2


def _is_units(row: Row) -> bool:
    return all(simplified(cell) in ("", "m", "ms", "kw", "w", "mw", "deg") for cell in row.cells)


def _fit(lines: list[str], delimiter: str) -> int:
    """How many rows this delimiter cuts into equally many cells, numbers among them."""
    try:
        rows = _split(lines, delimiter, Path())
    except InputError:
        return 0
    widths = Counter(len(row.cells) for row in rows if _is_data(row))
    if not widths:
        return 0
    width, count = widths.most_common(1)[0]
    return count + any(len(row.cells) >= width and not _is_data(row) for row in rows)


def _split(lines: list[str], delimiter: str, path: Path) -> list[Row]:
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    rows, line = [], 1
    try:
        for record in reader:
            cells = [cell.strip().strip("\u200b\ufeff") for cell in record]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                rows.append(Row(line, cells))
            line = reader.line_num + 1
    except csv.Error:
        raise InputError("A quotation mark is never closed.", path, line) from None
    return rows


def write_table(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Numbers keep their full precision. Text that a spreadsheet would run gets an apostrophe before it."""
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(header)
    writer.writerows(
        [f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row] for row in rows
    )
    text = stream.getvalue()
    # Excel takes a file for UTF-8 only by its mark, which trips simple scripts; so only where it matters.
    write_atomically(path, text.encode("ascii" if text.isascii() else "utf-8-sig"))
