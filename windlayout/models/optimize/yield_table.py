"""The table of a turbine's gross energy at each position, and of the energy that a wake costs it by direction."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy
import shapely

from windlayout.core.arrays import Floats
from windlayout.core.errors import InputError
from windlayout.core.simd.lanes import HALF, aligned
from windlayout.models.energy.farm import Farm, FarmSetup
from windlayout.models.optimize.kernels.incremental_aep import LOSS_DEGREE, MAX_FITTED_DEFICIT, YieldTable
from windlayout.models.optimize.turbine_groups import TurbineGroup
from windlayout.models.terrain.surface import Lattice
from windlayout.models.turbine.layout import Turbine
from windlayout.models.turbine.types import Curve
from windlayout.models.wake.model import momentum_deficit
from windlayout.models.wind.sectors import Sectors, slices
from windlayout.models.wind.weibull import FREQUENCY, SCALE, SHAPE

_MAX_DIRECTIONS = 720
_TYPICAL_DEFICIT = 0.12
_NODES = 20_000
_ROSE_SECTORS_AT_A_TIME = 25_000
_SPEED_EDGES_MS = np.arange(0, 35.1, 0.25)


def yield_table(
    farm: Farm, groups: list[TurbineGroup], area: shapely.Geometry, origin: Floats
) -> tuple[YieldTable, int, list[float]]:
    """Return the table, its number of directions, and each group's typical Ct. Positions count from `origin`."""
    sectors = farm.conditions.resource.sectors
    count = min(farm.directions.size, _MAX_DIRECTIONS)
    directions = count * (1 + count % 2)  # an odd number gets others between them, from which no wind blows
    pieces = slices(Sectors(count), sectors)
    share = np.zeros((-(-directions // HALF) * HALF, sectors.size))
    share[pieces.direction * (directions // count), pieces.sector] = pieces.share

    lattice = _wind_lattice(farm, area)
    by_group = [_group_yield(replace(farm.conditions, neighbours=()), group, lattice) for group in groups]
    loss_mwh = aligned(len(groups), LOSS_DEGREE, len(share))
    loss_mwh[:] = [(share @ group.loss_mwh).T for group in by_group]
    sector = sectors.indices_of(Sectors(directions).centres_deg)
    firsts = np.flatnonzero(np.diff(sector, prepend=-1))
    runs = np.column_stack([[*firsts, directions], [*sector[firsts], 0]])
    west, south = ((lattice.west, lattice.south) - origin).tolist()
    yields = YieldTable(loss_mwh, np.array([group.raster for group in by_group]), west, south, lattice.cell_m, runs)
    return yields, directions, [group.ct for group in by_group]


def _wind_lattice(farm: Farm, area: shapely.Geometry) -> Lattice:
    """Return the lattice on which the wind is sampled, which has one node if the wind is uniform."""
    corner, far_corner = np.reshape(area.bounds, (2, 2))
    size_m = far_corner - corner
    resource = farm.conditions.resource
    if resource.is_uniform and not farm.conditions.needs_ground:
        return Lattice(area.bounds[0], area.bounds[1], 1.0, 1, 1)
    nodes = _NODES * min(1, 36 / resource.sectors.size)
    cell_m = max(math.sqrt(size_m.prod() / nodes), size_m.max() / 1000)
    columns, rows = (size_m // cell_m).astype(int) + 2
    return Lattice(area.bounds[0], area.bounds[1], float(cell_m), int(rows), int(columns))


class _GroupYield(NamedTuple):
    raster: Floats
    loss_mwh: Floats
    """The loss polynomial, as [sector, power]."""
    ct: float
    """The mean thrust coefficient, weighted by the energy that a wake costs at each speed."""


@lru_cache(maxsize=12)  # this is most of a search's start-up time, and moving turbines does not change it
def _group_yield(conditions: FarmSetup, group: TurbineGroup, lattice: Lattice) -> _GroupYield:
    farm = Farm([Turbine("?", group.type.name, 0, 0)], [group.type], conditions)
    points = lattice.points()
    parts = np.array_split(points, len(points) * farm.conditions.resource.sectors.size // _ROSE_SECTORS_AT_A_TIME + 1)
    sampled = [farm.lone_turbine_yield(group.type, group.hub_height_m, part) for part in parts]
    gross_mwh, roses, density = map(np.concatenate, zip(*sampled, strict=True))
    known = ~np.isnan(gross_mwh)
    if not known.any():
        raise InputError("The wind is known on too little of the site to optimise in. Import a resource grid.")
    mean_rose = roses[known].mean(axis=0)
    curve = min(group.type.curves, key=lambda curve: abs(curve.air_density - density[known].mean()))
    loss = _WakeLoss(farm, curve, mean_rose, float(np.cbrt(density[known].mean() / curve.air_density)))

    # A sector's loss follows its local frequency and A; its shape stays that of the site's mean wind.
    levels = np.linspace(0.4, 1.8, 15)  # of the local Weibull A over the site's mean
    by_level = np.array([loss.mwh(np.array([_TYPICAL_DEFICIT]), level)[:, 0] for level in levels])
    by_level /= np.maximum(loss.mwh(np.array([_TYPICAL_DEFICIT]))[:, 0], 1e-9)
    relative = roses / np.maximum(mean_rose, 1e-12)
    factors = [np.interp(relative[:, sector, SCALE], levels, by_level[:, sector]) for sector in range(len(mean_rose))]
    raster = np.column_stack([gross_mwh, np.transpose(factors) * relative[..., FREQUENCY]])
    raster = raster.reshape(*lattice.shape, -1).astype(np.float32)
    if not known.all():
        nearest_known = scipy.ndimage.distance_transform_edt(
            np.isnan(raster[..., 0]), return_distances=False, return_indices=True
        )
        raster = raster[tuple(nearest_known)]

    deficits = MAX_FITTED_DEFICIT * np.linspace(0.02, 1, 50) ** 2  # most wakes are faint
    terms = deficits[:, None] ** np.arange(1, LOSS_DEGREE + 1)
    weight = deficits[:, None] ** -0.5
    coefficients, *_ = np.linalg.lstsq(terms * weight, loss.mwh(deficits).T * weight)
    return _GroupYield(raster, coefficients.T.astype(float), loss.ct)


class _WakeLoss:
    """The energy that a wake costs a turbine in each sector, given its deficit at the typical thrust."""

    def __init__(self, farm: Farm, curve: Curve, rose: Floats, speed_factor: float) -> None:
        self._table, self._hours = farm.conditions.resource.speed_table, farm.conditions.hours
        self._curve, self._rose, self._speed_factor = curve, rose, speed_factor
        self._speed_ms = self._table.speed_ms if self._table else (_SPEED_EDGES_MS[:-1] + _SPEED_EDGES_MS[1:]) / 2
        running = (self._speed_ms >= curve.cut_in_ms) & (self._speed_ms <= curve.cut_out_ms)
        thrust = np.where(running, np.interp(self._speed_ms * speed_factor, curve.speed_ms, curve.ct), curve.idle_ct)
        thrust = thrust.clip(0, 1)
        lost_kwh = self._hours_at(1.0).sum(axis=0) * self._lost_kw(_TYPICAL_DEFICIT * momentum_deficit(thrust)).clip(
            min=0
        )
        self.ct = max(float(np.average(thrust, weights=lost_kwh + 1e-12)), 0.01)
        self._relative_deficit = momentum_deficit(thrust) / momentum_deficit(np.array(self.ct))

    def mwh(self, deficits: Floats, scale_ratio: float = 1.0) -> Floats:
        """Return the loss as [sector, deficit], in a wind whose Weibull A is `scale_ratio` times the rose's."""
        return self._hours_at(scale_ratio) @ self._lost_kw(deficits[:, None] * self._relative_deficit).T / 1000

    def _lost_kw(self, deficits: Floats) -> Floats:
        return self._power_kw(self._speed_ms) - self._power_kw(self._speed_ms * (1 - deficits))

    def _power_kw(self, speed_ms: Floats) -> Floats:
        return self._curve.power_at(speed_ms * self._speed_factor) * (speed_ms <= self._curve.cut_out_ms)

    def _hours_at(self, scale_ratio: float) -> Floats:
        """Return the hours a year as [sector, speed]."""
        rose = self._rose[:, None]
        if self._table:
            return self._hours * rose[..., FREQUENCY] * self._table.probability
        above = np.exp(-((_SPEED_EDGES_MS / (scale_ratio * rose[..., SCALE])) ** rose[..., SHAPE]))
        return self._hours * rose[..., FREQUENCY] * -np.diff(above)
