"""The fitness that a search maximises, for the estimate and the full model alike."""

import math
from typing import NamedTuple

from windlayout.core.simd.compiling import inlined

_SHORTFALL_WEIGHT = 3.0  # 1 % of energy below the floor costs as much fitness as 3 points of σ
_EXCESS_WEIGHT = 6.0


class ObjectiveWeights(NamedTuple):
    """The weights and bounds of a fitness of order 1. Wake losses are fractions here, not per cent."""

    per_mwh: float
    per_efficiency: float
    per_uniformity: float
    """Uniformity is 1 − σ, with σ the standard deviation of the turbines' wake losses."""
    floor_mwh: float
    """Net energy below this is penalised."""
    cap: float
    """A turbine's wake loss above this is penalised."""
    per_violation: float = 1.0
    """The penalty on violating the noise, flicker and turbulence limits. Zero turns the limits off."""
    per_cost: float = 0.0
    reference_cost: float = 0.0
    """The fitness falls by `per_cost` for each unit of present cost above this one. `fitness_of` leaves that out."""
    is_ratio: bool = False
    """Whether the fitness is energy over cost. `per_cost` is then its slope at the best layout so far."""


class FitnessTerms(NamedTuple):
    gross_mwh: float
    net_mwh: float
    loss_std: float
    excess_loss: float
    """The mean, over all turbines, of their wake loss above the cap."""
    violation: float


@inlined
def fitness_of(weights: ObjectiveWeights, terms: FitnessTerms) -> float:
    """Return the weighted objectives, less the penalties for missing the floor, the cap and the limits."""
    fitness = weights.per_mwh * terms.net_mwh + weights.per_uniformity * (1 - terms.loss_std)
    if weights.per_efficiency:
        fitness += weights.per_efficiency * terms.net_mwh / max(terms.gross_mwh, 1e-9)
    # The bias of a large farm may outweigh the energy of the first turbines that are inserted.
    if weights.floor_mwh > 0 and terms.net_mwh < weights.floor_mwh:
        fitness -= _SHORTFALL_WEIGHT * (1 - terms.net_mwh / weights.floor_mwh)
    return fitness - _EXCESS_WEIGHT * terms.excess_loss - weights.per_violation * terms.violation


@inlined
def needs_turbine_losses(weights: ObjectiveWeights) -> bool:
    """Return True if the fitness depends on each turbine's wake loss, and not only on the farm's."""
    return weights.per_uniformity > 0 or weights.cap < math.inf
