"""The manual in a window of its own: the pages of `docs`, with their contents and a search."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import (
    QDesktopServices,
    QImage,
    QKeySequence,
    QShortcut,
    QTextBlock,
    QTextCursor,
    QTextDocument,
    QTextTable,
)
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QListWidget, QListWidgetItem, QTextBrowser, QToolTip, QWidget

from windlayout.gui.widgets.forms import column_layout, icon_button, row_of
from windlayout.project.samples import MANUAL

_FIRST_PAGES = ("tutorial.md", "window.md")
_MAX_IMAGE_WIDTH_PX = 760
_PATH = Qt.ItemDataRole.UserRole


def pages() -> list[Path]:
    """Return the manual's pages, with those for a newcomer first."""
    first = [MANUAL / name for name in _FIRST_PAGES]
    patterns = ("panels/*.md", "*.md", "formats/*.md")
    others = [path for pattern in patterns for path in sorted(MANUAL.glob(pattern))]
    return list(dict.fromkeys([*first, *others]))


def anchor_of(heading: str) -> str:
    """Return the name by which a link in Markdown reaches a heading."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


class _PageBrowser(QTextBrowser):
    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.document().setDocumentMargin(18)
        self.anchorClicked.connect(self._follow)

    @property
    def path(self) -> Path:
        return Path(self.source().toLocalFile())

    def doSetSource(self, url: QUrl | str, kind: Any = QTextDocument.ResourceType.UnknownResource) -> None:
        super().doSetSource(url, QTextDocument.ResourceType.MarkdownResource)
        self._space_out()
        for block in self._blocks():
            if block.blockFormat().headingLevel() and anchor_of(block.text()) == QUrl(url).fragment():
                top = self.document().documentLayout().blockBoundingRect(block).top()
                self.verticalScrollBar().setValue(round(top))
                break

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return super().loadResource(kind, name)
        image = QImage(self.source().resolved(name).toLocalFile())
        ratio = self.devicePixelRatioF()
        if image.width() > _MAX_IMAGE_WIDTH_PX:
            image = image.scaledToWidth(round(ratio * _MAX_IMAGE_WIDTH_PX), Qt.TransformationMode.SmoothTransformation)
            image.setDevicePixelRatio(ratio)
        return image

    def _blocks(self) -> Iterator[QTextBlock]:
        block = self.document().begin()
        while block.isValid():
            yield block
            block = block.next()

    def _space_out(self) -> None:
        """Give headings and tables the room that Qt's Markdown leaves out."""
        for block in self._blocks():
            if (style := block.blockFormat()).headingLevel():
                style.setTopMargin(18)
                style.setBottomMargin(6)
                QTextCursor(block).setBlockFormat(style)
        for frame in self.document().rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                layout = frame.format()
                layout.setCellPadding(4)
                layout.setTopMargin(6)
                layout.setBottomMargin(10)
                frame.setFormat(layout)

    def _follow(self, link: QUrl) -> None:
        target = self.source().resolved(link)
        if not target.isLocalFile():
            QDesktopServices.openUrl(target)
        elif (path := Path(target.toLocalFile())).suffix == ".md" and path.is_file():
            self.setSource(target)
        else:
            QToolTip.showText(self.cursor().pos(), f"{link.path()} is part of the source code, and not of the manual.")


class Manual(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Manual – windlayout")
        self._texts = {path: path.read_text(encoding="utf-8") for path in pages()}
        self.search = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        self.contents = QListWidget()
        self.contents.setWordWrap(True)
        self.page = _PageBrowser()
        for path, text in self._texts.items():
            item = QListWidgetItem(text.partition("\n")[0].lstrip("# "), self.contents)
            item.setData(_PATH, path)
        back = icon_button("arrow-left", "Back", self.page.backward)
        back.setEnabled(False)
        side = QWidget()
        side.setFixedWidth(240)
        column_layout(side, self.contents).insertLayout(0, row_of(back, self.search))
        row = QHBoxLayout(self)
        row.addWidget(side)
        row.addWidget(self.page, stretch=1)
        self.resize(1100, 700)

        self.page.backwardAvailable.connect(back.setEnabled)
        self.page.sourceChanged.connect(self._mark_the_page, Qt.ConnectionType.QueuedConnection)
        self.contents.currentItemChanged.connect(self._open_item)
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self._find_next)
        QShortcut(QKeySequence.StandardKey.Find, self, self.search.setFocus)

    def open_at(self, page: str) -> None:
        self.page.setSource(QUrl.fromLocalFile(MANUAL / page))
        self.page.setFocus()
        self.show()
        self.raise_()
        self.activateWindow()

    def _items(self) -> list[QListWidgetItem]:
        return [self.contents.item(row) for row in range(self.contents.count())]

    def _mark_the_page(self) -> None:
        for item in self._items():
            if item.data(_PATH) == self.page.path:
                self.contents.setCurrentItem(item)

    def _open_item(self, item: QListWidgetItem | None) -> None:
        if item and item.data(_PATH) != self.page.path:
            self.page.setSource(QUrl.fromLocalFile(item.data(_PATH)))
            self.page.find(self.search.text())

    def _filter(self, words: str) -> None:
        for item in self._items():
            item.setHidden(words.casefold() not in self._texts[item.data(_PATH)].casefold())

    def _find_next(self) -> None:
        """Go to the next place that has the words, on this page or else on the next one that has them."""
        if self.page.find(self.search.text()):
            return
        listed = [item for item in self._items() if not item.isHidden()]
        later = [item for item in listed if self.contents.row(item) > self.contents.currentRow()]
        if listed:
            self.contents.setCurrentItem((later or listed)[0])
            self.page.moveCursor(QTextCursor.MoveOperation.Start)
            self.page.find(self.search.text())
