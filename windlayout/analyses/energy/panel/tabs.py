"""The tables of energy under the map: sectors, directions, the wake loss matrix, and the layouts compared."""

from dataclasses import asdict

from PySide6.QtCore import QObject

from windlayout.analyses.energy import tables
from windlayout.analyses.energy.panel.sector_grid import SectorGrid
from windlayout.analyses.energy.run import COMPARISON, ENERGY_COMPARISON
from windlayout.analyses.energy.turbine_wakes import largest_shares
from windlayout.gui.live import Live, WhenSeen, if_all_known, quick
from windlayout.gui.widgets.table import RecordTable
from windlayout.gui.workbench import Workbench
from windlayout.models.energy.analysis import WakeShare

_MAX_SHARES = 2000


class EnergyTabs(QObject):
    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench.tabs)
        document = self._document = workbench.document
        energy = self._energy = workbench.energy
        self.directions = RecordTable(tables.DIRECTIONS)
        self.shares = RecordTable(tables.WAKE_SHARES)
        self.layouts = RecordTable(tables.LAYOUTS)
        self.sectors = SectorGrid(document, energy)
        workbench.add_tab(self.sectors, "By sector", "Each turbine in each sector, summed from the full calculation")
        workbench.add_tab(self.directions, "Directions", "Each direction that is solved. Click one to turn the wind.")
        workbench.add_tab(self.shares, "Wake loss matrix", "The selected turbine's losses and those that it causes")
        workbench.add_tab(self.layouts, "Comparison", "The project's layouts. Click one to use it.")
        Live(
            self.shares.viewport(),
            lambda: if_all_known(energy.wind_farm, document.selected_id or "", _MAX_SHARES),
            quick(largest_shares),
            energy.paced,
            document.view_changed,
            show=self._show_shares,
        )
        # Flicker is slow, so the energies are shown first.
        self._energies = Live.of(self.layouts.viewport(), document, ENERGY_COMPARISON, document.changed)
        self._with_checks = Live.of(self.layouts.viewport(), document, COMPARISON, document.changed)
        for comparison in (self._energies, self._with_checks):
            comparison.changed.connect(self._show_layouts)
        self.directions.picked.connect(lambda direction_deg: document.show_sectors(0, direction_deg))
        self.layouts.picked.connect(document.use_layout)
        WhenSeen(self.directions.viewport(), self._show_directions, document.view_changed, energy.paced)

    def _show_shares(self, shares: tuple[WakeShare, ...] | None) -> None:
        self.shares.display([asdict(share) | {"source": share.source or "Whole farm"} for share in shares or ()])

    def _show_layouts(
        self,
    ) -> None:
        layouts = self._with_checks.result or self._energies.result or []
        self.layouts.display(tables.comparison(layouts).rows, self._document.state.fleet.layout_name)

    def _show_directions(self) -> None:
        result = self._energy.result
        shown_deg = None if self._document.sector_count else self._document.direction_deg
        self.directions.display(list(map(vars, result.sectors)) if result else [], shown_deg)
