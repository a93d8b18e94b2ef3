"""A study of SCADA, described once for the terminal, JSON and the report."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from windlayout.analyses.base import Evaluator, ReportSection
from windlayout.analyses.degradation import tables
from windlayout.analyses.degradation.assumed import prediction_assumptions, study_assumptions
from windlayout.analyses.degradation.run import COMPARISON, STUDY, Comparison
from windlayout.analyses.degradation.settings import has_scada
from windlayout.core.assumptions import Assumption, assumption_rows
from windlayout.core.description import Block, Column, Figure, Heading, Section, Summary, Text, source_table
from windlayout.core.json_values import JsonObject, json_ready
from windlayout.core.lazy import LazyModule
from windlayout.core.notices import Notice, texts
from windlayout.models.scada.pairs import OFFSETS_DEG, SPEEDS_MS
from windlayout.models.scada.rates import Rate
from windlayout.models.scada.screening import REASONS
from windlayout.models.scada.study import DegradationStudy, TurbineStudy
from windlayout.models.scada.terrain import TerrainClass
from windlayout.models.scada.transfer import TransferFunction
from windlayout.models.scada.wake_fit import WakeStudy
from windlayout.models.scada.years import Method
from windlayout.project.state import State

if TYPE_CHECKING:
    from windlayout.analyses.degradation import plots
else:
    plots = LazyModule("windlayout.analyses.degradation.plots")


class DegradationResults(NamedTuple):
    study: DegradationStudy
    comparison: Comparison
    notices: tuple[Notice, ...]
    assumptions: Sequence[Assumption] = ()

    @classmethod
    def of(cls, evaluate: Evaluator) -> "DegradationResults":
        result = evaluate(STUDY)
        comparison = evaluate(COMPARISON)
        assumed = list(study_assumptions(evaluate.state, result.study))
        if comparison.predicted:
            assumed += prediction_assumptions(evaluate.state)
        return cls(result.study, comparison, (*evaluate.state.input_notices, *result.notices), assumed)

    def section(self, with_years: bool = True) -> Section:
        study = self.study
        mean = "" if math.isnan(study.mean_speed_ms) else f" of {study.mean_speed_ms:.2f} m/s"
        method = (
            "Each year's power curve is found by the method of bins, without stops, curtailment and icing, and is "
            f"weighted by one Rayleigh wind{mean}. The rate is the fall of the resulting "
            "capacity factor, in points a year. A change in the nacelle anemometer would look like ageing."
        )
        blocks: list[Block] = [Text(method)]
        highlights = []
        if rate := study.rate:
            figure = f"{rate.points_per_year:.3f} ± {rate.margin:.3f}"
            highlights.append(
                Summary([Column("rate", "Yearly fall of the capacity factor", "points")], {"rate": figure})
            )
            blocks += [
                Text(f"The farm loses {figure} points a year."),
                Figure("The farm's capacity factor.", lambda: plots.trend(study.series[Method.NACELLE], rate), 230),
            ]
        blocks.append(replace(tables.rates_table(study), caption="Each turbine's rate of degradation"))
        if study.rates:
            blocks += [Heading("Rates by four methods, in points a year"), tables.methods_table(study)]
        if with_years:
            blocks += [Heading("Yearly energy"), tables.years_table(study.turbines.values())]
        if wakes := self.comparison.wakes:
            blocks += [Heading(f"Measured wakes of {len(wakes.pairs)} pairs"), tables.wake_models_table(wakes)]
        return Section(blocks, self.notices, self.assumptions, highlights)

    def to_dict(self, with_bins: bool = False) -> JsonObject:
        study, wakes = self.study, self.comparison.wakes
        farm = {
            **_rate(study.rate),
            "energy_loss_pct_per_year": study.yearly_loss_pct,
            "methods": _methods(study.rates),
            "turbines": [turbine.id for turbine in study.counted],
        }
        return json_ready(
            {
                "mean_speed_ms": study.mean_speed_ms,
                "farm": farm,
                "turbines": [self._turbine(turbine, with_bins) for turbine in study.turbines.values()],
                "transfer_function": study.transfer and _transfer_function(study.transfer),
                "wakes": wakes and _wakes(wakes),
                "assumptions": assumption_rows(self.assumptions),
                "warnings": texts(self.notices),
            }
        )

    def _turbine(self, turbine: TurbineStudy, with_bins: bool) -> JsonObject:
        change = turbine.check and turbine.check.change
        predicted = self.comparison.predicted.get(turbine.id)
        instruments = self.study.setup.instruments
        return {
            "id": turbine.id,
            **_rate(turbine.rate),
            "reason": turbine.reason,
            "rated_power_kw": turbine.machine.rated_kw,
            "methods": _methods(turbine.rates),
            "records": {reason.name.lower(): turbine.counts[reason] for reason in REASONS},
            "measured_capacity_factor_pct": turbine.actual_cf_pct,
            "anemometer": change and change._asdict(),
            "sectors_deg": turbine.sector and turbine.sector.spans_deg,
            "terrain": turbine.terrain and _terrain(turbine.terrain),
            "years": [
                tables.year_row(year) | ({"bins": tables.bin_rows(turbine, year, instruments)} if with_bins else {})
                for year in turbine.years
            ],
            "predicted_capacity_factor_pct": predicted and predicted.capacity_factor_pct,
            "wake_loss_pct": predicted and predicted.wake_loss_pct,
        }


def _fields(value: object, *names: str) -> JsonObject:
    return {name: getattr(value, name) for name in names}


def _rate(rate: Rate | None) -> JsonObject:
    return {"cf_loss_points_per_year": rate and rate.points_per_year, "interval_95": rate and rate.interval_95}


def _methods(rates: Mapping[Method, Rate]) -> JsonObject:
    return {
        method: _rate(rates.get(method)) | {"difference_pct": tables.difference_pct(rates, method)} for method in Method
    }


def _terrain(terrain: TerrainClass) -> JsonObject:
    figures = _fields(terrain, "rix_pct", "slope_deg", "slope_class", "rix_class", "mapped_pct")
    rings = [ring._asdict() for ring in terrain.rings]
    return {"flat": terrain.is_flat, "class": terrain.final_class, **figures, "rings": rings}


def _transfer_function(transfer: TransferFunction) -> JsonObject:
    nacelle_ms, free_ms = transfer.table()
    figures = _fields(transfer, "turbine", "records", "slope", "offset_ms", "r_squared")
    return figures | {"nacelle_ms": nacelle_ms, "free_ms": free_ms}


def _wakes(wakes: WakeStudy) -> JsonObject:
    return {
        "speeds_ms": SPEEDS_MS,
        "offsets_deg": OFFSETS_DEG,
        "vane_offset_deg": wakes.vane.offset_deg,
        "vane_spread_deg": wakes.vane.spread_deg,
        **tables.agreements(wakes),
        "pairs": [_fields(pair, "upwind", "downwind", "diameters", "axis_deg", "deficit") for pair in wakes.pairs],
    }


def assumptions(state: State) -> list[Assumption]:
    return list(study_assumptions(state)) if has_scada(state) else []


def _describe(evaluate: Evaluator) -> Section:
    return DegradationResults.of(evaluate).section()


def _sources(state: State) -> list[Block]:
    sources = {
        "Rates of degradation": "Shin (2015), a Jeju National University study by the nacelle wind speed",
        "The method of bins, air density and measurement sectors": "IEC 61400-12-1",
        "The nacelle transfer function and terrain classes": "IEC 61400-12-2",
    }
    return [source_table(sources, "Sources of the study of degradation")]


SECTIONS = (ReportSection("degradation", "Degradation", _describe, has_scada, _sources),)
