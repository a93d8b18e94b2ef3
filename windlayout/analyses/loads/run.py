"""The two calculations of loads: a measured campaign, and the extremes of the runs of DLC 1.1 and 1.3."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from windlayout.analyses.base import Calculation
from windlayout.analyses.loads.batch import BatchResult, LoadFileSet, process_files
from windlayout.analyses.loads.settings import LOAD_SETTINGS, NOUNS, FileOrigin, LoadFiles, Purpose
from windlayout.analyses.loads.signal_units import with_converted_signals
from windlayout.core.errors import InputError, error_context, listing, titled
from windlayout.core.jobs import CancelToken, ProgressCallback, parallel_map
from windlayout.core.notices import Notice, notices_from
from windlayout.formats.records.load_files import companion_of, load_files_in, read_loads
from windlayout.models.loads import cases
from windlayout.models.loads.campaign import Campaign, Corrections, Judgement, campaign_file
from windlayout.models.loads.capture import OperatingSpeeds
from windlayout.models.loads.channels import LOADS, Channel, Role, calibrated, for_extremes
from windlayout.models.loads.climate import Climate
from windlayout.models.loads.extremes import Run, extrapolated
from windlayout.models.loads.faults import Fault, Limits
from windlayout.models.loads.scale_factor import ExtremeLoad
from windlayout.models.loads.series import LoadSeries, bridged
from windlayout.models.loads.spectra import Spectrum
from windlayout.models.loads.summary import MAX, MEAN, MIN, ProcessingOptions, Summary
from windlayout.models.turbine.iec import IecClass
from windlayout.project.state import State


def climate_of(state: State) -> Climate:
    """Return the wind that weights the loads: that of the IEC class, or the free wind at a turbine's hub."""
    settings = state.get(LOAD_SETTINGS)
    if (name := settings.turbine) is None:
        return Climate.of_class(settings.iec_class)
    if (turbine := state.fleet.turbine(name)) is None:
        raise InputError(f"The loads are weighted by the wind at turbine {name}, which is not in the layout.")
    rose = state.rose_at(turbine)
    if np.isnan(rose).any():
        raise InputError(f"The loads are weighted by the wind at turbine {name}, where there is no wind data.")
    return Climate.of(titled("turbine", name), rose)


def open_files(
    origin: FileOrigin, purpose: Purpose, report: ProgressCallback, token: CancelToken
) -> tuple[LoadFiles, LoadFileSet]:
    """Find the files. The record that is returned has its channel map and its catalogue filled in, to be saved."""
    if origin is None:
        raise InputError(f"The project has no {NOUNS[purpose]} of loads. Give a folder that holds the files.")
    if isinstance(origin, int):
        from windlayout.analyses.loads.synthetic import sample_campaign, sample_runs  # scipy.signal is slow to load

        files = (sample_campaign if purpose == "campaign" else sample_runs)(origin, report, token)
    else:
        files = origin
    file_set = LoadFileSet.of(files.paths, files.catalogue, purpose)
    if not files.channels:
        guessed = with_converted_signals(file_set.guessed_map(token))
        files = files.with_map(guessed if purpose == "campaign" else for_extremes(guessed))
    return files.replace(catalogue=file_set.catalogue.path), file_set


def _files_read(inputs: "CampaignInputs | ExtremesInputs") -> list[Path]:
    """Return the data and header files. The sample's synthetic files are made once, and never change."""
    found = load_files_in(inputs.origin.paths) if isinstance(inputs.origin, LoadFiles) else []
    return [*found, *filter(None, map(companion_of, found))]


