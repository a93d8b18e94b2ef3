"""The prices and rates that hold until the user gives others, each with its source and the year of its money."""

from typing import NamedTuple


class Default(NamedTuple):
    amount: float
    currency: str
    source: str


class Defaults(NamedTuple):
    per_kw: dict[str, Default]
    """By the name of the setting."""
    discount_rate_pct: float
    typical_lcoe: Default
    """The worth of the energy that cables lose."""


REVIEW = "NREL's Cost of Wind Energy Review, 2023 prices"
BASELINE = "NREL's Annual Technology Baseline 2024"
TOWER_SOURCE = "NREL's Cost and Scaling Model, 2015 prices"
REFERENCE_DEPTH_M = 34.0
"""The water depth of the Review's project."""
MONOPILE_KG_PER_MW = (65_000.0, 4_500.0, 40.0)
"""The terms of a monopile's mass over the depth in metres, from the constant upwards."""
MONOPILE_SOURCE = "DTU's monopile mass, 2017"

_THE_REST = f"the rest of the total in {REVIEW}"

ON_LAND = Defaults(
    {
        "turbine_per_kw": Default(1090, "USD", REVIEW),
        "foundation_per_kw": Default(120, "USD", REVIEW),
        "substation_per_kw": Default(72, "USD", f"electrical works in {REVIEW}"),
        "other_per_kw": Default(1968 - 1090 - 120 - 72 - 47, "USD", _THE_REST),  # 47 are its roads
        "running_per_kw": Default(43, "USD", REVIEW),
        "decommissioning_per_kw": Default(25, "EUR", "the guarantee that France asks for, 2021"),
    },
    3.66,
    Default(42, "USD", REVIEW),
)
AT_SEA = Defaults(
    {
        "turbine_per_kw": Default(1770, "USD", REVIEW),
        "foundation_per_kw": Default(789, "USD", REVIEW),
        "substation_per_kw": Default(243, "USD", REVIEW),
        "other_per_kw": Default(5411 - 1770 - 789 - 243, "USD", _THE_REST),
        "running_per_kw": Default(135, "USD", REVIEW),
        "decommissioning_per_kw": Default(330, "GBP", "BVG Associates' Guide to an Offshore Wind Farm, 2019"),
    },
    4.01,
    Default(120.54, "USD", f"{BASELINE}, 2022 prices"),
)
