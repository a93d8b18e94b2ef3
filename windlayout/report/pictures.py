"""The report's figures and its logo, as the files that a document embeds."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QBuffer, QByteArray, QSize, Qt
from PySide6.QtGui import QColor, QImage, QImageReader, QPalette, QPicture
from PySide6.QtWidgets import QApplication

from windlayout.charts.picture import pdf_of, recorded, svg_of, unseen
from windlayout.charts.plots import Chart
from windlayout.core.description import PAGE_WIDTH_PX, Figure
from windlayout.core.errors import InputError
from windlayout.formats.files import read_bytes
from windlayout.report.typesetting import typeset

LOGO_SUFFIXES = (".png", ".jpg", ".jpeg", ".svg")
_LOGO_PX = QSize(900, 360)
_MAX_BYTES = 300_000
_DOTS_PER_INCH = 250
_JPEG_QUALITY = 80


class Picture(NamedTuple):
    data: bytes
    format: str
    """`png`, `jpeg`, `svg` or `pdf`."""
    aspect: float
    """Its width over its height."""

    @classmethod
    def of(cls, image: QImage, image_format: str) -> "Picture":
        buffer = QBuffer()
        image.save(buffer, image_format, _JPEG_QUALITY if image_format == "jpeg" else -1)  # type: ignore[call-overload]
        return cls(bytes(buffer.data().data()), image_format, image.width() / image.height())


@dataclass
class PrintedFigure:
    number: int
    caption: str
    figure: Figure

    @cached_property
    def recording(self) -> QPicture:
        """The figure on white, whatever the window's theme. First ask for it in the main thread: widgets draw it."""
        drawn = self.figure.draw()
        if isinstance(drawn, QPicture):
            return drawn
        paper = QPalette(QColor("white"))
        paper.setColor(QPalette.ColorRole.Window, QColor("white"))
        drawn.setPalette(paper)
        with unseen(drawn, (PAGE_WIDTH_PX, self.figure.height_px)):
            if isinstance(drawn, Chart):
                drawn.apply_palette(paper)
            recorded(drawn)  # only now do the axes learn how wide their numbers are
            QApplication.sendPostedEvents()
            return recorded(drawn)

    def picture(self, wanted: str) -> Picture:
        """Return the figure as `pdf`, `svg` or `png`. One with much detail is a JPEG, to keep the report small."""
        size = self.recording.boundingRect()
        drawing = (svg_of if wanted == "svg" else pdf_of)(self.recording)
        if wanted != "png" and len(drawing) <= _MAX_BYTES:
            return Picture(drawing, wanted, size.width() / size.height())
        pixels = _png_of(pdf_of(self.recording) if wanted == "svg" else drawing)
        if len(pixels) <= _MAX_BYTES:
            return Picture(pixels, "png", size.width() / size.height())
        return Picture.of(QImage.fromData(pixels), "jpeg")


def _png_of(pdf: bytes) -> bytes:
    """Return a drawing as pixels. Qt itself would keep each line as many pixels wide as on screen, and so too faint."""
    page = b'#set page(width: 180mm, height: auto, margin: 0pt)\n#image("figure.pdf", width: 100%)'
    return typeset(page, {"figure.pdf": pdf}, format="png", ppi=_DOTS_PER_INCH, ignore_system_fonts=True)


def read_logo(path: Path) -> Picture:
    """Return a logo as a PNG that is no larger than print needs."""
    remedy = "Choose a PNG, JPEG or SVG picture as the logo, or none."
    if not path.is_file():
        raise InputError(f"The logo is missing. {remedy}", path)
    buffer = QBuffer()
    buffer.setData(QByteArray(read_bytes(path)))
    reader = QImageReader(buffer)
    reader.setAutoTransform(True)
    size = reader.size()
    if size.isValid() and (reader.format().data() == b"svg" or size.boundedTo(_LOGO_PX) != size):
        reader.setScaledSize(size.scaled(_LOGO_PX, Qt.AspectRatioMode.KeepAspectRatio))
    if (image := reader.read()).isNull():
        raise InputError(f"The logo cannot be read as a picture. {remedy}", path)
    return Picture.of(image, "png")
