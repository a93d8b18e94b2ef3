"""Excel and OpenDocument workbooks, as text with tabs, for the table reader."""

import csv
import datetime
import io
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

from windlayout.errors import InputError
from windlayout.formats.files import read_bytes
from windlayout.formats.text import Text

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_HALF_SECOND = datetime.timedelta(seconds=0.5)


def read_workbook(path: Path) -> Text:
    """Its sheet with the most rows. Lines have the numbers of the sheet's rows."""
    return _longest(path, read_bytes(path))


@lru_cache(maxsize=1)  # a workbook is read once to tell what it holds, and again to take that
def _longest(path: Path, content: bytes) -> Text:
    return next(sheets(path, content, only_longest=True))[1]


def sheets(path: Path, content: bytes, only_longest: bool = False) -> Iterator[tuple[str, Text]]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        each_sheet = map(book.get_sheet_by_name, book.sheet_names)
        for sheet in [max(each_sheet, key=lambda each: each.height)] if only_longest else each_sheet:
            first_column, stream = sheet.start[1] if sheet.start else 0, io.StringIO()
            rows = (map(_text, row[first_column:]) for row in sheet.to_python(skip_empty_area=False))
            csv.writer(stream, delimiter="\t", lineterminator="\n").writerows(rows)
            yield sheet.name, Text(stream.getvalue())
    except (CalamineError, ValueError) as error:
        raise InputError(f"This is no workbook that can be read ({error}).", path) from None


def _text(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, datetime.datetime):  # stored as a fraction of a day, and so a little off
        return (value + _HALF_SECOND).isoformat(timespec="seconds")
    return " ".join(str(value).split())
