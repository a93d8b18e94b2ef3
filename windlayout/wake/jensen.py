"""Jensen's top-hat wake (Jensen 1983; Katic, Højstrup and Jensen 1986), and the Gasiri study's variant.

    deficit = (1 − √(1 − Ct)) · (D / (D + 2 k x))² · overlap · exp(Cz / (x / D))

D and Ct are the upwind turbine's, and the deficit is a share of its free speed. The roughness class Cz
is 0 in the plain model. Wakes combine as the root of the sum of their squares.
"""

import math
from dataclasses import dataclass

import numpy as np
from numba import njit

from windlayout.arrays import Bools, Floats
from windlayout.wake.rotors import TABLE_STEPS_PER_MS, FlowCases, Rotors, look_up

ABREAST_M = 1e-6
"""Turbines no further downwind of each other than this stand side by side."""

NEAR_WAKE_DIAMETERS = 2.0  # the study's correction holds from here; nearer, it keeps this value


@dataclass(frozen=True)
class Jensen:
    decay: float
    roughness_class: float = 0.0

    def radius_m(self, diameter_m: Floats, downwind_m: Floats) -> Floats:
        return diameter_m / 2 + self.decay * downwind_m

    def solve(self, rotors: Rotors, cases: FlowCases, speeds_ms: Floats, waked: Bools) -> None:
        _solve(rotors, cases, float(self.decay), float(self.roughness_class), speeds_ms, waked)


@njit(nogil=True, cache=True, error_model="numpy")
def overlap_share(wake_radius: float, rotor_radius: float, apart: float) -> float:
    """The share of a rotor's disc that lies inside a wake's circle."""
    if apart >= wake_radius + rotor_radius:
        return 0.0
    if apart <= abs(wake_radius - rotor_radius):
        return min(1.0, (wake_radius / rotor_radius) ** 2)
    to_chord = (apart**2 + wake_radius**2 - rotor_radius**2) / (2 * apart)
    half_chord = math.sqrt(max(0.0, wake_radius**2 - to_chord**2))
    lens = (
        wake_radius**2 * math.acos(min(max(to_chord / wake_radius, -1.0), 1.0))
        + rotor_radius**2 * math.acos(min(max((apart - to_chord) / rotor_radius, -1.0), 1.0))
        - apart * half_chord
    )
    return lens / (math.pi * rotor_radius**2)


@njit(nogil=True, cache=True, error_model="numpy", fastmath=True)
def _solve(
    rotors: Rotors, cases: FlowCases, decay: float, roughness_class: float, speeds_ms: Floats, waked: Bools
) -> None:
    # The deficit is a factor of geometry times a factor of speed. Each is worked out once, for a pair
    # and for a turbine, which leaves one multiply-add for each pair and speed.
    hub_m, reference_ms = rotors.hub_height_m, cases.speed_ms
    count, bins = len(hub_m), len(reference_ms)
    order, hits = np.arange(count), np.empty(count, np.uint32)
    along, across, radius = np.empty(count), np.empty(count), np.empty(count)
    squares = np.empty((count, bins))  # the sum of squared deficits, (m/s)²
    strength = np.empty(bins)  # the squared deficit just behind one rotor, (m/s)²

    for case in range(len(cases.direction_deg)):
        _line_up(rotors.points, rotors.diameter_m, cases.direction_deg[case], order, along, across, radius)
        squares[:] = 0
        waked[case] = False

        for rank in range(count):
            i = order[rank]
            speed_up = cases.speed_up[cases.sector[case], i]
            for s in range(bins):
                speeds_ms[case, i, s] = max(0.0, speed_up * reference_ms[s] - math.sqrt(squares[rank, s]))

            # Most pairs miss each other. Listing the rest without a branch is what keeps large farms fast.
            found = np.uint32(0)
            for later in range(np.uint32(rank + 1), np.uint32(count)):
                reach = radius[rank] + decay * (along[later] - along[rank]) + radius[later]
                hits[found] = later
                found += np.uint32(abs(across[later] - across[rank]) < reach)
            if not found:
                continue

            _thrust_coefficients(rotors, i, speeds_ms[case, i], strength)
            for s in range(bins):
                # Momentum theory ends at Ct = 1, which real curves exceed at low speeds.
                strength[s] = ((1 - math.sqrt(1 - min(strength[s], 1.0))) * speed_up * reference_ms[s]) ** 2

            for hit in range(found):
                later = hits[hit]
                downwind, j = along[later] - along[rank], order[later]
                wake_radius = radius[rank] + decay * downwind
                apart = math.sqrt((across[later] - across[rank]) ** 2 + (hub_m[j] - hub_m[i]) ** 2)
                geometry = overlap_share(wake_radius, radius[later], apart) * (radius[rank] / wake_radius) ** 2
                if geometry <= 0 or downwind <= ABREAST_M:
                    continue
                if roughness_class:
                    geometry *= math.exp(roughness_class / max(downwind / (2 * radius[rank]), NEAR_WAKE_DIAMETERS))
                waked[case, j] = True
                for s in range(bins):
                    squares[later, s] += geometry**2 * strength[s]


@njit(inline="always")
def _thrust_coefficients(rotors: Rotors, turbine: int, speeds_ms: Floats, ct: Floats) -> None:
    table, steps_per_ms = (rotors.ct_tables[rotors.curve[turbine]], rotors.speed_factor[turbine] * TABLE_STEPS_PER_MS)
    cut_in, cut_out, idle_ct = rotors.cut_in_ms[turbine], rotors.cut_out_ms[turbine], rotors.idle_ct[turbine]
    for s in range(len(ct)):
        running = look_up(table, speeds_ms[s] * steps_per_ms)
        ct[s] = running if (cut_in <= speeds_ms[s]) & (speeds_ms[s] <= cut_out) else idle_ct


@njit(nogil=True, cache=True)
def _line_up(
    points: Floats,
    diameter_m: Floats,
    direction_deg: float,
    order: np.ndarray,
    along: Floats,
    across: Floats,
    radius: Floats,
) -> None:
    """Sort `order` from upwind to downwind, and fill the other arrays in that order."""
    sin, cos = math.sin(math.radians(direction_deg)), math.cos(math.radians(direction_deg))
    # An insertion sort, since the order changes little from one direction to the next.
    for rank in range(len(order)):
        i = order[rank]
        distance = -(points[i, 0] - points[0, 0]) * sin - (points[i, 1] - points[0, 1]) * cos
        slot = rank
        while slot > 0 and along[slot - 1] > distance:
            order[slot], along[slot] = order[slot - 1], along[slot - 1]
            slot -= 1
        order[slot], along[slot] = i, distance
    for rank, i in enumerate(order):
        across[rank] = (points[i, 0] - points[0, 0]) * cos - (points[i, 1] - points[0, 1]) * sin
        radius[rank] = diameter_m[i] / 2
