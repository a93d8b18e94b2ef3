"""Charts that set turbines, or layouts, side by side."""

import math
import os
import re
from collections.abc import Mapping, Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QResizeEvent

from windlayout.charts import style
from windlayout.charts.plots import Chart
from windlayout.charts.style import pen
from windlayout.core.arrays import Floats

_MAX_TICK_LETTERS = 12


def short_names(names: Sequence[str]) -> list[str]:
    """Return names without the words that all begin with: `Turbine 4` and `Turbine 12` become `4` and `12`."""
    shared = re.match(r"(?:.*[\s_-])?", os.path.commonprefix(list(names)))  # noqa: RUF071 (these are not paths)
    start = shared.end() if shared else 0
    ends = [name[start:] or name for name in names]
    half = _MAX_TICK_LETTERS // 2
    return [end if len(end) <= _MAX_TICK_LETTERS else f"{end[: half - 1]}…{end[-half:]}" for end in ends]


class BarChart(Chart):
    """A bar for each name. A click on a bar emits its name as `picked`."""

    picked = Signal(str)
    _ticks: Sequence[str] = ()

    def __init__(self, x_label: str, y_label: str) -> None:
        super().__init__(x_label, y_label, key_rows=0)
        self.setMinimumHeight(100 if x_label else 80)
        self.getAxis("left").setWidth(64)
        self.names: Sequence[str] = ()
        self.bars = pg.BarGraphItem(x=[], height=[], width=0.8, pen=pg.mkPen(None))
        self.addItem(self.bars)
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)

    def show_bars(
        self, names: Sequence[str], values: Sequence[float], colours: Sequence[QColor], ticks: Sequence[str] = ()
    ) -> None:
        self.names = names
        self._ticks = list(ticks) or short_names(names)
        self.bars.setOpts(
            x=np.arange(len(names)), height=values, brushes=list(colours), width=0.8 if len(names) < 60 else 1
        )
        self.setXRange(-0.6, len(names) - 0.4, padding=0)
        self._label_the_bars()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._ticks:
            self._label_the_bars()

    def _label_the_bars(self) -> None:
        ticks = self._ticks
        tick_px = self.fontMetrics().horizontalAdvance(max(ticks, key=len, default="")) + 8
        max_ticks = max((self.width() - 80) // tick_px, 1)
        self.getAxis("bottom").setTicks([list(enumerate(ticks))[:: math.ceil(len(ticks) / max_ticks) or 1]])

    def mousePressEvent(self, event: QMouseEvent) -> None:
        index = round(self.position_of(event)[0])
        if 0 <= index < len(self.names):
            self.picked.emit(self.names[index])


class LinesChart(Chart):
    """One line for each layout. The list beside it is its key."""

    def __init__(self, x_label: str, y_label: str) -> None:
        super().__init__(x_label, y_label, key_rows=0)

    def show_lines(self, lines: Mapping[int, tuple[Floats, Floats]]) -> None:
        """Draw each line's (x, y) in the colour of its key, which is its layout's index in the list."""
        self.clear()
        for index, (x, y) in lines.items():
            self.addItem(pg.PlotCurveItem(x, y, pen=pen(style.series(index), 1.5), antialias=True))
