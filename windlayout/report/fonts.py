"""Telling the user of letters that no font on this computer can print."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable

from PySide6.QtGui import QGuiApplication, QTextLayout

from windlayout.core.errors import listing

_FONTS = {
    "HANGUL": "a Korean font, such as Noto Sans CJK KR or Malgun Gothic",
    "CJK": "a font for Chinese characters, such as Noto Sans CJK",
    **dict.fromkeys(("HIRAGANA", "KATAKANA"), "a Japanese font, such as Noto Sans CJK JP"),
}
"""The font to ask for, by the first word of a letter's name in Unicode."""


def missing_fonts(texts: Iterable[str]) -> list[str]:
    """Return a message for each font that these texts need and this computer lacks."""
    by_font = defaultdict(list)
    for letter in sorted(set().union(*texts)):
        if letter.isprintable() and not letter.isascii() and not has_glyph(letter):
            script = unicodedata.name(letter, "?").split()[0]
            by_font[_FONTS.get(script, "a font that has them, such as one of the Noto family")].append(letter)
    return [
        f"No font on this computer has {listing(letters)}, so they cannot be printed. "
        f"Install {font}, start windlayout anew, and write the report again."
        for font, letters in by_font.items()
    ]


def has_glyph(letter: str) -> bool:
    """Return True if any installed font has the letter. Qt tries them all, and takes glyph 0 if none has."""
    layout = QTextLayout(letter, QGuiApplication.font())
    layout.beginLayout()
    layout.createLine()
    layout.endLayout()
    return all(all(run.glyphIndexes()) for run in layout.glyphRuns())
