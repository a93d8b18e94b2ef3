"""The tables under the map: turbines, directions, who takes energy from whom, and warnings."""

from dataclasses import asdict
from itertools import islice

import numpy as np
from PySide6.QtWidgets import QPlainTextEdit, QTabWidget

from windlayout.energy.analysis import WakeShare
from windlayout.gui.derived import Derived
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
    Column(
        "turbulence_pct",
        "Turbu-\nlence %",
        ".1f",
        "Mean intensity in operation, with what the model of added turbulence gives",
    ),
    Column("loss_now_pct", "Loss\nnow %", ".1f", "Wake loss in the direction that the map shows"),
)
_DIRECTIONS = (
    Column("direction_deg", "Wind from\n°", "g"),
    Column("frequency_pct", "Frequency\n%", ".3f"),
    *_ENERGY,
    Column("wake_loss_std_pct", "Spread\npoints", ".2f", "Of this direction's wake loss among the turbines"),
)
_SHARES = (
    Column("turbine", "Turbine"),
    Column("source", "Loses to", tooltip="The turbine whose wake takes the energy"),
    Column("lost_mwh", "MWh a year", ",.2f"),
    Column("lost_pct", "% of its gross energy", ".3f"),
)
_MOST_SHARES = 2000


class ResultTabs(QTabWidget):
    def __init__(self, document: Document, energy: LiveEnergy) -> None:
        super().__init__(documentMode=True)
        self._document, self._energy = document, energy
        self.turbines, self.directions = RecordTable(_TURBINES), RecordTable(_DIRECTIONS)
        self.warnings = QPlainTextEdit(readOnly=True, placeholderText="No warnings.")
        self.addTab(self.turbines, "Turbines")
        self.addTab(self.directions, "Directions")
        self.shares = RecordTable(_SHARES)
        self._shares: tuple[WakeShare, ...] = ()
        self._shares_of: str | None = None
        self.setTabToolTip(
            self.addTab(self.shares, "Who takes from whom"),
            "What the selected turbine loses and takes; with none, the largest shares",
        )
        Derived(self.shares.viewport(), energy, lambda result: result.wake_shares, self._take_shares)
        self.addTab(self.warnings, "Warnings")
        self.turbines.picked.connect(document.select)
        self.directions.picked.connect(document.turn_wind)
        for signal in (document.changed, document.view_changed, energy.changed):
            signal.connect(self._refresh)

    def _take_shares(self, shares: tuple[WakeShare, ...] | None) -> None:
        self._shares = shares or ()
        self._show_shares()

    def _show_shares(self) -> None:
        chosen = self._shares_of = self._document.selected_id
        shares = (each for each in self._shares if chosen is None or chosen in (each.turbine, each.source))
        self.shares.display(
            [asdict(each) | {"source": each.source or "Blockage"} for each in islice(shares, _MOST_SHARES)], None
        )

    def _refresh(self) -> None:
        document, result = self._document, self._energy.result
        if document.selected_id != self._shares_of:
            self._show_shares()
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
