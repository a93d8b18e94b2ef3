"""Excel and OpenDocument workbooks, as text with tabs, for the table reader."""

import csv
import datetime
import io
from functools import lru_cache
from pathlib import Path

from windlayout.errors import InputError
from windlayout.formats.files import read_bytes
from windlayout.formats.text import Text

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_HALF_SECOND = datetime.timedelta(seconds=0.5)


def read_workbook(path: Path) -> Text:
    """Its sheet with the most rows. Lines have the numbers of the sheet's rows."""
    return _as_text(path, read_bytes(path))


@lru_cache(maxsize=1)  # a workbook is read once to tell what it holds, and again to take that
def _as_text(path: Path, content: bytes) -> Text:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheet = max(map(book.get_sheet_by_name, book.sheet_names), key=lambda each: each.height)
        first_column = sheet.start[1] if sheet.start else 0
        rows = [list(map(_text, row[first_column:])) for row in sheet.to_python(skip_empty_area=False)]
    except (CalamineError, ValueError) as error:
        raise InputError(f"This is no workbook that can be read ({error}).", path) from None
    stream = io.StringIO()
    csv.writer(stream, delimiter="\t", lineterminator="\n").writerows(rows)
    return Text(stream.getvalue())


def _text(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, datetime.datetime):  # stored as a fraction of a day, and so a little off
        return (value + _HALF_SECOND).isoformat(timespec="seconds")
    return " ".join(str(value).split())
