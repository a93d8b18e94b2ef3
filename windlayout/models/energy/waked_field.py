"""The waked wind at points, in one direction or averaged over a sector."""

from typing import NamedTuple

import numpy as np

from windlayout.core.arrays import Floats
from windlayout.models.energy.by_sector import arcs, checked_sectors
from windlayout.models.energy.farm import Farm, SiteConditions
from windlayout.models.wind.sectors import Sectors
from windlayout.models.wind.weibull import FREQUENCY, sector_means_ms

_SAMPLED = Sectors(180, 1.0)  # steps of 2°, a fifth of the angle that a far wake fills


class WindShown(NamedTuple):
    """One speed, from one direction or from all of the sector that holds it."""

    direction_deg: float
    speed_ms: float
    """The mean of the free speeds at the farm's hubs."""
    sector_count: int = 0
    """The number of sectors in the circle, or 0 for the single direction."""

    @property
    def direction_name(self) -> str:
        """The direction, such as `270°`, or the sector, such as `270° ± 15°`."""
        half_width = f" ± {180 / self.sector_count:g}°" if self.sector_count else ""
        return f"{round(self.direction_deg, 1):g}°{half_width}"


class WakedField:
    """The flow around a farm. Over a sector it is the mean of its directions, each weighted by its frequency."""

    def __init__(self, farm: Farm, site: SiteConditions, wind: WindShown) -> None:
        self._farm, self._site = farm, site
        self._speed_ms = wind.speed_ms
        directions_deg, self._weights = _weighted_directions(farm, site, wind)
        self._rose_sectors = farm.conditions.resource.sectors.indices_of(directions_deg).tolist()
        self._flow = farm.flow(site, directions_deg, [wind.speed_ms])

    def free_speeds_ms(self, points: Floats, height_m: float) -> Floats:
        """Return the speeds without wakes as [direction, point], or NaN where the wind is not known."""
        conditions = self._farm.conditions
        heights_m = np.full(len(points), float(height_m))
        speed_ups = {}
        for sector in set(self._rose_sectors):
            roses = conditions.resource.in_sector(sector).at(points, heights_m, conditions.shear).roses
            speed_ups[sector] = sector_means_ms(roses[:, 0]) / sector_means_ms(self._site.wind.roses[:, sector]).mean()
        return self._speed_ms * np.array([speed_ups[sector] for sector in self._rose_sectors])

    def speeds_ms(self, points: Floats, height_m: float) -> Floats:
        """Return the waked speeds at points of one height above the ground, or NaN where the wind is not known."""
        return self._waked_ms(points, height_m, self.free_speeds_ms(points, height_m))

    def deficits_pct(self, points: Floats, heights_m: Floats, hub_height_m: float) -> Floats:
        """Return what wakes and blockage take at [height, point], in per cent of the free speed at hub height."""
        free_ms = self.free_speeds_ms(points, hub_height_m)
        waked_ms = np.array([self._waked_ms(points, height_m, free_ms) for height_m in heights_m.tolist()])
        return 100 * (1 - waked_ms / (self._weights @ free_ms))

    def _waked_ms(self, points: Floats, height_m: float, free_ms: Floats) -> Floats:
        waked_ms = [self._flow.speeds_at(case, points, height_m, speeds) for case, speeds in enumerate(free_ms)]
        return self._weights @ np.array(waked_ms)


def _weighted_directions(farm: Farm, site: SiteConditions, wind: WindShown) -> tuple[Floats, Floats]:
    """Return the directions that stand for the wind, and weights that add up to 1."""
    if not wind.sector_count:
        return np.array([wind.direction_deg]), np.ones(1)
    sectors = checked_sectors(wind.sector_count)
    rose = farm.conditions.resource.sectors
    middles_deg, widths_deg = arcs(_SAMPLED, rose, sectors)
    inside = sectors.indices_of(middles_deg) == sectors.index_of(wind.direction_deg)
    frequency = site.wind.roses[..., FREQUENCY].mean(axis=0)[rose.indices_of(middles_deg[inside])]
    weights = widths_deg[inside] * (frequency if frequency.any() else 1)
    return middles_deg[inside], weights / weights.sum()
