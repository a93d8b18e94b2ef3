"""Weibull distributions of wind speed.

A *rose* is an array whose last two axes are [sector, (frequency, A in m/s, k)]. Its frequencies add
up to 1. A rose of NaN means that the wind is not known there.
"""

import math
from collections.abc import Callable

import numpy as np
import scipy

from windlayout.core.arrays import Floats

FREQUENCY, SCALE, SHAPE = range(3)
SHAPES = (0.5, 30.0)  # the range of k that a fit may return; real winds lie between 1 and 4
_TABLED_SHAPES = np.geomspace(*SHAPES[::-1], 2000)
_SCALES_PER_MEAN = 1 / scipy.special.gamma(1 + 1 / _TABLED_SHAPES)
_SKEWS = np.log(scipy.special.gamma(1 + 3 / _TABLED_SHAPES) * _SCALES_PER_MEAN**3)


def sector_means_ms(rose: Floats) -> Floats:
    return rose[..., SCALE] * scipy.special.gamma(1 + 1 / rose[..., SHAPE])


def mean_speed_ms(rose: Floats) -> Floats:
    return (rose[..., FREQUENCY] * sector_means_ms(rose)).sum(axis=-1)


def mean_cube(rose: Floats) -> Floats:
    return (rose[..., FREQUENCY] * rose[..., SCALE] ** 3 * scipy.special.gamma(1 + 3 / rose[..., SHAPE])).sum(axis=-1)


def fit_moments(mean_ms: Floats, deviation_ms: Floats) -> tuple[Floats, Floats]:
    """Return A and k with exactly this mean and about this standard deviation.

    k = (σ/mean)^−1.086 is from Justus et al. (1978), "Methods for estimating wind speed frequency distributions".
    """
    shape = np.clip(np.maximum(deviation_ms / mean_ms, 1e-3) ** -1.086, *SHAPES)
    return mean_ms / scipy.special.gamma(1 + 1 / shape), shape


def fit_mean_and_cube(mean_ms: Floats, cube: Floats) -> tuple[Floats, Floats]:
    """Return A and k with this mean speed and this mean cube of the speed, and so with this power density."""
    skew = np.log(cube / (mean_ms * mean_ms * mean_ms))
    return mean_ms * np.interp(skew, _SKEWS, _SCALES_PER_MEAN), np.interp(skew, _SKEWS, _TABLED_SHAPES)


def bin_shares(edges_ms: Floats, scale_ms: float, shape: float) -> Floats:
    return -np.diff(np.exp(-((edges_ms / scale_ms) ** shape)))


def density(speed_ms: Floats, scale_ms: Floats | float, shape: Floats | float) -> Floats:
    """Return the Weibull probability density at each speed, per m/s."""
    reduced = speed_ms / scale_ms
    return shape / scale_ms * reduced ** (shape - 1) * np.exp(-(reduced**shape))


def fit_histogram(edges_ms: Floats, probability: Floats) -> tuple[float, float]:
    """Return A and k with the histogram's power density and its share of time above the mean speed.

    This is the method of the European Wind Atlas (Troen and Petersen 1989). Unlike a fit to all bins
    alike, it is true to the speeds that carry the energy. `edges_ms` has one more entry than there are bins.
    """
    lower, upper = edges_ms[:-1], edges_ms[1:]
    mean = float(probability @ (lower + upper)) / 2
    cube = float(probability @ ((lower + upper) / 2) ** 3)
    above_mean = 1 - float(np.interp(mean, upper, np.cumsum(probability), left=0))

    def scale(shape: float) -> float:
        return (cube / math.gamma(1 + 3 / shape)) ** (1 / 3)

    def excess(shape: float) -> float:
        return math.exp(-((mean / scale(shape)) ** shape)) - above_mean

    if excess(SHAPES[0]) * excess(SHAPES[1]) < 0:
        shape = _root(excess, *SHAPES)
    else:
        shape = min(SHAPES, key=lambda limit: abs(excess(limit)))
    return scale(shape), shape


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    """Bisect to where the function changes sign. Importing SciPy's solvers would take a quarter of a whole `aep`."""
    starts_positive = function(low) > 0
    while low < (middle := (low + high) / 2) < high:
        if (function(middle) > 0) == starts_positive:
            low = middle
        else:
            high = middle
    return middle
