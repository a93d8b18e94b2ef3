"""Where one turbine would add the most energy, or the most value."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely

from windlayout.core.arrays import Bools, Bounds, Floats, Ints
from windlayout.core.jobs import CancelToken
from windlayout.models.constraints.rules import usable_area
from windlayout.models.constraints.violations import PlacementChecker
from windlayout.models.energy.farm import Farm
from windlayout.models.optimize.costs import Prices, added_costs
from windlayout.models.optimize.estimate import added_mwh
from windlayout.models.optimize.limits import Limits
from windlayout.models.optimize.problem import score_of
from windlayout.models.terrain.surface import Lattice, with_margin
from windlayout.models.turbine.layout import Turbine

_CELLS = 200
_PROBES = 12
_MIN_FINALISTS, _MAX_FINALISTS = 8, 64
_FINALIST_TURBINES = 1600  # a large farm has fewer finalists, since each takes longer to score
_CHECKED_PER_FINALIST = 4  # against the limits in full, since the best places are often at their edge
_MIN_GAIN_MWH = 0.5
_MARGIN = 0.15  # of the farm's size
_MIN_MARGIN_DIAMETERS = 8


class Valuation(NamedTuple):
    """What turns a gain into money."""

    prices: Prices
    mwh_worth: float
    """The present value of one net MWh a year."""
    currency: str


@dataclass(frozen=True, eq=False)
class GainMap:
    """What the farm's net energy would gain with one turbine at each node. Only the best gain is not an estimate.

    With a valuation, each gain is less the energy that pays for the place's costs, which are always estimated.
    """

    turbine: Turbine
    is_new: bool
    lattice: Lattice
    gain_mwh: Floats
    """The gain at each node, or NaN where the wind is not known."""
    allowed: Bools
    best: Turbine | None
    """The turbine at the best allowed node, or None if no such node gains anything."""
    best_gain_mwh: float
    valuation: Valuation | None = None

    @property
    def unit(self) -> str:
        return self.valuation.currency if self.valuation else "MWh"

    @property
    def units_per_mwh(self) -> float:
        return self.valuation.mwh_worth if self.valuation else 1.0

    def gain_at(self, x: float, y: float) -> float:
        """Return the gain in MWh at the nearest node, or NaN beyond the map."""
        west, south, cell_m, rows, columns = self.lattice
        row, column = round((y - south) / cell_m), round((x - west) / cell_m)
        return float(self.gain_mwh[row * columns + column]) if 0 <= row < rows and 0 <= column < columns else np.nan


def gain_map(
    farm: Farm,
    index: int,
    is_new: bool,
    present_mwh: float,
    checker: PlacementChecker,
    bounds: Bounds,
    token: CancelToken,
    limits: Limits | None = None,
    valuation: Valuation | None = None,
) -> GainMap:
    """Map the gain over `present_mwh` of putting the farm's turbine `index` anywhere in and around `bounds`.

    If the turbine `is_new`, its position is ignored, and `present_mwh` is the farm's net energy without it.
    A place is allowed only if the turbine keeps the `limits` at the receptors there.
    """
    diameter_m = farm.diameter_m[index]
    position = farm.all_points[index]
    size_m = np.ptp(np.reshape(bounds, (2, 2)), axis=0).max()
    lattice = Lattice.dividing(with_margin(bounds, max(_MARGIN * size_m, _MIN_MARGIN_DIAMETERS * diameter_m)), _CELLS)
    points = lattice.points().round(1)

    def exact_gain_mwh(node: int) -> float:
        token.check()
        layout = farm.all_points[farm.own].copy()
        layout[index] = points[node]
        score = score_of(farm, layout)
        return score.net_mwh - present_mwh if score else np.nan

    others = np.arange(len(farm.all_points)) != index
    known = shapely.intersects_xy(usable_area(shapely.box(*with_margin(lattice.bounds, 1)), farm), points)
    spaced = known & ~checker.crowded(points, diameter_m, farm.all_points[others], farm.all_diameters_m[others])
    allowed = spaced & ~checker.barred(points, diameter_m)

    room = limits.room_for(farm.all_points, index, is_new) if limits else None
    if room and allowed.any():
        allowed[allowed] = room.roughly_allows(points[allowed], token)

    # The last estimate is for the place where the turbine stands.
    added = added_mwh(farm, index, np.vstack([points, position]), token)
    gain_mwh = added - (0 if is_new else added[-1])
    probes = _probes(gain_mwh[:-1], allowed, spaced)
    gain_mwh = _calibrated(gain_mwh, gain_mwh[probes], np.array([exact_gain_mwh(node) for node in probes]))
    if not is_new:  # where it stands, the gain must be nil
        gain_mwh[:-1] -= gain_mwh[-1] * np.exp(-((points - position) ** 2).sum(axis=1) / (2 * diameter_m) ** 2)
    gain_mwh = np.where(known, gain_mwh[:-1], np.nan)

    cost_mwh = np.zeros(len(points))
    if valuation:
        costs = added_costs(valuation.prices, farm, index, np.vstack([points, position]))
        cost_mwh = (costs[:-1] - (0 if is_new else costs[-1])) / valuation.mwh_worth
        gain_mwh = np.where(np.isfinite(cost_mwh), gain_mwh - cost_mwh, np.nan)
        allowed &= np.isfinite(cost_mwh)

    count = np.clip(_FINALIST_TURBINES // len(farm.turbines), _MIN_FINALISTS, _MAX_FINALISTS)
    finalists = np.flatnonzero(allowed)[np.argsort(-gain_mwh[allowed])]
    if room:
        checked = finalists[: _CHECKED_PER_FINALIST * count]
        allowed[checked] = room.allows(points[checked])
        finalists = checked[allowed[checked]]
    finalists = finalists[:count]
    exact_mwh = np.nan_to_num([exact_gain_mwh(node) - cost_mwh[node] for node in finalists]).tolist()
    best_mwh, node = max(zip(exact_mwh, finalists, strict=True), default=(0.0, 0))
    turbine = farm.turbines[index]
    best = replace(turbine, x=points[node, 0], y=points[node, 1]) if best_mwh > _MIN_GAIN_MWH else None
    return GainMap(turbine, is_new, lattice, gain_mwh, allowed, best, best_mwh, valuation)


def _probes(gain_mwh: Floats, *regions: Bools) -> Ints:
    """Return nodes of each region, spread evenly from its worst to its best."""
    ranked = [np.flatnonzero(region)[np.argsort(gain_mwh[region])] for region in regions if region.any()]
    shares = (np.arange(_PROBES) + 0.5) / _PROBES
    return np.unique([node for nodes in ranked for node in nodes[(shares * len(nodes)).astype(int)]]).astype(int)


def _calibrated(estimates: Floats, at_probes: Floats, exact_at_probes: Floats) -> Floats:
    """Correct the estimates, which assume one thrust and turbulence, by a straight line through the probes' errors."""
    is_scored = ~np.isnan(exact_at_probes)
    estimated = at_probes[is_scored]
    if len(estimated) < 3 or not np.ptp(estimated):
        return estimates
    return estimates + np.polynomial.Polynomial.fit(estimated, exact_at_probes[is_scored] - estimated, 1)(estimates)
