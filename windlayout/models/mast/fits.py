"""Five ways to fit a Weibull's A and k to a sample, and how well each does."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy

from windlayout.models.mast.sample import Sample
from windlayout.models.wind.weibull import SHAPES, bin_shares, fit_histogram, fit_moments


def least_squares(sample: Sample) -> tuple[float, float]:
    """Fit a line through ln(−ln(1 − F)) over ln u at the bins' upper edges, as in the Gasiri study."""
    below = np.cumsum(sample.histogram())
    usable = (below > 0) & (below < 1 - 1e-9)
    if len(np.unique(below[usable])) < 2:
        return moments(sample)
    shape, intercept = np.polyfit(np.log(sample.edges_ms[1:][usable]), np.log(-np.log1p(-below[usable])), 1)
    return math.exp(-intercept / shape), float(shape)


def maximum_likelihood(sample: Sample) -> tuple[float, float]:
    """Fit by maximum likelihood to the speeds above 0."""
    windy = sample.speed_ms > 0
    shares = sample.weight[windy] / sample.weight[windy].sum()
    logs = np.log(sample.speed_ms[windy])
    mean_log = float(np.einsum("i,i", logs, shares))
    logs -= mean_log

    def mean_power(shape: float) -> float:
        powers = shape * logs
        return float(np.einsum("i,i", np.exp(powers, out=powers), shares))

    best = scipy.optimize.minimize_scalar(lambda k: math.log(mean_power(k) / k), bounds=SHAPES, options={"xatol": 1e-7})
    return math.exp(mean_log) * mean_power(best.x) ** (1 / best.x), float(best.x)


def moments(sample: Sample) -> tuple[float, float]:
    scale, shape = fit_moments(*np.array([sample.power_mean(1)]).T)
    return float(scale[0]), float(shape[0])


def wasp(sample: Sample) -> tuple[float, float]:
    return fit_histogram(sample.edges_ms, sample.histogram())


def rayleigh(sample: Sample) -> tuple[float, float]:
    return sample.mean(sample.speed_ms) / math.gamma(1.5), 2.0


METHODS: dict[str, Callable[[Sample], tuple[float, float]]] = {
    "wasp": wasp,
    "least-squares": least_squares,
    "maximum-likelihood": maximum_likelihood,
    "moments": moments,
    "rayleigh": rayleigh,
}


class Fit(NamedTuple):
    method: str
    a_ms: float
    k: float
    r_squared: float
    """R² of the fitted distribution against the histogram."""
    mean_error_pct: float
    power_density_error_pct: float

    @classmethod
    def of(cls, sample: Sample, method: str) -> "Fit":
        if not sample.speed_ms.any():
            return cls(method, *[math.nan] * 5)
        scale, shape = METHODS[method](sample)
        shares = sample.histogram()
        residual = ((shares - bin_shares(sample.edges_ms, scale, shape)) ** 2).sum()
        total = shares.var() * len(shares)
        errors = (100 * (scale**n * math.gamma(1 + n / shape) / sample.mean(sample.speed_ms**n) - 1) for n in (1, 3))
        return cls(method, scale, shape, float(1 - residual / total) if total else math.nan, *errors)
