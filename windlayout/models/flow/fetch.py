"""The effect of changes of roughness upwind, each of which grows an internal boundary layer.

After the European Wind Atlas (Troen and Petersen 1989). A roughness rose is ln z0 by [point, zone], going upwind.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from windlayout.core.arrays import Bounds, Floats
from windlayout.core.jobs import CancelToken
from windlayout.core.notices import Notice
from windlayout.models.flow.forest import mapped_displacement_m
from windlayout.models.terrain.roughness import Roughness
from windlayout.models.terrain.surface import Lattice, Surface, with_margin
from windlayout.models.wind.sectors import Sectors

_NEAR_M = 2000.0
_FAR_M = 20_000.0
_MEMORY_M = 10_000.0  # over which the wind forgets a roughness
_RINGS_M = np.geomspace(25, _FAR_M, 36)
"""The outer edges of the zones of a roughness rose."""
_MIDDLES_M = _RINGS_M - np.diff(_RINGS_M, prepend=0) / 2
_DEGREES_PER_RAY = 6
_MIN_RAYS = 5
_GOLDEN_RATIO = (1 + 5**0.5) / 2
_DISPLACING_M = 250.0  # the fetch over which the displacement height is averaged, about ten heights of tall trees
_MIN_HEIGHT_M = 1.0  # above the displacement height
_MAX_UNMAPPED_SHARE = 0.01  # slivers between polygons are not worth a notice
_CONTINUED = "lies beyond the roughness map, and is given the roughness at the map's edge"
_OLD_ABOVE, _NEW_BELOW = np.log([0.3, 0.09])  # the shares of the layer's depth beyond which each profile holds
_LOG_FETCHES = np.linspace(0, 25, 501)
# (h/z0)(ln(h/z0) − 1) = 0.9 x/z0, solved for ln(h/z0) over ln(x/z0)
_LOG_DEPTHS = 1 + scipy.special.lambertw(0.9 * np.exp(_LOG_FETCHES - 1)).real


class Fetches(NamedTuple):
    log_z0: Floats
    """The reference ln z0 by [point, sector]."""
    speed_up: Floats
    """The speed over that on uniform ground of the reference roughness, by [height, point, sector]."""
    displacement_m: Floats
    """The displacement height by [point, sector]."""


def displaced_m(height_m: float, displacement_m: Floats) -> Floats:
    """Return the height above the displacement height."""
    return np.maximum(height_m - displacement_m, min(height_m, _MIN_HEIGHT_M))


class RoughnessMap(NamedTuple):
    """Rasters of ln z0: a fine one near the site, and a coarse one far around it."""

    near: Surface
    far: Surface
    displacement_m: Surface
    """The displacement height, on the fine raster."""
    notices: tuple[Notice, ...] = ()

    @classmethod
    def of(
        cls, roughness: Roughness, bounds: Bounds, default_m: float = 0.03, displacement_m: float | None = None
    ) -> "RoughnessMap":
        """Sample the maps around the bounds. Ground that they leave out has the roughness length `default_m`.

        Beyond the edge of a map of all the ground, the last value goes on, since the edge is no change of roughness.
        `displacement_m` is that of all forest. With None, it is as the maps state it, or else estimated.
        """
        whole = [area for area in roughness.areas if area.maps_all_of(bounds)]

        def sampled(margin_m: float, cells: int) -> tuple[Surface, float, float]:
            lattice = Lattice.dividing(with_margin(bounds, margin_m), cells)
            points = lattice.points()
            values = roughness.log_lengths(points, lattice.cell_m).reshape(lattice.shape)
            unmapped = np.isnan(values)
            beyond = unmapped & bool(whole)
            for area in whole:
                beyond &= ~area.surrounds(points).reshape(lattice.shape)
            values[unmapped & ~beyond] = np.log(default_m)
            if beyond.any() and not beyond.all():
                values = values[tuple(scipy.ndimage.distance_transform_edt(beyond, return_indices=True)[1])]
            filled = np.nan_to_num(values, nan=np.log(default_m))
            return Surface(lattice, filled), float((unmapped & ~beyond).mean()), float(beyond.mean())

        near, *near_shares = sampled(_NEAR_M, 400)
        far, *far_shares = sampled(_FAR_M, 200)
        fates = (f"has no roughness in the maps, and is given {default_m:g} m", _CONTINUED)
        notices = (
            Notice(
                "unmapped-roughness",
                f"{100 * near_share:.0f} % of the ground within {_NEAR_M / 1000:g} km of the flow model's grid, and "
                f"{100 * far_share:.0f} % within {_FAR_M / 1000:g} km, {fate}.",
            )
            for near_share, far_share, fate in zip(near_shares, far_shares, fates, strict=True)
            if max(near_share, far_share) > _MAX_UNMAPPED_SHARE
        )
        stated_m = roughness.displacements_m(near.lattice.points(), near.lattice.cell_m).reshape(near.lattice.shape)
        displacement = Surface(near.lattice, mapped_displacement_m(np.exp(near.values), stated_m, displacement_m))
        return cls(near, far, displacement, tuple(notices))

    def fetches(
        self, points: Floats, heights_m: Sequence[float], sectors: Sectors, token: CancelToken, corrected: bool = True
    ) -> Fetches:
        """Return what lies upwind of the points. If not `corrected`, the rose ends abruptly at 20 km."""
        shape = len(points), sectors.size
        found = Fetches(np.empty(shape), np.empty((len(heights_m), *shape)), np.zeros(shape))
        has_forest = corrected and self.displacement_m.values.any()
        for index, direction in enumerate(sectors.centres_deg):
            token.check()
            offsets = _rays(direction, sectors.width_deg, corrected)
            if has_forest:
                near = _RINGS_M <= _DISPLACING_M
                zones_m = _zone_means(self.displacement_m, points, offsets[:, : near.sum()])
                found.displacement_m[:, index] = np.average(zones_m, axis=1, weights=np.diff(_RINGS_M[near], prepend=0))
            inner, outer = np.split(offsets, [np.searchsorted(_MIDDLES_M, _NEAR_M)], axis=1)
            rose = np.hstack([_zone_means(self.near, points, inner), _zone_means(self.far, points, outer)])
            levels_m = [displaced_m(height_m, found.displacement_m[:, index]) for height_m in heights_m]
            found.log_z0[:, index], found.speed_up[..., index] = adjustments(rose, levels_m, fading=corrected)
        return found


def _rays(direction_deg: float, width_deg: float, corrected: bool) -> Floats:
    """Return the places from which one sector's zones are read, as [ray, zone, (x, y)] from the point.

    Each ray reads the zones at another depth, so that a coast enters a zone by degrees, and not all at once.
    """
    count = max(round(width_deg / _DEGREES_PER_RAY), _MIN_RAYS if corrected else 2)
    across = (np.arange(count) + 0.5) / count
    depths = across[np.argsort(np.arange(count) * _GOLDEN_RATIO % 1)] if corrected else np.full(count, 0.5)
    distances_m = _RINGS_M - depths[:, None] * np.diff(_RINGS_M, prepend=0)
    angles = np.radians(direction_deg + width_deg * (across - 0.5))
    return distances_m[..., None] * np.c_[np.sin(angles), np.cos(angles)][:, None]


def _zone_means(raster: Surface, points: Floats, offsets: Floats) -> Floats:
    """Return the raster's mean over the rays, by [point, zone]."""
    return np.mean([raster.at(points[:, None] + ray, order=0) for ray in offsets], axis=0)


