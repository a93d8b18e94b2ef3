"""The optimisers on offer. The window, the command line and the tests all read this table."""

from collections.abc import Callable
from dataclasses import dataclass

from windlayout.optimize.annealing import anneal
from windlayout.optimize.genetic import evolve


@dataclass(frozen=True)
class Optimizer:
    label: str
    run: Callable[..., None]
    """Takes a `Search` and works on it until it is over."""
    parameters: tuple[str, ...] = ()
    """The optimiser settings that `run` takes besides, by name."""
    typical_label: str = "Current"
    """What the second line of the fitness chart shows."""


OPTIMIZERS = {
    "sa": Optimizer("Simulated annealing", anneal, ("moves",)),
    "ga": Optimizer("Genetic algorithm", evolve, typical_label="Mean"),
}
