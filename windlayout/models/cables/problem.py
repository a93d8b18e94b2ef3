"""What a network of cables must do, and the network that does it.

Nodes are numbered with the turbines first: substation `k` is node `len(turbines) + k`. A load is a whole number of
units, which are turbines unless the problem has `sizes`.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from windlayout.core.arrays import Floats, Ints

DEFAULT_CLEARANCE_M = 10.0
"""Our own choice, about the radius of a foundation on land. Scour protection at sea needs more."""


class Pin(NamedTuple):
    """A link that the network must have. The power may flow through it either way."""

    turbine: int
    to: int
    via: tuple[tuple[float, float], ...] = ()
    """The bends of a redrawn link, from `turbine` on. More are added where it comes too near a tower."""


@dataclass(frozen=True, eq=False)
class CableProblem:
    turbines: Floats
    substations: Floats
    prices: Floats
    """The price of a metre by load, from a load of 0. The last entry is that of the largest load allowed."""
    sizes: Ints | None = None
    """The load of each turbine, or None for one unit each."""
    max_feeders: int | None = None
    """The limit at each substation."""
    feeder_price: float = 0.0
    branched: bool = True
    clearance_m: float = DEFAULT_CLEARANCE_M
    """How far a cable stays from the centre of any tower or substation at which it does not end."""
    barred: shapely.Geometry | None = None
    """Polygons that no cable enters."""
    roads: shapely.Geometry | None = None
    road_factor: float = 0.7
    """What a metre along a road counts for in the choice of routes, where a metre across country counts for 1."""
    pins: tuple[Pin, ...] = ()
    names: tuple[str, ...] = ()
    """The turbines' ids, for messages."""

    @property
    def capacity(self) -> int:
        return len(self.prices) - 1

    @cached_property
    def nodes(self) -> Floats:
        return np.concatenate([np.reshape(self.turbines, (-1, 2)), np.reshape(self.substations, (-1, 2))], dtype=float)

    @cached_property
    def turbine_loads(self) -> Ints:
        return np.ones(len(self.turbines), np.int64) if self.sizes is None else np.array(self.sizes, np.int64)

    def name(self, node: int) -> str:
        """Return the id of a turbine, or `S1`, `S2` and so on for a substation."""
        if node >= len(self.turbines):
            return f"S{node - len(self.turbines) + 1}"
        return self.names[node] if self.names else str(node + 1)


@dataclass(frozen=True, eq=False)
class Network:
    """A tree of cables. Each array has one entry for each turbine, about its link towards the substation."""

    parents: Ints
    loads: Ints
    paths: tuple[Floats, ...]
    """Each runs from the turbine to its parent."""
    lengths_m: Floats
    cost: float
    """The sum of each length times the problem's price for its load, plus the price of the feeders."""

    @property
    def length_m(self) -> float:
        return float(self.lengths_m.sum())

    @property
    def feeders(self) -> int:
        return int((self.parents >= len(self.parents)).sum())

    def behind(self, values: Floats) -> Floats:
        """Sum `values`, whose first axis is the turbines, over the turbines whose power each link carries."""
        sums = np.array(values, float)
        for turbine in np.argsort(self.loads):
            if self.parents[turbine] < len(sums):
                sums[self.parents[turbine]] += sums[turbine]
        return sums
