"""The one description of a result: sections of text, tables, figures, notices and assumptions.

The window, the terminal, JSON, Excel and the report each render it. Numbers are rounded only here, so they agree.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from windlayout.core.assumptions import Assumption, Basis, assumption_rows
from windlayout.core.jobs import CancelToken
from windlayout.core.json_values import JsonObject, json_ready
from windlayout.core.notices import Notice, texts

Row = Mapping[str, Any]

PAGE_WIDTH_PX = 800
"""The width of a figure in the report. It is printed 180 mm wide."""
MAX_ROWS_IN_TEXT = 60
"""The report moves a longer table to an appendix."""
VERDICT_SIGNS = {"pass": "✓", "marginal": "!", "fail": "×", "incomplete": "?", "no data": "–"}
_SIGNED_VERDICTS = ("marginal", "fail")


@dataclass(frozen=True)
class Column:
    """How one key of a table's rows is headed and written."""

    key: str
    title: str
    unit: str = ""
    format: str = ""
    """A number's format specification, such as `,.1f`. It is empty for text."""
    tooltip: str = ""
    short: str = ""
    """A shorter title for the window and the terminal. It may hold a line break."""
    verdict_key: str = ""
    """The key of the verdict that marks this cell. A column of verdicts names its own key."""
    is_detail: bool = False
    """A narrow panel, or the terminal, leaves it out."""
    editable: bool = False

    @property
    def heading(self) -> str:
        """The title and the unit on one line."""
        return f"{self.title} ({self.unit})" if self.unit else self.title

    @property
    def narrow_heading(self) -> str:
        """The short title and the unit, on two lines."""
        title = self.short or self.title
        separator = " " if "\n" in title else "\n"
        return f"{title}{separator}{self.unit}" if self.unit else title

    @property
    def decimals(self) -> int | None:
        return int(match[1]) if (match := re.search(r"\.(\d)f$", self.format)) else None

    def value(self, row: Row) -> Any:
        """Return the row's value, or None where it is absent or NaN."""
        value = row.get(self.key)
        return value if value == value else None

    def text(self, row: Row) -> str:
        """Return the row's value as people read it. A figure that is past its limit gets its verdict's sign."""
        text = formatted(self.value(row), self.format)
        if self.format and row.get(self.verdict_key) in _SIGNED_VERDICTS:
            return f"{text} {VERDICT_SIGNS[row[self.verdict_key]]}"
        return text


def formatted(value: Any, number_format: str = "") -> str:
    """Return a value as text: nothing for None, yes or no for a flag, and never a negative zero."""
    if value is None or isinstance(value, str):
        return str(value or "")
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple | list):
        return " ".join(formatted(item, number_format) for item in value)
    if not number_format:
        return f"{value:.10g}"
    text = format(value, number_format)
    return format(0, number_format) if text.startswith("-") and not text.strip("-0.,") else text


@dataclass(frozen=True)
class Text:
    text: str


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Table:
    """Rows under columns. The first column's value names its row."""

    columns: Sequence[Column]
    rows: Sequence[Row]
    name: str = ""
    """The table's key in JSON, where that is made from the description."""
    caption: str = ""
    """What the report prints after the table's number. Without one, it repeats the heading above."""

    def brief(self) -> "Table":
        """Return the table without the columns that are details."""
        return replace(self, columns=tuple(column for column in self.columns if not column.is_detail))

    def filled(self) -> "Table":
        """Return the table without the columns that are empty in every row."""
        used = (column for column in self.columns if any(column.text(row) for row in self.rows))
        return replace(self, columns=tuple(used))


@dataclass(frozen=True)
class Summary:
    """A result's headline figures: one row, which a narrow view lists from top to bottom."""

    columns: Sequence[Column]
    row: Row
    caption: str = ""

    def lines(self) -> list[tuple[str, str]]:
        """Return the title, and the value with its unit, of each figure that is known."""
        known = (column for column in self.columns if column.text(self.row))
        return [(column.title, f"{column.text(self.row)} {column.unit}".strip()) for column in known]


