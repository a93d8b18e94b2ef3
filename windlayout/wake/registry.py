"""The wake models on offer. The window, the command line and the tests all read this table."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from windlayout.arrays import Bools, Floats
from windlayout.wake.jensen import Jensen
from windlayout.wake.rotors import FlowCases, Rotors


class Wake(Protocol):
    """A wake model with its parameters set."""

    def radius_m(self, diameter_m: Floats, downwind_m: Floats) -> Floats:
        """Where the map draws the wake's edge."""

    def solve(self, rotors: Rotors, cases: FlowCases, speeds_ms: Floats, waked: Bools) -> None:
        """Fill `speeds_ms[direction, turbine, speed]` and `waked[direction, turbine]`."""


@dataclass(frozen=True)
class WakeModel:
    label: str
    build: Callable[..., Wake]
    parameters: tuple[str, ...]
    """The project settings that `build` takes, by name."""


WAKE_MODELS = {
    "jensen": WakeModel("Jensen", Jensen, ("decay",)),
    "modified-jensen": WakeModel("Modified Jensen", Jensen, ("decay", "roughness_class")),
}
