"""The ways in which results are corrected since project format 9.

Each can be left out, but only to tell the user of an older project what it changed.
"""

from enum import StrEnum


class Correction(StrEnum):
    """The values complete the sentence "The energy has changed by 1 % from ...". They are applied in this order."""

    PROJECTION = "calculating in a true projection"
    NORTH = "turning directions from their own north"
    RECORDS = "weighting and mending the mast's records"
    FLOW = "the flow model's profile and fetch"
    SHEAR = "the measured levels and shear"
    TABLE = "using the measured table of speeds in place of a Weibull fit"
    AIR = "the standard atmosphere and the measured air"
    TURBULENCE = "the measured turbulence"
    VARYING_TURBULENCE = "turbulence that varies by sector, speed and place"


def corrections_since(file_format: int) -> list[Correction]:
    """Return the corrections that the version which wrote a project file of this format did not make."""
    if file_format < 10:
        return list(Correction)
    return [Correction.VARYING_TURBULENCE] if file_format < 11 else []
