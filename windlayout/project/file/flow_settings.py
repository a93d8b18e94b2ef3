"""The project file's table for the flow model."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from windlayout.project.fields import setting
from windlayout.project.record import Coordinate, Record


class FlowSettings(Record):
    """The flow model's settings. Those left blank are chosen to suit the project when the model is first run."""

    roughness_length_m: float = setting(
        0.03,
        "Roughness z0",
        "It holds for all the ground, unless roughness lines are used: 0.03 m is open land, 0.1 m farmland with "
        "hedges, 0.4 m forest.",
        "m",
        ge=0.0001,
        le=5,
        decimals=4,
        step=0.01,
    )
    roughness_lines: bool = setting(True, "Map's roughness", "Take the roughness from the lines of a WAsP map.")
    displacement_m: float | None = setting(
        None,
        "Displacement",
        "The displacement height of forest, about two thirds of the trees' height. It holds where a map's z0 is 0.4 m "
        "or more, and without a map everywhere. Automatic: as a map states it, or else 6.7 z0 from a z0 of 0.9 m.",
        "m",
        ge=0,
        le=100,
        decimals=1,
        blank="Automatic",
        first=0,
    )
    heights_m: tuple[Annotated[float, Field(ge=1, lt=1000)], ...] | None = setting(
        None,
        "Heights",
        "A grid is made at each of these heights above the ground.",
        "m",
        min_length=1,
        blank="Hub heights",
    )
    cell_m: float | None = setting(
        None,
        "Cell size",
        "The distance between the grid's nodes.",
        "m",
        ge=0.1,
        le=10_000,
        decimals=1,
        step=5,
        blank="Automatic",
        first=10,
    )
    sectors: int | None = setting(
        None,
        "Sectors",
        "The number of sectors in each wind rose.",
        ge=4,
        le=360,
        step=12,
        blank="As the masts",
        first=12,
    )
    extent: tuple[Coordinate, Coordinate, Coordinate, Coordinate] | None = setting(
        None, "Extent", "The grid's west, south, east and north edges.", "m"
    )

    over_sea: bool | None = None
    """True if the farm was at sea when the model was run, so that terrain below 0 is the sea bed."""

    @model_validator(mode="after")
    def _has_area(self) -> Self:
        if self.extent and not (self.extent[0] < self.extent[2] and self.extent[1] < self.extent[3]):
            raise ValueError("The extent is west, south, east and north, in that order.")
        return self
