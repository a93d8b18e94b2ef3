"""The main window: it creates the parts, arranges them and connects them."""

import contextlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSettings, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import (
    QAbstractSpinBox,
    QDockWidget,
    QFrame,
    QLineEdit,
    QMainWindow,
    QScrollArea,
    QSplitter,
    QTabWidget,
    QToolBar,
    QVBoxLayout,
    QWidget,
)

from windlayout.errors import InputError
from windlayout.formats import registry
from windlayout.formats.reading import Kind
from windlayout.gui.direction_bar import DirectionBar
from windlayout.gui.document import Document
from windlayout.gui.file_work import FileWork
from windlayout.gui.importing import Importer
from windlayout.gui.live_energy import LiveEnergy
from windlayout.gui.map_canvas import MapCanvas
from windlayout.gui.menus import Menus
from windlayout.gui.panels.assessment import AssessmentPanel
from windlayout.gui.panels.energy import EnergyPanel
from windlayout.gui.panels.flow import FlowOffer, FlowPanel
from windlayout.gui.panels.layers import LayersPanel
from windlayout.gui.panels.optimise import OptimisePanel
from windlayout.gui.panels.properties import PropertiesPanel
from windlayout.gui.panels.rules import RulesPanel
from windlayout.gui.panels.wakes import WakesPanel
from windlayout.gui.panels.wind import WindPanel
from windlayout.gui.profile import ProfileTab
from windlayout.gui.project_files import ProjectFiles
from windlayout.gui.result_tabs import ResultTabs
from windlayout.gui.runner import Runner
from windlayout.gui.site_layers import SiteLayers
from windlayout.gui.speed_field import SpeedField
from windlayout.gui.status_bar import StatusBar
from windlayout.project.samples import SUFFIX
from windlayout.project.state import State

_LEFT, _RIGHT = Qt.DockWidgetArea.LeftDockWidgetArea, Qt.DockWidgetArea.RightDockWidgetArea
_MESSAGE_MS = 6000


