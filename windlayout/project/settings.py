"""The settings of a project's energy calculation and layout rules."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from windlayout.core.assumptions import Basis
from windlayout.core.errors import listing
from windlayout.models.wake.blockage import SelfSimilarBlockage
from windlayout.models.wake.gaussian import IEA37_GROWTH
from windlayout.models.wake.large_farm import LargeFarm
from windlayout.models.wake.registry import TURBULENCE_MODELS, WAKE_MODELS
from windlayout.models.wake.wakes import WakeSetup
from windlayout.project.fields import setting
from windlayout.project.sourced import SourcedRecord, basis_of

AUTOMATIC = "auto"
RULES = (
    "spacing_diameters",
    "spacing_along_diameters",
    "spacing_axis_deg",
    "boundary_setback_m",
    "rotor_inside_boundary",
    "max_slope_deg",
)
"""The settings that say where turbines may stand."""
WAKE_MODEL_LABELS = {name: entry.label for name, entry in WAKE_MODELS.items()}
_TURBULENCE_LABELS = {AUTOMATIC: "Automatic"} | {name: label for name, (label, _) in TURBULENCE_MODELS.items()}
_MAX_ROUGHNESS_M = 5
_BLOCKAGE = SelfSimilarBlockage()


def check_listed(name: str, registry: Iterable[str], what: str) -> str:
    """Return `name` if the registry has it, and otherwise raise the `ValueError` that a validator must."""
    if name not in registry:
        raise ValueError(f"'{name}' is not a known {what}. There are {listing(registry)}.")
    return name


def _decay(default: float, title: str, description: str) -> Any:
    return setting(default, title, description, gt=0, le=1, decimals=5 if default == IEA37_GROWTH else 4, step=0.005)


class Settings(SourcedRecord):
    """How the farm's energy is calculated, and where its turbines may stand."""

    wake: str = setting("jensen", "Wake model", "How the wind slows behind a rotor.", choices=WAKE_MODEL_LABELS)
    decay: float = _decay(0.075, "Wake decay k", "How fast a wake widens: usually 0.075 on land, 0.04 at sea.")
    park2_decay: float = _decay(
        0.09, "Wake decay k", "How fast a PARK2 wake widens: usually 0.09 on land, 0.06 at sea."
    )
    gaussian_decay: float = _decay(
        IEA37_GROWTH,
        "Wake growth k*",
        "How fast σ of Bastankhah's wake grows: about 0.38 × the turbulence intensity + 0.004.",
    )
    roughness_class: float = setting(
        1.7,
        "Roughness class",
        "Cz of the modified Jensen model, from 0 (water) to 3 (forest, towns). It deepens near wakes.",
        ge=0,
        le=3,
        decimals=2,
        step=0.1,
    )
    roughness_length_m: tuple[Annotated[float, Field(gt=0, le=_MAX_ROUGHNESS_M)], ...] | None = setting(
        None,
        "Roughness z0",
        "If given, the wake decay and the roughness class follow from it: 0.0002 m at sea, 0.03 m on open "
        "land, 0.4 m in forest. Several values stand for equal sectors, clockwise from north.",
        "m",
        min_length=1,
        max_length=360,
        decimals=5,
        blank="Not used",
    )
    turbulence_intensity: float = setting(
        0.1,
        "Turbulence",
        "The ambient turbulence intensity, as a fraction: about 0.06 at sea, 0.10 to 0.15 on land. Automatic: a "
        "mast's, or else 0.1.",
        ge=0.001,
        lt=1,
        decimals=3,
        step=0.005,
        blank="Automatic",
        first=0.1,
    )
    added_turbulence: str = setting(
        AUTOMATIC,
        "Added turbulence",
        "Automatic: Crespo-Hernández for Niayifar's wakes and Quarton-Ainslie for eddy viscosity, which grow with it, "
        "and none for the others.",
        choices=_TURBULENCE_LABELS,
    )
    blockage: bool = setting(False, "Blockage", "Also slow the wind ahead of each rotor, by the self-similar model.")
    large_farm: tuple[Annotated[float, Field(gt=0, le=10_000)], ...] | None = setting(
        None,
        "Large farm",
        "Slow the wind deep in a farm, given Z1,Z2,START_D,HALF_D: the roughness lengths in m of the ground and of the "
        "farm, the diameters at which recovery starts, and those in which the slowing then halves. At sea: "
        "0.0002,0.0192,120,40. It is meant for eddy viscosity and Modified Park.",
        decimals=5,
        blank="No correction",
    )
    directions: int = setting(360, "Directions", "The number of wind directions to solve.", ge=1, le=3600, step=12)
    air_density: float | None = setting(
        None,
        "Air density",
        "One value for all turbines. Automatic: from each hub's altitude and the temperature, or from a mast's "
        "records; with none of those, 1.225.",
        "kg/m³",
        ge=0.5,
        le=2,
        decimals=3,
        step=0.005,
        blank="Automatic",
        first=1.225,
    )
    linear_density: bool | None = setting(
        None,
        "Linear density",
        "Unless a temperature is given, the density falls by 0.113 kg/m³ a km, as in the Gasiri study.",
    )
    temperature_c: float | None = setting(
        None,
        "Temperature",
        "The site's mean at hub height, for the air density. Automatic: a mast's, or else the standard atmosphere's.",
        "°C",
        ge=-60,
        le=50,
        decimals=1,
        blank="Automatic",
        first=10,
    )
    shear_exponent: float = setting(
        0.14,
        "Shear exponent",
        "Lifts the wind to hubs that lie above or below all heights in the wind files. Automatic: as measured or "
        "modelled, or else 0.14.",
        ge=-0.5,
        le=1,
        decimals=3,
        step=0.01,
        blank="Automatic",
        first=0.14,
    )
    hours: float = setting(8766.0, "Hours a year", "8,766 is a year of 365.25 days.", "h", gt=0, le=1e6)
    spacing_diameters: float = setting(
        3.0,
        "Spacing",
        "The minimum distance between two turbines, in diameters of the larger rotor.",
        "diameters",
        gt=0,
        le=100,
        decimals=2,
        step=0.5,
    )
    spacing_along_diameters: float | None = setting(
        None,
        "Along the wind",
        "Makes the spacing an ellipse, with this distance along its axis and the other one across it.",
        "diameters",
        gt=0,
        le=100,
        decimals=2,
        step=0.5,
        blank="The same",
        first=5,
    )
    spacing_axis_deg: float | None = setting(
        None,
        "Ellipse axis",
        "The bearing of the ellipse's axis. Automatic: the prevailing wind in the middle of the site.",
        "°",
        ge=0,
        le=360,
        decimals=1,
        step=5,
        blank="Prevailing wind",
    )
    boundary_setback_m: float = setting(
        0.0,
        "Boundary setback",
        "How far towers stay inside the boundary.",
        "m",
        ge=0,
        le=100_000,
        decimals=1,
        step=10,
    )
    rotor_inside_boundary: bool = setting(
        False,
        "Keep the rotor inside",
        "Each tower stays inside the boundary by its own rotor's radius, or by the boundary setback if that is more.",
    )
    max_slope_deg: float | None = setting(
        None,
        "Max. slope",
        "Steeper ground is not buildable. The slope is measured over 20 m: 10° is 18 %.",
        "°",
        gt=0,
        lt=90,
        decimals=1,
        blank="No limit",
        first=10,
    )
    contour_interval_m: float | None = setting(
        None,
        "Contour interval",
        "Draw new contours from the TIN, in place of the map's own.",
        "m",
        ge=0.01,
        le=1000,
        decimals=2,
        blank="As in the map",
        first=5,
    )
    surface: Literal["land", "sea"] | None = setting(
        None,
        "Land or sea",
        "At sea, terrain below 0 is the sea bed, there are no roads, and the default prices are those of the sea. "
        "Automatic: by the terrain under the turbines, or else by the wake settings.",
        choices={None: "Automatic", "land": "On land", "sea": "At sea"},
    )
    water_depth_m: float | None = setting(
        None,
        "Water depth",
        "The depth wherever no terrain below sea level gives one. It only prices the foundations.",
        "m",
        ge=0,
        le=2000,
        decimals=1,
        blank="Automatic",
        first=30,
    )
    lifetime_years: int = setting(20, "Lifetime", "How long the farm runs.", "years", ge=1, le=100)
    price_per_mwh: float | None = setting(
        None,
        "Price per MWh",
        "What a MWh sells for, in the currency of the costs.",
        ge=0,
        le=1e12,
        decimals=2,
        blank="None",
        first=50,
    )

    @field_validator("wake")
    @classmethod
    def _known_model(cls, name: str) -> str:
        return check_listed(name, WAKE_MODELS, "wake model")

    @field_validator("added_turbulence")
    @classmethod
    def _known_turbulence(cls, name: str) -> str:
        return check_listed(name, [AUTOMATIC, *TURBULENCE_MODELS], "turbulence model")

    @field_validator("roughness_length_m", mode="before")
    @classmethod
    def _one_for_all_sectors(cls, value: Any) -> Any:
        return (value,) if isinstance(value, int | float) else value

    @field_validator("large_farm")
    @classmethod
    def _two_roughnesses_and_two_distances(cls, values: tuple[float, ...] | None) -> tuple[float, ...] | None:
        if values is not None and len(values) != len(LargeFarm._fields):
            raise ValueError(
                "The large-farm correction takes four numbers, Z1,Z2,START_D,HALF_D: 0.0002,0.0192,120,40 at sea."
            )
        if values and not values[0] < values[1] <= _MAX_ROUGHNESS_M:
            raise ValueError(
                f"The farm's roughness Z2 must be above the ground's Z1, and at most {_MAX_ROUGHNESS_M} m."
            )
        return values

    def overruled(self, **given: Any) -> "Settings":
        """Return the settings with what a user of the command line or the API asks for, so that it takes effect.

        `decay` goes to the chosen model's own constant, and giving a constant stops it from being derived from z0.
        """
        if "spacing" in given:
            given["spacing_diameters"] = given.pop("spacing")
        if "z0" in given:
            given["roughness_length_m"] = given.pop("z0")
        if {"decay", "park2_decay", "roughness_class"} & set(given):
            given.setdefault("roughness_length_m", None)
        constant = WAKE_MODELS[self.replace(wake=given.get("wake", self.wake)).wake].decay
        if constant and constant not in given and "decay" in given:
            given[constant] = given.pop("decay")
        return self.replace(**given)

    @classmethod
    def stated(cls, **in_file: Any) -> "Settings":
        """Return the settings that a plant's file states, by the keys of `overruled`."""
        settings = cls().overruled(**in_file)
        named = [name for name, _ in settings if basis_of(settings, name) is Basis.GIVEN]
        return settings if "bases" in in_file else settings.with_basis(Basis.STATED, named)

    def wakes(self, name: str | None = None) -> WakeSetup:
        """Return the chosen wake model, or the one named, set up with these settings."""
        entry = WAKE_MODELS[name or self.wake]
        lengths_m = self.roughness_length_m if "roughness_length_m" in entry.uses else None
        stated_class = None if lengths_m else self.roughness_class
        return WakeSetup(
            entry.model,
            decay=None if lengths_m else getattr(self, entry.decay or "decay"),
            roughness_class=stated_class if "roughness_class" in entry.uses else 0.0,
            roughness_length_m=lengths_m or (),
            ambient_turbulence=self.turbulence_intensity,
            turbulence=TURBULENCE_MODELS[
                entry.turbulence if self.added_turbulence == AUTOMATIC else self.added_turbulence
            ][1],
            blockage=_BLOCKAGE if self.blockage else None,
            large_farm=LargeFarm(*map(float, self.large_farm)) if self.large_farm else None,
        )