@dataclass(frozen=True)
class CampaignInputs:
    origin: FileOrigin
    options: ProcessingOptions
    """Its channels are empty: they come with the files."""
    corrections: Corrections
    scheduler: str | None = field(default=None, compare=False)

    @classmethod
    def of(cls, state: State, scheduler: str | None = None) -> "CampaignInputs":
        settings = state.get(LOAD_SETTINGS)
        limits = Limits(**settings.picked(Limits._fields))
        options = ProcessingOptions(
            (), limits=limits, **settings.picked(("rate_hz", "refined", "gated", "high_pass_s"))
        )
        corrections = Corrections(
            settings.excluded_deg or (),
            settings.site_factors or (1.0,),
            settings.barometer_below_m,
            settings.trusts_flagged,
        )
        return cls(settings.origin("campaign"), options, corrections, scheduler)


@dataclass(frozen=True, eq=False)
class MeasuredLoads:
    """A campaign whose files have been summarised and classed. It is not yet weighted by any wind."""

    files: LoadFiles
    """The files, with the channel map and the catalogue that were used."""
    file_set: LoadFileSet
    options: ProcessingOptions
    batch: BatchResult
    campaign: Campaign

    @cached_property
    def notices(self) -> tuple[Notice, ...]:
        return (*self.campaign.notices(), *self.batch.notices)

    def judged(self, name: str, judgement: Judgement) -> "MeasuredLoads":
        """Store a file's verdict in the catalogue, and return the campaign with it."""
        self.file_set.catalogue.judge(name, judgement)
        return replace(self, campaign=self.campaign.judged(name, judgement))

    def spectrum(self, channel: str, token: CancelToken) -> Spectrum:
        """Return a channel's rainflow spectrum over all the files that count."""
        names = (entry.name for entry in self.campaign.counted if not token.cancelled)
        spectrum = Spectrum.of(self.file_set.catalogue.cycle_histograms(names, channel))
        token.check()
        return spectrum

    def series(self, name: str) -> LoadSeries:
        """Read one file, and return its channels calibrated and with their gaps bridged."""
        path = self.file_set.files[name]
        channels = self.options.channels
        with error_context(path):
            series = read_loads(path, self.options.rate_hz)
            signals = {key: bridged(values) for key, values in calibrated(series, channels).items()}
            return replace(series, channels=signals, units={channel.name: channel.unit for channel in channels})


def _measured_loads(inputs: CampaignInputs, report: ProgressCallback, token: CancelToken) -> MeasuredLoads:
    files, file_set = open_files(inputs.origin, "campaign", report, token)
    options = inputs.options._replace(channels=files.channel_map)
    batch = process_files(file_set, options, inputs.scheduler, report, token)
    entries = []
    for name, summary in batch.summaries.items():
        token.check()
        judgement = batch.judgements.get(name, Judgement())
        entries.append(campaign_file(name, summary, options.channels, inputs.corrections, judgement))
    campaign = Campaign(options.channels, tuple(entries), inputs.corrections)
    return MeasuredLoads(files, file_set, options, batch, campaign)


@dataclass(frozen=True)
class ExtremesInputs:
    origin: FileOrigin
    options: ProcessingOptions
    """Its channels are empty: they come with the files."""
    iec_class: IecClass
    operation: OperatingSpeeds
    climate: Climate | str
    """The wind that weights the runs, or else why it is not known."""
    scheduler: str | None = field(default=None, compare=False)

    @classmethod
    def of(cls, state: State, scheduler: str | None = None) -> "ExtremesInputs":
        settings = state.get(LOAD_SETTINGS)
        options = ProcessingOptions((), limits=None, **settings.picked(("rate_hz", "skip_s", "peak_sigmas")))
        operation = settings.operation._replace(rated_ms=0.0)  # the fits do not depend on it
        try:
            climate: Climate | str = climate_of(state)
        except InputError as error:
            climate = error.cause
        return cls(settings.origin("runs"), options, settings.iec_class, operation, climate, scheduler)


@dataclass(frozen=True, eq=False)
class ExtremeLoads:
    files: LoadFiles
    climate: Climate
    loads: list[ExtremeLoad]
    normal_runs: int
    """The number of runs of DLC 1.1 that count."""
    notices: tuple[Notice, ...]


