"""The wake and turbulence models on offer. The window, the command line and the tests all read these tables."""

from dataclasses import dataclass

from windlayout.models.wake.eddy_viscosity import EddyViscosity
from windlayout.models.wake.gaussian import Bastankhah, Iea37, Niayifar, TurbOPark
from windlayout.models.wake.larsen import Larsen
from windlayout.models.wake.model import WakeModel
from windlayout.models.wake.top_hat import Frandsen, Jensen, ModifiedPark, Park2
from windlayout.models.wake.turbulence import CrespoHernandez, FrandsenTurbulence, QuartonAinslie, TurbulenceModel


@dataclass(frozen=True)
class WakeModelEntry:
    label: str
    model: WakeModel
    decay: str | None = None
    """The name of the setting that holds the model's decay constant. One family's values would mislead another."""
    uses: tuple[str, ...] = ()
    """The names of the other settings that the model depends on."""
    turbulence: str = "none"
    """The name of the added-turbulence model that the model's authors use."""


_Z0, _AMBIENT = "roughness_length_m", "turbulence_intensity"

WAKE_MODELS = {
    "jensen": WakeModelEntry("Jensen", Jensen(), "decay", (_Z0,)),
    "modified-jensen": WakeModelEntry("Modified Jensen", Jensen(), "decay", (_Z0, "roughness_class")),
    "park2": WakeModelEntry("PARK2", Park2(), "park2_decay", (_Z0,)),
    "bastankhah": WakeModelEntry("Bastankhah", Bastankhah(), "gaussian_decay"),
    "niayifar": WakeModelEntry("Niayifar", Niayifar(), uses=(_AMBIENT,), turbulence="crespo-hernandez"),
    "turbopark": WakeModelEntry("TurbOPark", TurbOPark(), uses=(_AMBIENT,)),
    "larsen": WakeModelEntry("Larsen", Larsen(), uses=(_AMBIENT,)),
    "frandsen": WakeModelEntry("Frandsen", Frandsen(), "decay", (_Z0,)),
    "iea37": WakeModelEntry("IEA Task 37", Iea37()),
    "eddy-viscosity": WakeModelEntry("Eddy viscosity", EddyViscosity(), uses=(_AMBIENT,), turbulence="quarton-ainslie"),
    "modified-park": WakeModelEntry("Modified Park", ModifiedPark(), "decay", (_Z0,)),
}

TURBULENCE_MODELS: dict[str, tuple[str, TurbulenceModel | None]] = {
    "none": ("None", None),
    "crespo-hernandez": ("Crespo-Hernández", CrespoHernandez()),
    "frandsen": ("Frandsen", FrandsenTurbulence()),
    "quarton-ainslie": ("Quarton-Ainslie", QuartonAinslie()),
}
"""The label and the model for each name of an added-turbulence model."""
