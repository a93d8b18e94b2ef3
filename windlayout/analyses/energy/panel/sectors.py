"""All sectors at once: small maps, and each sector's wind, energy and losses."""

from PySide6.QtGui import QResizeEvent

from windlayout.analyses.energy.panel.halves import Halves
from windlayout.analyses.energy.sector_tables import DEFAULT_SECTORS, SECTORS, about_sectors
from windlayout.analyses.energy.small_maps import sector_fields, sector_map_data
from windlayout.charts.map.rasters import Raster
from windlayout.charts.sector_maps import SectorMapData, SectorMaps
from windlayout.core.jobs import CancelToken, ProgressCallback
from windlayout.gui.document import Document
from windlayout.gui.live import Live, if_all_known, quick
from windlayout.gui.live_energy import LiveEnergy
from windlayout.gui.widgets.messages import plain_label
from windlayout.gui.widgets.table import RecordTable
from windlayout.project.wind_farm import WindFarm

_ABOUT_MAPS = "Each map gives the farm's wake loss. Click one."


class SectorsPanel(Halves):
    def __init__(self, document: Document, energy: LiveEnergy) -> None:
        super().__init__()
        self._document, self._energy = document, energy
        self.caption, self.maps, self.table = plain_label(), SectorMaps(), RecordTable(SECTORS)
        self.table.setMinimumHeight(110)
        self.arrange([self.caption, (self.maps, 1)], [(self.table, 1)], heights=(3, 2), widths=(3, 2))

        signals = energy.paced, document.view_changed
        self._data = Live(self, lambda: if_all_known(energy.state, self._count), quick(sector_map_data), *signals)
        self._fields = Live(self, self._fields_wanted, _fields, *signals, document.shown_changed, patience_ms=0)
        self._shown: tuple[SectorMapData | None, list[Raster] | None] = None, None
        for signal in (self._data.changed, self._fields.changed, *signals):
            signal.connect(self._refresh)
        for chosen in (self.maps.turned, self.table.picked):
            chosen.connect(lambda direction_deg: document.show_sectors(self._count, direction_deg))

    @property
    def _count(self) -> int:
        return self._document.sector_count or DEFAULT_SECTORS

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        for number, column in enumerate(SECTORS):
            self.table.setColumnHidden(number, column.unit == "MWh" and not self.is_wide)

    def _fields_wanted(self) -> tuple[WindFarm, int, float] | None:
        wind_farm = None if self._document.is_previewing else self._energy.wind_farm
        return (wind_farm, self._count, self._document.speed_ms) if wind_farm else None

    def _refresh(self) -> None:
        document, data, fields = self._document, self._data.result, self._fields.result
        of_data, of_fields = self._data.inputs, self._fields.inputs
        if not (of_data and of_fields) or (of_data[0].wind_farm, of_data[1]) != of_fields[:2]:
            fields = None  # they are of another layout, or of other sectors
        if data is not self._shown[0] or fields is not self._shown[1]:
            self._shown = data, fields
            self.maps.show_sectors(data, fields or ())
        rows = data.sectors if data else ()
        is_shown = len(rows) == document.sector_count > 0
        self.maps.mark(document.sectors.index_of(document.direction_deg) if is_shown else None)
        self.table.display(list(map(vars, rows)), document.direction_deg if is_shown else None)
        directions = document.state.settings.directions
        about = f"{about_sectors(len(rows), directions)} {_ABOUT_MAPS}" if rows else "Calculating…"
        self.caption.setText(self._energy.problem or about)


def _fields(inputs: tuple[WindFarm, int, float], report: ProgressCallback, token: CancelToken) -> list[Raster]:
    return sector_fields(*inputs, token)
