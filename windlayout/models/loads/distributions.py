"""Gumbel's and Weibull's distributions, each fitted in three ways.

A fit takes the sorted values and rows of weights, and gives a distribution for each row. So a bootstrap is one call.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import scipy

from windlayout.core.arrays import Floats

_SHAPES = np.geomspace(50, 0.5, 400)
_GOLDEN = (np.sqrt(5) - 1) / 2


class Distribution(NamedTuple):
    """A Gumbel or three-parameter Weibull distribution, whose parameters are arrays that broadcast."""

    location: Floats
    scale: Floats
    shape: Floats | None = None
    """None for a Gumbel distribution."""

    @classmethod
    def joined(cls, parts: Sequence["Distribution"]) -> "Distribution":
        return cls(*(np.concatenate(rows) for rows in zip(*parts, strict=True) if rows[0] is not None))

    def log_cdf(self, load: Floats) -> Floats:
        reduced = (load - self.location) / self.scale
        if self.shape is None:
            return -np.exp(-reduced.clip(-100))
        return np.log1p(-np.exp(-(reduced.clip(1e-6, 1e4) ** self.shape).clip(1e-15)))

    def quantile(self, probability: float) -> Floats:
        if self.shape is None:
            return self.location - self.scale * np.log(-np.log(probability))
        return self.location + self.scale * (-np.log1p(-probability)) ** (1 / self.shape)


def _mean(values: Floats, weights: Floats) -> Floats:
    return np.einsum("ij,ij->i", np.broadcast_to(values, weights.shape), weights)[:, None]


def _moments(values: Floats, weights: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the weighted mean, standard deviation and skewness."""
    centre = values.mean()
    first, second, third = (weights @ (values - centre)[:, None] ** power for power in (1, 2, 3))
    deviation = np.sqrt(np.maximum(second - first**2, 1e-12 * values.var()))
    return centre + first, deviation, (third - 3 * first * second + 2 * first**3) / deviation**3


def _positions(weights: Floats) -> Floats:
    """Return Hazen's plotting positions."""
    least = 0.5 / weights.shape[1]
    return (weights.cumsum(axis=1) - weights / 2).clip(least, 1 - least)


def _line(x: Floats, y: Floats, weights: Floats) -> tuple[Floats, Floats, Floats]:
    """Fit y against x. Return the intercept, the slope, and the variance of y that the line explains."""
    middle = _mean(x, weights)
    off = (x - middle) * weights
    covariance, variance = (off @ y)[:, None], np.maximum(_mean(x, off), 1e-300)
    return weights @ y[:, None] - covariance / variance * middle, covariance / variance, covariance**2 / variance


def _maximised(merit: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    """Return where `merit` is largest, by golden-section search in all rows at once."""
    inner = low + _GOLDEN * (high - low)
    score = merit(inner)
    for _ in range(15):
        trial = low + high - inner
        trial_score = merit(trial)
        is_better = trial_score > score
        inner, other = np.where(is_better, trial, inner), np.where(is_better, inner, trial)
        low, high = np.where(other < inner, other, low), np.where(other < inner, high, other)
        score = np.maximum(trial_score, score)
    return inner


def gumbel_moments(values: Floats, weights: Floats) -> Distribution:
    mean, deviation, _ = _moments(values, weights)
    scale = deviation * np.sqrt(6) / np.pi
    return Distribution(mean - np.euler_gamma * scale, scale)


def gumbel_least_squares(values: Floats, weights: Floats) -> Distribution:
    location, scale, _ = _line(-np.log(-np.log(_positions(weights))), values, weights)
    return Distribution(location, np.maximum(scale, 1e-6 * values.std()))


def _likelihood_rate(values: Floats, weights: Floats, rate: Floats, steps: int) -> tuple[Floats, Floats]:
    """Solve 1/rate = mean − (the mean weighted by exp(−rate × value)) by Newton's steps.

    Return the rate and the sum of those weights. This is the likelihood equation for Gumbel's 1/scale, and on minus
    the logarithms for Weibull's shape. No value may be negative.
    """
    mean = _mean(values, weights)
    for _ in range(steps):
        tilt = weights * np.exp(-rate * values)
        total = tilt.sum(axis=1, keepdims=True).clip(1e-300)
        first = _mean(values, tilt) / total
        spread = np.maximum(_mean(values * values, tilt) / total - first**2, 0)
        rate = (rate - (mean - first - 1 / rate) / (spread + 1 / rate**2)).clip(rate / 3, 3 * rate)
    return rate, _mean(np.exp(-rate * values), weights).clip(1e-300)


def gumbel_likelihood(values: Floats, weights: Floats) -> Distribution:
    rate, total = _likelihood_rate(values - values[0], weights, 1 / gumbel_moments(values, weights).scale, 6)
    return Distribution(values[0] - np.log(total) / rate, 1 / rate)


def weibull_moments(values: Floats, weights: Floats) -> Distribution:
    mean, deviation, skewness = _moments(values, weights)
    one, two, three = (scipy.special.gamma(1 + power / _SHAPES) for power in (1, 2, 3))
    shape = np.interp(skewness, (three - 3 * one * two + 2 * one**3) / (two - one**2) ** 1.5, _SHAPES)
    scale = deviation / np.sqrt(scipy.special.gamma(1 + 2 / shape) - scipy.special.gamma(1 + 1 / shape) ** 2)
    return Distribution(mean - scale * scipy.special.gamma(1 + 1 / shape), scale, shape)


def weibull_least_squares(values: Floats, weights: Floats) -> Distribution:
    """Fit a line to the values against their quantiles, with the shape that makes it fit best."""
    paper = np.log(-np.log1p(-_positions(weights)))
    ends = np.log(_SHAPES[[-1, 0], None, None]) + 0 * weights[:, :1]
    shape = np.exp(
        _maximised(lambda log_shape: _line(np.exp(paper / np.exp(log_shape)), values, weights)[2], ends[0], ends[1])
    )
    location, scale, _ = _line(np.exp(paper / shape), values, weights)
    return Distribution(location, np.maximum(scale, 1e-6 * values.std()), shape)


def weibull_likelihood(values: Floats, weights: Floats) -> Distribution:
    """Fit by maximum likelihood. The location stays below the least value, where the likelihood is unbounded."""
    spread = values.std()
    found = {}

    def likelihood(log_gap: Floats) -> Floats:
        location = values[0] - spread * np.exp(log_gap)
        top = np.log(values[-1] - location)
        depth = top - np.log(values - location)
        mean = _mean(depth, weights)
        start = 1.28 / np.sqrt(np.maximum(_mean(depth * depth, weights) - mean**2, 1e-12))
        shape, total = _likelihood_rate(depth, weights, start, 3)
        found["last"] = Distribution(location, np.exp(top + np.log(total) / shape), shape)
        return np.log(shape) - np.log(total) - top - (shape - 1) * mean

    one = np.ones((len(weights), 1))
    likelihood(_maximised(likelihood, np.log(0.1 / len(values)) * one, np.log(20) * one))
    return found["last"]


Fitter = Callable[[Floats, Floats], Distribution]
FITS: dict[str, tuple[str, Fitter]] = {
    "gumbel_mom": ("Gumbel, moments", gumbel_moments),
    "gumbel_ls": ("Gumbel, least squares", gumbel_least_squares),
    "gumbel_mle": ("Gumbel, likelihood", gumbel_likelihood),
    "weibull3_mom": ("Weibull, moments", weibull_moments),
    "weibull3_ls": ("Weibull, least squares", weibull_least_squares),
    "weibull3_mle": ("Weibull, likelihood", weibull_likelihood),
}
