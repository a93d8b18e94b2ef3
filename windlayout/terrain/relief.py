"""Slope and shaded relief."""

import numpy as np

from windlayout.arrays import Floats
from windlayout.terrain.tin import Tin

SLOPE_BASE_M = 20.0
"""About a foundation's width. The slope of a single triangle says more about the contours than about the ground."""

_SUN = np.array([-0.5, 0.5, 0.5**0.5])  # from the north-west, 45° high, as on printed maps
_TYPICAL_SLOPE = 0.25


def slope_deg(tin: Tin, points: Floats) -> Floats:
    """From the differences in height across each point, west to east and south to north. NaN where not known."""
    east, north = (
        tin.elevation_m(points + half) - tin.elevation_m(points - half) for half in np.eye(2) * SLOPE_BASE_M / 2
    )
    return np.degrees(np.arctan(np.hypot(east, north) / SLOPE_BASE_M))


def hillshade(heights_m: Floats, cell_m: float) -> Floats:
    """Brightness from 0 to 1 of a raster whose rows run from south to north. Level ground gets 0.71.

    Gentle terrain is exaggerated, up to four times, until its relief shows.
    """
    north, east = np.nan_to_num(np.gradient(heights_m, cell_m))
    steep = float(np.percentile(np.hypot(east, north), 90))
    exaggeration = float(np.clip(_TYPICAL_SLOPE / max(steep, 1e-6), 1, 4))
    east, north = east * exaggeration, north * exaggeration
    light = (_SUN[2] - _SUN[0] * east - _SUN[1] * north) / np.sqrt(1 + east**2 + north**2)
    return np.clip(light, 0, 1)
