"""A campaign and the extreme loads, each described once for the panel, the terminal, JSON and the report."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from windlayout.analyses.base import Evaluator, ReportSection
from windlayout.analyses.loads import tables
from windlayout.analyses.loads.assumed import campaign_assumptions, extremes_assumptions
from windlayout.analyses.loads.run import CAMPAIGN, EXTREMES, ExtremeLoads, MeasuredLoads, climate_of
from windlayout.analyses.loads.settings import LOAD_SETTINGS, LoadSettings
from windlayout.core.assumptions import Assumption, assumption_rows
from windlayout.core.description import Block, Column, Figure, Heading, Section, Summary, Text, source_table
from windlayout.core.jobs import CancelToken
from windlayout.core.json_values import JsonObject, json_ready
from windlayout.core.lazy import LazyModule
from windlayout.core.notices import Notice, texts
from windlayout.models.loads.campaign import Verdict
from windlayout.models.loads.capture import CaptureMatrix
from windlayout.models.loads.events import Event
from windlayout.models.loads.lifetime import LifetimeLoad, lifetime_loads
from windlayout.models.loads.scale_factor import ExtremeLoad, Governing, governing
from windlayout.project.state import State

if TYPE_CHECKING:
    from windlayout.analyses.loads import plots
else:
    plots = LazyModule("windlayout.analyses.loads.plots")

_MIN_COVERED_PCT = 90.0
_MAX_CHARTS = 8
_MAX_LISTED_FILES = 100


@dataclass(frozen=True, eq=False)
class CampaignResults:
    """A campaign under a project's present settings and wind. What depends on those is quick, and is never cached."""

    state: State
    measured: MeasuredLoads

    @cached_property
    def capture_matrix(self) -> CaptureMatrix:
        settings = self.state.get(LOAD_SETTINGS)
        campaign = self.measured.campaign
        turbulence_pct = np.array([entry.turbulence_pct for entry in campaign.counted])
        return CaptureMatrix.of(campaign.speeds_ms, turbulence_pct, settings.operation, settings.needs)

    @cached_property
    def lifetime(self) -> list[LifetimeLoad]:
        """The lifetime loads. An `InputError` says if the wind that should weight them is not known."""
        settings = self.state.get(LOAD_SETTINGS)
        climate = climate_of(self.state)
        years = self.state.settings.lifetime_years
        campaign = self.measured.campaign
        return list(lifetime_loads(campaign, climate, settings.operation, years, settings.reference_cycles))

    @property
    def coverage_notices(self) -> list[Notice]:
        """A notice, if much of the lifetime lies at speeds for which there are no files."""
        covered_pct = min((load.covered_pct for load in self.lifetime), default=100)
        text = f"The files cover only {covered_pct:.0f} % of the time in operation. The rest is filled in."
        return [Notice("low-coverage", text)] if covered_pct < _MIN_COVERED_PCT else []

    @property
    def notices(self) -> tuple[Notice, ...]:
        return (*self.state.input_notices, *self.coverage_notices, *self.measured.notices)

    @property
    def assumptions(self) -> list[Assumption]:
        return list(campaign_assumptions(self.state, self.measured.files))

    def to_dict(self, full: bool = False) -> JsonObject:
        """Return the JSON of `loads campaign`. With `full`, it has each file's channels, and the spectra."""
        measured = self.measured
        campaign = measured.campaign
        matrix = self.capture_matrix
        files = []
        for entry in campaign.entries:
            row = tables.file_row(entry, campaign) | {"flags": [flag._asdict() for flag in entry.flags]}
            if full:
                pairs = zip(campaign.channels, entry.summary.figures.tolist(), strict=True)
                row["channels"] = {channel.name: tables.channel_figures(channel, values) for channel, values in pairs}
            files.append(row)
        verdicts = Counter(entry.verdict for entry in campaign.entries)
        events = Counter(entry.event for entry in campaign.entries)
        speeds = [need._asdict() | {"counts": row} for need, row in zip(matrix.needs, matrix.counts, strict=True)]
        data: JsonObject = {
            "catalogue": str(measured.file_set.catalogue.path),
            "read": measured.batch.files_read,
            "verdicts": {verdict.value: verdicts[verdict] for verdict in Verdict},
            "events": {event.value: events[event] for event in Event},
            "files": files,
            "skipped": [{"file": name, "reason": fault} for name, fault in measured.batch.faults.items()],
            "capture_matrix": {"turbulence_edges_pct": matrix.edges_pct, "missing": matrix.missing, "speeds": speeds},
            "bins": {channel.name: tables.bin_rows(campaign, channel) for channel in campaign.channels},
        }
        if full:
            names = (channel.name for channel in campaign.fatigue_channels)
            data["spectra"] = {name: measured.spectrum(name, CancelToken())._asdict() for name in names}
        data["weighted_by"] = climate_of(self.state).name
        data["lifetime"] = [load._asdict() for load in self.lifetime]
        return json_ready(data | {"assumptions": assumption_rows(self.assumptions), "warnings": texts(self.notices)})

    def section(self) -> Section:
        campaign = self.measured.campaign
        files = f"{len(campaign.counted):,} of {len(campaign.entries):,}"
        headline = Summary([Column("files", "Files of measured loads that count")], {"files": files})
        return Section(list(self._blocks()), self.notices, self.assumptions, [headline])

    def _blocks(self) -> Iterator[Block]:
        campaign = self.measured.campaign
        yield Heading("The campaign")
        yield Text(
            f"{len(campaign.counted):,} of {len(campaign.entries):,} files count. Their cycles are found by rainflow "
            f"counting (ASTM E1049), and weighted by {climate_of(self.state).name}."
        )
        if uncounted := [entry for entry in campaign.entries if not campaign.counts(entry)]:
            which = f"The first {_MAX_LISTED_FILES} files" if len(uncounted) > _MAX_LISTED_FILES else "The files"
            yield Text(f"{which} that do not count are listed below.")
            yield replace(tables.file_table(uncounted[:_MAX_LISTED_FILES], campaign, {}), caption="Files left out")
        if campaign.counted:
            yield Figure("The capture matrix.", lambda: plots.capture_matrix(self.capture_matrix), 230)
        yield replace(tables.capture_table(self.capture_matrix), caption="Files captured and needed, by wind speed")
        yield replace(tables.lifetime_table(self.lifetime), caption="Equivalent loads over the lifetime")
        for channel in campaign.fatigue_channels[:_MAX_CHARTS] if campaign.counted else ():
            caption = f"Equivalent loads of {channel.name}."
            yield Figure(caption, lambda channel=channel: plots.equivalent_loads(campaign, channel), 210)


