"""The wind rose at a turbine, or the analysis of a mast."""

from pathlib import Path

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QVBoxLayout, QWidget

from windlayout.analyses.resource.panel.mast import MastView
from windlayout.charts.polar import PolarChart
from windlayout.core.arrays import Floats
from windlayout.core.errors import titled
from windlayout.gui.document import Document
from windlayout.gui.live import WhenSeen
from windlayout.gui.live_energy import LiveEnergy
from windlayout.gui.widgets.boxes import ChoiceBox
from windlayout.gui.widgets.forms import align_labels, form_layout
from windlayout.gui.widgets.messages import plain_label
from windlayout.models.wind.climate import TurbulenceTable
from windlayout.models.wind.sectors import Sectors
from windlayout.models.wind.weibull import FREQUENCY
from windlayout.project.masts import Mast

_AT_TURBINE = ""


class WindPanel(QWidget):
    map_height_chosen = Signal(object)

    def __init__(self, document: Document, energy: LiveEnergy) -> None:
        super().__init__()
        self._document = document
        self.source = ChoiceBox({}, "Show the wind at the selected turbine, or at a mast")
        self.map_height = ChoiceBox({}, "The height at which the map shows the mean wind speed")
        self.rose = PolarChart()
        self.caption = plain_label()
        self.mast = MastView(document)
        form = form_layout()
        form.addRow("Map height", self.map_height)
        form.addRow("Wind of", self.source)
        align_labels(form, self.mast.page_row, *self.mast.form.findChildren(QFormLayout))
        layout = QVBoxLayout(self)
        layout.addLayout(form)
        layout.addWidget(self.caption)
        layout.addWidget(self.rose, stretch=1)
        layout.addWidget(self.mast, stretch=1)
        layout.setContentsMargins(4, 6, 4, 4)
        self.map_height.currentIndexChanged.connect(lambda: self.map_height_chosen.emit(self.map_height.currentData()))
        self.rose.turned.connect(document.turn_wind)
        WhenSeen(self, self._refresh, document.view_changed, energy.paced, self.source.edited)
        self._refresh()

    def _refresh(self) -> None:
        site = self._document.shown.site
        observed = self._observed()
        self.source.offer({_AT_TURBINE: "Selected turbine", **{key: Path(key).name for key in observed}})
        heights = site.resource.heights_m.tolist() if site.resource and not site.resource.is_uniform else []
        self.map_height.offer({height: f"{height:g} m" for height in sorted(heights, reverse=True)})
        self.map_height.setEnabled(bool(heights))

        chosen = observed.get(self.source.currentData())
        self.caption.setVisible(chosen is None)
        self.rose.setVisible(chosen is None)
        self.mast.setVisible(chosen is not None)
        if chosen:
            self.mast.display(chosen)
        else:
            self._show_at_turbine()

    def _observed(self) -> dict[str, Mast | TurbulenceTable]:
        """Return the masts and the turbulence tables, by their files' paths."""
        site = self._document.shown.site
        tables = {
            str(layer.source.path): layer.data for layer in site.inputs.wind if isinstance(layer.data, TurbulenceTable)
        }
        return {**{str(mast.layer.source.path): mast for mast in site.masts}, **tables}

    def show_mast(self, path: Path | None) -> None:
        """Show the mast of a file. By default it is the last that has records, or else the last climate."""
        masts = sorted(self._document.shown.site.masts, key=lambda mast: mast.wind.records is not None)
        self._refresh()
        self.source.display(str(path or masts[-1].layer.source.path) if path or masts else _AT_TURBINE)
        self._refresh()
        if not (path or masts):
            self.caption.setText("There is no mast yet. Import its records or a TAB file from the Wind menu.")

    def _show_at_turbine(self) -> None:
        state = self._document.shown
        turbine = self._document.selected or next(iter(state.fleet.turbines), None)
        resource = state.conditions.resource
        if resource is None:
            self._show("There is no wind data yet. Import it from the Wind menu, or open a sample from the File menu.")
        elif turbine is None:
            self._show("Add a turbine to see the wind where it stands.")
        elif np.isnan(rose := state.rose_at(turbine)).any():
            self._show(f"There is no wind data where {titled('turbine', turbine.id)} stands.")
        else:
            sectors = resource.sectors
            index = sectors.index_of(self._document.direction_deg)
            frequency, scale_ms, shape = rose[index]
            hub_m = state.fleet.hub_height_m(turbine)
            (mean_ms,) = resource.mean_speeds_ms(rose[None], np.array([hub_m]))
            text = (
                f"{titled('Turbine', turbine.id)}: mean speed {mean_ms:.2f} m/s at {hub_m:g} m.\n"
                f"Sector {sectors.centres_deg[index]:g}°: {100 * frequency:.1f} % of the time.\n"
            )
            if table := resource.speed_table:
                text += f"Mean speed {table.mean_speed_ms[index]:.2f} m/s, from a table of speeds."
            else:
                text += f"Weibull A {scale_ms:.2f} m/s, k {shape:.2f}."
            self._show(text, sectors, rose[:, FREQUENCY])

    def _show(self, text: str, sectors: Sectors | None = None, frequency: Floats | None = None) -> None:
        self.caption.setText(text)
        self.rose.show_rose(sectors or Sectors(1), np.empty(0) if frequency is None else frequency)
        self.rose.mark(self._document.direction_deg, sector_count=self._document.sector_count)
