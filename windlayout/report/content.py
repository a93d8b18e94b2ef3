"""A report, ready to be laid out: descriptions with their cells as text, their figures as pictures, and numbers."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from windlayout.core.description import MAX_ROWS_IN_TEXT, Block, Column, Figure, Heading, Summary, Table, Text
from windlayout.report.pictures import Picture, PrintedFigure

VERDICT_FILLS = {"marginal": "#ffe9a8", "fail": "#ffc9bf", "incomplete": "#e4e0ee"}
"""The colour behind a cell that has this verdict."""
_LINE_LETTERS = 118  # as many as fit across the page in a table's type
_PADDING_LETTERS = 3
MAX_WORD_LETTERS = 22
"""A longer word, such as a file's name, may be broken anywhere."""
_CONTROL_CODES = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Return a text with a blank for each code that XML cannot hold."""
    return _CONTROL_CODES.sub(" ", text)


class PrintedTable(NamedTuple):
    number: int
    caption: str
    titles: Sequence[str]
    """A unit is on a line of its own."""
    rows: Sequence[Sequence[str]]
    is_number: Sequence[bool]
    fills: Sequence[Sequence[str]]
    """The colour behind each cell, or an empty text."""

    @classmethod
    def of(cls, table: Table, number: int) -> "PrintedTable":
        columns = table.columns
        return cls(
            number,
            printable(table.caption.rstrip(".")) + ".",
            [printable(column.title) + (f"\n({printable(column.unit)})" if column.unit else "") for column in columns],
            [[printable(column.text(row)) for column in columns] for row in table.rows],
            [bool(column.format) for column in columns],
            [[VERDICT_FILLS.get(row.get(column.verdict_key, ""), "") for column in columns] for row in table.rows],
        )

    @property
    def shares(self) -> list[float]:
        """Each column's share of the page's width. Where room is short, the widest columns give way, and wrap."""
        narrowest, widest = [], []
        for title, *cells in zip(self.titles, *self.rows, strict=True):
            longest_cell = max(map(_letters, cells))
            words, _, unit = title.partition("\n")
            title_word = 1.1 * max(map(_letters, [*words.split(), unit]))  # it is bold
            cell_word = max((_letters(word) for cell in cells for word in cell.split()), default=0)
            unbroken = longest_cell if longest_cell <= 12 else min(cell_word, MAX_WORD_LETTERS)
            narrowest.append(max(title_word, unbroken) + _PADDING_LETTERS)
            widest.append(max(title_word, longest_cell) + _PADDING_LETTERS)
        widths = np.array(widest, dtype=float)
        if (spare := _LINE_LETTERS - widths.sum()) > 0:
            widths += spare / len(widths)
        for cap in range(_LINE_LETTERS, 0, -1):
            if (capped := np.maximum(narrowest, np.minimum(widths, cap))).sum() <= _LINE_LETTERS + 1:
                break
        return (capped / capped.sum()).tolist()


def _letters(text: str) -> float:
    """Return about how many digits are as wide as a text. East Asian letters are twice as wide."""
    return sum(2 if letter >= "\u1100" and letter.isalpha() else 1.25 if letter.isupper() else 1 for letter in text)


class Headlines(NamedTuple):
    """Figures that are set large, side by side."""

    lines: Sequence[tuple[str, str]]
    """The title of each, and its value with the unit."""


class Subheading(NamedTuple):
    number: str
    text: str


PrintedBlock = Text | Subheading | PrintedTable | PrintedFigure | Headlines


class Chapter(NamedTuple):
    number: str
    """A number, or an appendix's letter."""
    title: str
    blocks: Sequence[PrintedBlock]
    stands_alone: bool = False
    """It shares no page with another chapter."""

    @property
    def heading(self) -> str:
        return f"{self.number} {self.title}" if self.number.isdigit() else f"Appendix {self.number}: {self.title}"


class Numbering:
    """Numbers the headings, tables and figures of the chapters as they come, and keeps long tables for the end."""

    def __init__(self) -> None:
        self._tables, self._figures = count(1), count(1)
        self.long_tables: list[Table] = []

    def chapter(
        self, number: str, title: str, blocks: Iterable[Block | Headlines], stands_alone: bool = False
    ) -> Chapter:
        return Chapter(number, title, list(self._printed(number, title, blocks)), stands_alone)

    def _printed(self, number: str, title: str, blocks: Iterable[Block | Headlines]) -> Iterator[PrintedBlock]:
        headings = count(1)
        for block in blocks:
            if isinstance(block, Heading):
                title = block.text
                yield Subheading(f"{number}.{next(headings)}", printable(title))
            elif isinstance(block, Table | Summary):
                table = (block if isinstance(block, Table) else _listed(block)).filled()
                table = Table(table.columns, table.rows, caption=block.caption or title)
                if number.isdigit() and len(table.rows) > MAX_ROWS_IN_TEXT:
                    self.long_tables.append(table)
                    name = printable(table.caption.rstrip("."))
                    yield Text(f"Appendix A has the table “{name}”, with {len(table.rows):,} rows.")
                elif table.columns:
                    yield PrintedTable.of(table, next(self._tables))
            elif isinstance(block, Figure):
                yield PrintedFigure(next(self._figures), printable(block.caption), block)
            else:
                yield Text(printable(block.text)) if isinstance(block, Text) else block


def _listed(summary: Summary) -> Table:
    rows = [{"title": title, "value": value} for title, value in summary.lines()]
    return Table((Column("title", "Quantity"), Column("value", "Value")), rows)


class Content(NamedTuple):
    title: str
    details: Sequence[tuple[str, str]]
    """The lines of the cover, such as the client, each with its label."""
    footer: str
    logo: Picture | None
    chapters: Sequence[Chapter]
    warnings: Sequence[str]

    @property
    def logo_width_mm(self) -> float:
        """The width at which the logo fits 70 by 28 mm."""
        return min(70, 28 * self.logo.aspect) if self.logo else 0

    @property
    def figures(self) -> list[PrintedFigure]:
        return [block for chapter in self.chapters for block in chapter.blocks if isinstance(block, PrintedFigure)]

    def texts(self) -> Iterator[str]:
        """Yield every text that may hold a name."""
        yield self.title
        yield from (value for _, value in self.details)
        for block in (block for chapter in self.chapters for block in chapter.blocks):
            if isinstance(block, PrintedTable):
                yield from map(" ".join, ([block.caption], block.titles, *block.rows))
            elif isinstance(block, PrintedFigure):
                yield block.caption
            elif not isinstance(block, Headlines):
                yield block.text
