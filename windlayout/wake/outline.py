"""Rotors and wakes for one wind direction, as lines in plan."""

import math
from typing import NamedTuple

import numpy as np

from windlayout.arrays import Bools, Floats
from windlayout.wake.model import ABREAST_M
from windlayout.wake.wakes import Wakes

_SHORTEST_WAKE_DIAMETERS = 10
_TYPICAL_CT = 0.8  # some wakes' widths depend on it
_CURVE = np.linspace(0, 1, 7) ** 2  # where a curved edge has its points: closer near the rotor, where it bends


class WakeOutline(NamedTuple):
    """Lines are [line, point, (x, y)]. Only curved edges have more than two points."""

    rotors: Floats
    edges: Floats
    """Two for each turbine, reaching the last rotor that its wake touches, or 10 diameters."""
    waked_parts: Floats
    """The stretches of rotors that a wake covers."""
    waked: Bools


def outline(
    wakes: Wakes, points: Floats, diameter_m: Floats, hub_height_m: Floats, direction_deg: float, own: int | None = None
) -> WakeOutline:
    """Of the turbines after the first `own`, only the wakes matter: they are not marked."""
    angle = math.radians(direction_deg)
    downwind = np.array([-math.sin(angle), -math.cos(angle)])
    sideways = np.array([math.cos(angle), -math.sin(angle)])
    radius = diameter_m / 2

    def wake_radius_m(downwind_m: Floats) -> Floats:
        return wakes.model.radius_m(*wakes.single(_TYPICAL_CT, diameter_m, hub_height_m, direction_deg, downwind_m))

    # [source, receiver]
    along, across = (axis[None, :] - axis[:, None] for axis in (points @ downwind, points @ sideways))
    wake_radius = wake_radius_m(np.maximum(along, 0))
    apart_squared = across**2 + (hub_height_m - hub_height_m[:, None]) ** 2
    touches = (along > ABREAST_M) & (apart_squared < (wake_radius + radius) ** 2)
    touches[:, len(points) if own is None else own :] = False

    _, receiver = np.nonzero(touches)
    covered = -across[touches, None] + wake_radius[touches, None] * [-1, 1]
    covered = np.clip(covered, -radius[receiver, None], radius[receiver, None])

    length = np.maximum((along * touches).max(axis=1, initial=0), _SHORTEST_WAKE_DIAMETERS * diameter_m)
    stations = length[:, None] * _CURVE
    half_width = wake_radius_m(stations)
    if np.allclose(half_width, half_width[:, :1] + _CURVE * np.ptp(half_width, axis=1)[:, None]):
        stations, half_width = stations[:, [0, -1]], half_width[:, [0, -1]]
    axes = points[:, None] + stations[..., None] * downwind
    edges = np.stack([axes + side * half_width[..., None] * sideways for side in (-1, 1)], axis=1)
    return WakeOutline(
        rotors=_crosswise(points, radius[:, None] * [-1, 1], sideways),
        edges=edges.reshape(-1, stations.shape[1], 2),
        waked_parts=_crosswise(points[receiver], covered, sideways),
        waked=np.asarray(touches.any(axis=0)),
    )


def _crosswise(centres: Floats, offsets_m: Floats, sideways: Floats) -> Floats:
    return centres[:, None] + offsets_m[:, :, None] * sideways
