"""The steps of the work on a project, and what each needs."""

from collections.abc import Sequence
from enum import Enum, StrEnum
from typing import NamedTuple


class Step(StrEnum):
    SITE = "Site"
    WIND = "Wind"
    LAYOUT = "Layout"
    ENERGY = "Energy"
    CHECKS = "Checks"
    COSTS = "Costs"
    OPERATION = "Operation"


class Need(NamedTuple):
    """Something that a step takes."""

    text: str
    """A noun phrase, such as "a turbine type"."""
    is_met: bool
    action: str = ""
    """The name of the window's action that supplies it. It is empty where the step's panels ask for it themselves."""
    is_optional: bool = False


class Status(Enum):
    DONE = "has what it needs"
    LACKING = "lacks something"
    UNUSED = "is not in use"


def status_of(needs: Sequence[Need]) -> Status:
    """Return whether a step is done. One that needs nothing, and has nothing, is not used."""
    if any(not need.is_met and not need.is_optional for need in needs):
        return Status.LACKING
    return Status.DONE if any(need.is_met for need in needs) else Status.UNUSED
