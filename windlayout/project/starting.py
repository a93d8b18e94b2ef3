"""What a new project in the window starts with. Scripts and saved projects keep the settings' own defaults."""

from windlayout.core.assumptions import Basis
from windlayout.project.settings import Settings
from windlayout.project.sourced import basis_of
from windlayout.project.state import State

BEST_WAKE_MODEL = "niayifar"
"""It is nearest to the measured farms in docs/validation.md."""
_AT_SEA = {"turbulence_intensity": 0.06, "decay": 0.04, "park2_decay": 0.06, "gaussian_decay": 0.0267}
"""The usual constants. The last is 0.3837 I + 0.003678, by Niayifar and Porté-Agel (2016)."""


def new_project(at_sea: bool = False) -> State:
    settings = Settings().replace(wake=BEST_WAKE_MODEL).with_basis(Basis.ASSUMED, ["wake"])
    return State(settings=with_constants_for_the_sea(settings.replace(surface="sea")) if at_sea else settings)


def with_constants_for_the_sea(settings: Settings) -> Settings:
    """Return the settings with the constants that are usual at sea, wherever they have only a default."""
    usual = {name: value for name, value in _AT_SEA.items() if basis_of(settings, name) is Basis.ASSUMED}
    return settings.replace(**usual).with_basis(Basis.ASSUMED, usual)
