"""The wind observed at one point."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from windlayout.core.arrays import Floats
from windlayout.models.wind.fields import UniformField
from windlayout.models.wind.histogram import Histogram
from windlayout.models.wind.sectors import Sectors, slices
from windlayout.models.wind.weibull import fit_histogram


@dataclass(frozen=True, eq=False)
class WindClimate:
    title: str
    height_m: float
    sectors: Sectors
    edges_ms: Floats
    """The edges of the speed bins, beginning at 0."""
    probability: Floats
    """The share of time in each [sector, bin], adding up to 1."""
    lon_lat: tuple[float, float] | None = None
    """Where the file says that it was observed, which may be wrong."""

    @property
    def centres_ms(self) -> Floats:
        return (self.edges_ms[:-1] + self.edges_ms[1:]) / 2

    def moments(self, power: int) -> Floats:
        """Return each sector's contribution to the mean of speed**power; for power 0, its frequency."""
        return self.probability @ self.centres_ms**power

    @property
    def mean_speed_ms(self) -> float:
        return float(self.moments(1).sum())

    def in_sectors(self, sectors: Sectors) -> "WindClimate":
        pieces = slices(sectors, self.sectors)
        probability = np.zeros((sectors.size, len(self.centres_ms)))
        np.add.at(probability, pieces.direction, self.probability[pieces.sector] * pieces.share[:, None])
        return replace(self, sectors=sectors, probability=probability)

    def as_field(self, finer: "WindClimate | None" = None) -> UniformField:
        """Return the climate as the wind everywhere: a Weibull fit to each sector, and its table or a finer one."""
        fits = [fit_histogram(self.edges_ms, shares) for shares in self._shares_in_sectors()]
        rose = np.column_stack([[bins.sum() for bins in self.probability], fits])
        table = finer or self
        histogram = Histogram.of(table.edges_ms, table._shares_in_sectors(), rose)
        return UniformField(self.height_m, self.sectors, rose, histogram=histogram)

    def _shares_in_sectors(self) -> Floats:
        """Return each bin's share of its sector. An empty sector gets the shares of all."""
        overall = self.probability.sum(axis=0)
        return np.array([bins / bins.sum() if bins.any() else overall for bins in self.probability])


@dataclass(frozen=True, eq=False)
class TurbulenceTable:
    sectors: Sectors
    speed_ms: Floats
    intensity: Floats
    """The turbulence intensity by [sector, speed], as a fraction; NaN where it is not known."""

    @cached_property
    def filled(self) -> "TurbulenceTable":
        """The table without gaps. A gap takes the mean of the other sectors, and a speed that all lack is dropped."""
        known = ~np.isnan(self.intensity)
        overall = np.nansum(self.intensity, axis=0) / np.maximum(known.sum(axis=0), 1)
        has_data = known.any(axis=0)
        intensity = np.where(known, self.intensity, overall)
        return TurbulenceTable(self.sectors, self.speed_ms[has_data], intensity[:, has_data])


def plausible_lon_lat(longitude: float | None, latitude: float | None) -> tuple[float, float] | None:
    """Return the position, or None for the zeros or projected metres that files often hold in its place."""
    if longitude is None or latitude is None or abs(longitude) > 360 or abs(latitude) > 90:
        return None
    return (longitude, latitude) if longitude or latitude else None
