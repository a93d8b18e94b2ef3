"""The 50-year load, extrapolated from the peaks of DLC 1.1 (IEC 61400-1 ed. 3, Annex F)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy

from windlayout.core.arrays import Floats, Ints
from windlayout.core.errors import listing
from windlayout.core.jobs import CancelToken
from windlayout.models.loads.capture import OperatingSpeeds
from windlayout.models.loads.climate import Climate
from windlayout.models.loads.distributions import FITS, Distribution, Fitter

PERIOD_S = 600.0
FIFTY_YEARS = PERIOD_S / (50 * 365.25 * 86400)
"""The chance that the load is exceeded in ten minutes."""
RESAMPLES = 200
_MIN_PEAKS = 20
_MIN_RUNS = 6
_MIN_S = 3600.0
_DEFAULT_BIN_MS = 2.0
_MAX_CELLS = 300_000  # weights at a time, which then stay in the cache
_TAIL = 0.02
_SIGNIFICANCE = 0.01
# With many peaks, the tests would also find misfits that are too small to matter.
_TAIL_FACTOR = 1.5
_MAX_DISTANCE = 0.08


class Run(NamedTuple):
    speed_ms: float
    duration_s: float
    peaks: Floats
    largest: float


class _Bin(NamedTuple):
    speed_ms: float
    share: float
    peaks: Floats
    """In ascending order."""
    run_indices: Ints
    """The index of each peak's run."""
    seconds: Floats
    """The duration of each run."""


class Fit(NamedTuple):
    load: float
    interval_95: tuple[float, float]
    flaw: str | None
    """Why the fit is poor, or None."""
    exceedance: Floats
    """The probability of exceeding each of `Extrapolation.loads` in ten minutes."""


@dataclass(frozen=True, eq=False)
class Extrapolation:
    largest: float = math.nan
    """The largest simulated load."""
    fits: Mapping[str, Fit] = field(default_factory=dict)
    reason: str | None = None
    """Why there are no fits."""
    loads: Floats = field(default_factory=lambda: np.zeros(0))
    observed: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    """[peak, (load, its chance to be exceeded in ten minutes)]"""
    warnings: tuple[str, ...] = ()


def speed_edges_ms(speeds_ms: Floats, operation: OperatingSpeeds) -> Floats:
    """Return bin edges: half-way between the set speeds of the runs, or every 2 m/s if they scatter."""
    ordered = np.sort(speeds_ms)
    groups = np.split(ordered, np.flatnonzero(np.diff(ordered) > 0.5) + 1)
    if max(map(np.ptp, groups)) > 0.6:
        return np.append(np.arange(operation.cut_in_ms, operation.cut_out_ms, _DEFAULT_BIN_MS), operation.cut_out_ms)
    centres = np.array([group.mean() for group in groups])
    reach = max(np.median(np.diff(centres)), _DEFAULT_BIN_MS) / 2 if len(centres) > 1 else _DEFAULT_BIN_MS / 2
    return np.array([centres[0] - reach, *(centres[1:] + centres[:-1]) / 2, centres[-1] + reach])


