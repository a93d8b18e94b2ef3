"""The wind observed at one point."""

from dataclasses import dataclass

import numpy as np

from windlayout.arrays import Floats
from windlayout.wind.fields import UniformField
from windlayout.wind.sectors import Sectors
from windlayout.wind.weibull import fit_histogram


@dataclass(frozen=True, eq=False)
class WindClimate:
    title: str
    height_m: float
    sectors: Sectors
    edges_ms: Floats
    """Of the speed bins, beginning at 0."""
    probability: Floats
    """[sector, bin], adding up to 1."""

    @property
    def mean_speed_ms(self) -> float:
        return float(self.probability.sum(axis=0) @ (self.edges_ms[:-1] + self.edges_ms[1:])) / 2

    def as_field(self) -> UniformField:
        """A Weibull for each sector, taken to hold everywhere."""
        overall = self.probability.sum(axis=0)
        rose = [
            (bins.sum(), *fit_histogram(self.edges_ms, bins / bins.sum() if bins.any() else overall))
            for bins in self.probability
        ]
        return UniformField(self.height_m, self.sectors, np.array(rose))
