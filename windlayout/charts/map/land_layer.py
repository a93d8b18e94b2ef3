"""The map's layer of the buildable land."""

import numpy as np
from PySide6.QtGui import QColor

from windlayout.charts.map.buildable import Buildable
from windlayout.charts.map.input_layers import faded
from windlayout.charts.map.static_layers import LineLayer, Stroke
from windlayout.charts.style import pen
from windlayout.core.arrays import Bounds

_FILL_ALPHA = 105
_FILL_ALPHA_OF_ALL = 30  # where nothing is barred, the fill says little, and would only tint the wind and the ground
BARRED = QColor(60, 50, 60, 48)


class LandLayer(LineLayer):
    """The buildable land is filled, and the rest of what the boundary encloses is dimmed."""

    fill = QColor()
    _buildable = Buildable()

    def show_land(self, buildable: Buildable, colour: str | None, is_filled: bool) -> None:
        """Show the land. Under a map of values it is only outlined, since a fill would falsify their colours."""
        self._buildable = buildable
        alpha = _FILL_ALPHA if buildable.barred.lines else _FILL_ALPHA_OF_ALL
        self.fill = faded(colour, alpha if is_filled else 0)
        land = Stroke(buildable.land, pen(faded(colour, 255).darker(160)), self.fill)
        self.show_strokes([Stroke(buildable.barred, None, BARRED), land] if is_filled else [land])

    def is_seen_in(self, bounds: Bounds) -> bool:
        """Return True if an edge of it lies within the bounds, or if it covers them whole."""
        checker = self._buildable.checker
        return super().is_seen_in(bounds) or bool(checker and not checker.barred(np.array([bounds[:2]]))[0])
