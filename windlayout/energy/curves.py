"""Power and thrust curves, prepared for the kernels and corrected for air density."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from windlayout.arrays import Floats, Ints
from windlayout.turbine.types import Curve, TurbineType
from windlayout.wake.rotors import TABLE_STEPS_PER_MS, Rotors

BIN_MS = 1.0
"""The width of the speed bins in which wakes are solved."""

_GAUSS_POINTS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)


class PowerCurves(NamedTuple):
    """Goes with `Rotors`, whose `curve` picks a row of the tables."""

    power_factor: Floats
    """For each turbine, to allow for air density."""
    bin_power_kw: Floats
    """[curve, speed × TABLE_STEPS_PER_MS]: mean power over a bin centred there, before cut-out."""
    rise_log_speed: Floats
    rise_kw: Floats
    """[curve, rise]: the curve as a sum of steps, padded with zeros. Their speeds are stored as ln(m/s)."""


@dataclass(frozen=True, eq=False)
class CurveSet:
    """All curves of some turbine types, one to a row."""

    own: np.ndarray
    """[type, curve]: whether the curve is the type's."""
    stall: np.ndarray
    """For each type."""
    air_density: Floats
    cut_in_ms: Floats
    cut_out_ms: Floats
    idle_ct: Floats
    ct_tables: Floats
    bin_power_kw: Floats
    rise_log_speed: Floats
    rise_kw: Floats

    def at_density(
        self, kind: Ints, air_density: Floats, points: Floats, hub_height_m: Floats, diameter_m: Floats
    ) -> tuple[Rotors, PowerCurves]:
        """Give each turbine its type's curve of the nearest density, corrected for the rest.

        As in IEC 61400-12-1, a pitch-controlled turbine reads the curve at u (ρ/ρ0)^(1/3), with its
        cut-out unchanged; a stall-controlled one scales its power by ρ/ρ0.
        """
        gap = np.where(self.own[kind], np.abs(self.air_density - air_density[:, None]), np.inf)
        curve = gap.argmin(axis=1)
        ratio, stall = air_density / self.air_density[curve], self.stall[kind]
        speed_factor = np.where(stall, 1.0, np.cbrt(ratio))
        rotors = Rotors(
            points,
            hub_height_m,
            diameter_m,
            self.cut_in_ms[curve] / speed_factor,
            self.cut_out_ms[curve],
            self.idle_ct[curve],
            speed_factor,
            curve,
            self.ct_tables,
        )
        return rotors, PowerCurves(np.where(stall, ratio, 1.0), self.bin_power_kw, self.rise_log_speed, self.rise_kw)


@lru_cache(maxsize=16)
def curve_set(types: tuple[TurbineType, ...]) -> CurveSet:
    curves = [curve for kind in types for curve in kind.curves]
    highest_ms = 1.1 * max(curve.cut_out_ms for curve in curves) + BIN_MS  # dense air reads beyond cut-out
    speeds = np.arange(int(highest_ms * TABLE_STEPS_PER_MS)) / TABLE_STEPS_PER_MS
    rises = [_rises(curve) for curve in curves]
    longest = max(rise.shape[1] for rise in rises)
    padded = np.array([np.pad(rise, ((0, 0), (0, longest - rise.shape[1]))) for rise in rises])
    return CurveSet(
        own=np.array([[curve in kind.curves for curve in curves] for kind in types]),
        stall=np.array([kind.control == "stall" for kind in types]),
        air_density=np.array([curve.air_density for curve in curves], dtype=float),
        cut_in_ms=np.array([curve.cut_in_ms for curve in curves], dtype=float),
        cut_out_ms=np.array([curve.cut_out_ms for curve in curves], dtype=float),
        idle_ct=np.array([curve.idle_ct for curve in curves], dtype=float),
        ct_tables=np.array([np.interp(speeds, curve.speed_ms, curve.ct) for curve in curves]),
        bin_power_kw=np.array([_bin_power(curve, speeds) for curve in curves]),
        rise_log_speed=padded[:, 0].copy(),
        rise_kw=padded[:, 1].copy(),
    )


def _bin_power(curve: Curve, centres_ms: Floats) -> Floats:
    """Averaging counts only the operating part of a bin at cut-in, and spares results the curve's corners."""
    parts = round(BIN_MS * TABLE_STEPS_PER_MS)
    offsets = ((np.arange(parts) + 0.5) / parts - 0.5) * BIN_MS
    return curve.power_at(centres_ms[:, None] + offsets).mean(axis=1)


def _rises(curve: Curve) -> Floats:
    """[(ln speed, kW), rise]. Mean power is the sum of each rise times the chance of exceeding its speed.

    That is integration by parts. Each slope, cut into pieces of at most 1 m/s, becomes two rises at its
    Gauss points.
    """
    start = max(curve.cut_in_ms, 1e-6)
    corners = np.union1d(curve.speed_ms, np.arange(1.0, curve.speed_ms[-1]))
    corners = np.concatenate([[start], corners[corners > start]])
    power = curve.power_at(corners)
    speeds = corners[:-1, None] + np.diff(corners)[:, None] * _GAUSS_POINTS
    rises = np.array([np.log([start, *speeds.ravel()]), [power[0], *np.repeat(np.diff(power) / 2, 2)]])
    return rises[:, rises[1] != 0]
