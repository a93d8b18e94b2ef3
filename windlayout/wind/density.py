"""Air density."""

from windlayout.arrays import Floats

STANDARD_AIR_DENSITY = 1.225
"""kg/m³ at sea level and 15 °C."""

_FALL_PER_M = 0.113e-3  # the Gasiri study's linear fit to the standard atmosphere


def air_density_at(altitude_m: Floats) -> Floats:
    """kg/m³ at a height above sea level."""
    return STANDARD_AIR_DENSITY - _FALL_PER_M * altitude_m
