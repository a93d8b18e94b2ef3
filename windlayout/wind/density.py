"""Air density."""

import numpy as np

from windlayout.arrays import Floats
from windlayout.turbine.types import STANDARD_AIR_DENSITY

_FALL_PER_M = 0.113e-3  # the Gasiri study's linear fit to the standard atmosphere
_THINNEST = 0.1  # the fit would turn negative on a map whose heights are in centimetres


def air_density_at(altitude_m: Floats) -> Floats:
    """kg/m³ at a height above sea level."""
    return np.maximum(STANDARD_AIR_DENSITY - _FALL_PER_M * altitude_m, _THINNEST)
