"""The two halves of a panel, which stand side by side when it is opened large."""

from collections.abc import Sequence

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QLayout, QVBoxLayout, QWidget

_WIDE_PX = 900
Part = QWidget | QLayout | tuple[QWidget, int]
"""A widget may come with its share of the spare height."""


class Halves(QWidget):
    def arrange(
        self, first: Sequence[Part], second: Sequence[Part], heights: tuple[int, int], widths: tuple[int, int]
    ) -> None:
        """Lay out the halves, with their shares of the height when stacked, and of the width when side by side."""
        self._heights, self._widths = heights, widths
        self._halves = QBoxLayout(QBoxLayout.Direction.TopToBottom, self)
        for parts, stretch in zip((first, second), heights, strict=True):
            column = QVBoxLayout()
            column.setSpacing(4)
            for part in parts:
                if isinstance(part, QLayout):
                    column.addLayout(part)
                elif isinstance(part, QWidget):
                    column.addWidget(part)
                else:
                    column.addWidget(part[0], stretch=100 * part[1])
            column.addStretch(1)  # it takes the room only where no part that wants it is shown
            self._halves.addLayout(column, stretch)

    @property
    def is_wide(self) -> bool:
        return self.width() >= _WIDE_PX

    def resizeEvent(self, event: QResizeEvent) -> None:
        direction = QBoxLayout.Direction
        self._halves.setDirection(direction.LeftToRight if self.is_wide else direction.TopToBottom)
        for index, stretch in enumerate(self._widths if self.is_wide else self._heights):
            self._halves.setStretch(index, stretch)
