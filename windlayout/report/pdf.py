"""A report on A4 pages, laid out by Typst. The content goes to `report.typ` as JSON, so no name is read as markup."""

import json
from pathlib import Path

from windlayout.core.description import Text
from windlayout.core.json_values import JsonObject
from windlayout.report.content import MAX_WORD_LETTERS, Content, PrintedBlock, PrintedTable
from windlayout.report.pictures import Picture, PrintedFigure
from windlayout.report.typesetting import typeset

_TEMPLATE = Path(__file__).with_name("report.typ")


def pdf_of(content: Content) -> bytes:
    files: dict[str, bytes] = {}
    chapters = [
        {
            "heading": chapter.heading,
            "stands_alone": chapter.stands_alone,
            "blocks": [_block(block, files) for block in chapter.blocks],
        }
        for chapter in content.chapters
    ]
    data = {
        "title": content.title,
        "details": content.details,
        "footer": content.footer,
        "logo": content.logo and _added(content.logo, "logo", files),
        "logo_width_mm": content.logo_width_mm,
        "chapters": chapters,
        "max_word_letters": MAX_WORD_LETTERS,
    }
    files["report.json"] = json.dumps(data).encode()
    # Tags for screen readers would add an object to the file for every cell of every table.
    return typeset(_TEMPLATE.read_bytes(), files, format="pdf", pdf_tags=False)


def _block(block: PrintedBlock, files: dict[str, bytes]) -> JsonObject:
    kind = {"kind": type(block).__name__}
    if isinstance(block, PrintedFigure):
        file = _added(block.picture("pdf"), str(block.number), files)
        return kind | {"number": block.number, "caption": block.caption, "file": file}
    if isinstance(block, PrintedTable):
        return kind | block._asdict() | {"shares": block.shares}
    return kind | (vars(block) if isinstance(block, Text) else block._asdict())


def _added(picture: Picture, stem: str, files: dict[str, bytes]) -> str:
    name = f"{stem}.{picture.format}"
    files[name] = picture.data
    return name