def extrapolated(
    runs: Sequence[Run], climate: Climate, operation: OperatingSpeeds, token: CancelToken, resamples: int = RESAMPLES
) -> Extrapolation:
    """Extrapolate the runs' peaks to 50 years by each fit, with bootstrap intervals; or say why not."""
    if not runs:
        return Extrapolation(reason="There are no runs of DLC 1.1.")
    largest = max(run.largest for run in runs)
    total_s = sum(run.duration_s for run in runs)
    if total_s < 0.99 * _MIN_S:
        return Extrapolation(
            largest, reason=f"The runs last {total_s / 60:.3g} minutes in all. At least an hour is needed."
        )
    all_bins = _bins(runs, climate, operation)
    bins = [speed_bin for speed_bin in all_bins if len(speed_bin.peaks) >= _MIN_PEAKS and np.ptp(speed_bin.peaks)]
    left_out = [speed_bin for speed_bin in all_bins if not any(speed_bin is kept for kept in bins)]
    thin = listing(f"{speed_bin.speed_ms:.3g}" for speed_bin in left_out)
    if len(left_out) >= len(bins) or any(speed_bin.peaks.max(initial=-np.inf) >= largest for speed_bin in left_out):
        cause = (
            f"The runs at {thin} m/s have fewer than {_MIN_PEAKS} peaks"
            if left_out
            else "No run is between cut-in and cut-out"
        )
        return Extrapolation(largest, reason=f"{cause}. Add seeds.")
    if sum(speed_bin.share for speed_bin in bins) < 100 * FIFTY_YEARS:
        return Extrapolation(largest, reason="The wind hardly ever has the speeds of these runs.")

    warnings = [f"The runs at {thin} m/s have too few peaks, and are left out."] if left_out else []
    operating = float(climate.shares(np.array([operation.cut_in_ms, operation.cut_out_ms]))[0])
    if (covered := sum(speed_bin.share for speed_bin in bins) / operating) < 0.99:
        warnings.append(f"The runs cover {100 * covered:.0f} % of the time in operation. The rest adds no load.")
    if min(len(speed_bin.seconds) for speed_bin in bins) < _MIN_RUNS:
        warnings.append(f"Some speeds have fewer than {_MIN_RUNS} runs, so the intervals are too narrow.")
    found = {name: _fitted(bins, fitter, resamples, token) for name, (_, fitter) in FITS.items()}
    observed = _observed(bins)
    loads = np.linspace(
        observed[0, 0],
        min(max(extremes[0] for extremes, _, _ in found.values()), 3 * largest - 2 * observed[0, 0]),
        120,
    )
    loads = loads[0] + 1.1 * (loads - loads[0])
    fits = {}
    for name, (extremes, distributions, rates) in found.items():
        low, high = np.quantile(extremes[1:] if resamples else extremes, (0.025, 0.975)).tolist()
        fits[name] = Fit(
            float(extremes[0]),
            (low, high),
            _flaw(bins, distributions),
            _exceedance(bins, distributions, rates, loads)[0],
        )
    return Extrapolation(largest, fits, None, loads, observed, tuple(warnings))


def _bins(runs: Sequence[Run], climate: Climate, operation: OperatingSpeeds) -> list[_Bin]:
    """Group the runs by speed. The shares need not add up to 1: a parked turbine has no such loads."""
    edges_ms = speed_edges_ms(np.array([run.speed_ms for run in runs]), operation)
    shares = climate.shares(edges_ms.clip(operation.cut_in_ms, operation.cut_out_ms))
    bins = []
    for (low, high), share in zip(pairwise(edges_ms), shares.tolist(), strict=True):
        members = [run for run in runs if low <= run.speed_ms < high or run.speed_ms == high == edges_ms[-1]]
        if share and members:
            peaks = np.concatenate([run.peaks for run in members])
            run_indices = np.repeat(np.arange(len(members)), [len(run.peaks) for run in members])
            order = np.argsort(peaks)
            speed_ms = float(np.mean([run.speed_ms for run in members]))
            seconds = np.array([run.duration_s for run in members])
            bins.append(_Bin(speed_ms, share, peaks[order], run_indices[order], seconds))
    return bins


def _resampled(speed_bin: _Bin, rows: int, random: np.random.Generator) -> tuple[Floats, Floats]:
    """Return bootstrap weights and peaks per ten minutes. Whole runs are drawn, since their peaks correlate."""
    series, count = len(speed_bin.seconds), len(speed_bin.peaks)
    if series < _MIN_RUNS:
        weights = random.multinomial(count, np.full(count, 1 / count), rows)
        seconds = np.full(rows, speed_bin.seconds.sum())
    else:
        draws = random.multinomial(series, np.full(series, 1 / series), rows)
        weights, seconds = draws[:, speed_bin.run_indices], draws @ speed_bin.seconds
    weights[weights.sum(axis=1) < _MIN_PEAKS / 4] = 1
    totals = weights.sum(axis=1, keepdims=True)
    return weights / totals, totals * PERIOD_S / seconds[:, None]


