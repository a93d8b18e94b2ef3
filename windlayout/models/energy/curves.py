"""Power and thrust curves, prepared for the kernels and corrected for air density."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from windlayout.core.arrays import Floats, Ints, read_only
from windlayout.core.simd.lanes import zeros
from windlayout.models.turbine.types import Curve, TurbineType
from windlayout.models.wake.rotors import OPERATION, Rotors

BIN_MS = 1.0
"""The width of the speed bins in which wakes are solved."""

_GAUSS_POINTS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
# Curves are looked up in evenly spaced tables, which are exact for points on their steps.
_STEPS_PER_MS_IN_BINS, _STEPS_PER_MS_AT_SPEEDS = 40, 400
_NO_BIN_MS = 1e-4


class PowerSteps(NamedTuple):
    """The power curves as sums of steps. All arrays are [curve, step], padded with zeros."""

    log_speed: Floats
    """The natural logarithm of the speed in m/s at which the step lies."""
    kw: Floats
    from_ms: Floats
    to_ms: Floats
    """With `from_ms`, the piece of the curve whose rise the step stands for."""


class CurveSet(NamedTuple):
    """All curves of some turbine types, one to a row: by type, and within a type by air density."""

    first_curve: Ints
    """The row of each type's first curve, and then the number of curves."""
    stall: np.ndarray
    """For each type, whether it is stall-controlled."""
    limits: Floats
    """[(air density, cut-in, cut-out, idle Ct), curve]: where each curve holds."""
    tables: Floats
    steps_per_ms: float
    bin_ms: float
    power_steps: PowerSteps

    def at_density(
        self, type_index: Ints, air_density: Floats, points: Floats, hub_height_m: Floats, diameter_m: Floats
    ) -> Rotors:
        """Return the turbines, each interpolated between the two curves that lie either side of its air density.

        Beyond them, the nearest is corrected as in IEC 61400-12-1. A pitch-controlled turbine reads it at u
        (ρ/ρ0)^(1/3), with its cut-out unchanged; a stall-controlled one scales its power by ρ/ρ0.
        """
        row, (table_density, cut_in_ms, cut_out_ms, idle_ct) = self._rows_and_limits(type_index, air_density)
        ratio = air_density / table_density
        stall = self.stall[type_index]
        operation = np.empty(len(type_index), OPERATION)
        operation["speed_factor"] = speed_factor = np.where(stall, 1.0, np.cbrt(ratio))
        operation["power_factor"] = np.where(stall, ratio, 1.0)
        operation["idle_ct"] = idle_ct
        operation["cut_in_ms"] = cut_in_ms / speed_factor
        # At exact speeds, a turbine still runs at cut-out.
        operation["cut_out_ms"] = cut_out_ms + (_NO_BIN_MS if self.bin_ms == _NO_BIN_MS else 0)
        operation["next_share"], operation["curve"] = np.modf(row)
        rotors = Rotors(points, hub_height_m, diameter_m, operation, self.tables, self.steps_per_ms, self.bin_ms)
        return read_only(rotors)

    def _rows_and_limits(self, type_index: Ints, air_density: Floats) -> tuple[Floats, Floats]:
        """Return each turbine's row, which is fractional between two curves, and its `limits` there."""
        row = self.first_curve[type_index].astype(float)
        if self.limits.shape[1] == len(self.stall):  # each type has one curve
            return row, self.limits.take(type_index, axis=1)
        rows = np.arange(self.limits.shape[1], dtype=float)
        for number in np.flatnonzero(np.diff(self.first_curve) > 1):
            of_type = slice(*self.first_curve[number : number + 2])
            row = np.where(type_index == number, np.interp(air_density, self.limits[0, of_type], rows[of_type]), row)
        return row, np.array([np.interp(row, rows, limit) for limit in self.limits])


@lru_cache(maxsize=16)
def curve_set(types: tuple[TurbineType, ...], binned: bool) -> CurveSet:
    """Return the tables of some turbine types. If `binned`, the power at a speed is the mean over a bin around it."""
    curves = [
        curve for turbine_type in types for curve in sorted(turbine_type.curves, key=lambda curve: curve.air_density)
    ]
    highest_ms = 1.1 * max(curve.cut_out_ms for curve in curves) + BIN_MS  # dense air reads beyond cut-out
    steps_per_ms = _STEPS_PER_MS_IN_BINS if binned else _STEPS_PER_MS_AT_SPEEDS
    speeds = np.arange(int(highest_ms * steps_per_ms)) / steps_per_ms
    power = _bin_power if binned else Curve.power_at
    tables = [
        np.column_stack([np.interp(speeds, curve.speed_ms, curve.ct).clip(max=1), power(curve, speeds)])
        for curve in curves
    ]
    power_steps = [_power_steps(curve) for curve in curves]
    padded = zeros(len(PowerSteps._fields), len(curves), max(steps.shape[1] for steps in power_steps))
    for row, steps in enumerate(power_steps):
        padded[:, row, : steps.shape[1]] = steps
    limits = [(curve.air_density, curve.cut_in_ms, curve.cut_out_ms, min(curve.idle_ct, 1)) for curve in curves]
    prepared = CurveSet(
        first_curve=np.cumsum([0, *(len(turbine_type.curves) for turbine_type in types)]),
        stall=np.array([turbine_type.control == "stall" for turbine_type in types]),
        limits=np.array(limits, dtype=float).T.copy(),
        tables=np.array(tables, dtype=np.float32),
        steps_per_ms=float(steps_per_ms),
        bin_ms=BIN_MS if binned else _NO_BIN_MS,
        power_steps=PowerSteps(*padded),
    )
    return read_only(prepared)


def _bin_power(curve: Curve, centres_ms: Floats) -> Floats:
    """Return the mean kW in each bin. That smooths the curve's corners, and counts only the part above cut-in."""
    parts = round(BIN_MS * _STEPS_PER_MS_IN_BINS)
    offsets = ((np.arange(parts) + 0.5) / parts - 0.5) * BIN_MS
    return curve.power_at(centres_ms[:, None] + offsets).mean(axis=1)


def _power_steps(curve: Curve) -> Floats:
    """Return a curve as [field, step]. Mean power is the sum of each step times the chance of exceeding it.

    That is integration by parts. Each slope, cut into pieces of at most 1 m/s, becomes two steps at its Gauss points.
    """
    start = max(curve.cut_in_ms, 1e-6)
    corners = np.union1d(curve.speed_ms, np.arange(1.0, curve.speed_ms[-1]))
    corners = np.concatenate([[start], corners[corners > start]])
    power = curve.power_at(corners)
    speeds = corners[:-1, None] + np.diff(corners)[:, None] * _GAUSS_POINTS
    kw = [power[0], *np.repeat(np.diff(power) / 2, 2)]
    from_ms = np.array([start, *np.repeat(corners[:-1], 2)])
    to_ms = np.maximum([start, *np.repeat(corners[1:], 2)], from_ms + _NO_BIN_MS)  # a width that float32 keeps
    power_steps = np.array([np.log([start, *speeds.ravel()]), kw, from_ms, to_ms])
    return power_steps[:, power_steps[1] != 0]
