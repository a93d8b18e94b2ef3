"""The status bar: what is under the pointer, the farm's energy, and the progress of file work."""

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QLabel, QProgressBar, QPushButton, QStatusBar, QToolButton, QWidget

from windlayout.core import crs
from windlayout.core.errors import InputError
from windlayout.core.jobs import Progress
from windlayout.gui.document import Document
from windlayout.gui.live_energy import LiveEnergy
from windlayout.gui.widgets.forms import tipped
from windlayout.gui.widgets.messages import plain_label, readout
from windlayout.project.user_coordinates import UserCoordinates

_AFTER_THE_ENERGY = 5  # the pointer, the progress, two buttons and the energy come first
_LONG_SOLVE_MS = 2000


class StatusBar(QStatusBar):
    def __init__(self, document: Document, energy: LiveEnergy) -> None:
        super().__init__()
        self._document, self._energy = document, energy
        self.pointer = readout(
            "E 8,888,888    N 8,888,888    ground 8888.8 m    88.88 m/s at 888 m    about +88,888 MWh"
        )
        self.figures = readout("Net 8,888,888 MWh (+88.88 %) before other losses    wake loss 88.88 %")
        self.figures.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.system = plain_label(wrap=False)
        self.assumptions = QToolButton(autoRaise=True)
        self.warnings = tipped(QToolButton(autoRaise=True), "Show the warnings")
        self.warnings.setIcon(self.style().standardIcon(self.style().StandardPixmap.SP_MessageBoxWarning))
        self.warnings.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._progress = QProgressBar(maximum=0, textVisible=False)
        self._progress.setMaximumWidth(120)
        self.cancel = QPushButton("Cancel")
        self.stop = QPushButton("Stop calculating the energy")
        self.stop.clicked.connect(energy.live.stop)
        self._long_solve = QTimer(self, singleShot=True, interval=_LONG_SOLVE_MS)
        self._long_solve.timeout.connect(self.stop.show)
        self.setMinimumHeight(self.cancel.sizeHint().height() + 6)  # so that the map never jumps
        frame = QWidget()  # which cuts the readout off in a narrow window
        frame.setFixedHeight(self.pointer.height())
        self.pointer.setParent(frame)
        self.addWidget(frame, stretch=1)
        jobs = (self._progress, self.cancel, self.stop)
        for widget in (*jobs, self.figures, self.assumptions, self.warnings, self.system):
            widget.setContentsMargins(6, 0, 6, 0)
            self.addPermanentWidget(widget)
        self.stop.hide()
        self.show_busy(False)
        self.show_assumptions(0, 0)
        energy.changed.connect(self._show_figures)
        energy.live.changed.connect(self._offer_to_stop)
        document.replaced.connect(self.pointer.clear)
        energy.paced.connect(self._refresh)

    def add_figure(self, label: QLabel) -> None:
        """Put an analysis's figure after the farm's energy. The analysis fills it, shows it and hides it."""
        label.setContentsMargins(6, 0, 6, 0)
        self.insertPermanentWidget(_AFTER_THE_ENERGY, label)

    def show_position(self, x: float, y: float, height_m: float | None, readouts: list[str]) -> None:
        state, point = self._document.shown, np.array([[x, y]])
        parts = _position_texts(state.coordinates, x, y)
        if not np.isnan(ground_m := state.ground_m(point)[0]):
            parts.append(f"ground {ground_m:.1f} m")
        if height_m is None and state.site.resource and state.fleet.turbines:  # the same wind everywhere
            height_m = state.default_hub_height_m
        # Until there is a result, asking for the wind might wait for its kernel to compile.
        if height_m and self._energy.result and not np.isnan(speed := state.mean_speed_ms(point, height_m)[0]):
            parts.append(f"{speed:.2f} m/s at {height_m:g} m")
        self.pointer.setText("    ".join(filter(None, [*parts, *readouts])))

    def show_assumptions(self, assumed: int, total: int) -> None:
        self.assumptions.setText(f"{assumed} assumption{'' if assumed == 1 else 's'}")
        self.assumptions.setToolTip(f"{assumed} of the {total} values that the results rest on are defaults. Show them")
        self.assumptions.setVisible(total > 0)

    def show_busy(self, busy: bool) -> None:
        self._progress.setVisible(busy)
        self.cancel.setVisible(busy)
        self.clearMessage()

    def show_progress(self, progress: Progress) -> None:
        self.showMessage(f"{progress.message}…")
        self._progress.setMaximum(0 if progress.fraction is None else 100)
        self._progress.setValue(round(100 * (progress.fraction or 0)))

    def _offer_to_stop(self) -> None:
        if self._energy.result or not self._energy.live.is_busy:
            self._long_solve.stop()
            self.stop.hide()
        elif not self._long_solve.isActive():
            self._long_solve.start()

    def _show_figures(self) -> None:
        result, gain = self._energy.result, self._energy.gain_pct
        change = f" ({gain:+.2f} %)" if gain else ""
        self.figures.setText(
            f"Net {result.net_mwh:,.0f} MWh{change} before other losses    wake loss {result.wake_loss_pct:.2f} %"
            if result
            else ""
        )

    def _refresh(self) -> None:
        coordinates = self._document.shown.coordinates
        self.system.setText(crs.short_name(coordinates.crs) if coordinates.crs else "CRS unknown")
        self.system.setToolTip(coordinates.description)
        count = len(self._energy.warnings)
        self.warnings.setText(f"{count} warning{'s' if count > 1 else ''}")
        self.warnings.setVisible(count > 0)


def _position_texts(coordinates: UserCoordinates, x: float, y: float) -> list[str]:
    """Return a position in the user's system. One that is not calculated in may have other axes than east and north."""
    if not coordinates.differ:
        return [f"E {x:,.0f}", f"N {y:,.0f}"]
    try:
        x, y = coordinates.shown_point((x, y))
    except InputError:  # the map is zoomed out beyond the globe
        return []
    return [f"x {x:,.0f}", f"y {y:,.0f}"]
