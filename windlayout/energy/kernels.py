"""Compiled sums of power over the speed distribution."""

import math

import numpy as np
from numba import njit

from windlayout.arrays import Bools, Floats, Ints
from windlayout.energy.curves import BIN_MS, PowerCurves
from windlayout.wake.rotors import TABLE_STEPS_PER_MS, FlowCases, Rotors, look_up
from windlayout.wind.weibull import SCALE, SHAPE

_LOWEST_LOG, _STEPS_PER_LOG = -16.0, 256
_EXCEEDANCE = np.exp(-np.exp(np.arange(_LOWEST_LOG, 4, 1 / _STEPS_PER_LOG)))


@njit(nogil=True, cache=True, error_model="numpy", fastmath=True)
def free_wind(
    rotors: Rotors, curves: PowerCurves, roses: Floats, speed_up: Floats, speed_ms: Floats
) -> tuple[Floats, Floats, Floats]:
    """What each turbine makes of each sector without wakes.

    Returns the mean power [sector, turbine] by quadrature; the same summed over the speed bins; and the
    bins' probabilities [sector, turbine, bin], from the turbine's own Weibull at the sped-up edges.
    """
    (sectors, count), bins = speed_up.shape, len(speed_ms)
    exact_kw, binned_kw = np.empty((sectors, count)), np.empty((sectors, count))
    probability = np.empty((sectors, count, bins))
    log_edges = np.empty(bins + 1)
    for s in range(bins + 1):
        log_edges[s] = math.log(max(speed_ms[0] + (s - 0.5) * BIN_MS, 1e-9))
    free_ms = np.empty(bins)

    for i in range(count):
        curve = rotors.curve[i]
        for sector in range(sectors):
            log_scale, shape = math.log(roses[i, sector, SCALE]), roses[i, sector, SHAPE]

            stopped = _exceedance(math.log(rotors.cut_out_ms[i]) - log_scale, shape)
            shift = log_scale + math.log(rotors.speed_factor[i])
            power = 0.0
            for rise in range(curves.rise_kw.shape[1]):
                if curves.rise_kw[curve, rise] == 0:
                    break
                running = _exceedance(curves.rise_log_speed[curve, rise] - shift, shape) - stopped
                power += curves.rise_kw[curve, rise] * max(running, 0.0)
            exact_kw[sector, i] = max(power, 0.0) * curves.power_factor[i]

            shift = log_scale - math.log(speed_up[sector, i])
            above = _exceedance(log_edges[0] - shift, shape)
            for s in range(bins):
                above_next = _exceedance(log_edges[s + 1] - shift, shape)
                probability[sector, i, s] = above - above_next
                above = above_next
                free_ms[s] = speed_up[sector, i] * speed_ms[s]
            binned_kw[sector, i] = _binned_power(
                curves.bin_power_kw[curve],
                rotors.speed_factor[i],
                rotors.cut_out_ms[i],
                free_ms,
                probability[sector, i],
            )
    return exact_kw, binned_kw, probability


@njit(nogil=True, cache=True, error_model="numpy", fastmath=True)
def wake_efficiency(
    rotors: Rotors,
    curves: PowerCurves,
    cases: FlowCases,
    speeds_ms: Floats,
    waked: Bools,
    probability: Floats,
    free_kw: Floats,
    efficiency: Floats,
) -> None:
    """Fill `efficiency[direction, turbine]` with waked over free power, both summed over the same bins."""
    for case, sector in enumerate(cases.sector):
        for i in range(len(rotors.points)):
            efficiency[case, i] = 1.0
            if waked[case, i] and free_kw[sector, i] > 1e-9:
                waked_kw = _binned_power(
                    curves.bin_power_kw[rotors.curve[i]],
                    rotors.speed_factor[i],
                    rotors.cut_out_ms[i],
                    speeds_ms[case, i],
                    probability[sector, i],
                )
                efficiency[case, i] = waked_kw / free_kw[sector, i]


@njit(nogil=True, cache=True)
def sum_by_direction(
    direction: Ints, sector: Ints, share: Floats, by_sector: Floats, factor: Floats, directions: int
) -> Floats:
    """[direction, turbine]: each slice's share of `by_sector[sector, turbine]`, times `factor[slice, turbine]`."""
    total = np.zeros((directions, by_sector.shape[1]))
    for case in range(len(direction)):
        for i in range(by_sector.shape[1]):
            total[direction[case], i] += share[case] * by_sector[sector[case], i] * factor[case, i]
    return total


@njit(inline="always")
def _exceedance(log_speed_over_scale: float, shape: float) -> float:
    """The Weibull's exp(−(u/A)^k). The table is true to 1e-6 and spares two exponentials."""
    position = (shape * log_speed_over_scale - _LOWEST_LOG) * _STEPS_PER_LOG
    return look_up(_EXCEEDANCE, max(position, 0.0))


@njit(inline="always")
def _binned_power(
    table_kw: Floats, speed_factor: float, cut_out_ms: float, speeds_ms: Floats, probability: Floats
) -> float:
    total = 0.0
    for s in range(len(speeds_ms)):
        power = look_up(table_kw, speeds_ms[s] * speed_factor * TABLE_STEPS_PER_MS)
        operating = min(max((cut_out_ms - speeds_ms[s]) / BIN_MS + 0.5, 0.0), 1.0)
        total += probability[s] * power * operating
    return total
