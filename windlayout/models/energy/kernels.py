"""Compiled sums of power over the speed distribution."""

import math

import numpy as np

from windlayout.core.arrays import Floats, Indices, Ints
from windlayout.core.simd.compiling import inlined, kernel
from windlayout.core.simd.lanes import WIDTH, Lanes, broadcast, load, store
from windlayout.models.energy.curves import PowerSteps
from windlayout.models.wake.rotors import FlowCases, Rotors, is_running, thrust_and_power
from windlayout.models.wind.weibull import SCALE, SHAPE


@kernel
def free_wind(rotors: Rotors, cases: FlowCases, roses: Floats | None, free_kw: Floats, running: Floats) -> None:
    """Fill in the cases' power without wakes, and add its mean and the time in operation to [row, sector].

    With roses, also fill in the probabilities of the bins, from the turbine's own Weibull at the sped-up edges.
    """
    reference_ms = load(cases.speed_ms, 0)
    log_lower = np.log(np.maximum(reference_ms - rotors.bin_ms / 2, 1e-9))
    log_upper = np.log(reference_ms + rotors.bin_ms / 2)
    for i in range(np.uint64(len(cases.row))):  # unsigned as in the solver, so that both use one compiled power curve
        row = cases.row[i]
        if i and row == cases.row[i - np.uint64(1)]:
            continue
        for sector in range(len(cases.speed_up)):
            free_ms = cases.speed_up[sector, i] * reference_ms
            _, power_kw = thrust_and_power(rotors, i, free_ms)
            store(cases.free_kw[row, sector], 0, power_kw)
            if roses is not None:
                shift = math.log(roses[i, sector, SCALE] / cases.speed_up[sector, i])
                shape = roses[i, sector, SHAPE]
                within = _exceedance(log_lower - shift, shape) - _exceedance(log_upper - shift, shape)
                store(cases.probability[row, sector], 0, within)
            probability = load(cases.probability[row, sector], 0)
            free_kw[row, sector] += np.sum(probability * power_kw)
            running[row, sector] += np.sum(np.where(is_running(rotors, i, free_ms), probability, 0.0))


@kernel
def quadrature(rotors: Rotors, steps: PowerSteps, rows: Indices, roses: Floats, mean_kw: Floats) -> None:
    """Fill `mean_kw[row, sector]` with the mean power in the Weibull wind, integrated without speed bins."""
    for i in range(len(rows)):
        row = rows[i]
        if i and row == rows[i - 1]:
            continue
        operation = rotors.operation[i]
        log_cut_out = broadcast(math.log(operation.cut_out_ms))
        log_factor = math.log(operation.speed_factor)
        for sector in range(roses.shape[1]):
            log_scale, shape = math.log(roses[i, sector, SCALE]), roses[i, sector, SHAPE]
            stopped = _exceedance(log_cut_out - log_scale, shape)
            total = broadcast(0.0)
            for offset in range(2 if operation.next_share else 1):
                curve = operation.curve + offset
                share = operation.next_share if offset else 1 - operation.next_share
                for at in range(0, steps.kw.shape[1], WIDTH):
                    if steps.kw[curve, at] == 0:
                        break
                    above = _exceedance(load(steps.log_speed[curve], at) - (log_scale + log_factor), shape)
                    total += share * load(steps.kw[curve], at) * np.maximum(above - stopped, 0.0)
            mean_kw[row, sector] = np.sum(total) * operation.power_factor


@kernel
def sum_by_direction(
    direction: Ints, sector: Ints, share: Floats, by_sector: Floats, factor: Floats, total: Floats
) -> None:
    """Add to [direction, turbine] the slices' shares of `by_sector[sector, turbine]`, × `factor[slice, turbine]`."""
    for case in range(len(direction)):
        into, amounts = total[direction[case]], by_sector[sector[case]]
        part = share[case]
        for i in range(len(into)):
            into[i] += part * amounts[i] * (factor[case, i] if len(factor) else 1.0)


@inlined
def _exceedance(log_speed_over_scale: Lanes, shape: float) -> Lanes:
    """Return the Weibull probability exp(−(u/A)^k) that the speed exceeds u, given ln(u/A) and k."""
    return np.exp(-np.exp(shape * log_speed_over_scale))
