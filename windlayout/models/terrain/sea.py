"""The depth of the water."""

from dataclasses import dataclass

import numpy as np

from windlayout.core.arrays import Floats
from windlayout.models.terrain.tin import Tin


@dataclass(frozen=True)
class WaterDepth:
    """The depth as terrain below sea level gives it, and one depth for every place that the terrain does not cover."""

    sea_bed: Tin | None
    elsewhere_m: float

    def measured_m(self, points: Floats) -> Floats:
        """Return the depth at each [point, (x, y)]: 0 on dry ground, and NaN off the terrain."""
        if self.sea_bed is None:
            return np.full(len(points), np.nan)
        return np.maximum(-self.sea_bed.elevation_m(np.array(points, float)), 0.0)

    def at(self, points: Floats) -> Floats:
        return np.nan_to_num(self.measured_m(points), nan=self.elsewhere_m)
