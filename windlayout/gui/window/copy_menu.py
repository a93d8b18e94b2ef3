"""The menu that a right click on any chart or table brings up."""

from collections.abc import Iterable
from functools import partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication, QMenu, QWidget

from windlayout.charts.picture import image_of, recorded
from windlayout.charts.plots import Chart
from windlayout.charts.polar import PolarChart
from windlayout.charts.rotor_chart import RotorChart
from windlayout.gui.exporting.exporter import Exporter
from windlayout.gui.widgets.table import RecordTable

_SHARPNESS = 3


class CopyMenu(QMenu):
    def __init__(self, window: QWidget, docks: Iterable[QWidget], exporter: Exporter) -> None:
        """Watch the window and its docks, which may float, for right clicks that no widget has handled."""
        super().__init__(window)
        self._exporter = exporter
        for holder in (window, *docks):
            holder.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
            holder.customContextMenuRequested.connect(partial(self._offer, holder))

    def _offer(self, holder: QWidget, position: QPoint) -> None:
        widget = holder.childAt(position)
        while widget and not isinstance(widget, Chart | PolarChart | RotorChart | RecordTable):
            widget = widget.parentWidget()
        if widget:
            self._fill(widget)
            self.popup(holder.mapToGlobal(position))

    def _fill(self, widget: QWidget) -> None:
        clipboard = QApplication.clipboard()
        self.clear()
        if isinstance(widget, RecordTable):
            self.addAction("&Copy the table", lambda: clipboard.setText(widget.copied()))
            self.addAction("&Save the table…", lambda: self._exporter.rows(widget.results()))
        else:
            self.addAction("&Copy the chart", lambda: clipboard.setImage(image_of(recorded(widget), _SHARPNESS)))
            self.addAction("&Save the chart…", lambda: self._exporter.picture(widget, "_chart", _SHARPNESS))
