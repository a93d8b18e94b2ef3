"""A panel of two parts, one above the other while it is narrow and side by side once it is opened large."""

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QWidget

_WIDE_PX = 900
_FIRST_WIDTH_PX = 460
_ANY_WIDTH_PX = 2**24 - 1


class TwoParts(QWidget):
    def __init__(self, first: QWidget, second: QWidget, first_stretch: int = 0) -> None:
        """`first` holds the settings, and `second` the results, which get the room that is left."""
        super().__init__()
        self._first = first
        self._first_stretch = first_stretch
        self._layout = QBoxLayout(QBoxLayout.Direction.TopToBottom, self)
        self._layout.addWidget(first, stretch=first_stretch)
        self._layout.addWidget(second, stretch=1)

    def resizeEvent(self, event: QResizeEvent) -> None:
        is_wide = self.width() > _WIDE_PX
        self._layout.setDirection(QBoxLayout.Direction.LeftToRight if is_wide else QBoxLayout.Direction.TopToBottom)
        self._layout.setStretch(0, 1 if is_wide else self._first_stretch)
        self._first.setMaximumWidth(_FIRST_WIDTH_PX if is_wide else _ANY_WIDTH_PX)
