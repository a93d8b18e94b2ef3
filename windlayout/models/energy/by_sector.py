"""A year's energy summed into sectors, from the directions that were solved."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from numbers import Integral
from typing import NamedTuple

import numpy as np

from windlayout.core.arrays import Floats, Ints, read_only
from windlayout.core.errors import InputError
from windlayout.models.energy.farm import Farm, FarmYield, SiteConditions, sum_slices
from windlayout.models.wind.sectors import Sectors, Slices, slices
from windlayout.models.wind.weibull import FREQUENCY, sector_means_ms

MAX_SECTORS = 360
MIN_DIRECTIONS = 36
"""With fewer, the gaps between the directions are wider than a wake is some diameters downwind."""

_SAME_EDGE_DEG = 1e-9


class SectorSums(NamedTuple):
    """The wind and the energy in each sector. All arrays are [sector, the farm's turbine]."""

    frequency: Floats
    mean_speed_ms: Floats
    """The mean free speed at the hub, or 0 in a sector without wind."""
    gross_mwh: Floats
    net_mwh: Floats


def checked_sectors(count: int) -> Sectors:
    """Return so many sectors, the first centred on north, or raise InputError."""
    if isinstance(count, bool) or not isinstance(count, Integral) or not 1 <= count <= MAX_SECTORS:
        raise InputError(f"The number of sectors must be a whole number from 1 to {MAX_SECTORS}, such as 12, 16 or 36.")
    return Sectors(int(count))


def arcs(*divisions: Sectors) -> tuple[Floats, Floats]:
    """Return the middles and the widths, in degrees, of the arcs into which divisions of the circle cut each other."""
    edges_deg = np.sort(np.concatenate([part.centres_deg + part.width_deg / 2 for part in divisions]) % 360)
    widths_deg = np.diff(edges_deg, append=edges_deg[0] + 360)
    is_arc = widths_deg > _SAME_EDGE_DEG
    return (edges_deg + widths_deg / 2)[is_arc] % 360, widths_deg[is_arc]


def sum_sectors(farm: Farm, site: SiteConditions, energy: FarmYield, sectors: Sectors) -> SectorSums:
    """Sum a solved year into sectors. A direction that straddles an edge gives each side the wind that lies there."""
    resource = farm.conditions.resource
    pieces, solved_in = _pieces(farm.directions, resource.sectors, sectors)

    def summed(by_rose_sector: Floats, factor: Floats | None = None) -> Floats:
        return sum_slices(pieces, by_rose_sector, factor, sectors.size)[:, farm.own]

    roses = site.wind.roses
    means_ms = sector_means_ms(roses)
    for chosen, histogram in resource.histograms(farm.hub_height_m):
        means_ms[chosen] = histogram.means_ms(roses[chosen])
    frequency = summed(roses[..., FREQUENCY].T)
    weighted_ms = summed((roses[..., FREQUENCY] * means_ms).T)
    mean_speed_ms = np.divide(weighted_ms, frequency, out=np.zeros_like(frequency), where=frequency > 0)
    gross_mwh = summed(energy.year.binned_kw * energy.mwh_per_kw)
    lost_mwh = summed(energy.mwh_per_kw, energy.lost_kw[solved_in])
    return read_only(SectorSums(frequency, mean_speed_ms, gross_mwh, np.maximum(gross_mwh - lost_mwh, 0)))


@lru_cache(maxsize=16)
def _pieces(directions: Sectors, rose: Sectors, sectors: Sectors) -> tuple[Slices, Ints]:
    """Return the solved slices, cut again at the sectors' edges, and the slice of which each piece is a part."""
    solved = slices(directions, rose)
    slice_at = np.full((directions.size, rose.size), -1)
    slice_at[solved.direction, solved.sector] = np.arange(len(solved.share))
    middles_deg, widths_deg = arcs(directions, rose, sectors)
    in_rose = rose.indices_of(middles_deg)
    pieces = Slices(sectors.indices_of(middles_deg), in_rose, widths_deg / rose.width_deg)
    return pieces, slice_at[directions.indices_of(middles_deg), in_rose]


@dataclass(frozen=True, eq=False)
class WithoutNeighbours:
    """A farm as if it stood alone, which is solved when first read. What it then loses is its own wakes' doing."""

    farm: Farm
    site: SiteConditions

    def sums(self, sectors: Sectors) -> SectorSums:
        farm, energy = self.solved
        return sum_sectors(farm, self.site, energy, sectors)

    @cached_property
    def solved(self) -> tuple[Farm, FarmYield]:
        alone = Farm(self.farm.turbines, self.farm.types, replace(self.farm.conditions, neighbours=()))
        return alone, read_only(alone.energy(self.site))


def centres_alone(directions: int) -> str:
    """Return the warning that so few directions stand for whole sectors."""
    return (
        f"Directions = {directions} calculates the wakes at the centres alone, {360 / directions:.3g}° apart, and "
        "misses or overstates those between. Set Directions to 360, and inspect the result in sectors."
    )
