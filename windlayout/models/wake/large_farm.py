"""The large-farm correction: each turbine starts an internal boundary layer, which slows the wind behind it.

The settings are WindFarmer's, but its formula is not published. This one is inferred from its results for The Bowl.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from windlayout.core.arrays import Floats, Ints
from windlayout.core.simd.compiling import inlined, kernel, not_inlined
from windlayout.core.simd.functions import clip
from windlayout.core.simd.lanes import WIDTH, bits, load, lowest_bit, store, zeros
from windlayout.models.wake.rotors import Rotors

_INNER, _OUTER = 0.09, 0.3
"""Shares of the layer's height. Below the first the farm's profile holds, and above the second the ground's."""

_ALONG, _ACROSS, _RADIUS = range(3)
_DOWNWIND, _DIAMETER, _HUB, _TIP, _SHARE = range(5)
_NOWHERE_M = 1e30
_ABREAST_M = 0.1  # distances are in single precision


class LargeFarm(NamedTuple):
    base_roughness_m: float
    farm_roughness_m: float
    start_diameters: float
    """How far behind a turbine the wind starts to recover."""
    half_diameters: float
    """Beyond the start, the slowing halves with each such distance."""


@inlined
def speed_share(farm: LargeFarm, downwind_m: Floats, diameter_m: Floats, hub_m: Floats, tip_m: Floats) -> Floats:
    """Return the share of the free speed left behind one turbine, for a rotor whose lowest tip is at `tip_m`."""
    z1, z2 = farm.base_roughness_m, farm.farm_roughness_m
    # Newton's method for the layer's height h = t z2, from t (ln t − 1) = 0.9 x/z2.
    fetch = downwind_m * (0.9 / z2)
    t = math.e + fetch / np.log(math.e + fetch)
    for _ in range(3):
        t = (fetch + t) / np.log(t)
    top = np.log(t * z2 + 2 / 3 * hub_m)
    tip = np.log(np.maximum(tip_m, math.e * z2))  # the logarithmic profile ends at the roughness length
    ground, rough = math.log(z1), math.log(z2)
    inner, outer = top + math.log(_INNER), top + math.log(_OUTER)
    within = (top - ground) / (top - rough) * (np.minimum(tip, inner) - rough)
    speed = within + (outer - ground - within) * np.maximum(tip - inner, 0.0) * (1 / math.log(_OUTER / _INNER))
    slowing = np.where(tip < outer, clip(1 - speed / (tip - ground), 0.0, 1.0), 0.0)
    halvings = np.maximum(downwind_m / diameter_m - farm.start_diameters, 0.0) / farm.half_diameters
    return 1 - slowing * np.exp(-math.log(2) * halvings)


def lowest_tips_m(rotors: Rotors) -> Floats:
    return rotors.hub_height_m - rotors.diameter_m / 2


def speed_shares(farm: LargeFarm, rotors: Rotors, direction_deg: Floats, points: Floats, tip_m: Floats) -> Floats:
    """Return the factor on the free speed as [direction, point]: the least that any turbine in line leaves."""
    origin = rotors.points[:1] if len(rotors.points) else 0.0
    sources = np.column_stack([rotors.points - origin, rotors.diameter_m, rotors.hub_height_m])
    targets = np.column_stack([points - origin, tip_m])
    shares: Any = np.ones((len(direction_deg), len(points)), np.float32)
    placed, batch = zeros(3, len(sources)), zeros(5, WIDTH)
    placed[_ALONG] = _NOWHERE_M  # the padding is upwind of nothing
    batch[:] = 1
    angles = np.radians(direction_deg)
    _fill_shares(farm, sources, targets, angles, placed, batch, np.zeros(WIDTH, np.int64), shares.reshape(-1))
    return shares


@kernel
def _fill_shares(
    farm: LargeFarm,
    sources: Floats,
    targets: Floats,
    angles: Floats,
    placed: Floats,
    batch: Floats,
    slots: Ints,
    shares: Floats,
) -> None:
    """Find the turbines in line with each target. They are few, so they are collected until they fill the lanes."""
    found = 0
    for case in range(len(angles)):
        sin, cos = math.sin(angles[case]), math.cos(angles[case])
        for source in range(len(sources)):
            placed[_ALONG, source] = -sources[source, 0] * sin - sources[source, 1] * cos
            placed[_ACROSS, source] = sources[source, 0] * cos - sources[source, 1] * sin
            placed[_RADIUS, source] = sources[source, 2] / 2
        for target in range(len(targets)):
            along_m = np.float32(-targets[target, 0] * sin - targets[target, 1] * cos)
            across_m = np.float32(targets[target, 0] * cos - targets[target, 1] * sin)
            for first in range(0, len(sources), WIDTH):
                is_in_line = np.abs(load(placed[_ACROSS], first) - across_m) < load(placed[_RADIUS], first)
                hits = bits(is_in_line & (along_m - load(placed[_ALONG], first) > _ABREAST_M))
                while hits:
                    source = first + lowest_bit(hits)
                    hits &= hits - 1
                    batch[_DOWNWIND, found] = along_m - placed[_ALONG, source]
                    batch[_DIAMETER, found] = sources[source, 2]
                    batch[_HUB, found] = sources[source, 3]
                    batch[_TIP, found] = targets[target, 2]
                    slots[found] = case * len(targets) + target
                    found += 1
                    if found == WIDTH:
                        _apply_batch(farm, batch, slots, found, shares)
                        found = 0
    _apply_batch(farm, batch, slots, found, shares)


@not_inlined
def _apply_batch(farm: LargeFarm, batch: Floats, slots: Ints, found: int, shares: Floats) -> None:
    diameter_m, hub_m = load(batch[_DIAMETER], 0), load(batch[_HUB], 0)
    store(batch[_SHARE], 0, speed_share(farm, load(batch[_DOWNWIND], 0), diameter_m, hub_m, load(batch[_TIP], 0)))
    for lane in range(found):
        shares[slots[lane]] = min(shares[slots[lane]], batch[_SHARE, lane])