def _fitted(
    bins: Sequence[_Bin], fitter: Fitter, resamples: int, token: CancelToken
) -> tuple[Floats, list[Distribution], list[Floats]]:
    """Return the 50-year loads of the peaks and then of each resample, and the peaks' own fits and rates."""
    random = np.random.default_rng(0)
    first = [
        fitter(speed_bin.peaks, np.full((1, len(speed_bin.peaks)), 1 / len(speed_bin.peaks))) for speed_bin in bins
    ]
    rates = [np.array([[len(speed_bin.peaks) * PERIOD_S / speed_bin.seconds.sum()]]) for speed_bin in bins]
    extreme = _solved(bins, first, rates)
    # Bins whose loads come nowhere near the answer need no resampling.
    near = 0.9 * extreme + 0.1 * min(speed_bin.peaks[0] for speed_bin in bins)
    fits, counts = list(first), list(rates)
    for index, speed_bin in enumerate(bins if resamples else ()):
        if (
            _exceedance([speed_bin], first[index : index + 1], rates[index : index + 1], near)[0, 0]
            < 1e-4 * FIFTY_YEARS
        ):
            continue
        parts = []
        rows = max(_MAX_CELLS // len(speed_bin.peaks), 1)
        for done in range(0, resamples, rows):
            token.check()
            weights, rate = _resampled(speed_bin, min(rows, resamples - done), random)
            parts.append((fitter(speed_bin.peaks, weights), rate))
        fits[index] = Distribution.joined([fit for fit, _ in parts])
        counts[index] = np.concatenate([rate for _, rate in parts])
    return np.append(extreme, _solved(bins, fits, counts)), first, rates


def _exceedance(bins: Sequence[_Bin], fits: Sequence[Distribution], rates: Sequence[Floats], load: Floats) -> Floats:
    """Return the probability that `load` is exceeded in ten minutes."""
    parts = (
        -speed_bin.share * np.expm1(rate * fit.log_cdf(load))
        for speed_bin, fit, rate in zip(bins, fits, rates, strict=True)
    )
    return reduce(np.add, parts)


def _solved(bins: Sequence[_Bin], fits: Sequence[Distribution], rates: Sequence[Floats]) -> Floats:
    """Return the 50-year load of each row, by bisection."""
    low = np.array([[min(speed_bin.peaks[0] for speed_bin in bins)]])
    high = np.array([[max(fit.quantile(1 - 1e-14).max() for fit in fits)]])
    for _ in range(45):
        middle = (low + high) / 2
        is_short = _exceedance(bins, fits, rates, middle) > FIFTY_YEARS
        low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
    return (low + high) / 2


def _observed(bins: Sequence[_Bin]) -> Floats:
    """Return [peak, (load, exceedance probability)] for the upper fifth of the peaks, thinned where dense."""
    peaks = np.sort(np.concatenate([speed_bin.peaks for speed_bin in bins]))[::-1]
    loads = peaks[np.unique(np.geomspace(1, len(peaks) // 5, 150).astype(int) - 1)][::-1]
    chance = np.zeros(len(loads))
    for speed_bin in bins:
        over = (
            len(speed_bin.peaks)
            - (np.searchsorted(speed_bin.peaks, loads) + np.searchsorted(speed_bin.peaks, loads, "right")) / 2
        )
        chance += speed_bin.share * (
            1 - (1 - over / len(speed_bin.peaks)) ** (len(speed_bin.peaks) * PERIOD_S / speed_bin.seconds.sum())
        )
    return np.column_stack([loads, chance])


def _flaw(bins: Sequence[_Bin], fits: Sequence[Distribution]) -> str | None:
    """Return why a fit is poor, or None. Three tests, each at 1 %, look only at the upper part."""
    pairs = list(zip(bins, fits, strict=True))
    largest = np.array(max(speed_bin.peaks[-1] for speed_bin in bins))
    below = math.exp(sum(len(speed_bin.peaks) * float(fit.log_cdf(largest)[0, 0]) for speed_bin, fit in pairs))
    if not _SIGNIFICANCE / 2 < below < 1 - _SIGNIFICANCE / 2:
        return f"by this fit, the largest peak is too {'small' if below < 0.5 else 'large'} to be chance"
    count = sum(int((speed_bin.peaks > fit.quantile(1 - _TAIL)[0, 0]).sum()) for speed_bin, fit in pairs)
    due = _TAIL * sum(len(speed_bin.peaks) for speed_bin in bins)
    chance = 2 * min(scipy.special.pdtr(count, due), scipy.special.pdtrc(count - 1, due) if count else 1)
    if chance < _SIGNIFICANCE and not 1 / _TAIL_FACTOR < count / due < _TAIL_FACTOR:
        return f"{count} peaks are over its 98 % quantile, where {due:.0f} are due"
    chances = np.sort(np.concatenate([np.exp(fit.log_cdf(speed_bin.peaks))[0] for speed_bin, fit in pairs]))
    distance = np.abs(chances - (np.arange(len(chances)) + 0.5) / len(chances))[len(chances) // 2 :].max()
    if distance > max(_MAX_DISTANCE, 1.63 / math.sqrt(len(chances))):  # Kolmogorov's limit
        return f"in the upper half, it is up to {100 * distance:.0f} points off the peaks' own distribution"
    return None