@dataclass(frozen=True, eq=False)
class ExtremesResults:
    """The extreme loads under a project's present safety factors."""

    state: State
    extremes: ExtremeLoads

    @property
    def settings(self) -> LoadSettings:
        return self.state.get(LOAD_SETTINGS)

    @cached_property
    def governing(self) -> Governing | None:
        return governing(self.extremes.loads, self.settings.applied_factors)

    @property
    def notices(self) -> tuple[Notice, ...]:
        return (*self.state.input_notices, *self.extremes.notices)

    @property
    def assumptions(self) -> list[Assumption]:
        return list(extremes_assumptions(self.state, self.extremes.files))

    def about_governing(self) -> str:
        """Return a sentence on the governing c, or nothing if no sound fit gives one."""
        if (found := self.governing) is None:
            return ""
        return f"Governing c: {found.c:.2f}, by {found.channel} and {tables.fit_label(found.fit)}."

    def about_largest(self, load: ExtremeLoad) -> str:
        largest = f"{load.sign * load.extrapolation.largest:,.5g} {load.unit}".strip()
        return f"The largest load in {self.extremes.normal_runs} runs of DLC 1.1 is {largest}."

    def to_dict(self) -> JsonObject:
        """Return the JSON of `loads extremes`."""
        settings = self.settings
        loads = [
            {
                "channel": load.channel,
                "unit": load.unit,
                "largest": load.sign * load.extrapolation.largest,
                "reason": load.extrapolation.reason,
                "fits": tables.fit_figures(load, settings),
                "dlc_13": [
                    {"c": c, "largest": load.sign * largest, "design_load": load.sign * largest * settings.factor_13}
                    for c, largest in sorted(load.largest_by_c.items())
                ],
            }
            for load in self.extremes.loads
        ]
        factors = {"dlc_11": settings.factor_11, "dlc_13": settings.factor_13, "applied": settings.applies_factors}
        return json_ready(
            {
                "weighted_by": self.extremes.climate.name,
                "loads": loads,
                "governing": self.governing and self.governing._asdict(),
                "safety_factors": factors,
                "assumptions": assumption_rows(self.assumptions),
                "warnings": texts(self.notices),
            }
        )

    def section(self) -> Section:
        method = f"The peaks of DLC 1.1 are extrapolated to 50 years, weighted by {self.extremes.climate.name}."
        blocks: list[Block] = [Heading("Extreme loads"), Text(f"{method} {self.about_governing()}".strip())]
        for number, load in enumerate(self.extremes.loads):
            blocks.append(Text(f"{load.channel}: {load.extrapolation.reason or self.about_largest(load)}"))
            if load.extrapolation.fits and number < _MAX_CHARTS:
                blocks.append(
                    Figure(f"{load.channel}. Poor fits are dashed.", lambda load=load: plots.exceedance(load))
                )
            blocks.append(
                replace(tables.fit_table(load, self.settings), caption=f"Fits to the peaks of {load.channel}")
            )
        return Section(blocks, self.notices, self.assumptions)


def assumptions(state: State) -> Iterator[Assumption]:
    settings = state.get(LOAD_SETTINGS)
    if settings.has("campaign"):
        yield from campaign_assumptions(state, settings.campaign)
    if settings.has("runs"):
        yield from extremes_assumptions(state, settings.runs)


def _describe(evaluate: Evaluator) -> Section:
    settings = evaluate.state.get(LOAD_SETTINGS)
    section = Section()
    if settings.has("campaign"):
        section += CampaignResults(evaluate.state, evaluate(CAMPAIGN)).section()
    if settings.has("runs"):
        section += ExtremesResults(evaluate.state, evaluate(EXTREMES)).section()
    return section


def _sources(state: State) -> list[Block]:
    settings = state.get(LOAD_SETTINGS)
    sources = {}
    if settings.has("campaign"):
        sources["Rainflow counting"] = "ASTM E1049-85 (2011), with the residue as half cycles"
        sources["The capture matrix"] = "IEC 61400-13; its counts are not confirmed against the standard's text"
    if settings.has("runs"):
        sources["The 50-year load"] = "IEC 61400-1, edition 3, Annex F"
        sources["The fits and the factor c"] = "Kim, Nam, Eum and Kim (2012), J. Korean Solar Energy Society 32(1)"
    return [source_table(sources, "Sources of the analysis of loads")]


SECTIONS = (ReportSection("loads", "Loads", _describe, lambda state: state.get(LOAD_SETTINGS).is_in_use, _sources),)
