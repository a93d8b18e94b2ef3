"""The ambient turbulence that a large farm makes for itself, after IEC 61400-1, Annex D, and Frandsen (2007).

The standard speaks of rows and of the farm's edge. Here both are found for each turbine and direction, so that any
layout has them. The formula and its two conditions were not confirmed against the standard's text.
"""

from typing import NamedTuple

import numpy as np
import scipy

from windlayout.core.arrays import Bools, Floats, Ints
from windlayout.models.suitability.ambient import SPEEDS_MS
from windlayout.models.wind.sectors import Sectors

FARM_SECTORS = Sectors(12)
MAX_ROWS_TO_EDGE = 5
MIN_CROSSWIND_DIAMETERS = 3.0

_MAX_SPACING_DIAMETERS = 30.0  # rows further apart than this are separate farms
_MAX_GAP_SPACINGS = 4.0  # a longer stretch without turbines is the farm's edge
_MIN_SINE = 0.5  # a turbine within 30° of a row's line belongs to that row
_NEIGHBOURS = 256
_SMOOTHED_OVER = 9  # turbines
_ROUNDING = 0.01  # of a spacing, so that a grid's rounded positions do not decide


class FarmDepth(NamedTuple):
    spacing: Floats
    """For each turbine, √(dr·df) of the spacings within and between the rows around it, in its diameters."""
    is_deep: Bools
    """Whether the correction applies, by [turbine, sector of `FARM_SECTORS`]."""

    @classmethod
    def shallow(cls, count: int) -> "FarmDepth":
        return cls(np.full(count, np.inf), np.zeros((count, FARM_SECTORS.size), dtype=bool))


def farm_depth(points: Floats, diameter_m: Floats) -> FarmDepth:
    """Find the directions in which each of the first turbines, whose diameters are given, stands deep in the farm.

    That is behind more than five rows, or behind any row if its own has under three diameters between turbines.
    """
    count = len(diameter_m)
    if len(points) < 3:
        return FarmDepth.shallow(count)
    nearest = np.asarray(scipy.spatial.KDTree(points).query(points, min(len(points), _NEIGHBOURS + 1))[1])
    offsets_m = points[nearest[:, 1:]] - points[:, None]
    spacing = _smoothed(_cell_side_m(offsets_m, _MAX_SPACING_DIAMETERS * diameter_m.max()), nearest[:count])
    spacing /= diameter_m
    offsets = offsets_m[:count] / diameter_m[:, None, None]
    by_sector = [_is_deep(offsets, spacing[:, None], direction) for direction in np.radians(FARM_SECTORS.centres_deg)]
    return FarmDepth(spacing, np.column_stack(by_sector) & np.isfinite(spacing)[:, None])


def farm_sigma_ms(spacing: Floats, ct: Floats) -> Floats:
    """Return σw = 0.36 V / (1 + 0.2 √(dr·df / Ct)) by [turbine, speed]."""
    root = np.sqrt(ct)
    return 0.36 * SPEEDS_MS * root / (root + 0.2 * np.maximum(spacing, 1e-6)[:, None])


def added_sigma_ms(mean_ms: Floats, farm_ms: Floats) -> Floats:
    """Return by how much the mean ambient σ rises deep in a farm, where it is (√(σw² + σ²) + σ) / 2."""
    return (np.hypot(farm_ms, mean_ms) - mean_ms) / 2


def _cell_side_m(offsets_m: Floats, max_spacing_m: float) -> Floats:
    """Return the root of the area that the nearest turbine spans with the nearest in another row; ∞ without one."""
    distance_m = np.linalg.norm(offsets_m, axis=-1)
    first = offsets_m[:, :1]
    area_m2 = np.abs(first[..., 0] * offsets_m[..., 1] - first[..., 1] * offsets_m[..., 0])
    in_another_row = (area_m2 > _MIN_SINE * distance_m[:, :1] * distance_m) & (distance_m <= max_spacing_m)
    spanned_m2 = area_m2[np.arange(len(area_m2)), in_another_row.argmax(axis=1)]
    return np.where(in_another_row.any(axis=1), np.sqrt(spanned_m2), np.inf)


def _smoothed(side_m: Floats, nearest: Ints) -> Floats:
    """Return the median over each turbine and those around it. One that stands alone stays so."""
    around_m = np.median(side_m[nearest[:, :_SMOOTHED_OVER]], axis=1)
    return np.where(np.isinf(side_m[: len(nearest)]), np.inf, around_m)


def _is_deep(offsets: Floats, spacing: Floats, direction_rad: float) -> Bools:
    """Count the rows that a strip, one spacing wide, crosses upwind. `offsets` are in diameters, the nearest first."""
    upwind = offsets @ (np.sin(direction_rad), np.cos(direction_rad))
    across = np.abs(offsets @ (np.cos(direction_rad), -np.sin(direction_rad)))
    in_strip = (upwind > 0) & (across <= (0.5 + _ROUNDING) * spacing)
    distance = np.hypot(upwind, across)
    with np.errstate(invalid="ignore"):  # ∞ − ∞ after the last turbine
        gaps = np.diff(np.sort(np.where(in_strip, upwind, np.inf), axis=1), axis=1, prepend=0)
    in_farm = np.logical_and.accumulate(gaps <= _MAX_GAP_SPACINGS * spacing, axis=1)
    rows = np.count_nonzero(in_farm & (gaps > distance[:, :1] / 2), axis=1)
    is_close_beside = (distance < MIN_CROSSWIND_DIAMETERS - _ROUNDING) & (across > np.abs(upwind))
    return (rows > MAX_ROWS_TO_EDGE) | ((rows > 0) & is_close_beside.any(axis=1))
