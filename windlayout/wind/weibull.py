"""Weibull distributions of wind speed.

A *rose* is an array whose last two axes are [sector, (frequency, A in m/s, k)]. Its frequencies add
up to 1. A rose of NaN means that the wind is not known there.
"""

import math

import numpy as np
from scipy.optimize import brentq
from scipy.special import gamma

from windlayout.arrays import Floats

FREQUENCY, SCALE, SHAPE = range(3)
_SHAPES = (0.5, 30.0)  # what a fit may return; real winds lie between 1 and 4


def sector_means_ms(rose: Floats) -> Floats:
    return rose[..., SCALE] * gamma(1 + 1 / rose[..., SHAPE])


def mean_speed_ms(rose: Floats) -> Floats:
    return (rose[..., FREQUENCY] * sector_means_ms(rose)).sum(axis=-1)


def fit_moments(mean_ms: Floats, deviation_ms: Floats) -> tuple[Floats, Floats]:
    """A and k with exactly this mean, and about this standard deviation: k = (σ/mean)^−1.086."""
    shape = np.clip(np.maximum(deviation_ms / mean_ms, 1e-3) ** -1.086, *_SHAPES)
    return mean_ms / gamma(1 + 1 / shape), shape


def fit_histogram(edges_ms: Floats, probability: Floats) -> tuple[float, float]:
    """A and k with the histogram's power density and its share of time above the mean speed.

    This is the method of the European Wind Atlas (Troen and Petersen 1989). Unlike a fit to all bins
    alike, it is true to the speeds that carry the energy. `edges_ms` has one more entry than there are bins.
    """
    lower, upper = edges_ms[:-1], edges_ms[1:]
    mean = float(probability @ (lower + upper)) / 2
    mean_cube = float(probability @ ((lower + upper) / 2) ** 3)
    above_mean = 1 - float(np.interp(mean, upper, np.cumsum(probability), left=0))

    def scale(shape: float) -> float:
        return (mean_cube / math.gamma(1 + 3 / shape)) ** (1 / 3)

    def excess(shape: float) -> float:
        return math.exp(-((mean / scale(shape)) ** shape)) - above_mean

    if excess(_SHAPES[0]) * excess(_SHAPES[1]) < 0:
        shape = brentq(excess, *_SHAPES)
    else:
        shape = min(_SHAPES, key=lambda limit: abs(excess(limit)))
    return scale(shape), shape
