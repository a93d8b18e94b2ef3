"""The power law that lifts the wind to hubs above or below all heights at which it is known."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from windlayout.core.arrays import Floats
from windlayout.core.assumptions import Basis
from windlayout.models.wind.sectors import Sectors

EXPONENTS = (-0.5, 1.0)

MIN_SPAN = 1.05
"""The highest level's height over the lowest's, below which their difference in speed is mostly error."""


@dataclass(frozen=True, eq=False)
class WindShear:
    exponent: float
    """The exponent of the mean speed, wherever `local` gives none."""
    basis: Basis = Basis.GIVEN
    source: str = ""
    """The evidence, such as "the mast m1.csv". It is empty for a typed value or the default."""
    sectors: Sectors | None = None
    by_sector: Floats | None = None
    """The exponents that a mast measured in its `sectors`."""
    local: Callable[[Floats, Floats], Floats] | None = None
    """It gives the exponent at points and heights, or NaN."""

    def known_at(self, points: Floats, height_m: Floats) -> Floats:
        """Return the exponent of the mean speed at each point, or NaN where only a default is known."""
        if self.local:
            return self.local(points, height_m)
        return np.full(len(points), np.nan if self.basis is Basis.ASSUMED else self.exponent)

    def at(self, points: Floats, height_m: Floats) -> Floats:
        """Return the exponent of the mean speed that is used at each point."""
        return np.nan_to_num(self.known_at(points, height_m), nan=self.exponent).clip(*EXPONENTS)

    def by_direction(self, points: Floats, height_m: Floats, direction_deg: Floats) -> Floats:
        """Return the exponents in a shape that broadcasts to [point, direction]."""
        if self.sectors and self.by_sector is not None:
            return self.by_sector[self.sectors.indices_of(direction_deg)].clip(*EXPONENTS)
        return self.at(points, height_m)[:, None]
