"""The map as an image file."""

import contextlib
from pathlib import Path

from PySide6.QtCore import QBuffer, Qt
from PySide6.QtWidgets import QApplication, QWidget

from windlayout.charts.backdrop import Backgrounds, make_backdrop
from windlayout.charts.buildable import Buildable
from windlayout.charts.farm_layers import Losses
from windlayout.charts.map_view import USUAL_SPEED_MS, MapView, Scene
from windlayout.charts.rasters import speed_field
from windlayout.errors import InputError
from windlayout.formats.files import write_atomically
from windlayout.jobs import CancelToken
from windlayout.project.state import State

_SIZE_PX = (1400, 1000)


def save_map(state: State, direction_deg: float, speed_ms: float | None, path: Path) -> None:
    """Draw the map without showing a window."""
    _application = QApplication.instance() or QApplication(["windlayout"])
    view = MapView()
    try:
        view.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        view.resize(*_SIZE_PX)
        view.show()
        view.show_backdrop(make_backdrop(state.site, state.settings.contour_interval_m, CancelToken()))
        view.show_backgrounds(Backgrounds.of(state.site, CancelToken()))
        view.show_buildable(Buildable.of(state))
        view.show_scene(Scene(state, direction_deg, USUAL_SPEED_MS if speed_ms is None else speed_ms))
        with contextlib.suppress(InputError):  # a map needs no wind
            view.show_losses(Losses.of(state, result := state.aep(), direction_deg))
            view.show_rose([sector.frequency_pct for sector in result.sectors])
        view.zoom_to(state.focus())
        if speed_ms is not None:
            view.speeds.show()
            view.speeds.show_raster(speed_field(state, direction_deg, speed_ms, view.shown_bounds, max(_SIZE_PX)))
        save_widget(view, path)
    finally:
        view.close()


def save_widget(widget: QWidget, path: Path) -> None:
    buffer = QBuffer()
    widget.grab().save(buffer, "PNG")
    write_atomically(path, bytes(buffer.data().data()))
