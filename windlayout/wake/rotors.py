"""A farm as the wake kernels see it: plain arrays."""

from typing import NamedTuple

import numpy as np
from numba import njit

from windlayout.arrays import Floats, Ints

TABLE_STEPS_PER_MS = 40
"""Curves are looked up in evenly spaced tables, which are exact for points at multiples of 0.025 m/s."""


class Rotors(NamedTuple):
    """Every array but the last has one entry for each turbine."""

    points: Floats
    hub_height_m: Floats
    diameter_m: Floats
    cut_in_ms: Floats
    cut_out_ms: Floats
    idle_ct: Floats
    speed_factor: Floats
    """The curve is read at the wind speed times this, to allow for air density."""
    curve: Ints
    ct_tables: Floats
    """[curve, speed × TABLE_STEPS_PER_MS]"""


class FlowCases(NamedTuple):
    """Directions to solve, each at every reference speed."""

    direction_deg: Floats
    sector: Ints
    """For each direction, its row of `speed_up`."""
    speed_up: Floats
    """[sector, turbine]: a turbine's free speed over the reference speed."""
    speed_ms: Floats


@njit(inline="always")
def look_up(table: Floats, position: float) -> float:
    """Interpolate at a position of 0 or more, counted in the table's steps."""
    position = min(position, len(table) - 2.0)
    step = np.uint32(position)
    return table[step] + (position - step) * (table[step + np.uint32(1)] - table[step])
