"""Which layers the map shows, and which files the project uses."""

from functools import partial
from typing import Any

from PySide6.QtCore import QPoint, Qt, Signal, SignalInstance
from PySide6.QtWidgets import QMenu, QTreeWidget, QTreeWidgetItem

from windlayout.charts.map_view import MapView
from windlayout.formats.reading import Kind
from windlayout.gui.document import Document
from windlayout.project.fleet import NeighbouringFarm, TypeEntry
from windlayout.project.inputs import Layer

_ROLES = {Kind.BACKGROUND: " (background)", Kind.REFERENCE: " (reference)"}


class LayersPanel(QTreeWidget):
    edit_asked = Signal(object)
    removal_asked = Signal(object)

    def __init__(self, document: Document, view: MapView) -> None:
        super().__init__()
        self._document, self._view = document, view
        self._inputs: list[Layer[Any] | TypeEntry | NeighbouringFarm] = []
        self.setHeaderHidden(True)
        self.setIndentation(12)
        self._layers, self._files = QTreeWidgetItem(self, ["Map"]), QTreeWidgetItem(self, ["Input files"])
        for name, layer in view.layers.items():
            tick = partial(self._tick, QTreeWidgetItem(self._layers, [name]))
            layer.visibleChanged.connect(tick)
            tick()
        self.expandAll()
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self._offer_menu)
        self.itemChanged.connect(self._toggle)
        self.itemDoubleClicked.connect(lambda item, _: self._ask(self.edit_asked, item))
        document.changed.connect(self._refresh)
        for signal in (document.changed, view.backdrop_changed):
            signal.connect(self._hide_idle)

    def _hide_idle(self) -> None:
        idle = self._view.idle_layers()
        for index, layer in enumerate(self._view.layers.values()):
            if item := self._layers.child(index):
                item.setHidden(layer in idle)

    def _tick(self, item: QTreeWidgetItem) -> None:
        item.setCheckState(
            0, Qt.CheckState.Checked if self._view.layers[item.text(0)].isVisible() else Qt.CheckState.Unchecked
        )

    def _toggle(self, item: QTreeWidgetItem) -> None:
        if item.parent() is self._layers:
            self._view.layers[item.text(0)].setVisible(item.checkState(0) == Qt.CheckState.Checked)

    def _refresh(self) -> None:
        state = self._document.state
        inputs = [*state.input_files, *state.fleet.neighbouring_farms()]
        if inputs == self._inputs:
            return
        self._inputs = inputs
        self._files.takeChildren()
        for each in inputs:
            if isinstance(each, NeighbouringFarm):
                text, tip = (
                    f"Neighbour {each.name}",
                    f"{each.size} turbines that only cast wakes\nRight-click to remove",
                )
            else:
                text = f"Type {each.type.name}" if isinstance(each, TypeEntry) else each.source.path.name
                text += _ROLES.get(each.kind, "") if isinstance(each, Layer) else ""
                tip = f"{each.source.path}\nRight-click to change or remove"
            QTreeWidgetItem(self._files, [text]).setToolTip(0, tip)

    def _ask(self, signal: SignalInstance, item: QTreeWidgetItem) -> None:
        if item.parent() is self._files:
            signal.emit(self._inputs[self._files.indexOfChild(item)])

    def _offer_menu(self, position: QPoint) -> None:
        item = self.itemAt(position)
        if item is None or item.parent() is not self._files:
            return
        menu = QMenu(self)
        menu.aboutToHide.connect(menu.deleteLater)
        if not isinstance(self._inputs[self._files.indexOfChild(item)], NeighbouringFarm):
            menu.addAction("&Change…", lambda: self._ask(self.edit_asked, item))
        menu.addAction("&Remove", lambda: self._ask(self.removal_asked, item))
        menu.popup(self.viewport().mapToGlobal(position))
