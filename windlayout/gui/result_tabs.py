"""The tables under the map: turbines, directions and warnings."""

import numpy as np
from PySide6.QtWidgets import QPlainTextEdit, QTabWidget

from windlayout.gui.document import Document
from windlayout.gui.live_energy import LiveEnergy
from windlayout.gui.table import Column, RecordTable

_ENERGY = (
    Column("gross_mwh", "Gross\nMWh", ",.1f", "Annual energy without wakes"),
    Column("net_mwh", "Net\nMWh", ",.1f", "Annual energy after wakes"),
    Column("capacity_factor_pct", "Capacity\nfactor %", ".1f", "Net energy over that of running at rated power"),
    Column("wake_loss_pct", "Wake\nloss %", ".2f"),
)
_TURBINES = (
    Column("id", "Id"),
    Column("type", "Type"),
    Column("x", "East\nm", ".0f"),
    Column("y", "North\nm", ".0f"),
    Column("ground_m", "Ground\nm", ".1f"),
    Column("mean_speed_ms", "Wind\nm/s", ".2f", "Mean speed at the hub, without wakes"),
    *_ENERGY,
    Column("wake_loss_std_pct", "Spread\npoints", ".1f", "Of this turbine's wake loss among the directions"),
    Column("loss_now_pct", "Loss\nnow %", ".1f", "Wake loss in the direction that the map shows"),
)
_DIRECTIONS = (
    Column("direction_deg", "Wind from\n°", "g"),
    Column("frequency_pct", "Frequency\n%", ".3f"),
    *_ENERGY,
    Column("wake_loss_std_pct", "Spread\npoints", ".2f", "Of this direction's wake loss among the turbines"),
)


class ResultTabs(QTabWidget):
    def __init__(self, document: Document, energy: LiveEnergy) -> None:
        super().__init__(documentMode=True)
        self._document, self._energy = document, energy
        self.turbines, self.directions = RecordTable(_TURBINES), RecordTable(_DIRECTIONS)
        self.warnings = QPlainTextEdit(readOnly=True, placeholderText="No warnings.")
        self.addTab(self.turbines, "Turbines")
        self.addTab(self.directions, "Directions")
        self.addTab(self.warnings, "Warnings")
        self.turbines.picked.connect(document.select)
        self.directions.picked.connect(document.turn_wind)
        for signal in (document.changed, document.view_changed, energy.changed):
            signal.connect(self._refresh)

    def _refresh(self) -> None:
        document, result = self._document, self._energy.result
        figures = {}
        if result:
            losses = result.turbine_losses_pct(document.direction_deg)
            figures = {
                row.id: vars(row) | {"loss_now_pct": loss} for row, loss in zip(result.turbines, losses, strict=True)
            }
        state = document.shown
        records = [
            figures.get(turbine.id, {}) | vars(turbine) | {"ground_m": None if np.isnan(ground) else ground}
            for turbine, ground in zip(state.fleet.turbines, state.ground_m(state.points).tolist(), strict=True)
        ]
        self.turbines.display(records, document.selected_id)
        self.directions.display([vars(sector) for sector in result.sectors] if result else [], document.direction_deg)

        warnings = self._energy.warnings
        if (text := "\n".join(f"• {warning}" for warning in warnings)) != self.warnings.toPlainText():
            self.warnings.setPlainText(text)
            self.setTabText(self.indexOf(self.warnings), f"Warnings ({len(warnings)})" if warnings else "Warnings")
