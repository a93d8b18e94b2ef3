"""All that is kept of one file, so that it need not be read again."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import scipy

from windlayout.core.arrays import Floats
from windlayout.models.loads.channels import ANGLES, LOADS, Channel, Role, calibrated
from windlayout.models.loads.events import Event, event_of
from windlayout.models.loads.faults import Fault, Flag, Limits, flags_of
from windlayout.models.loads.rainflow import cycles_of
from windlayout.models.loads.series import LoadSeries, bridged
from windlayout.models.loads.spectra import CycleHistogram

MEAN, MIN, MAX, DEVIATION, FIRST_LOAD, SECOND_LOAD = range(6)


class ProcessingOptions(NamedTuple):
    """All that a file's summary depends on, besides the file."""

    channels: tuple[Channel, ...]
    rate_hz: float | None = None
    skip_s: float = 0.0
    refined: bool = True
    gated: bool = True
    high_pass_s: float = 600.0
    limits: Limits | None = Limits()
    """None raises no flags."""
    peak_sigmas: float | None = None
    """None keeps no peaks."""


class Summary(NamedTuple):
    duration_s: float
    figures: Floats
    """[channel, (mean, minimum, maximum, std. dev., and the 1 Hz load for each slope)]"""
    wind_deviation_ms: float
    """The wind speed's standard deviation, after the high-pass filter."""
    event: Event
    flags: tuple[Flag, ...]
    warnings: tuple[str, ...]


class Details(NamedTuple):
    """One file's results that are too large to hold in memory for a whole campaign."""

    cycle_histograms: Mapping[str, CycleHistogram]
    peaks: Mapping[str, tuple[Floats, Floats]]
    """The peaks of each load, and of its negative."""


def peaks_over(values: Floats, threshold: float) -> Floats:
    """Return the largest value from each up-crossing to the next (IEC 61400-1 ed. 3, Annex F)."""
    is_over = values > threshold
    starts = np.flatnonzero(is_over[1:] & ~is_over[:-1]) + 1
    return np.maximum.reduceat(values, starts) if len(starts) else np.zeros(0)


def high_passed_deviation(values: Floats, step_s: float, longest_s: float) -> float:
    """Return the std. dev. of periods up to `longest_s`. A cosine transform keeps a trend out of them."""
    first = max(math.ceil(2 * len(values) * step_s / longest_s - 0.01), 1)
    return math.sqrt(np.square(scipy.fft.dct(values, norm="ortho")[first:]).sum() / len(values))


def summarised(series: LoadSeries, options: ProcessingOptions) -> tuple[Summary, Details]:
    """Calibrate a series, and return its statistics, fatigue loads, class of event, flags and peaks."""
    series = series.after(options.skip_s)
    step_s = series.known_step_s
    values = calibrated(series, options.channels)
    figures = np.full((len(options.channels), 6), np.nan)
    flags = []
    cycle_histograms, peaks = {}, {}
    for channel, row in zip(options.channels, figures, strict=True):
        name = channel.name
        signal = values[name]
        if math.isnan(signal.sum()):
            if channel.role is not Role.OTHER:
                flags.append(Flag(name, Fault.GAP, float(np.isnan(signal).argmax()) * step_s))
            signal = values[name] = bridged(signal)
            if math.isnan(signal[0]):
                continue
        row[:FIRST_LOAD] = _statistics(signal, channel.role in ANGLES)
        if channel.slopes:
            cycles = cycles_of(signal, options.refined, options.gated)
            loads = [cycles.equivalent(slope, series.duration_s) for slope in channel.slopes]
            row[FIRST_LOAD : FIRST_LOAD + len(loads)] = loads
            cycle_histograms[name] = CycleHistogram.of(cycles)
        if options.peak_sigmas is not None and channel.role in LOADS:
            reach = options.peak_sigmas * row[DEVIATION]
            peaks[name] = peaks_over(signal, row[MEAN] + reach), peaks_over(-signal, reach - row[MEAN])

    signals = {
        channel.role: values[channel.name] for channel in options.channels if not math.isnan(values[channel.name][0])
    }
    event = event_of(signals, step_s)
    wind_ms = signals.get(Role.WIND_SPEED)
    if options.limits and not series.is_simulated:
        spreads = figures[:, DEVIATION].tolist()
        flags += flags_of(options.channels, values, spreads, step_s, event is Event.PRODUCTION, options.limits)
    deviation_ms = math.nan if wind_ms is None else high_passed_deviation(wind_ms, step_s, options.high_pass_s)
    summary = Summary(series.duration_s, figures, deviation_ms, event, tuple(flags), series.warnings)
    return summary, Details(cycle_histograms, peaks)


def _statistics(values: Floats, is_angle: bool) -> tuple[float, float, float, float]:
    """Return the mean, minimum, maximum and std. dev. An angle's mean is the circular one."""
    if not is_angle:
        return values.mean(), values.min(), values.max(), values.std()
    some = np.radians(values[:: len(values) // 3000 + 1])
    mean_deg = math.degrees(math.atan2(np.sin(some).mean(), np.cos(some).mean()))
    return mean_deg % 360, values.min(), values.max(), ((np.degrees(some) - mean_deg + 180) % 360).std()
