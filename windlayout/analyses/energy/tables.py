"""The tables of a layout's energy. The rows' keys are those of the JSON."""

from collections.abc import Sequence
from dataclasses import fields, replace
from operator import attrgetter

import numpy as np

from windlayout.analyses.energy.run import ComparedLayout
from windlayout.core.description import Column, Summary, Table
from windlayout.core.notices import Notice, notices_from
from windlayout.formats.tables.results import DataTable, column_for, columns_for
from windlayout.models.energy.analysis import WakeShare
from windlayout.models.energy.assessment import CHANCES_PCT, Assessment
from windlayout.models.energy.result import AepResult, loss_pct, mwh_by_direction, records
from windlayout.models.turbine.layout import positions
from windlayout.project.fleet import Fleet

_BLANK = "It is blank without receptors, or where the check lacks an input."
TURBINE = Column("id", "Turbine", short="Id")
HEADLINE = (
    replace(column_for("net_mwh"), title="Net AEP"),
    replace(column_for("gross_mwh"), title="Gross AEP"),
    *columns_for("wake_loss_pct", "wake_loss_std_pct", "capacity_factor_pct", "rated_power_kw"),
)
DIRECTIONS = columns_for(
    replace(column_for("direction_deg"), format="g"),
    "frequency_pct",
    "gross_mwh",
    "net_mwh",
    "capacity_factor_pct",
    "wake_loss_pct",
    "wake_loss_std_pct",
)
WAKE_SHARES = (
    Column("turbine", "Turbine"),
    Column("source", "Waked by", tooltip="The turbine whose wake takes the energy"),
    Column("lost_mwh", "Loss", "MWh a year", ",.2f"),
    Column("lost_pct", "Share of its gross energy", "%", ".3f"),
)
LAYOUTS = columns_for(
    Column("name", "Layout"),
    Column("turbines", "Turbines", format="d", short="No.", tooltip="The number of turbines"),
    Column("hub_heights_m", "Hub height", "m", short="Hub"),
    Column("rated_power_mw", "Rated power", "MW", ",.1f", short="Rated"),
    replace(column_for("net_mwh"), format=",.0f"),
    Column("gain_pct", "Gain", "%", "+.2f", "The gain in net energy over the first layout"),
    Column(
        "broken_rules", "Turbines that break a rule", format="d", short="Break\na rule", verdict_key="rules_verdict"
    ),
    Column("max_noise_dba", "Highest noise", "dB(A)", ".1f", f"At the loudest receptor. {_BLANK}", "Noise"),
    Column(
        "noise_failures", "Receptors over the noise limit", format="d", short="Fail\nnoise", verdict_key="noise_verdict"
    ),
    Column("max_flicker_hours", "Most flicker", "h a year", ".1f", f"At the worst receptor. {_BLANK}", "Flicker"),
    Column(
        "flicker_failures",
        "Receptors over a flicker limit",
        format="d",
        short="Fail\nflicker",
        verdict_key="flicker_verdict",
    ),
    Column("types", "Type"),
    "wake_loss_pct",
    Column("p50_mwh", "P50", "MWh", ",.0f", "In the first year, after all losses"),
    *(
        replace(column, is_detail=True)
        for column in columns_for(
            replace(column_for("gross_mwh"), format=",.0f"),
            "capacity_factor_pct",
            "wake_loss_std_pct",
            "worst_wake_loss_pct",
            Column(
                "lifetime_revenue",
                "Lifetime revenue",
                "",
                ",.0f",
                "Give a price in the Yield panel",
                "Lifetime\nrevenue",
            ),
        )
    ),
)
LEVELS = (
    *(
        Column(
            f"p{chance}_mwh",
            f"P{chance}",
            "MWh",
            ",.1f",
            f"The mean annual energy that is exceeded with a chance of {chance} %",
        )
        for chance in CHANCES_PCT
    ),
    Column("uncertainty_pct", "Uncertainty", "%", ".2f", "The standard uncertainty of that mean", "σ"),
)


def notices_of(result: AepResult) -> tuple[Notice, ...]:
    return notices_from("energy", result.warnings)


def headline(result: AepResult) -> Summary:
    return Summary(HEADLINE, result.summary())