def _extreme_loads(inputs: ExtremesInputs, report: ProgressCallback, token: CancelToken) -> ExtremeLoads:
    climate = inputs.climate
    if isinstance(climate, str):
        raise InputError(climate)
    files, file_set = open_files(inputs.origin, "runs", report, token)
    channels = tuple(channel._replace(slope=None, second_slope=None) for channel in files.channel_map)
    indices = [index for index, channel in enumerate(channels) if channel.role in LOADS]
    if not indices:
        raise InputError("No channel of the runs is a load. Give at least one that role in the channel map.")
    batch = process_files(file_set, inputs.options._replace(channels=channels), inputs.scheduler, report, token)
    summaries = batch.summaries
    groups, left_out = _runs_by_c(summaries, channels, inputs.iec_class)
    normal = groups.get(None, {})

    def extreme(index: int) -> ExtremeLoad:
        channel = channels[index]
        figures = {c: np.array([summaries[name].figures[index] for name in names]) for c, names in groups.items()}
        # The load is extrapolated in the sense in which it is largest.
        deciding = figures.get(None, next(iter(figures.values()), np.zeros((1, 6))))
        sign, column = (1, MAX) if deciding[:, MAX].max() >= -deciding[:, MIN].min() else (-1, MIN)
        peaks = file_set.catalogue.peaks(normal, channel.name)
        runs = []
        for name, speed_ms in normal.items():
            highs, lows = peaks[name]
            largest = sign * summaries[name].figures[index, column]
            runs.append(Run(speed_ms, summaries[name].duration_s, highs if sign > 0 else lows, largest))
        largest_by_c = {c: float((sign * rows[:, column]).max()) for c, rows in figures.items() if c is not None}
        extrapolation = extrapolated(runs, climate, inputs.operation, token)
        return ExtremeLoad(channel.name, channel.unit, sign, extrapolation, largest_by_c)

    loads = list(parallel_map(extreme, indices, "Fitting the peaks", report, token))
    about_fits = notices_from("too-few-runs", (text for load in loads for text in load.extrapolation.warnings))
    return ExtremeLoads(files, climate, loads, len(normal), (*about_fits, *batch.notices, *left_out))


def _runs_by_c(
    summaries: Mapping[str, Summary], channels: tuple[Channel, ...], iec_class: IecClass
) -> tuple[dict[float | None, dict[str, float]], tuple[Notice, ...]]:
    """Return the wind speed of each run that counts, by c (None for DLC 1.1) and name; and notices of the others."""
    wind = next((index for index, channel in enumerate(channels) if channel.role is Role.WIND_SPEED), None)
    groups: dict[float | None, dict[str, float]] = defaultdict(dict)
    left_out: dict[str, list[str]] = defaultdict(list)
    for name, summary in summaries.items():
        c, stated_ms = cases.c_and_speed_in_name(name.rpartition(".")[0])
        mean_ms = math.nan if wind is None else abs(float(summary.figures[wind, MEAN]))
        # A `v2` in a name may well be a version.
        speed_ms = stated_ms if stated_ms and not abs(stated_ms - mean_ms) > 0.15 * stated_ms else mean_ms
        if any(flag.fault is Fault.GAP for flag in summary.flags):
            left_out["they have gaps, as when a simulation fails"].append(name)
        elif not speed_ms > 0:
            left_out["neither a channel nor a name such as v12 gives their wind speed"].append(name)
        elif c and 100 * iec_class.extreme_sigma_ms(speed_ms, c) / speed_ms > cases.MAX_TURBULENCE_PCT:
            left_out["their turbulence is over 100 %"].append(name)
        else:
            groups[c][name] = speed_ms
    sentences = (f"These runs are left out, since {cause}: {listing(names, 3)}." for cause, names in left_out.items())
    return groups, notices_from("runs-left-out", sentences)


CAMPAIGN = Calculation(CampaignInputs.of, _measured_loads, _files_read)
EXTREMES = Calculation(ExtremesInputs.of, _extreme_loads, _files_read)
