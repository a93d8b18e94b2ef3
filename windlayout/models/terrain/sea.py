"""The depth of the water."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy

from windlayout.core.arrays import Floats
from windlayout.models.terrain.heights import Heights
from windlayout.models.terrain.tin import Tin


@dataclass(frozen=True)
class WaterDepth:
    """The depth as terrain below sea level gives it, and one depth for every place that the terrain does not cover."""

    sea_bed: Tin | None
    elsewhere_m: float
    grid: "scipy.interpolate.RegularGridInterpolator | None" = None
    """The same heights, where they are a grid's. Bilinear depths are the custom, and the TIN's are 0.1 m off them."""

    def measured_m(self, points: Floats) -> Floats:
        """Return the depth at each [point, (x, y)]: 0 on dry ground, and NaN off the terrain."""
        if self.sea_bed is None:
            return np.full(len(points), np.nan)
        heights_m = self.grid(points) if self.grid else np.full(len(points), np.nan)
        if (is_open := np.isnan(heights_m)).any():
            heights_m[is_open] = self.sea_bed.elevation_m(np.array(points[is_open], float))
        return np.maximum(-heights_m, 0.0)

    def at(self, points: Floats) -> Floats:
        return np.nan_to_num(self.measured_m(points), nan=self.elsewhere_m)


@lru_cache(maxsize=1)
def grid_of(heights: Heights) -> "scipy.interpolate.RegularGridInterpolator | None":
    """Return the heights as a bilinear surface, if they are only nodes that fill most of a grid along x and y."""
    x, columns = np.unique(heights.nodes[:, 0], return_inverse=True)
    y, rows = np.unique(heights.nodes[:, 1], return_inverse=True)
    if len(heights.vertices) or len(x) * len(y) > 2 * len(heights.nodes):
        return None
    values = np.full((len(x), len(y)), np.nan)
    values[columns, rows] = heights.nodes[:, 2]
    return scipy.interpolate.RegularGridInterpolator((x, y), values, bounds_error=False)
