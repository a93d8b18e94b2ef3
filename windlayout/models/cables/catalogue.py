"""Cable types, their losses, and the cheapest type for each load."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from windlayout.core.arrays import Floats, Ints
from windlayout.core.errors import InputError


class CableType(NamedTuple):
    name: str
    capacity_mw: float
    price_per_m: float
    resistance_ohm_per_km: float = 0.0


class Sizing(NamedTuple):
    """The best cable for each load, from a load of 0."""

    prices: Floats
    """The price of a metre, plus the present value of its losses."""
    types: Ints
    """Indices into the catalogue."""


def capacity_mw(voltage_kv: float, current_a: float, power_factor: float = 1.0) -> float:
    """Return the power that three phases carry, √3 U I cos φ, where U is the voltage between lines."""
    return math.sqrt(3) * voltage_kv * current_a * power_factor / 1000


def loss_mw(resistance_ohm: Floats, mean_square_mw2: Floats, voltage_kv: float, power_factor: float = 1.0) -> Floats:
    """Return the mean ohmic loss of links, R P² / (U cos φ)². It takes the mean of P², not the square of the mean."""
    return resistance_ohm * mean_square_mw2 / (voltage_kv * power_factor) ** 2


def load_units(rated_mw: Floats) -> tuple[Ints, float]:
    """Return the turbines' ratings as whole numbers of the largest unit that divides them all, and that unit in MW."""
    rated_kw = np.maximum(np.rint(np.asarray(rated_mw) * 1000), 1).astype(np.int64)
    unit_kw = int(np.gcd.reduce(rated_kw)) or 1
    return rated_kw // unit_kw, unit_kw / 1000


def choose_sizes(
    catalogue: Sequence[CableType],
    unit_mw: float,
    voltage_kv: float,
    power_factor: float = 1.0,
    loss_price_per_mw: float = 0.0,
) -> Sizing:
    """Return the type with the least price plus lifetime losses, for each load that the catalogue can carry.

    `loss_price_per_mw` is the present value of the losses of a link that loses 1 MW at rated power: that of a yearly
    MWh, times the hours of a year, times the mean of (P / rated P)².
    """
    if not catalogue:
        raise InputError("The catalogue has no cable. Add at least one.")
    capacities = np.array([math.floor(cable.capacity_mw / unit_mw + 1e-6) for cable in catalogue])
    loads = np.arange(capacities.max() + 1)[:, None]
    ohm_per_m = np.array([cable.resistance_ohm_per_km for cable in catalogue]) / 1000
    losses = loss_price_per_mw * loss_mw(ohm_per_m, (loads * unit_mw) ** 2, voltage_kv, power_factor)
    prices = np.where(loads <= capacities, losses + [cable.price_per_m for cable in catalogue], np.inf)
    return Sizing(prices.min(axis=1), prices.argmin(axis=1))
