"""Numbers in table cells, with a decimal point or a decimal comma, and perhaps with thousands marked."""

import re
from collections.abc import Iterable
from typing import Literal

from windlayout.formats.text import to_number

Mark = Literal[".", ","]

_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_SPACED = re.compile(r"(?<=\d)[\s'’](?=\d{3}(\D|$))")
_SWAP = str.maketrans(",.", ".,")


def parse(text: str, mark: Mark) -> float | None:
    text = _SPACED.sub("", text)
    if mark == ",":
        text = text.translate(_SWAP)
    return to_number(text.replace(",", "") if _GROUPED.fullmatch(text) else text)


def is_numeric(text: str) -> bool:
    return parse(text, ".") is not None or parse(text, ",") is not None


def evident_mark(texts: Iterable[str]) -> Mark | None:
    """The mark of the first number that can be read in one way only: `1,5` can, `1,500` cannot."""
    for text in texts:
        with_point, with_comma = parse(text, ".") is not None, parse(text, ",") is not None
        if with_point != with_comma:
            return "." if with_point else ","
    return None
