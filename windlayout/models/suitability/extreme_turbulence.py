"""The ambient turbulence that comes once in 50 years at each wind speed, to hold against the extreme turbulence model.

It lies on the environmental contour of speed and σ (the inverse first-order reliability method), with σ lognormal.
"""

import numpy as np
import scipy

from windlayout.core.arrays import Floats
from windlayout.models.suitability.ambient import SPEEDS_MS, AmbientTurbulence
from windlayout.models.suitability.turbulence import direction_shares
from windlayout.models.wind.sectors import Sectors, slices
from windlayout.models.wind.weibull import FREQUENCY, SCALE, SHAPE

_RELIABILITY_INDEX = -scipy.special.ndtri(10 / (50 * 365.25 * 24 * 60))  # 4.945: one period of 10 minutes in 50 years


def extreme_sigma_ms(ambient: AmbientTurbulence, sectors: Sectors, roses: Floats) -> Floats:
    """Return σ by [turbine, speed], over all directions. It is the median σ at a speed too rare for 50 years."""
    pieces = slices(ambient.sectors, sectors)
    time = direction_shares(roses)[:, pieces.sector] * pieces.share[:, None]
    mean_ms = (time * ambient.mean_ms[pieces.direction]).sum(axis=1)
    square = (time * (ambient.mean_ms**2 + ambient.spread_ms**2)[pieces.direction]).sum(axis=1)
    log_variance = np.log(np.maximum(square / np.maximum(mean_ms**2, 1e-30), 1))
    quantile = np.sqrt(np.maximum(_RELIABILITY_INDEX**2 - scipy.special.ndtri(_exceedance(roses)) ** 2, 0))
    return mean_ms * np.exp(quantile * np.sqrt(log_variance) - log_variance / 2)


def _exceedance(roses: Floats) -> Floats:
    """Return the probability that each speed is exceeded, by [turbine, speed]."""
    frequency, scale, shape = (roses[..., item, None] for item in (FREQUENCY, SCALE, SHAPE))
    log_power = np.minimum(shape * np.log(SPEEDS_MS / np.maximum(scale, 1e-30)), 30)
    return (frequency * np.exp(-np.exp(log_power))).sum(axis=1).clip(0, 1)
