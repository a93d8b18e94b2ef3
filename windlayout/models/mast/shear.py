"""Wind shear: how the speed grows with height, from anemometers at several heights."""

import math
from dataclasses import dataclass

import numpy as np

from windlayout.core.arrays import Bools, Floats
from windlayout.models.mast.records import Records
from windlayout.models.mast.sample import sector_of
from windlayout.models.wind.sectors import Sectors
from windlayout.models.wind.shear import MIN_SPAN

MIN_SPEED_MS = 3.0
"""Lighter winds yield no energy, and cups measure them badly."""
_MIN_SECTOR_RECORDS = 30


@dataclass(frozen=True, eq=False)
class Shear:
    exponent: float
    roughness_length_m: float
    """The z0 of the fitted log law; NaN if the wind does not grow with height."""
    heights_m: Floats
    speeds_ms: Floats
    """The mean profile, scaled to the first anemometer's mean."""
    sectors: Sectors
    by_sector: Floats
    """The exponent of each sector, or the overall one where a sector has too few records."""

    @classmethod
    def of(cls, records: Records, sectors: Sectors) -> "Shear | None":
        """Fit the shear, or return None if there are no concurrent records at two heights."""
        measured = records.is_measured
        heights_m, ratios = _profile(records, measured, 1)
        if math.isnan(exponent := _exponent(heights_m, ratios)):
            return None
        slope, at_one_m = np.polyfit(np.log(heights_m), ratios, 1)
        sector = sector_of(records.direction_deg, sectors)
        profiles = (
            _profile(records, measured & (sector == index), _MIN_SECTOR_RECORDS) for index in range(sectors.size)
        )
        by_sector = np.nan_to_num([_exponent(*profile) for profile in profiles], nan=exponent)
        length_m = math.exp(-at_one_m / slope) if slope > 0 else math.nan
        speeds_ms = ratios * records.weights.mean(records.speeds_ms[0])
        return cls(exponent, length_m, heights_m, speeds_ms, sectors, by_sector)

    def laws(self, heights_m: Floats) -> dict[str, Floats]:
        """Return the speeds at these heights by the fitted power law and log law, keyed by the law's name."""
        measured, logs = np.log(self.heights_m), np.log(heights_m)
        return {
            "Power law": np.exp(np.polyval(np.polyfit(measured, np.log(self.speeds_ms), 1), logs)),
            "Log law": np.polyval(np.polyfit(measured, self.speeds_ms, 1), logs),
        }

    def exponents(self, direction_deg: Floats) -> Floats:
        return np.append(self.by_sector, self.exponent)[sector_of(direction_deg, self.sectors)]


def _profile(records: Records, chosen: Bools, min_records: int) -> tuple[Floats, Floats]:
    """Return the heights, and each one's mean speed over the first anemometer's in their concurrent records."""
    first = records.speeds_ms[0]
    windy = chosen & (first > MIN_SPEED_MS)
    common = (records.speeds_ms > MIN_SPEED_MS) & windy
    enough = common.sum(axis=1) >= min_records
    # A second cup at a height is already in the first's speeds, and a height with few records counts only if it must.
    if records.corrected:
        rows = records.level_rows if len(records.level_rows) > 1 else list(records.level_shares)
        enough &= np.isin(np.arange(len(enough)), rows)
    weights = records.weights.values

    def ratio(row: int) -> float:
        weight = 1.0 if weights is None else weights[common[row]]
        return float((records.speeds_ms[row, common[row]] * weight).sum() / (first[common[row]] * weight).sum())

    return records.heights_m[enough], np.array([ratio(row) for row in np.flatnonzero(enough).tolist()])


def _exponent(heights_m: Floats, ratios: Floats) -> float:
    if not len(heights_m) or not heights_m.max() >= MIN_SPAN * heights_m.min():
        return math.nan
    return float(np.polyfit(np.log(heights_m), np.log(ratios), 1)[0])
