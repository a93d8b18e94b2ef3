"""Interpreting a table in which each role has one column: a layout, receptors, a power curve or heights."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from windlayout.core.arrays import Floats
from windlayout.core.assumptions import Basis
from windlayout.core.errors import InputError, error_context, listing
from windlayout.core.units import unit_named
from windlayout.formats.meaning.checks import unknown_units
from windlayout.formats.meaning.interpretation import PREVIEW_ROWS, Interpretation, Meaning, Question, overruled
from windlayout.formats.meaning.roles import Role
from windlayout.formats.meaning.titles import parse_title
from windlayout.formats.meaning.vocabulary import meaning_as, rank_as
from windlayout.formats.reading import ReadOptions
from windlayout.formats.tables.decimals import typed_number
from windlayout.formats.tables.rows import Row
from windlayout.formats.tables.table import Column, Table

Ranking = Callable[[Column, Role], tuple[int, ...] | None]
"""Says how well a column suits a role: the lowest is best, and None rules it out."""

_WITH_UNIT = re.compile(r"(.*\d) ?([^\d\s.,].*)")


def by_title(column: Column, role: Role) -> tuple[int, ...] | None:
    return None if (rank := rank_as(parse_title(column.title), role)) is None else (rank,)


class TableColumns:
    """A table on its way from proposed meanings, through the user's word and the checks, to converted values."""

    def __init__(self, table: Table, roles: Sequence[Role], ranking: Ranking = by_title) -> None:
        """Give each role, in this order, the column that suits it best."""
        self.table = table
        self.roles = tuple(roles)
        self.warnings = list(table.warnings)
        self._columns = {column.title: column for column in table.columns()}
        self._meanings = {title: Meaning(title, Role.UNUSED, role_basis=Basis.INFERRED) for title in self._columns}
        self._questions: list[Question] = []
        self._said: tuple[Meaning, ...] = ()
        for role in self.roles if table.header else ():
            self._propose_best(role, ranking)

    def _propose_best(self, role: Role, ranking: Ranking) -> None:
        free = (self._columns[title] for title in self.interpretation.unused)
        ranks = {column: rank for column in free if (rank := ranking(self._as_written(column), role)) is not None}
        best = [column.title for column, rank in ranks.items() if rank == min(ranks.values())]
        if best:
            self._meanings[best[0]] = self._in_role(best[0], role)
        if len(best) > 1:
            text = f"Both '{best[0]}' and '{best[1]}' could be the {role.label}. Which is it?"
            self.ask(Question(text, "role", best[0], role))

    def _as_written(self, column: Column) -> Column:
        """Return a column under its own title, which `Table.columns` numbers if it is repeated."""
        assert self.table.header
        return column._replace(title=self.table.header.cells[column.number])

    def _in_role(self, title: str, role: Role) -> Meaning:
        meaning = meaning_as(title, role)
        cells = self.table.cells(self._columns[title])[:100]
        written = {unit_named(match[2], role.units) for cell in cells if (match := _WITH_UNIT.fullmatch(cell))}
        if meaning.unit_basis is Basis.ASSUMED and len(written) == 1 and None not in written:
            return replace(meaning, unit=written.pop(), unit_basis=Basis.STATED)
        return meaning

    def propose(self, title: str, role: Role) -> None:
        """Give a column a role that follows from its values or its place."""
        self._meanings[title] = replace(self._in_role(title, role), role_basis=Basis.INFERRED)

    def overrule(self, options: ReadOptions) -> None:
        """Lay the user's word over what is proposed. A doubt about a role goes once any column is named for it."""
        proposed = tuple(self._meanings.values())
        self._said = options.said_of(proposed, self.roles)
        with error_context(self.table.path), self.interpretation.attached():
            meanings = overruled(proposed, self._said, self.roles, self._in_role)
        self._meanings = {meaning.column: meaning for meaning in meanings}
        named = {meaning.role for meaning in self._said}
        self._questions = [
            question
            for question in self._questions
            if question.role not in named and (question.column is None or self._meanings[question.column].is_used)
        ]
        for role in self.roles:
            if len(titles := [f"'{meaning.column}'" for meaning in self.interpretation.with_role(role)]) > 1:
                self.ask(Question(f"Only one of {listing(titles)} can be the {role.label}. Which?", "role", role=role))

    def ask(self, *questions: Question) -> None:
        self._questions += questions

    def check(self, options: ReadOptions) -> None:
        """Raise `Unclear` for the first open question. Those that the user has answered become warnings, once."""
        try:
            told = self.interpretation.check(self.table.path, self._said, options.is_unreviewed)
        except InputError as error:
            raise error.located(self.table.path, (self.table.header or self.table.rows[0]).line or None) from None
        self.warnings += [text for text in told if text not in self.warnings]

    @property
    def interpretation(self) -> Interpretation:
        meanings = tuple(self._meanings.values())
        return Interpretation(meanings, self.roles, (*self._questions, *unknown_units(meanings)), self._preview)

    @cached_property
    def _preview(self) -> tuple[tuple[str, ...], ...]:
        return self.table.preview(PREVIEW_ROWS)

    def meaning(self, role: Role) -> Meaning | None:
        return next((meaning for meaning in self._meanings.values() if meaning.role is role), None)

    def is_given(self, *roles: Role) -> bool:
        return any(meaning.role in roles and meaning.role_basis is Basis.GIVEN for meaning in self._meanings.values())

    def column(self, role: Role) -> Column | None:
        return self._columns[meaning.column] if (meaning := self.meaning(role)) else None

    def texts(self, role: Role) -> list[str]:
        """Return a role's cells, which are empty if no column has it."""
        return self.table.texts(column) if (column := self.column(role)) else [""] * len(self.table.rows)

    def numbers(self, role: Role, optional: bool = False) -> Floats:
        """Return a role's values in the program's unit; NaN if no column has it. A cell may write its own unit."""
        if (meaning := self.meaning(role)) is None:
            return np.full(len(self.table.rows), np.nan)
        column = self._columns[meaning.column]
        cells = self.table.texts(column)
        written = {cell: split for cell in set(cells) if (split := _number_and_unit(cell, role))} if role.units else {}
        with self.interpretation.attached():
            if not written:
                return meaning.convert(self.table.numbers(column, optional))
            bare = (written.get(cell, (cell, ""))[0] for cell in cells)
            rows = [Row(row.line, [text]) for row, text in zip(self.table.rows, bare, strict=True)]
            values = replace(self.table, rows=rows).numbers(column._replace(number=0), optional)
        units = (written[cell][1] if cell in written else meaning.unit for cell in cells)
        return np.array([replace(meaning, unit=unit).convert(value) for value, unit in zip(values, units, strict=True)])

    def unused_numbers(self, understood: Collection[Role]) -> Iterator[tuple[str, Floats]]:
        """Yield the unused columns of numbers whose titles name none of these roles, unless the user left them out."""
        for meaning in self.interpretation.with_role(Role.UNUSED):
            is_open = meaning.role_basis is not Basis.GIVEN
            if is_open and not any(rank_as(parse_title(meaning.column), role) == 0 for role in understood):
                cells = self.table.cells(self._columns[meaning.column])
                values = np.array([typed_number(cell) for cell in cells if cell], dtype=float)
                if len(values) and not np.isnan(values).any():
                    yield meaning.column, values

    def require(self, roles: Iterable[Role], need: str) -> None:
        """Ask for the first of these roles that no column has. `need` says what the table must have."""
        if missing := next((role for role in roles if not self.meaning(role)), None):
            has = f"The header has {listing(self._columns)}" if self.table.header else "It has no header"
            text = f"{need} {has}. Which column is the {missing.label}?"
            self.ask(Question(text, "role", role=missing, example="" if self.table.header else "NUMBER"))


def _number_and_unit(cell: str, role: Role) -> tuple[str, str] | None:
    if cell[-1:].isdigit() or not (match := _WITH_UNIT.fullmatch(cell)):
        return None
    return (match[1], unit) if (unit := unit_named(match[2], role.units)) else None
