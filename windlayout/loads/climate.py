"""The wind that loads are weighted by: a class of IEC 61400-1, or a turbine's own; and the classes' turbulence."""

import math
from typing import NamedTuple

import numpy as np

from windlayout.arrays import Floats
from windlayout.wind.weibull import bin_shares

REFERENCE_SPEEDS_MS = {"I": 50.0, "II": 42.5, "III": 37.5}
REFERENCE_TURBULENCE = {"A+": 0.18, "A": 0.16, "B": 0.14, "C": 0.12}


class Climate(NamedTuple):
    name: str
    rose: Floats
    """[sector, (frequency, A, k)]"""

    def shares(self, edges_ms: Floats) -> Floats:
        """Of the time, between each two speeds."""
        parts = [share * bin_shares(edges_ms, scale, shape) for share, scale, shape in self.rose.tolist() if share]
        return np.sum(parts, axis=0)


class IecClass(NamedTuple):
    wind: str = "II"
    turbulence: str = "A"

    @property
    def mean_speed_ms(self) -> float:
        return 0.2 * REFERENCE_SPEEDS_MS[self.wind]

    @property
    def climate(self) -> Climate:
        return Climate(f"class {self.wind}", np.array([[1, self.mean_speed_ms / math.gamma(1.5), 2]]))

    def normal_sigma_ms(self, speed_ms: float) -> float:
        return REFERENCE_TURBULENCE[self.turbulence] * (0.75 * speed_ms + 5.6)

    def extreme_sigma_ms(self, speed_ms: float, c: float = 2.0) -> float:
        """With c varied everywhere that it stands (Kim et al. 2012)."""
        return (
            c * REFERENCE_TURBULENCE[self.turbulence] * (0.072 * (self.mean_speed_ms / c + 3) * (speed_ms / c - 4) + 10)
        )
