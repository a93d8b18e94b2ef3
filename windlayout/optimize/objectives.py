"""What a search maximises. Fitness is a number of order 1."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

_SHORTFALL_WEIGHT = 3.0  # 1 % of energy below the floor costs as much fitness as 3 points of σ


class Score(NamedTuple):
    net_mwh: float
    wake_loss_pct: float
    wake_loss_std_pct: float


@dataclass(frozen=True)
class Objective:
    label: str
    fitness: Callable[[Score, Score], float]
    """Of a layout's score, given the starting layout's."""
    keeps_energy: bool = False
    """Whether a result must yield at least the starting layout's net energy."""


def _energy(score: Score, start: Score) -> float:
    return score.net_mwh / start.net_mwh


def _uniformity(score: Score, start: Score) -> float:
    # σ alone could be lowered by making every turbine equally bad.
    shortfall = max(0.0, 1 - score.net_mwh / start.net_mwh)
    return 1 - score.wake_loss_std_pct / 100 - _SHORTFALL_WEIGHT * shortfall


OBJECTIVES = {
    "energy": Objective("Most net energy", _energy),
    "uniform-wake": Objective("Most uniform wake loss", _uniformity, keeps_energy=True),
}
