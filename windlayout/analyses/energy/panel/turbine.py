"""The selected turbine's wakes: from upwind, by direction, and by the turbine that causes or suffers them."""

from PySide6.QtWidgets import QTabWidget

from windlayout.analyses.energy.panel.halves import Halves
from windlayout.analyses.energy.turbine_wakes import TurbineWakeLosses, seen_from_upwind, turbine_wake_losses
from windlayout.charts import style
from windlayout.charts.map.mark_layers import Link
from windlayout.charts.map.view import MapView
from windlayout.charts.polar import PolarChart, Series
from windlayout.charts.rotor_chart import RotorChart
from windlayout.core.description import Column
from windlayout.core.errors import titled
from windlayout.gui.document import Document
from windlayout.gui.live import Live, WhenSeen, if_all_known, quick
from windlayout.gui.live_energy import LiveEnergy
from windlayout.gui.widgets.messages import plain_label
from windlayout.gui.widgets.table import RecordTable
from windlayout.models.energy.rotor_view import RotorView
from windlayout.models.wind.sectors import Sectors
from windlayout.project.wind_farm import WindFarm

_MAX_LINKS = 5  # each way
_MIN_LINK = 0.03  # as a share of the largest loss
_BY_TURBINE = (
    Column("other", "Turbine"),
    Column("loses_mwh", "Loses to it", "MWh", ",.1f", "What that turbine's wake takes from the selected one in a year"),
    Column(
        "takes_mwh", "Takes from it", "MWh", ",.1f", "What the selected turbine's wake takes from that one in a year"
    ),
)


class TurbinePanel(Halves):
    def __init__(self, document: Document, energy: LiveEnergy) -> None:
        super().__init__()
        self._document, self._energy = document, energy
        self._wake_losses: TurbineWakeLosses | None = None
        self.now, self.year = plain_label(), plain_label()
        self.rotor, self.losses, self.trade = RotorChart(), PolarChart(200), RecordTable(_BY_TURBINE)
        self._tabs = QTabWidget(documentMode=True)
        self._tabs.addTab(self.losses, "Loss by direction")
        self._tabs.addTab(self.trade, "Loss by turbine")
        self.arrange([self.now, (self.rotor, 1)], [self.year, (self._tabs, 1)], heights=(1, 1), widths=(1, 1))
        for label in (self.now, self.year):
            label.setMinimumHeight(2 * self.fontMetrics().lineSpacing())

        signals = energy.paced, document.view_changed
        rotor_view = Live(
            self,
            lambda: if_all_known(energy.wind_farm, document.selected_id, document.direction_deg, document.speed_ms),
            quick(seen_from_upwind),
            *signals,
            show=self._show_rotor,
        )
        Live(
            self,
            lambda: if_all_known(energy.wind_farm, document.selected_id, document.sector_count),
            quick(turbine_wake_losses),
            *signals,
            show=self._show_losses,
        )
        # The reason why there is no view may change, too.
        WhenSeen(self, lambda: self._show_rotor(rotor_view.result), energy.paced)
        self.losses.turned.connect(document.turn_wind)
        self.trade.doubleClicked.connect(lambda index: self._go_to(index.siblingAtColumn(0).data()))
        document.view_changed.connect(self._mark)

    def _go_to(self, turbine_id: str) -> None:
        if self._document.state.fleet.turbine(turbine_id):
            self._document.select([turbine_id])

    def _show_rotor(self, view: RotorView | None) -> None:
        document = self._document
        self.rotor.show_view(view)
        for widget in (self.rotor, self.year, self._tabs):
            widget.setVisible(bool(document.selected_id and self._energy.state))
        if view:
            name = document.selected_id or ""
            title = titled("Turbine", name)
            at_the_centre = " (sector's centre)" if document.sector_count else ""
            self.now.setText(
                f"{title}, from {document.direction_deg:g}°{at_the_centre}:\n"
                f"{view.speed_ms:.1f} of {view.free_speed_ms:.1f} m/s, {view.power_kw:,.0f} of {view.free_kw:,.0f} kW"
            )
        else:
            self.now.setText(self._energy.problem or "Select one turbine to see the wakes that it stands in and casts.")

    def _show_losses(self, losses: TurbineWakeLosses | None) -> None:
        self._wake_losses = losses
        if losses is None:
            self.year.clear()
            self.trade.display([])
            self.losses.show_series(Sectors(1), [], "%")
            return
        rows = {share.source or "Whole farm": {"loses_mwh": share.lost_mwh} for share in losses.loses}
        for share in losses.takes:
            rows.setdefault(share.turbine, {})["takes_mwh"] = share.lost_mwh
        self.trade.display([{"other": other, **figures} for other, figures in rows.items()])
        lost_mwh, taken_mwh = (sum(share.lost_mwh for share in shares) for shares in (losses.loses, losses.takes))
        self.year.setText(
            f"In a year it loses {lost_mwh:,.0f} MWh to wakes,\nand takes {taken_mwh:,.0f} MWh from others."
        )
        self.losses.show_series(Sectors(len(losses.loss_pct)), [Series("", losses.loss_pct, style.ORANGE)], "%")
        self._mark()

    def _mark(self) -> None:
        if self._wake_losses:
            wind, losses_pct = self._document.wind_shown, self._wake_losses.loss_pct
            loss_pct = losses_pct[Sectors(len(losses_pct)).index_of(wind.direction_deg)]
            caption = f"From {wind.direction_name} it loses {loss_pct:.1f} %"
            is_current = len(losses_pct) == self._document.sectors.size
            self.losses.mark(wind.direction_deg, caption if is_current else " ", wind.sector_count)


def follow_wake_links(document: Document, view: MapView) -> None:
    """Keep the map's arrows between the selected turbine and those that it wakes, or is waked by."""

    def select() -> tuple[object, ...] | None:
        is_wanted = view.links.isVisible() and not document.is_previewing
        return if_all_known(document.state.wind_farm, document.selected_id) if is_wanted else None

    signals = document.shown_changed, document.view_changed, view.links.visibleChanged
    Live(
        view.viewport(),
        select,
        quick(_links),
        *signals,
        show=lambda links: view.links.show_links(links or ()),
        patience_ms=50,
    )


def _links(wind_farm: WindFarm, turbine_id: str) -> list[Link]:
    losses = turbine_wake_losses(wind_farm, turbine_id)
    places = {turbine.id: (turbine.x, turbine.y) for turbine in wind_farm.fleet.all_turbines}
    shares = [*losses.loses[:_MAX_LINKS], *losses.takes[:_MAX_LINKS]]
    min_mwh = _MIN_LINK * max((share.lost_mwh for share in shares), default=0)
    return [
        Link(places[share.source], places[share.turbine], share.lost_mwh, share.turbine == turbine_id)
        for share in shares
        if share.source and share.lost_mwh > min_mwh
    ]
