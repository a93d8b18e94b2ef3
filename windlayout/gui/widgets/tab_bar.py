"""A tab bar for many tabs in little room."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPaintEvent
from PySide6.QtWidgets import QStyle, QStyleOptionTab, QStylePainter, QTabBar

_MARGINS_PX = 12


class SnugTabBar(QTabBar):
    """Its tabs are barely wider than their titles, so that none hides behind scroll buttons on a small screen."""

    def __init__(self) -> None:
        super().__init__()
        self.setExpanding(False)
        self.setElideMode(Qt.TextElideMode.ElideNone)

    def tabSizeHint(self, index: int) -> QSize:
        title_px = self.fontMetrics().horizontalAdvance(self.tabText(index))
        return QSize(title_px + _MARGINS_PX, super().tabSizeHint(index).height())

    def paintEvent(self, event: QPaintEvent) -> None:
        """Draw each title in a box wider than its tab, since a style clips it to margins of its own."""
        painter = QStylePainter(self)
        with painter:
            for index in sorted(range(self.count()), key=lambda index: index == self.currentIndex()):
                option = QStyleOptionTab()
                self.initStyleOption(option, index)
                painter.drawControl(QStyle.ControlElement.CE_TabBarTabShape, option)
                option.rect = option.rect.adjusted(-_MARGINS_PX, 0, _MARGINS_PX, 0)
                option.state &= ~QStyle.StateFlag.State_HasFocus
                painter.drawControl(QStyle.ControlElement.CE_TabBarTabLabel, option)

    def minimumTabSizeHint(self, index: int) -> QSize:
        return self.tabSizeHint(index)
