"""The farm's headline figures, and the settings behind them."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QPushButton

from windlayout.analyses.energy.panel.charts import EnergyCharts
from windlayout.analyses.energy.panel.halves import Halves, Part
from windlayout.analyses.energy.tables import HEADLINE
from windlayout.core.description import Column
from windlayout.gui.document import Document
from windlayout.gui.live_energy import LiveEnergy
from windlayout.gui.widgets.forms import SettingsForm, tipped
from windlayout.gui.widgets.messages import headline, plain_label, readout
from windlayout.models.energy.by_sector import MIN_DIRECTIONS, centres_alone
from windlayout.project.settings import Settings
from windlayout.project.state import State

_SETTINGS = ("wake", "directions", "air_density", "temperature_c", "shear_exponent", "hours")
_TITLES = {"net_mwh": "Net AEP, after wakes,\nbefore other losses", "gross_mwh": "Gross AEP,\nwithout wakes"}
_LARGER_UNITS = {"MWh": "GWh", "kW": "MW"}


class EnergyPanel(Halves):
    def __init__(self, document: Document, energy: LiveEnergy) -> None:
        super().__init__()
        self._energy = energy
        self.figures: dict[str, QLabel] = {}
        grid = QGridLayout()
        grid.setVerticalSpacing(0)
        for index, figure in enumerate(HEADLINE):
            row, column = divmod(index, 2)
            label = self.figures[figure.key] = tipped(headline(), figure.tooltip)
            label.setContentsMargins(0, 0, 0, 6)
            readout("888,888 MWh", label)
            title = tipped(QLabel(_TITLES.get(figure.key, figure.title)), figure.tooltip)
            grid.addWidget(title, 2 * row, column, Qt.AlignmentFlag.AlignLeft)
            grid.addWidget(label, 2 * row + 1, column, Qt.AlignmentFlag.AlignLeft)
            grid.setColumnStretch(column, 1)
        self.problem = plain_label()
        self.sample = tipped(QPushButton("Open the sample"), "13 turbines on hills, with a map, wind grids and a mast")
        self.charts = EnergyCharts(document, energy)
        self.form = SettingsForm(Settings, _SETTINGS, partial(document.change_setting, "settings"))

        self.few_directions = plain_label()

        results: list[Part] = [grid, self.few_directions, self.problem, self.sample, (self.charts, 1)]
        self.arrange(results, [self.form], heights=(1, 0), widths=(3, 1))
        document.changed.connect(
            lambda: self.sample.setVisible(not (document.state.input_paths or document.state.fleet.types))
        )
        energy.changed.connect(self._show_result)
        document.changed.connect(lambda: self._show_settings(document.state))

    def _show_settings(self, state: State) -> None:
        settings = state.settings
        self.few_directions.setText(centres_alone(settings.directions))
        self.few_directions.setVisible(settings.directions <= MIN_DIRECTIONS)
        is_idle = settings.air_density is not None and settings.temperature_c is None
        self.form.display(settings, unused=["temperature_c"] if is_idle else [])
        self.form.show_automatic("shear_exponent", state.settings_in_use.shear_exponent)

    def _show_result(self) -> None:
        result = self._energy.result
        for figure in HEADLINE:
            self.figures[figure.key].setText(_with_unit(figure, getattr(result, figure.key)) if result else "–")
        self.problem.setText(self._energy.problem)
        self.problem.setVisible(result is None)


def _with_unit(figure: Column, value: float) -> str:
    """Return a figure with its unit. Energy and power are rounded further, and millions get the next unit, to fit."""
    if figure.unit not in _LARGER_UNITS:
        return f"{value:{figure.format}} {figure.unit}"
    return f"{value / 1000:,.1f} {_LARGER_UNITS[figure.unit]}" if value >= 1e6 else f"{value:,.0f} {figure.unit}"
