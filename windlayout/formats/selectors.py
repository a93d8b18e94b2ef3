"""The entries that select features or rows other than by one value: `width>=6`, `class!=track` and `(row)=3-7`."""

import operator
import re
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from windlayout.core.errors import InputError
from windlayout.formats.text import to_number

_COMPARISONS: dict[str, Callable[[float, float], bool]] = {
    ">=": operator.ge,
    "<=": operator.le,
    ">": operator.gt,
    "<": operator.lt,
}
SIGNS = ("=", "!=", *_COMPARISONS)
_CONDITION = re.compile(r"([^=<>]+?) *(!=|>=|<=|>|<) *(.*)")
_ROWS = re.compile(r"\(row\)=([0-9]{1,9})(?:-([0-9]{1,9}))?")


class Condition(NamedTuple):
    title: str
    sign: str
    value: str

    def __str__(self) -> str:
        return f"{self.title}{self.sign}{self.value}"

    def matching(self, cells: Sequence[str]) -> list[int]:
        """Return the indices of the cells that meet the condition. A cell that is no number meets no comparison."""
        if self.sign not in _COMPARISONS:
            wanted = _comparable(self.value)
            return [index for index, cell in enumerate(cells) if (_comparable(cell) == wanted) == (self.sign == "=")]
        if (limit := to_number(self.value)) is None:
            raise InputError(f"'{self}' compares with '{self.value}', which is no number. Use = or != for a text.")
        compare = _COMPARISONS[self.sign]
        numbers = enumerate(map(to_number, cells))
        return [index for index, number in numbers if number is not None and compare(number, limit)]


def _comparable(text: str) -> str | float:
    number = to_number(text)
    return text.strip().casefold() if number is None else number


def condition_in(entry: str) -> Condition | None:
    """Return the condition that an entry states, or None for a name or a plain `FIELD=VALUE`."""
    return Condition(*match.groups()) if (match := _CONDITION.fullmatch(entry)) else None


def rows_in(entry: str, count: int) -> range | None:
    """Return the indices that an entry such as `(row)=3-7` names among `count` rows, or None for another entry."""
    if not (match := _ROWS.fullmatch(entry)):
        return None
    first, last = int(match[1]), int(match[2] or match[1])
    if not 1 <= first <= last <= count:
        raise InputError(f"'{entry}' names rows that the file does not have. Its rows are 1 to {count:,}.")
    return range(first - 1, last)


def row_entries(indices: Iterable[int]) -> tuple[str, ...]:
    """Return the fewest entries that name the rows with these indices."""
    runs = groupby(enumerate(sorted(indices)), key=lambda pair: pair[1] - pair[0])
    numbers = ([index + 1 for _, index in run] for _, run in runs)
    return tuple(f"(row)={run[0]}-{run[-1]}" if len(run) > 1 else f"(row)={run[0]}" for run in numbers)


def is_a_selector(entry: str) -> bool:
    """Return True for a condition or a range of rows, which no list of a file's parts can show."""
    return bool(_CONDITION.fullmatch(entry) or _ROWS.fullmatch(entry))
