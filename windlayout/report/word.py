"""A report as a Word document to edit. Headings and captions have Word's own styles, and numbers are its fields."""

from collections.abc import Sequence
from datetime import UTC, datetime
from io import BytesIO
from typing import Any

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor
from docx.table import _Cell
from docx.text.paragraph import Paragraph

from windlayout.report.content import Content, Headlines, PrintedBlock, PrintedTable, Subheading
from windlayout.report.pictures import PrintedFigure

_WIDTH_MM = 180
_ACCENT, _FAINT, _INK, _BAND, _STRIPE = "1B5E94", "5C636B", "14181C", "E3EDF6", "F5F6F7"
_ROWS_TOGETHER = 16
_HEADLINES_ACROSS = 3
_STYLES = {
    "Normal": (9.5, _INK, 0, 6),
    "Title": (28, _ACCENT, 170, 18),
    "Heading 1": (15, _ACCENT, 16, 6),
    "Heading 2": (11.5, _ACCENT, 12, 4),
    "Caption": (8.5, _FAINT, 6, 4),
    "Footer": (8, _FAINT, 0, 0),
    "Cover": (12, _INK, 0, 8),
    "TOC Heading": (15, _ACCENT, 0, 6),
    "toc 1": (9.5, _INK, 5, 0),
    "toc 2": (9.5, _INK, 1, 0),
    "Cell": (8, _INK, 1, 1),
    "Number": (8, _INK, 1, 1),
}
"""Each style's size, its colour, and the space above and below it. Lengths are in points."""


def docx_of(content: Content) -> bytes:
    document = docx.Document()
    _set_up(document, content)
    _cover(document, content)
    _contents(document, content)
    starts_page = True
    for chapter in content.chapters:
        heading = _heading(document, chapter.number, chapter.heading, 1)
        heading.paragraph_format.page_break_before = starts_page or chapter.stands_alone
        starts_page = chapter.stands_alone
        for before, block in zip((None, *chapter.blocks), chapter.blocks, strict=False):
            _add_block(document, block, is_under_heading=isinstance(before, Subheading | None))
    stream = BytesIO()
    document.save(stream)
    return stream.getvalue()


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})