@dataclass(frozen=True)
class Figure:
    """A chart or a map. The terminal and JSON leave it out, and so never load Qt."""

    caption: str
    draw: Callable[..., Any]
    """It returns a widget or a `QPicture`, and runs in the main thread. It takes what `prepare` returns, if any."""
    height_px: int = 270
    prepare: Callable[[CancelToken], Any] | None = None
    """Slow work that can be done on a worker thread first."""

    def prepared(self, token: CancelToken) -> "Figure":
        """Do the slow work, and return a figure whose `draw` takes no argument."""
        if self.prepare is None:
            return self
        data = self.prepare(token)
        return Figure(self.caption, lambda: self.draw(data), self.height_px)


@dataclass(frozen=True)
class CheckCount:
    """How all the turbines or receptors came out of one check."""

    title: str
    subjects: str
    """What is checked, in the plural."""
    verdicts: Sequence[str]
    """One key of `VERDICT_SIGNS` for each of them."""
    limit: str = ""
    worst: str = ""
    """The worst value with its unit, and where it is."""


Block = Text | Heading | Table | Summary | Figure
Highlight = Summary | Figure | CheckCount | Assumption | Text
"""What a section offers for the report's first page, which sets those of one kind together."""


@dataclass(frozen=True)
class Section:
    """A result or a part of one, with the notices and assumptions that no rendering of it may leave out."""

    blocks: Sequence[Block] = ()
    notices: Sequence[Notice] = ()
    assumptions: Sequence[Assumption] = ()
    highlights: Sequence[Highlight] = ()

    def __add__(self, other: "Section") -> "Section":
        return Section(
            (*self.blocks, *other.blocks),
            (*self.notices, *other.notices),
            (*self.assumptions, *other.assumptions),
            (*self.highlights, *other.highlights),
        )

    @property
    def warnings(self) -> list[str]:
        return texts(self.notices)

    def prepared(self, token: CancelToken) -> "Section":
        """Return the section with the slow work of its figures done."""
        blocks = [block.prepared(token) if isinstance(block, Figure) else block for block in self.blocks]
        highlights = [item.prepared(token) if isinstance(item, Figure) else item for item in self.highlights]
        return replace(self, blocks=blocks, highlights=highlights)

    def to_dict(self) -> JsonObject:
        """Return the summaries' figures, the named tables, the assumptions and the warnings, at full precision."""
        data: JsonObject = {}
        for block in self.blocks:
            if isinstance(block, Summary):
                data |= {column.key: column.value(block.row) for column in block.columns}
            elif isinstance(block, Table) and block.name:
                data[block.name] = [{column.key: column.value(row) for column in block.columns} for row in block.rows]
        if self.assumptions:
            data["assumptions"] = assumption_rows(self.assumptions)
        return json_ready(data | {"warnings": self.warnings})


ASSUMPTION_COLUMNS = (Column("topic", "Topic"), Column("value", "Value"), Column("basis", "Basis"))
ABOUT_BASES = "A value is assumed by default, inferred from the data, stated by a file, or given by the user."


def assumption_table(assumptions: Iterable[Assumption]) -> Table:
    """Return the assumptions as a table, with the weakest basis first."""
    return Table(ASSUMPTION_COLUMNS, assumption_rows(assumptions))


_BASIS_WORDS = {
    Basis.GIVEN: "given by the user",
    Basis.STATED: "stated by a file",
    Basis.INFERRED: "inferred from data",
    Basis.ASSUMED: "default",
}


def basis_table(assumptions: Iterable[Assumption], caption: str) -> Table:
    """Return values in their order, each with its basis in words that need no key, for the report."""
    rows = [item.to_dict() | {"basis": _BASIS_WORDS[item.basis]} for item in dict.fromkeys(assumptions)]
    return Table(ASSUMPTION_COLUMNS, rows, caption=caption)


def source_table(sources: Mapping[str, str | None], caption: str) -> Table:
    """Return the publication that each part of a method follows. A part without one is left out."""
    rows = [{"subject": subject, "source": source} for subject, source in sources.items() if source]
    return Table((Column("subject", "Subject"), Column("source", "Source")), rows, caption=caption)
