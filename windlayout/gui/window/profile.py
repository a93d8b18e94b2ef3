"""The vertical section of the ground and the wakes: along the wind, or between two points on the map."""

import math
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QScrollArea, QWidget

from windlayout.charts.map.mark_layers import MarkLayer, Marks
from windlayout.charts.map.view import MapView
from windlayout.charts.section_chart import SectionChart
from windlayout.core.arrays import Floats
from windlayout.core.errors import InputError
from windlayout.gui.document import Document
from windlayout.gui.live import Live, quick
from windlayout.gui.widgets.boxes import ChoiceBox
from windlayout.gui.widgets.forms import column_layout
from windlayout.gui.widgets.messages import plain_label
from windlayout.models.energy.aep import checked_conditions
from windlayout.models.energy.section import WakeSection, line_along_the_wind, wake_section
from windlayout.models.energy.waked_field import WindShown
from windlayout.models.terrain.relief import Profile
from windlayout.project.wind_farm import WindFarm

_HINT = "Press P and click two points or turbines on the map."
_Line = tuple[float, ...]
_OVER_THE_LAYERS = 1000


class _Cut(NamedTuple):
    ends: Floats
    profile: Profile | None
    section: WakeSection | None
    remark: str
    """The turbine that the line runs through, or why there are no wakes."""


class ProfileTab(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._drawn: _Line | None = None
        self._on_map: MarkLayer | None = None
        self.chart, self.summary = SectionChart(), plain_label(_HINT)
        self.summary.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.line = ChoiceBox(
            {False: "Along the wind", True: "Along a drawn line"},
            "Along the wind, the line runs through the selected turbine. Press P to draw any other.",
        )
        scrolling = QScrollArea(widgetResizable=True)
        scrolling.setFrameShape(QScrollArea.Shape.NoFrame)
        scrolling.setWidget(self.summary)
        side = QWidget()
        side.setFixedWidth(200)
        column_layout(side, self.line, scrolling)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 2, 4, 0)
        layout.addWidget(self.chart, stretch=1)
        layout.addWidget(side)
        self._live = Live(
            self.chart.viewport(), self._wanted, quick(_cut), document.view_changed, self.line.edited, show=self._show
        )
        self._crs = document.state.crs
        document.replaced.connect(self._forget_the_line)
        document.changed.connect(lambda: None if document.state.crs == self._crs else self._forget_the_line())

    def mark_on(self, view: MapView) -> None:
        """Show the section's line on a map, for as long as the section is in sight."""
        self._on_map = MarkLayer()
        view.box.addItem(self._on_map, ignoreBounds=True)
        self._on_map.setZValue(_OVER_THE_LAYERS)

    def show_between(self, ends: Floats) -> None:
        self._drawn = tuple(ends.ravel().tolist())
        self.line.display(True)
        self._live.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self._mark()

    def hideEvent(self, event: QHideEvent) -> None:
        self._mark()

    def _forget_the_line(self) -> None:
        self._crs = self._document.state.crs
        self._drawn = None
        self.line.display(False)

    def _wanted(self) -> tuple[WindFarm, WindShown, _Line | None, str | None] | None:
        document = self._document
        if not self.line.currentData():
            return document.state.wind_farm, document.wind_shown, None, document.selected_id
        return (document.state.wind_farm, document.wind_shown, self._drawn, None) if self._drawn else None

    def _mark(self) -> None:
        cut = self._live.result if self.isVisible() else None
        if self._on_map:
            marks = Marks(frames=[cut.ends], labels=list(zip(cut.ends, "AB", strict=True))) if cut else Marks()
            self._on_map.show_marks(marks)

    def _show(self, cut: _Cut | None) -> None:
        self._mark()
        self.chart.show_section(cut and cut.profile, cut and cut.section)
        if cut is None:
            self.summary.setText(self._live.problem or ("Calculating…" if self._wanted() else _HINT))
            return
        lines = []
        if cut.section and self._live.inputs:
            wind = self._live.inputs[1]
            lines.append(f"{wind.speed_ms:g} m/s from {wind.direction_name}{', mean' if wind.sector_count else ''}")
        lines += [cut.remark, f"Length {math.dist(*cut.ends):,.0f} m", *self._about_the_ground(cut.profile)]
        if cut.section and np.isnan(cut.section.deficit_pct).any():
            lines.append("Grey has no wind data.")
        self.summary.setText("\n".join(filter(None, lines)))

    def _about_the_ground(self, profile: Profile | None) -> list[str]:
        if profile is None:
            return ["No terrain: level ground."]
        if np.isnan(profile.height_m).all():
            return ["The line is outside the terrain."]
        lines = []
        if not np.isnan(profile.rise_m):
            lines.append(f"A {profile.height_m[0]:.1f} m, B {profile.height_m[-1]:.1f} m")
            lines.append(f"Rise {profile.rise_m:+.1f} m, or {profile.mean_slope_deg:+.1f}°")
        if not np.isnan(profile.steepest_deg):
            lines.append(f"Steepest {profile.steepest_deg:.1f}°")
        if np.isnan(profile.height_m).any():
            lines.append("The ground is known only under the orange line.")
        return lines


def _cut(wind_farm: WindFarm, wind: WindShown, drawn: _Line | None, turbine_id: str | None) -> _Cut:
    """Return the section along a drawn line, or else along the wind through a turbine, by default the middle one."""
    section = None
    remark = ""
    ends = np.reshape(drawn or (), (-1, 2))
    try:
        farm = wind_farm.farm()
        if drawn is None:
            ids = [turbine.id for turbine in farm.turbines]
            middle = int(np.hypot(*(wind_farm.points - wind_farm.points.mean(axis=0)).T).argmin())
            index = ids.index(turbine_id) if turbine_id in ids else middle
            ends = line_along_the_wind(farm, index, wind.direction_deg)
            remark = f"Through the turbine '{ids[index]}'"
        section = wake_section(farm, checked_conditions(farm), wind, ends, wind_farm.default_hub_height_m)
    except InputError as error:
        if drawn is None:
            raise
        remark = f"No wakes. {error}"
    tin = wind_farm.site.tin
    return _Cut(ends, Profile.between(tin, *ends) if tin else None, section, remark)
