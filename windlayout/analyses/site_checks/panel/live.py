"""The site checks of what is shown, kept up with the project, and their marks on the map."""

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from windlayout.analyses.site_checks import plots
from windlayout.analyses.site_checks.receptors import ReceptorAssessment
from windlayout.analyses.site_checks.run import FLICKER, NOISE, SUITABILITY
from windlayout.charts.map.siting_layers import Impact, Tag
from windlayout.charts.map.view import MapView
from windlayout.gui.document import Document
from windlayout.gui.live import Live
from windlayout.models.checks import worst


class LiveSiting(QObject):
    """Noise and suitability follow a drag; flicker and the maps wait for its end."""

    changed = Signal()
    _choice_changed = Signal()

    def __init__(self, document: Document, view: MapView, panel: QWidget) -> None:
        super().__init__(panel)
        self._document = document
        self._view = view
        self.map_name = "noise"
        self._topic = ""
        signals = document.shown_changed, self._choice_changed
        self.suitability = Live.of(
            panel, document, SUITABILITY, *signals, is_wanted=lambda: self._topic == "suitability"
        )
        self.noise = Live.of(view.viewport(), document, NOISE, *signals, is_wanted=lambda: document.shown.receptors)
        self.flicker = Live.of(panel, document, FLICKER, *signals, is_wanted=self._is_flicker_wanted)
        self._map = Live(
            view.viewport(),
            self._map_inputs,
            lambda inputs, report, token: plots.impact_map(*inputs, token),
            *signals,
            view.impact.visibleChanged,
            show=self._show_map,
        )
        for live in (self.suitability, self.noise, self.flicker):
            live.changed.connect(self._mark)
        document.replaced.connect(view.impact.hide)

    def show_topic(self, topic: str) -> None:
        """Calculate `suitability` or `flicker` too, and put its figures on the map. Noise is always there."""
        if topic != self._topic:
            self._topic = topic
            self._choice_changed.emit()

    def choose_map(self, name: str) -> None:
        """Show one of `MAPS`, or none."""
        self.map_name = name or self.map_name
        self._view.impact.setVisible(bool(name))
        self._choice_changed.emit()

    def _is_flicker_wanted(self) -> bool:
        return self._topic == "flicker" and bool(self._document.shown.receptors) and not self._document.is_previewing

    def _map_inputs(self) -> tuple[ReceptorAssessment, str] | None:
        if self._view.impact.isVisible() and not self._document.is_previewing:
            return ReceptorAssessment.of(self._document.state), self.map_name
        return None

    def _show_map(self, impact: Impact | None) -> None:
        view = self._view
        view.impact.show_impact(impact)
        if not view.gains.isVisible():
            view.show_notice(self._map.problem if view.impact.isVisible() else "")
        view.viewport().update()  # for the legend

    def _mark(self) -> None:
        places, tags = {}, {}
        if result := self.suitability.result:
            for turbine, check in zip(
                result.suitability.farm.turbines, result.suitability.checks["turbulence"], strict=True
            ):
                places[turbine.id] = turbine.x, turbine.y
                # Each turbine's figure is at its own worst speed, and means nothing without the limit there.
                tags[turbine.id] = Tag.of(check, f"{{:.1f}} / {check.limit:.1f} %")
        self._view.turbulence.show_tags(places, tags)
        self._view.receptors.topic = "flicker" if self.flicker.result else "noise"
        self._view.receptors.show_tags(self._view.receptors.places, self._receptor_tags())
        self.changed.emit()

    def _receptor_tags(self) -> dict[str, Tag]:
        if flicker := self.flicker.result:
            checks = zip(flicker.assessment.receptors, flicker.times.yearly, flicker.times.daily, strict=True)
            return {
                receptor.id: Tag(f"{year.value:.1f} h, {day.value:.0f} min", worst([year, day]))
                for receptor, year, day in checks
            }
        if noise := self.noise.result:
            levels = zip(noise.assessment.receptors, noise.levels.checks, strict=True)
            return {receptor.id: Tag.of(check, "{:.1f} dB") for receptor, check in levels}
        return {}
