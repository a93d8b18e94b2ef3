"""The map of what one turbine would gain at each place."""

import math
from dataclasses import replace

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QObject

from windlayout.analyses.optimization.gains import PLACEMENT_GAIN, GainInputs
from windlayout.charts.map.backdrop import Drawing, edges_of
from windlayout.charts.map.mark_layers import Marks
from windlayout.charts.map.rasters import VIRIDIS, Raster, coloured
from windlayout.core.errors import InputError, titled
from windlayout.core.jobs import CancelToken, ProgressCallback
from windlayout.gui.document import Document
from windlayout.gui.live import Live
from windlayout.gui.map.canvas import MapCanvas
from windlayout.models.optimize.gain_map import GainMap

_WORSE_AND_BETTER = pg.ColorMap(
    [0, 0.25, 0.5, 0.75, 1], [(140, 81, 10), (216, 179, 101), (245, 245, 245), (90, 180, 172), (1, 102, 94)]
)


GainPicture = tuple[GainMap, Raster | None, Drawing]
"""A gain map, its colours, and the outline of its allowed nodes."""


class GainLayer(QObject):
    """It shows the gain of moving the selected turbine or, without a selection, of adding one."""

    def __init__(self, document: Document, view: MapCanvas) -> None:
        super().__init__(view)
        self._document = document
        self._view = view
        self.gain_map: GainMap | None = None
        signals = document.view_changed, view.gains.visibleChanged, view.tool_changed
        self._gains = Live(view.viewport(), self._select, self._draw, *signals, show=self._show, patience_ms=1000)

    def readout(self, x: float, y: float) -> str:
        """Return the status bar's text for the point under the mouse."""
        if not self.gain_map or math.isnan(gain_mwh := self.gain_map.gain_at(x, y)):
            return ""
        return f"about {_written(self.gain_map, gain_mwh)}"

    def place_at_best(self) -> None:
        """Move or add the turbine at the best place, as an edit that can be undone."""
        if self.gain_map and (best := self.gain_map.best) and not self._gains.is_busy:
            if best.locked:
                raise InputError(f"{titled('Turbine', best.id)} is locked. Press L to unlock it.")
            text = f"{'Add' if self.gain_map.is_new else 'Move'} {titled('turbine', best.id)}"
            self._document.apply_fleet(text, self._document.state.fleet.updated([best]))

    def _select(self) -> GainInputs | None:
        document = self._document
        if not self._view.gains.isVisible():
            return None
        inputs = PLACEMENT_GAIN.select(document.state)
        if document.selected_id and not self._view.tool.adds_turbines:
            return replace(inputs, turbine_id=document.selected_id)
        return replace(inputs, type_name=document.new_type.name) if document.state.fleet.types else inputs

    def _draw(self, inputs: GainInputs, report: ProgressCallback, token: CancelToken) -> GainPicture:
        found = self._document.results.result(PLACEMENT_GAIN, inputs, report, token)
        return found, _raster(found), edges_of(found.lattice, found.allowed)

    def _show(self, picture: GainPicture | None) -> None:
        view = self._view
        self.gain_map, raster, edges = picture or (None, None, Drawing())
        view.allowed.show_lines(*edges)
        view.gains.show_raster(raster)
        marks = Marks()
        notice = ""
        if self.gain_map and (best := self.gain_map.best):
            place = np.array([best.x, best.y])
            marks = Marks(
                active=place[None], labels=[(place, f"Best: {_written(self.gain_map, self.gain_map.best_gain_mwh)}")]
            )
            notice = f"Shift+G {'adds a turbine at' if self.gain_map.is_new else 'moves it to'} the best place."
        elif self.gain_map:
            notice = "No allowed place is better." if self.gain_map.allowed.any() else "There is no allowed place."
        elif view.gains.isVisible():
            notice = self._gains.problem or "Working out the gains… The first time, this includes compiling."
        view.best.show_marks(marks)
        view.show_notice(notice)


def _written(gain_map: GainMap, gain_mwh: float) -> str:
    """Write a gain in the map's unit. Money is rounded to thousands, since its costs are estimates."""
    return f"{round(gain_mwh * gain_map.units_per_mwh, -3 if gain_map.valuation else 0):+,.0f} {gain_map.unit}"


def _raster(gain_map: GainMap) -> Raster | None:
    """Colour the gains, faded where no turbine is allowed. For a move, white means no change."""
    gains = gain_map.gain_mwh * (gain_map.units_per_mwh / 1000 if gain_map.valuation else 1)
    unit = f"thousand {gain_map.unit}" if gain_map.valuation else gain_map.unit
    allowed = gain_map.allowed
    if np.isnan(gains).all():
        return None
    low, high = np.nanpercentile(gains, [5, 75]).tolist()
    high = max(high, gains[allowed].max(initial=high))
    if gain_map.is_new:
        title = f"Gain by a new {gain_map.turbine.type}, {unit}"
        colours = VIRIDIS
    else:
        title = f"Gain by moving {gain_map.turbine.id}, {unit}"
        colours = _WORSE_AND_BETTER
        high = max(high, -low, 1.0)
        low = -high
    raster = coloured(gain_map.lattice, gains, (low, high), title, colours, 0)
    raster.rgba[~allowed.reshape(gain_map.lattice.shape), 3] //= 2
    return raster
