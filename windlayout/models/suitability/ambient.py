"""The ambient turbulence of IEC 61400-1, edition 3, Annex D: the mean σ plus 1.28 standard deviations of σ."""

from dataclasses import dataclass, replace

import numpy as np

from windlayout.core.arrays import Bools, Floats
from windlayout.models.mast.records import Records
from windlayout.models.mast.sample import sector_of
from windlayout.models.mast.turbulence import OPERATING_MS, QUANTILE_90, group_means
from windlayout.models.wind.climate import TurbulenceTable
from windlayout.models.wind.sectors import Sectors

SPEEDS_MS = np.arange(1.0, 33)
_MIN_RECORDS = 50  # in a bin; the spread of fewer is too uncertain
_MIN_BINS = 3
_SPREAD_MS = 1.4  # the standard deviation of σ per unit of intensity at 15 m/s, in the normal turbulence model


@dataclass(frozen=True, eq=False)
class AmbientTurbulence:
    basis: str
    sectors: Sectors
    sigma_ms: Floats
    """The representative σ by [sector, speed], at `SPEEDS_MS`."""
    mean_ms: Floats
    """The mean σ, likewise."""

    @property
    def spread_ms(self) -> Floats:
        """The standard deviation of σ."""
        return (self.sigma_ms - self.mean_ms) / QUANTILE_90

    def scaled(self, factor: float) -> "AmbientTurbulence":
        return replace(self, sigma_ms=factor * self.sigma_ms, mean_ms=factor * self.mean_ms)

    @classmethod
    def typed(cls, intensity: float) -> "AmbientTurbulence":
        """Build from the mean intensity at 15 m/s, varying with speed as in the normal turbulence model."""
        mean_ms = intensity * (0.75 * SPEEDS_MS[None] + 3.8)
        sigma_ms = mean_ms + QUANTILE_90 * _SPREAD_MS * intensity
        return cls(f"a typed intensity of {intensity:g} at 15 m/s", Sectors(1), sigma_ms, mean_ms)

    @classmethod
    def from_table(cls, name: str, table: TurbulenceTable) -> "AmbientTurbulence | None":
        """Build from mean intensities, with the normal turbulence model's spread. Return None if none is known."""
        filled = table.filled
        if not len(filled.speed_ms):
            return None
        mean = np.array([np.interp(SPEEDS_MS, filled.speed_ms, row) for row in filled.intensity])
        mean_ms = mean * SPEEDS_MS
        return cls(name, table.sectors, mean_ms + QUANTILE_90 * _SPREAD_MS * mean[:, SPEEDS_MS == 15], mean_ms)

    @classmethod
    def measured(cls, name: str, records: Records, sectors: Sectors) -> "AmbientTurbulence | None":
        """Build from a mast's standard deviations, or return None if they are too few.

        A sector with few records at a speed takes the value of all sectors. A speed with few takes a fitted line's.
        """
        speed = np.floor(records.speeds_ms[0] + 0.5)
        known = (speed >= SPEEDS_MS[0]) & (speed <= SPEEDS_MS[-1]) & ~np.isnan(records.deviation_ms)
        column = (speed[known] - 1).astype(int)
        sigma_ms = records.deviation_ms[known]
        weights = np.ones(len(sigma_ms)) if records.weights.values is None else records.weights.values[known]
        count = len(SPEEDS_MS)
        overall = _representative_and_mean(column, sigma_ms, weights, count)
        fitted = ~np.isnan(overall[0]) & (OPERATING_MS[0] <= SPEEDS_MS)
        if np.count_nonzero(fitted) < _MIN_BINS:
            return None
        overall = np.array([_continued(by_speed, fitted) for by_speed in overall])
        cell = sector_of(records.direction_deg[known], sectors) * count + column
        by_cell = _representative_and_mean(cell, sigma_ms, weights, (sectors.size + 1) * count)
        by_sector = by_cell.reshape(2, -1, count)[:, :-1]
        representative_ms, mean_ms = np.where(np.isnan(by_sector), overall[:, None], by_sector)
        return cls(f"the mast {name}", sectors, representative_ms, np.minimum(mean_ms, representative_ms))


def _representative_and_mean(group: np.ndarray, sigma_ms: Floats, weights: Floats, groups: int) -> Floats:
    weight, first, second = (group_means(group, weights * sigma_ms**power, groups, _MIN_RECORDS) for power in range(3))
    mean = first / weight
    square = second / weight
    return np.array([mean + QUANTILE_90 * np.sqrt(np.maximum(square - mean**2, 0)), mean])


def _continued(sigma_ms: Floats, fitted: Bools) -> Floats:
    """Fill the speeds without a value from a line through the `fitted` ones."""
    line = np.polyval(np.polyfit(SPEEDS_MS[fitted], sigma_ms[fitted], 1), SPEEDS_MS)
    return np.where(np.isnan(sigma_ms), np.maximum(line, np.nanmin(sigma_ms)), sigma_ms)