def yields(result: AepResult) -> Table:
    """Return each turbine's wind and energy."""
    columns = columns_for(
        TURBINE,
        "type",
        "mean_speed_ms",
        "turbulence_pct",
        "gross_mwh",
        "net_mwh",
        "wake_loss_pct",
        "capacity_factor_pct",
    )
    return Table(columns, records(result.turbines))


def losses(assessment: Assessment) -> Table:
    rows = [vars(loss) | {"name": _readable(loss.name)} for loss in assessment.losses]
    return Table(columns_for(Column("name", "Loss"), Column("loss_pct", "Share", "%", ".2f"), "lost_mwh"), rows)


def uncertainties(assessment: Assessment) -> Table:
    rows = [vars(part) | {"name": _readable(part.name)} for part in assessment.uncertainties]
    return Table((Column("name", "Uncertainty"), Column("energy_pct", "Of a year's energy", "%", ".2f")), rows)


def exceedance(assessment: Assessment) -> Table:
    return Table((Column("years", "Years", format="d"), *LEVELS), [vars(level) for level in assessment.exceedance])


def lifetime(assessment: Assessment) -> Summary:
    columns = (
        Column("lifetime_years", "Lifetime", "years", "d"),
        Column("lifetime_mwh", "Lifetime energy", "MWh", ",.0f"),
        Column("lifetime_revenue", "Lifetime revenue", "", ",.0f"),
        Column("first_year_revenue", "Revenue in year 1", "", ",.0f"),
    )
    return Summary(columns, vars(assessment))


def comparison(layouts: Sequence[ComparedLayout]) -> Table:
    return Table(LAYOUTS, [layout.figures for layout in layouts])


def nearest(fleet: Fleet) -> Table:
    """Return each turbine's nearest neighbour. Diameters are those of the larger rotor."""
    rows = []
    for index, offsets in enumerate(_offsets(fleet) if len(fleet.all_turbines) > 1 else ()):
        distances_m = np.where(np.arange(len(offsets)) == index, np.inf, np.hypot(*offsets.T))
        other = int(distances_m.argmin())
        rows.append(
            {
                "id": fleet.turbines[index].id,
                "nearest": fleet.all_turbines[other].id,
                "distance_m": float(distances_m[other]),
                "distance_diameters": float(distances_m[other] / fleet.sizes_m[0, [index, other]].max()),
                "bearing_deg": float(np.degrees(np.arctan2(*offsets[other])) % 360),
            }
        )
    return Table(columns_for("id", "nearest", "distance_m", "distance_diameters", "bearing_deg"), rows)


def distances(fleet: Fleet) -> DataTable:
    distances_m = np.linalg.norm(_offsets(fleet), axis=2).tolist()
    rows = [[turbine.id, *row] for turbine, row in zip(fleet.turbines, distances_m, strict=True)]
    return DataTable(["id", *(f"to_{turbine.id}_m" for turbine in fleet.all_turbines)], rows)


def power_curve(result: AepResult) -> DataTable:
    curve = result.power_curve
    keys = ["speed_ms", "free_kw", "mean_kw", *(f"from_{direction:g}_kw" for direction in curve.directions_deg)]
    return DataTable(keys, np.column_stack([curve.speeds_ms, curve.free_kw, curve.mean_kw, curve.power_kw.T]).tolist())


def wake_shares(result: AepResult) -> DataTable:
    keys = [field.name for field in fields(WakeShare)]
    return DataTable(keys, map(attrgetter(*keys), result.wake_shares))


def turbines_by_direction(result: AepResult) -> DataTable:
    gross, net = mwh_by_direction(result)
    figures = np.dstack([gross.T, net.T, loss_pct(gross, net).T]).tolist()
    rows = (
        [turbine.id, sector.direction_deg, *in_sector]
        for turbine, by_sector in zip(result.turbines, figures, strict=True)
        for sector, in_sector in zip(result.sectors, by_sector, strict=True)
    )
    return DataTable(["id", "direction_deg", "gross_mwh", "net_mwh", "wake_loss_pct"], rows)


def _offsets(fleet: Fleet) -> np.ndarray:
    """Return [the farm's turbine, any turbine, (east, north)], in metres."""
    return positions(fleet.all_turbines) - positions(fleet.turbines)[:, None]


def _readable(key: str) -> str:
    return key.replace("_", " ").capitalize()
