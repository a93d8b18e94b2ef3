"""How the window is arranged and looks. It is remembered between runs, apart from any project."""

import contextlib
import json
from collections.abc import Mapping

from PySide6.QtCore import QByteArray, QObject, QSettings, QSize, Qt, QTimer, Signal
from PySide6.QtWidgets import QApplication, QDockWidget, QMainWindow, QSplitter, QWidget

from windlayout.charts.map.view import MapView
from windlayout.gui.widgets.theme import THEMES, apply_theme
from windlayout.gui.window.step_panels import StepPanels

_LEFT, _RIGHT = Qt.DockWidgetArea.LeftDockWidgetArea, Qt.DockWidgetArea.RightDockWidgetArea
_DEFAULT_SIZE = QSize(1920, 1080)
_FLOATING_DOCK_DELAY_MS = 200
_VERSION = 5
"""Raise it when docks come or go, so that a remembered arrangement does not hide them."""


class Workspace(QObject):
    enlarged = Signal()
    """The panel or the tables have taken the whole window, or have given it back."""

    def __init__(
        self,
        window: QMainWindow,
        settings: QSettings,
        view: MapView,
        centre: QSplitter,
        left: Mapping[str, QWidget],
        panels: StepPanels,
    ) -> None:
        super().__init__(window)
        self._window, self._settings, self._view, self._centre = window, settings, view, centre
        self._left = [self._dock(title, panel) for title, panel in left.items()]
        self.panels = panels
        self._right = self._dock("Steps", panels)
        self._no_title = QWidget(self._right)
        self._show_title(False)
        self._right.topLevelChanged.connect(self._show_title)
        self.docks = {dock.windowTitle(): dock for dock in (*self._left, self._right)}
        self.large: QWidget | None = None
        """The panels or the tables, while they have the whole window."""
        self._hidden: list[QWidget] = []
        self._docks_before = QByteArray()
        self._right.visibilityChanged.connect(self._keep_something_in_sight)
        self._right.topLevelChanged.connect(self._keep_something_in_sight)
        QApplication.styleHints().colorSchemeChanged.connect(self._follow_the_system)

    @property
    def theme(self) -> str:
        return name if (name := str(self._settings.value("theme"))) in THEMES else "system"

    def choose_theme(self, name: str) -> None:
        self._settings.setValue("theme", name)
        apply_theme(name)

    def bring_forward(self, title: str) -> None:
        if self.large is not self.panels:
            self.show_the_map()
        self.panels.turn_to(title)
        self._right.show()
        self._right.raise_()

    def toggle_large(self, part: QWidget) -> None:
        """Give the whole window to the panels or to the tables under the map, or take it back."""
        was_large = self.large is part
        self.show_the_map()
        if was_large:
            return
        self._docks_before = self._window.saveState(_VERSION)
        if part is self.panels:
            self._right.setFloating(False)
            self._right.show()
            others = [self._centre, *self._left]
        else:
            others = [*filter(None, [self._centre.widget(0)]), *self.docks.values()]
        self._hidden = [widget for widget in others if widget.isVisible() and not widget.isWindow()]
        for widget in self._hidden:
            widget.hide()
        self.large = part
        self.enlarged.emit()

    def toggle_floating(self) -> None:
        """Put the panels in a window of their own, as for a second screen, or back."""
        self.show_the_map()
        self._right.setFloating(not self._right.isFloating())
        self._right.show()

    def show_the_map(self) -> None:
        """Put back what a large panel or table has displaced."""
        if self.large is None:
            return
        self.large = None
        for widget in self._hidden:
            widget.show()
        self._window.restoreState(self._docks_before, _VERSION)
        self.enlarged.emit()

    def reset(self) -> None:
        self.show_the_map()
        window = self._window
        is_large = self._window.width() > 1600
        for docks, area in ((self._left, _LEFT), ([self._right], _RIGHT)):
            for dock in docks:
                dock.setFloating(False)
                window.addDockWidget(area, dock)
                dock.show()
        widths_px = [230, 480] if is_large else [190, 388]
        window.resizeDocks([self._left[0], self._right], widths_px, Qt.Orientation.Horizontal)
        window.resizeDocks(self._left, [1000, 1], Qt.Orientation.Vertical)
        self._centre.setSizes([720, 250] if is_large else [500, 160])
        self._view.arrange((), {})

    def restore(self) -> None:
        window, stored = self._window, self._settings.value
        room = window.screen().availableSize()
        window.resize(room.boundedTo(_DEFAULT_SIZE))
        if isinstance(geometry := stored("window/geometry"), QByteArray):
            window.restoreGeometry(geometry)
        elif room.height() < 1.1 * _DEFAULT_SIZE.height():  # its frame would not fit on the screen
            window.setWindowState(Qt.WindowState.WindowMaximized)
        self.reset()
        if isinstance(docks := stored("window/docks"), QByteArray):
            window.restoreState(docks, _VERSION)
        for dock in self.docks.values():
            if dock.isFloating() and not dock.isHidden():  # shown before the window, it would stay behind it
                dock.hide()
                QTimer.singleShot(_FLOATING_DOCK_DELAY_MS, dock, dock.show)
        if isinstance(centre := stored("window/centre"), QByteArray):
            self._centre.restoreState(centre)
        with contextlib.suppress(ValueError, TypeError, AttributeError):  # none yet, or damaged
            opacities = {name: float(opacity) for name, opacity in json.loads(str(stored("window/layers"))).items()}
            self._view.arrange(list(opacities), opacities)

    def remember(self) -> None:
        self.show_the_map()
        opacities = {name: self._view.layers[name].opacity() for name in self._view.order}
        for key, value in (
            ("geometry", self._window.saveGeometry()),
            ("docks", self._window.saveState(_VERSION)),
            ("centre", self._centre.saveState()),
            ("layers", json.dumps(opacities)),
        ):
            self._settings.setValue(f"window/{key}", value)

    def _show_title(self, is_floating: bool) -> None:
        """Give the panels a title bar only while they float. In the window, their tabs need the room."""
        self._right.setTitleBarWidget(None if is_floating else self._no_title)  # type: ignore[arg-type]
        self._no_title.setVisible(not is_floating)

    def _keep_something_in_sight(self) -> None:
        if self.large is self.panels and (self._right.isHidden() or self._right.isFloating()):
            QTimer.singleShot(0, self, self.show_the_map)

    def _follow_the_system(self) -> None:
        if self.theme == "system":
            apply_theme("system")

    def _dock(self, title: str, content: QWidget) -> QDockWidget:
        dock = QDockWidget(title, self._window)
        dock.setObjectName(title)
        dock.setAllowedAreas(_LEFT | _RIGHT)
        dock.setWidget(content)
        return dock
