"""Shaded relief."""

import numpy as np

from windlayout.arrays import Floats

_SUN = np.array([-0.5, 0.5, 0.5**0.5])  # from the north-west, 45° high, as on printed maps
_TYPICAL_SLOPE = 0.25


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