def _set_up(document: Document, content: Content) -> None:
    properties = document.core_properties
    properties.title = content.title[:255]
    properties.author = dict(content.details).get("Author", "")
    properties.comments = ""
    properties.created = properties.modified = datetime.now(UTC)
    styles = document.styles
    for name, (size_pt, colour, above_pt, below_pt) in _STYLES.items():
        style = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        for fonts in style.element.xpath(".//w:rFonts"):  # the theme's fonts would go before ours
            fonts.getparent().remove(fonts)
        style.font.name = "Arial"
        style.font.size = Pt(size_pt)
        style.font.color.rgb = RGBColor.from_string(colour)
        style.paragraph_format.space_before = Pt(above_pt)
        style.paragraph_format.space_after = Pt(below_pt)
        style.paragraph_format.line_spacing = 1
    styles["Caption"].font.bold = False
    styles["Number"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    styles["toc 2"].paragraph_format.left_indent = Mm(5)
    styles["Cover"].paragraph_format.tab_stops.add_tab_stop(Mm(38))
    styles["Footer"].paragraph_format.tab_stops.clear_all()
    for name, leader in (
        ("Footer", WD_TAB_LEADER.SPACES),
        ("toc 1", WD_TAB_LEADER.DOTS),
        ("toc 2", WD_TAB_LEADER.DOTS),
    ):
        styles[name].paragraph_format.tab_stops.add_tab_stop(Mm(_WIDTH_MM), WD_TAB_ALIGNMENT.RIGHT, leader)
    page = document.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = page.top_margin = Mm(15)
    page.bottom_margin = Mm(20)
    page.different_first_page_header_footer = True
    footer = page.footer.paragraphs[0]
    footer.add_run(f"{content.footer}\tPage ")
    _field(footer, "PAGE", "")
    footer.add_run(" of ")
    _field(footer, "NUMPAGES", "")


def _field(paragraph: Paragraph, instruction: str, shown: str) -> None:
    """Add a field, which shows this text until Word updates it."""
    _begin_field(paragraph, instruction)
    paragraph.add_run(shown)
    _field_mark(paragraph, "end")


def _begin_field(paragraph: Paragraph, instruction: str) -> None:
    _field_mark(paragraph, "begin")
    code = _element("instrText")
    code.text = instruction
    paragraph.add_run().element.append(code)
    _field_mark(paragraph, "separate")


def _field_mark(paragraph: Paragraph, kind: str) -> None:
    paragraph.add_run().element.append(_element("fldChar", fldCharType=kind))


def _cover(document: Document, content: Content) -> None:
    if logo := content.logo:
        paragraph = document.add_paragraph()
        paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        paragraph.add_run().add_picture(BytesIO(logo.data), Mm(content.logo_width_mm))
    document.add_paragraph(content.title, "Title")
    for label, value in content.details:
        document.add_paragraph(f"{label}\t{value}", "Cover")


def _contents(document: Document, content: Content) -> None:
    """Add the contents. Only the word processor knows the pages, and fills in their numbers."""
    document.add_paragraph("Contents", "TOC Heading").paragraph_format.page_break_before = True
    entries = []
    for chapter in content.chapters:
        entries.append((chapter.number, chapter.heading, "toc 1"))
        below = (block for block in chapter.blocks if isinstance(block, Subheading))
        entries += [(block.number, f"{block.number} {block.text}", "toc 2") for block in below]
    for index, (number, text, style) in enumerate(entries):
        paragraph = document.add_paragraph(style=style)
        if index == 0:
            _begin_field(paragraph, r'TOC \o "1-2" \h')
        paragraph.add_run(f"{text}\t")
        _field(paragraph, rf"PAGEREF {_bookmark(number)} \h", "")
        if index == len(entries) - 1:
            _field_mark(paragraph, "end")
    settings = document.settings.element
    settings.find(qn("w:compat")).addprevious(_element("updateFields", val="true"))


def _bookmark(number: str) -> str:
    return f"_Toc_{number.replace('.', '_')}"


def _heading(document: Document, number: str, text: str, level: int) -> Paragraph:
    paragraph = document.add_heading(text, level)
    identity = str(len(document.element.body))
    paragraph.runs[0].element.addprevious(_element("bookmarkStart", id=identity, name=_bookmark(number)))
    paragraph.runs[0].element.addnext(_element("bookmarkEnd", id=identity))
    return paragraph


def _add_block(document: Document, block: PrintedBlock, is_under_heading: bool) -> None:
    if isinstance(block, Subheading):
        _heading(document, block.number, f"{block.number} {block.text}", 2)
    elif isinstance(block, PrintedFigure):
        paragraph = document.add_paragraph()
        paragraph.paragraph_format.keep_with_next = True
        paragraph.paragraph_format.space_after = 0
        shape = paragraph.add_run().add_picture(BytesIO(block.picture("png").data), Mm(_WIDTH_MM))
        shape._inline.attrib.update({"distL": "0", "distR": "0"})  # or LibreOffice sets it 3 mm into the margin
        _caption(document, "Figure", block)
    elif isinstance(block, PrintedTable):
        _caption(document, "Table", block).paragraph_format.keep_with_next = True
        _add_table(document, block)
    elif isinstance(block, Headlines):
        _add_headlines(document, block.lines)
    else:
        document.add_paragraph(block.text).paragraph_format.keep_with_next = is_under_heading


def _caption(document: Document, kind: str, block: PrintedFigure | PrintedTable) -> Paragraph:
    paragraph = document.add_paragraph(f"{kind} ", "Caption")
    _field(paragraph, rf"SEQ {kind} \* ARABIC", str(block.number))
    paragraph.add_run(f". {block.caption}")
    return paragraph


def _shade(cell: _Cell, colour: str) -> None:
    cell._tc.get_or_add_tcPr().append(_element("shd", val="clear", fill=colour.lstrip("#")))


def _add_table(document: Document, block: PrintedTable) -> None:
    table = document.add_table(0, len(block.titles))
    table.autofit = False
    for column, share in zip(table.columns, block.shares, strict=True):
        column.width = Mm(share * _WIDTH_MM)
    # Looking a style up by its name for each cell would take most of the time.
    style_ids = [document.styles["Number" if is_number else "Cell"].style_id for is_number in block.is_number]
    lines = zip((block.titles, *block.rows), ([_BAND] * len(block.titles), *block.fills), strict=True)
    for index, (texts, fills) in enumerate(lines):
        row = table.add_row()
        row._tr.get_or_add_trPr().extend([_element("cantSplit"), *([] if index else [_element("tblHeader")])])
        for cell, text, fill, style_id in zip(row.cells, texts, fills, style_ids, strict=True):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = style_id
            run = paragraph.add_run(text)
            if index == 0:
                run.bold = True
            if index < len(block.rows) <= _ROWS_TOGETHER or index == 0:
                paragraph.paragraph_format.keep_with_next = True
            if fill or index % 2 == 0:
                _shade(cell, fill or _STRIPE)
    document.add_paragraph(style="Cell")


def _add_headlines(document: Document, lines: Sequence[tuple[str, str]]) -> None:
    table = document.add_table(-(-len(lines) // _HEADLINES_ACROSS), min(len(lines), _HEADLINES_ACROSS))
    for index, (title, value) in enumerate(lines):
        cell = table.cell(*divmod(index, _HEADLINES_ACROSS))
        _shade(cell, _BAND)
        cell.paragraphs[0].style = document.styles["Cell"]
        cell.paragraphs[0].add_run(title)
        run = cell.add_paragraph(style="Cell").add_run(value)
        run.bold = True
        run.font.size = Pt(13)
    document.add_paragraph(style="Cell")
