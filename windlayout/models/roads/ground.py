"""The grade and the earthworks of straight steps, found exactly on each triangle of the TIN that they cross."""

import math

import numpy as np
from numpy.typing import NDArray

from windlayout.core.arrays import Floats
from windlayout.core.simd.caching import compiled
from windlayout.models.terrain.tin import Tin

_NUDGE_M = 1e-6  # a step looks this far ahead for its next triangle, so that an edge or a corner cannot stall it
_MAX_BANK_SHARE = 0.9  # on ground as steep as a bank, that bank would never meet it


def grades_and_cuts(tin: Tin | None, starts: Floats, ends: Floats, bank: float) -> tuple[Floats, Floats]:
    """Return each step's steepest grade, and its cut in m³ for a width of 1 m. Unknown ground gives infinity.

    The road's centre line lies on the ground. On a cross slope c, a road of width w with banks of `bank` across to
    1 up has a cut of w² c / (8 (1 − bank c)) m², and as much fill. Without a TIN the ground is level.
    """
    if tin is None:
        return np.zeros(len(starts)), np.zeros(len(starts))
    steps = np.hstack([starts - tin.origin, ends - tin.origin])
    return _walk(tin.vertices, tin.triangles, tin.neighbours, steps, float(bank))


def pad_cuts_m3(tin: Tin | None, points: Floats, area_m2: float, bank: float) -> Floats:
    """Return the cut that levels a square pad at each point, on the mean slope across it. Unknown ground is level."""
    side_m = math.sqrt(area_m2)
    if tin is None or not side_m:
        return np.zeros(len(points))
    rises_m = [tin.elevation_m(points + half) - tin.elevation_m(points - half) for half in np.eye(2) * side_m / 2]
    slopes = np.minimum(np.hypot(*np.nan_to_num(rises_m)) / side_m, _MAX_BANK_SHARE / bank)
    return np.asarray(side_m**3 * slopes / (8 * (1 - bank * slopes)))


@compiled()
def _walk(
    vertices: Floats, triangles: NDArray[np.int32], neighbours: NDArray[np.int32], steps: Floats, bank: float
) -> tuple[Floats, Floats]:
    grades = np.zeros(len(steps))
    cuts = np.zeros(len(steps))
    first = 0
    random_state = 1
    for step in range(len(steps)):
        x, y = steps[step, 0], steps[step, 1]
        length = math.sqrt((steps[step, 2] - x) ** 2 + (steps[step, 3] - y) ** 2)
        if length <= 2 * _NUDGE_M:
            continue
        east, north = (steps[step, 2] - x) / length, (steps[step, 3] - y) / length
        current = first
        done = 0.0
        while done < length - 2 * _NUDGE_M and current >= 0:
            ahead_x, ahead_y = x + (done + _NUDGE_M) * east, y + (done + _NUDGE_M) * north
            # The first edge is drawn at random for the reason given in `tin._interpolate`.
            random_state = random_state * 48271 % 2147483647
            room = length - done - _NUDGE_M
            for turn in range(3):
                edge = (random_state + turn) % 3
                a, b = triangles[current, edge], triangles[current, (edge + 1) % 3]
                a_x, a_y = vertices[a, 0] - ahead_x, vertices[a, 1] - ahead_y
                b_x, b_y = vertices[b, 0] - ahead_x, vertices[b, 1] - ahead_y
                area = a_x * b_y - a_y * b_x
                if area < 0:
                    current = neighbours[current, edge]
                    room = -1.0
                    break
                approach = east * (b_y - a_y) - north * (b_x - a_x)
                if approach > 0:
                    room = min(room, area / approach)
            if room < 0:
                continue
            if done == 0:
                first = current
            a, b, c = triangles[current, 0], triangles[current, 1], triangles[current, 2]
            b_x, b_y = vertices[b, 0] - vertices[a, 0], vertices[b, 1] - vertices[a, 1]
            c_x, c_y = vertices[c, 0] - vertices[a, 0], vertices[c, 1] - vertices[a, 1]
            b_z, c_z = vertices[b, 2] - vertices[a, 2], vertices[c, 2] - vertices[a, 2]
            area = b_x * c_y - b_y * c_x
            done += room + _NUDGE_M
            if area <= 0:
                continue
            slope_x, slope_y = (b_z * c_y - c_z * b_y) / area, (c_z * b_x - b_z * c_x) / area
            across = abs(slope_y * east - slope_x * north)
            if not across * bank < _MAX_BANK_SHARE:  # also where the height is unknown
                current = -1
            else:
                grades[step] = max(grades[step], abs(slope_x * east + slope_y * north))
                cuts[step] += (room + _NUDGE_M) * across / (8 * (1 - bank * across))
        if current < 0:
            grades[step] = np.inf
            cuts[step] = np.inf
    return grades, cuts
