"""The Energy panel's charts: by direction, by turbine, and the park power curve."""

import numpy as np
from PySide6.QtWidgets import QTabWidget, QWidget

from windlayout.charts import style
from windlayout.charts.farm_plots import BarChart
from windlayout.charts.plots import PowerCurveChart
from windlayout.charts.polar import PolarChart, Series
from windlayout.gui.document import Document
from windlayout.gui.live import Live, WhenSeen, if_all_known, quick
from windlayout.gui.live_energy import LiveEnergy
from windlayout.gui.widgets.forms import column_layout
from windlayout.gui.widgets.messages import plain_label
from windlayout.models.wind.sectors import Sectors

_BARS = {"net_mwh": "Net*, MWh", "capacity_factor_pct": "Capacity, %", "wake_loss_pct": "Loss, %"}


class EnergyCharts(QTabWidget):
    def __init__(self, document: Document, energy: LiveEnergy) -> None:
        super().__init__(documentMode=True)
        self._document, self._energy = document, energy
        self.energy, self.efficiency, self.power_curve = PolarChart(), PolarChart(), PowerCurveChart()
        self.bars = {key: BarChart("Turbine" if key == "wake_loss_pct" else "", title) for key, title in _BARS.items()}
        page = QWidget()
        column = column_layout(page, spacing=0)
        for key, chart in self.bars.items():
            column.addWidget(chart, stretch=5 if key == "wake_loss_pct" else 4)
            chart.picked.connect(document.select_one)
        column.addWidget(plain_label("* After wakes, before other losses"))
        for widget, title, tooltip in (
            (self.energy, "Rose", "Energy by direction. Click to turn the wind."),
            (self.efficiency, "Efficiency", "Park efficiency by direction. Click to turn the wind."),
            (page, "Bars", "Energy, capacity factor and wake loss of each turbine. Click to select one."),
            (self.power_curve, "Power", "The park power curve"),
        ):
            self.setTabToolTip(self.addTab(widget, title), tooltip)

        signals = (energy.paced, document.view_changed)
        for polar, show in ((self.energy, self._show_energy), (self.efficiency, self._show_efficiency)):
            polar.turned.connect(document.turn_wind)
            WhenSeen(polar, show, *signals)
        WhenSeen(self.bars["net_mwh"].viewport(), self._show_bars, *signals)
        Live(
            self.power_curve.viewport(),
            lambda: if_all_known(energy.state),
            quick(lambda state: state.aep().power_curve),
            energy.paced,
            show=self.power_curve.show_curve,
        )
        document.view_changed.connect(lambda: self.power_curve.mark(document.direction_deg))

    def _by_direction(self, *keys: str) -> tuple[Sectors, int, np.ndarray]:
        """Return the sectors, the index of the one shown, and the figures as [key, sector]."""
        rows = result.sectors if (result := self._energy.as_shown) else ()
        sectors = Sectors(len(rows) or 1)
        values = np.array([[getattr(row, key) for row in rows] for key in keys])
        return sectors, sectors.index_of(self._document.direction_deg), values

    def _show_energy(self) -> None:
        sectors, shown, (gross, net) = self._by_direction("gross_mwh", "net_mwh")
        series = [
            Series("Wake loss", gross, style.ORANGE),
            Series("Net, before other losses", net, style.BLUE),
        ]
        self.energy.show_series(sectors, series if len(net) else [], f"MWh per {sectors.width_deg:.3g}°")
        if len(net):
            self._mark(self.energy, f"{net[shown]:,.0f} of {gross[shown]:,.0f} MWh")

    def _show_efficiency(self) -> None:
        sectors, shown, (loss_pct,) = self._by_direction("wake_loss_pct")
        low = 0 if loss_pct.max(initial=0) > 45 else 50
        series = [
            Series("Wake loss", np.full(len(loss_pct), 100.0), style.ORANGE),
            Series(f"Efficiency, from {low} %", 100 - loss_pct, style.BLUE),
        ]
        self.efficiency.show_series(sectors, series if len(loss_pct) else [], "%", low)
        if len(loss_pct):
            self._mark(self.efficiency, f"{100 - loss_pct[shown]:.1f} %")

    def _mark(self, chart: PolarChart, figures: str) -> None:
        wind = self._document.wind_shown
        chart.mark(wind.direction_deg, f"From {wind.direction_name}: {figures}", wind.sector_count)

    def _show_bars(self) -> None:
        rows = self._energy.result.turbines if self._energy.result else ()
        selected = self._document.selected_ids
        for key, chart in self.bars.items():
            colour = style.ORANGE if key == "wake_loss_pct" else style.BLUE
            colours = [style.SELECTED if row.id in selected else colour for row in rows]
            chart.show_bars([row.id for row in rows], [getattr(row, key) for row in rows], colours)
