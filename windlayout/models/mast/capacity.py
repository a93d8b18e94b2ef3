"""Capacity factors after Kang (2003), from a wind's mean and deviation and a turbine's three speeds."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from windlayout.core.arrays import Floats
from windlayout.core.errors import InputError
from windlayout.models.mast.sample import Sample
from windlayout.models.wind.weibull import fit_moments

POWERS = (1, 2, 3)
_RAYLEIGH_MEAN_PER_MODE = 1.253  # √(π/2), rounded as Kang has it


@dataclass(frozen=True)
class IdealCurve:
    """Power rises with the cube of speed to rated, and holds until cut-out. The defaults are Kang's."""

    cut_in_ms: float = 3.5
    rated_ms: float = 15.0
    cut_out_ms: float = 25.0

    def __post_init__(self) -> None:
        if not 0 <= self.cut_in_ms < self.rated_ms <= self.cut_out_ms <= 100:
            raise InputError("Cut-in, rated and cut-out speed must rise in that order, from 0 to 100 m/s.")

    def share_at(self, speed_ms: Floats) -> Floats:
        """Return the power at each speed, as a share of rated power."""
        running = (speed_ms >= self.cut_in_ms) & (speed_ms <= self.cut_out_ms)
        return running * np.minimum(speed_ms / self.rated_ms, 1) ** 3

    def capacity_factor(self, scale_ms: float, shape: float) -> float:
        """Return the capacity factor in a Weibull wind, in closed form by the incomplete gamma function."""
        start, rated, stop = (np.array([self.cut_in_ms, self.rated_ms, self.cut_out_ms]) / scale_ms) ** shape
        order = 1 + 3 / shape
        rising = (
            (scale_ms / self.rated_ms) ** 3
            * scipy.special.gamma(order)
            * (scipy.special.gammainc(order, rated) - scipy.special.gammainc(order, start))
        )
        return float(rising + math.exp(-rated) - math.exp(-stop))


def weibull_of(mean_ms: float, deviation_ms: float) -> tuple[float, float]:
    scale, shape = fit_moments(np.array(mean_ms), np.array(deviation_ms))
    return float(scale), float(shape)


def rayleigh_of(mean_ms: float, deviation_ms: float) -> tuple[float, float]:
    """Return the Weibull A and k of the Rayleigh distribution with this mean. The deviation is ignored."""
    return math.sqrt(2) * mean_ms / _RAYLEIGH_MEAN_PER_MODE, 2.0


def variants(sample: Sample) -> Iterator[tuple[float, float]]:
    """Yield A and k of Kang's six distributions, in the order of the fields of `CapacityFactors`."""
    return (fit(*sample.power_mean(power)) for fit in (rayleigh_of, weibull_of) for power in POWERS)


class CapacityFactors(NamedTuple):
    """Capacity factors as fractions: from the records, and from fits to the mean of speed¹, speed² or speed³."""

    period: str
    records: float
    rayleigh_1: float
    rayleigh_2: float
    rayleigh_3: float
    weibull_1: float
    weibull_2: float
    weibull_3: float

    @classmethod
    def of(cls, period: str, sample: Sample, curve: IdealCurve) -> "CapacityFactors":
        if not sample.speed_ms.any():
            return cls(period, *[math.nan] * 7)
        estimates = (curve.capacity_factor(scale_ms, shape) for scale_ms, shape in variants(sample))
        return cls(period, sample.mean(curve.share_at(sample.speed_ms)), *estimates)
