"""A layer's features as the columns and records of a table, and the filter over them."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from windlayout.core.description import Column
from windlayout.formats.selectors import Condition
from windlayout.project.layer_features import LayerFeatures

CONTAINS = "contains"
NUMBER = "feature"
"""The key of the first column, which counts the features from 1."""
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,14})(\.[0-9]+)?")  # a code such as 007 stays a text


class Filter(NamedTuple):
    title: str | None
    """The attribute, or None for any."""
    sign: str
    value: str

    @property
    def condition(self) -> Condition | None:
        """The filter as a project can save it, if it can."""
        is_exact = self.title is not None and self.value and self.sign != CONTAINS
        return Condition(self.title or "", self.sign, self.value) if is_exact else None

    def matching(self, features: LayerFeatures) -> Sequence[int]:
        """Return the indices of the features that pass. Without a value, all do."""
        if not self.value:
            return range(len(features.rows))
        if condition := self.condition:
            return features.meeting(condition)
        texts = map("\n".join, features.rows) if self.title is None else features.column(self.title)
        wanted = self.value.casefold()
        return [index for index, text in enumerate(texts) if wanted in text.casefold()]


def columns_of(features: LayerFeatures) -> list[Column]:
    columns = [Column(NUMBER, "No.", format="d", tooltip="The feature's place in the layer")]
    for place, title in enumerate(features.titles):
        are_numbers = all(map(_PLAIN_NUMBER.fullmatch, {row[place] for row in features.rows} - {""}))
        columns.append(Column(f"{title} " if title == NUMBER else title, title, format=".15g" if are_numbers else ""))
    return columns


def records_of(features: LayerFeatures, columns: Sequence[Column], indices: Sequence[int]) -> list[dict[str, Any]]:
    attributes = columns[1:]
    return [
        {NUMBER: index + 1}
        | {column.key: _value(column, cell) for column, cell in zip(attributes, features.rows[index], strict=True)}
        for index in indices
    ]


def _value(column: Column, cell: str) -> str | float | None:
    return (float(cell) if cell else None) if column.format else cell