def adjustments(
    rose: Floats, heights_m: Sequence[float | Floats], changes_m: Floats = _RINGS_M[:-1], fading: bool = True
) -> tuple[Floats, Floats]:
    """Return each point's reference ln z0, and by [height, point] its speed-up over uniform ground of that z0.

    `changes_m` are the distances from the point at which the zones of the rose meet. A height may vary by point.
    With `fading`, the far changes fade out towards the rose's edge, so that one which leaves it makes no step.
    """
    steps = np.diff(rose, axis=1) * np.exp(-changes_m / _MEMORY_M)
    if fading:
        steps *= np.interp(changes_m, [_MEMORY_M, _FAR_M], [1, 0])
    effective = rose[:, :1] + np.cumsum(steps, axis=1)
    point, change = np.nonzero(np.abs(steps) > 1e-6)
    far, near = effective[point, change], (effective - steps)[point, change]
    levels_m = (np.broadcast_to(height_m, len(rose))[point] for height_m in heights_m)
    factors = (speed_ratio(far, near, changes_m[change], level_m) for level_m in levels_m)
    return effective[:, -1], np.exp([np.bincount(point, np.log(factor), len(rose)) for factor in factors])


def log_layer_depth(far: Floats, near: Floats, fetch_m: Floats) -> Floats:
    """Return ln of the internal boundary layer's depth, `fetch_m` after ln z0 changes from `far` to `near`."""
    rougher = np.maximum(far, near)
    return rougher + np.interp(np.log(fetch_m) - rougher, _LOG_FETCHES, _LOG_DEPTHS)


def speed_ratio(far: Floats, near: Floats, fetch_m: Floats, height_m: float | Floats) -> Floats:
    """Return the speed at `fetch_m` after a change of ln z0 from `far` to `near`, over the speed before it."""
    depth = log_layer_depth(far, near, fetch_m)
    level = np.maximum(np.log(height_m), np.maximum(far, near) + 1)
    top, bottom = depth + _OLD_ABOVE, depth + _NEW_BELOW
    # Heights are logarithms here, and speeds are in units of the upwind u*/κ.
    friction = (depth - far) / (depth - near)
    share = (level - bottom) / (top - bottom)
    between = (1 - share) * friction * (bottom - near) + share * (top - far)
    speed = np.where(level >= top, level - far, np.where(level <= bottom, friction * (level - near), between))
    return speed / (level - far)