class MainWindow(QMainWindow):
    def __init__(self, settings: QSettings) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        document = self.document = Document(self)
        energy = self.energy = LiveEnergy(document)
        self.work = FileWork(self, settings)
        self.files = ProjectFiles(document, self.work)
        self.importer = Importer(document, self.work, self._show_import)

        self.map = MapCanvas(document)
        self.direction_bar = DirectionBar(document, energy, self.map.speeds)
        SpeedField(document, self.map)
        SiteLayers(document, self.map)
        self.tables, self.profile = ResultTabs(document, energy), ProfileTab(document, self.map)
        self.tables.addTab(self.profile, "Height profile")
        self.flow_panel, self.offer = FlowPanel(document, self.work, self.map), FlowOffer(document)
        self.layers, self.properties = LayersPanel(document, self.map), PropertiesPanel(document)
        self.energy_panel = EnergyPanel(document, energy)
        self.wind_panel, self.wakes_panel = WindPanel(document), WakesPanel(document)
        self.assessment_panel = AssessmentPanel(document, energy)
        self.rules_panel, self.optimise_panel = RulesPanel(document), OptimisePanel(document)
        self.status = StatusBar(document, energy)
        self.docks: dict[str, QDockWidget] = {}
        self._arrange()
        self.menus = Menus(self)
        self._connect()
        document.open(State(), None)
        self.map.setFocus()

    def _arrange(self) -> None:
        self.resize(1366, 740)
        upper = QWidget()
        column = QVBoxLayout(upper)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.offer)
        column.addWidget(self.map, stretch=1)
        column.addWidget(self.direction_bar)
        splitter = self._centre = QSplitter(Qt.Orientation.Vertical)
        splitter.addWidget(upper)
        splitter.addWidget(self.tables)
        splitter.setStretchFactor(0, 1)
        splitter.setSizes([500, 160])
        self.setCentralWidget(splitter)
        self.setStatusBar(self.status)

        self.setTabPosition(_RIGHT, QTabWidget.TabPosition.East)
        left = [self._dock("Layers", self.layers, _LEFT), self._dock("Selected turbine", self.properties, _LEFT)]
        panels = {
            "Energy": self.energy_panel,
            "Wakes": self.wakes_panel,
            "Wind": self.wind_panel,
            "Flow": self.flow_panel,
            "Yield": self.assessment_panel,
            "Rules": self.rules_panel,
            "Optimise": self.optimise_panel,
        }
        right = [self._dock(title, _scrolling(panel), _RIGHT) for title, panel in panels.items()]
        for dock in right[1:]:
            self.tabifyDockWidget(right[0], dock)
        right[0].raise_()
        self.resizeDocks([left[0], right[0]], [185, 325], Qt.Orientation.Horizontal)
        self.resizeDocks(left, [1000, 1], Qt.Orientation.Vertical)

    def _dock(self, title: str, content: QWidget, area: Qt.DockWidgetArea) -> QDockWidget:
        dock = self.docks[title] = QDockWidget(title, self)
        dock.setWidget(content)
        self.addDockWidget(area, dock)
        return dock

    def _connect(self) -> None:
        self.document.history_changed.connect(self._show_title)
        self.map.pointed.connect(lambda x, y: self.status.show_position(x, y, self.map.resource_height_m))
        self.map.stepped.connect(self.direction_bar.step)
        self.wind_panel.map_height_chosen.connect(self.map.show_resource_at)
        self.optimise_panel.proposed.connect(self.map.proposal.show_moves)
        self.rules_panel.buildable_changed.connect(self.map.show_buildable)
        self.rules_panel.add.clicked.connect(lambda: self.importer.choose(Kind.EXCLUSION))
        self.profile.drawn.connect(lambda: self.tables.setCurrentWidget(self.profile))
        self.offer.accept.clicked.connect(self.start_flow_model)
        self.flow_panel.export.clicked.connect(self.files.export_grid)
        self.flow_panel.placing.connect(self.menus.actions["select"].trigger)
        self.wind_panel.mast.export_asked.connect(self.files.export_climate)
        self.wind_panel.mast.reference_asked.connect(self.menus.actions["reference"].trigger)
        for signal in (self.wind_panel.mast.edit_asked, self.flow_panel.edit_asked):
            signal.connect(self.importer.change)
        for panel in (self.layers, self.rules_panel):
            panel.edit_asked.connect(self.importer.change)
            panel.removal_asked.connect(self.importer.remove)
        self.status.warnings.clicked.connect(lambda: self.tables.setCurrentWidget(self.tables.warnings))
        self.status.cancel.clicked.connect(self.work.runner.abandon)
        self.work.progressed.connect(self.status.show_progress)
        self.work.told.connect(lambda text: self.status.showMessage(text, _MESSAGE_MS))
        self.work.runner.busy_changed.connect(self._hold)

    def perform(self, action: Callable[[], Any]) -> None:
        """Run a menu's action, first taking any entry that is still being typed, so that it is not lost."""
        if not self.work.runner.busy:
            if isinstance(self.focusWidget(), QAbstractSpinBox | QLineEdit):
                self.map.setFocus()
            action()

    def _raise(self, title: str) -> None:
        self.docks[title].show()
        self.docks[title].raise_()

    def start_optimising(self) -> None:
        self._raise("Optimise")
        self.optimise_panel.start()

    def start_flow_model(self) -> None:
        self._raise("Flow")
        self.flow_panel.start()

    def show_mast(self, path: Path | None = None) -> None:
        self._raise("Wind")
        self.wind_panel.show_mast(path)

    def _show_title(self) -> None:
        self.setWindowTitle(f"{self.document.title}[*] – windlayout")
        self.setWindowModified(not self.document.undo_stack.isClean())

    def _show_import(self, before: State) -> None:
        if self.document.state.focus() != before.focus():
            self.map.zoom_to_farm()
        for layer in self.document.state.site.inputs.wind:
            if layer.kind in (Kind.TIME_SERIES, Kind.TURBULENCE) and layer not in before.site.inputs.wind:
                self.show_mast(layer.source.path)

    def _hold(self, busy: bool) -> None:
        """File work builds on the project as it was when the work began, so no edit may come between."""
        for widget in (self._centre, self.menuBar(), *self.findChildren(QToolBar), *self.docks.values()):
            widget.setEnabled(not busy)
        self.status.show_busy(busy)
        if not busy:
            self.map.setFocus()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()) and not self.work.runner.busy:
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if projects := [path for path in paths if _opens_as_a_project(path)]:
            self.files.open(projects[0])
        else:
            # A shapefile is usually dragged together with its sidecars.
            self.importer.take([path for path in paths if path.suffix.lower() in registry.suffixes()] or paths)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.map.setFocus()
        if not self.files.may_close():
            event.ignore()
            return
        self.direction_bar.play.setChecked(False)
        self.hide()
        for runner in self.findChildren(Runner):
            runner.shut_down()


def _opens_as_a_project(path: Path) -> bool:
    with contextlib.suppress(InputError):  # importing it will say what is wrong
        return path.suffix.lower() == SUFFIX or registry.holds_a_plant(path)
    return False


def _scrolling(panel: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setWidget(panel)
    return area
