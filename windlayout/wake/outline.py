"""Rotors and wakes for one wind direction, as lines in plan."""

import math
from typing import NamedTuple

import numpy as np

from windlayout.arrays import Bools, Floats
from windlayout.wake.jensen import ABREAST_M
from windlayout.wake.registry import Wake

_SHORTEST_WAKE_DIAMETERS = 10


class WakeOutline(NamedTuple):
    """Lines are [line, (start, end), (x, y)]."""

    rotors: Floats
    edges: Floats
    """Two for each turbine, reaching the last rotor that its wake touches, or 10 diameters."""
    waked_parts: Floats
    """The stretches of rotors that a wake covers."""
    waked: Bools


def outline(wake: Wake, points: Floats, diameter_m: Floats, hub_height_m: Floats, direction_deg: float) -> WakeOutline:
    angle = math.radians(direction_deg)
    downwind = np.array([-math.sin(angle), -math.cos(angle)])
    sideways = np.array([math.cos(angle), -math.sin(angle)])
    radius = diameter_m / 2

    # [source, receiver]
    along, across = (axis[None, :] - axis[:, None] for axis in (points @ downwind, points @ sideways))
    wake_radius = wake.radius_m(diameter_m[:, None], along)
    apart_squared = across**2 + (hub_height_m - hub_height_m[:, None]) ** 2
    touches = (along > ABREAST_M) & (apart_squared < (wake_radius + radius) ** 2)

    _, receiver = np.nonzero(touches)
    covered = -across[touches, None] + wake_radius[touches, None] * [-1, 1]
    covered = np.clip(covered, -radius[receiver, None], radius[receiver, None])

    length = np.maximum((along * touches).max(axis=1, initial=0), _SHORTEST_WAKE_DIAMETERS * diameter_m)
    rotors = _crosswise(points, radius[:, None] * [-1, 1], sideways)
    ends = _crosswise(
        points + length[:, None] * downwind, wake.radius_m(diameter_m, length)[:, None] * [-1, 1], sideways
    )
    return WakeOutline(
        rotors=rotors,
        edges=np.stack([rotors, ends], axis=2).reshape(-1, 2, 2),
        waked_parts=_crosswise(points[receiver], covered, sideways),
        waked=np.asarray(touches.any(axis=0)),
    )


def _crosswise(centres: Floats, offsets_m: Floats, sideways: Floats) -> Floats:
    return centres[:, None] + offsets_m[:, :, None] * sideways
