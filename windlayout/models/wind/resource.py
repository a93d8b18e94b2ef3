"""The wind at any position and height, put together from all of a project's wind files."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from windlayout.core.arrays import Bools, Floats
from windlayout.core.errors import InputError
from windlayout.core.simd.compiling import kernel
from windlayout.models.terrain.surface import nearest_points_in
from windlayout.models.wind.fields import AT_POINT_M, PointField, SpeedTable, UniformField, WindField
from windlayout.models.wind.histogram import Histogram
from windlayout.models.wind.sectors import Sectors
from windlayout.models.wind.shear import WindShear
from windlayout.models.wind.weibull import FREQUENCY, SCALE, mean_speed_ms, sector_means_ms


class LocalWind(NamedTuple):
    roses: Floats
    """The wind by [point, sector, (frequency, A, k)]; NaN where it is not known."""
    below: np.ndarray
    above: np.ndarray
    """`below` and `above` index the fields between which each point lies. They are equal if it was extrapolated."""


@dataclass(frozen=True, eq=False)
class WindResource:
    fields: tuple[WindField, ...]
    """Where two fields at one height overlap, the later one holds."""
    coverage: shapely.Geometry | None
    """The area in which the wind is known; None for everywhere."""
    only_sector: int | None = None
    """The one sector that the roses hold, after `in_sector`."""

    @classmethod
    def of(cls, fields: Sequence[WindField]) -> "WindResource":
        """Combine wind fields. Uniform ones are used only if none of the fields varies over the site."""
        chosen = [field for field in fields if not isinstance(field, UniformField)] or list(fields)
        if len({field.sectors for field in chosen}) > 1:
            found = ", ".join(f"{field.sectors.size} at {field.height_m:g} m" for field in chosen)
            raise InputError(f"Wind files that are used together must have the same sectors; these have {found}.")
        if len(chosen) > 1 and any(np.isnan(field.height_m) or getattr(field, "table", None) for field in chosen):
            raise InputError("A wind without a height, or a table of speeds, cannot be used with other wind files.")
        areas = [area for field in chosen if (area := field.coverage()) is not None]
        return cls(tuple(chosen), shapely.union_all(areas) if areas else None)

    @property
    def sectors(self) -> Sectors:
        return self.fields[0].sectors

    @property
    def is_uniform(self) -> bool:
        return self.coverage is None

    @property
    def heights_m(self) -> Floats:
        return np.array([field.height_m for field in self.fields], dtype=float)

    @property
    def speed_table(self) -> SpeedTable | None:
        first = self.fields[0]
        return first.table if isinstance(first, UniformField) else None

    def in_sector(self, sector: int) -> "WindResource":
        return replace(self, fields=tuple(field.in_sector(sector) for field in self.fields), only_sector=sector)

    def turned(self, angle_deg: float) -> "WindResource":
        """Return the wind with an angle added to all its directions."""
        fields = tuple(replace(field, sectors=field.sectors.turned(angle_deg)) for field in self.fields)
        return replace(self, fields=fields) if angle_deg else self

    def histograms(self, height_m: Floats) -> Iterator[tuple[Bools, Histogram]]:
        """Yield each measured table, with a mask of the heights to which its own is the nearest."""
        if any(field.histogram for field in self.fields):
            latest_first = np.abs(np.log(height_m[:, None] / self.heights_m[::-1]))
            nearest = len(self.fields) - 1 - latest_first.argmin(axis=1)
            for index in np.unique(nearest):
                if histogram := self.fields[index].histogram:
                    yield nearest == index, histogram

    def mean_speeds_ms(self, roses: Floats, height_m: Floats) -> Floats:
        """Return the mean speed of roses that were sampled at these heights, by the measured table if there is one."""
        means_ms = sector_means_ms(roses)
        for chosen, histogram in self.histograms(height_m):
            means_ms[chosen] = histogram.means_ms(roses[chosen])
        return (roses[..., FREQUENCY] * means_ms).sum(axis=-1)

    def shear_between_levels(self, points: Floats, height_m: Floats) -> Floats:
        """Return the shear exponent between the two levels around or nearest each height; NaN without two there."""
        levels_m = np.unique(self.heights_m)
        upper = np.searchsorted(levels_m, height_m).clip(1, len(levels_m) - 1)
        low, high = (self.at(points.copy(), levels_m[level], 0.0) for level in (upper - 1, upper))
        span = np.log(self.heights_m[high.above] / self.heights_m[low.below])
        growth = np.log(mean_speed_ms(high.roses) / mean_speed_ms(low.roses))
        is_blend = (low.below != low.above) | (high.below != high.above)
        span = np.where(is_blend, np.log(levels_m[upper] / levels_m[upper - 1]), span)
        return growth / np.where(span > 0, span, np.nan)

    def nearest_known(self, points: Floats) -> Floats:
        """Return, for each point, the nearest position at which the wind is known."""
        return nearest_points_in(self._well_inside, points)

    @cached_property
    def _well_inside(self) -> shapely.Geometry:
        return shapely.buffer(self.coverage, -0.1)

    def at(self, points: Floats, height_m: Floats, shear: WindShear | float) -> LocalWind:
        """Return the wind at points: linear in ln z between two heights, and with a power law for A beyond them."""
        sampled = np.stack([field.roses_at(points) for field in self.fields])
        if np.isnan(self.fields[0].height_m):
            only = np.zeros(len(points), dtype=np.int64)
            return LocalWind(sampled[0], only, only)
        if not isinstance(shear, WindShear) or not shear.source:
            exponent = float(shear.exponent if isinstance(shear, WindShear) else shear)
            return _between_heights(sampled, self.heights_m, height_m, exponent)
        wind = _between_heights(sampled, self.heights_m, height_m, 0.0)
        ratio = height_m / self.heights_m[wind.below]
        if (lifted := (wind.below == wind.above) & (wind.below >= 0) & (ratio != 1)).any():
            directions_deg = self.sectors.centres_deg[slice(None) if self.only_sector is None else [self.only_sector]]
            exponents = shear.by_direction(points[lifted], height_m[lifted], directions_deg)
            wind.roses[lifted, :, SCALE] *= ratio[lifted, None] ** exponents
        return wind

    def is_lifted(self, wind: LocalWind, height_m: Floats, tolerance_m: float = 0.05) -> Bools:
        """Return True for each point that lies above or below all heights at which its wind is known."""
        return (wind.below == wind.above) & (np.abs(self.heights_m[wind.below] - height_m) > tolerance_m)

    def between_points(self, points: Floats, wind: LocalWind) -> Bools:
        """Return True for each point whose wind was interpolated between the sites of an irregular file."""
        between = np.zeros(len(points), dtype=bool)
        for index, field in enumerate(self.fields):
            if isinstance(field, PointField):
                used = (wind.below == index) | (wind.above == index)
                between |= used & (field.distance_m(points) > AT_POINT_M)
        return between


def _between_heights(sampled: Floats, levels_m: Floats, height_m: Floats, shear_exponent: float) -> LocalWind:
    wind = LocalWind(np.full(sampled.shape[1:], np.nan), np.full(len(height_m), -1), np.full(len(height_m), -1))
    _blend_heights(sampled, levels_m, height_m, shear_exponent, wind)
    return wind


@kernel
def _blend_heights(sampled: Floats, levels_m: Floats, height_m: Floats, shear_exponent: float, wind: LocalWind) -> None:
    roses, below, above = wind
    for p in range(len(height_m)):
        height = height_m[p]
        low = high = -1
        for index in range(len(levels_m)):
            level = levels_m[index]
            if not np.isnan(sampled[index, p, 0, 0]):
                if level <= height and (low < 0 or level >= levels_m[low]):
                    low = index
                if level >= height and (high < 0 or level <= levels_m[high]):
                    high = index
        if low < 0 or high < 0:
            low = high = high if low < 0 else low
        if low < 0:
            continue
        share = 0.0
        shear = 1.0
        if low == high:
            shear = (height / levels_m[low]) ** shear_exponent
        else:
            share = np.log(height / levels_m[low]) / np.log(levels_m[high] / levels_m[low])
        for sector in range(sampled.shape[2]):
            for item in range(3):
                lower, upper = sampled[low, p, sector, item], sampled[high, p, sector, item]
                roses[p, sector, item] = lower + share * (upper - lower)
            roses[p, sector, SCALE] *= shear
        below[p], above[p] = low, high
