"""Where the ambient turbulence comes from."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from windlayout.core.arrays import Point
from windlayout.core.assumptions import Basis
from windlayout.core.notices import Notice
from windlayout.models.mast.turbulence import OPERATING_MS, Turbulence
from windlayout.models.suitability.ambient import AmbientTurbulence
from windlayout.models.wind.climate import TurbulenceTable
from windlayout.models.wind.sectors import Sectors
from windlayout.models.wind.weibull import density
from windlayout.project.layer import Layer
from windlayout.project.north import turn_deg
from windlayout.project.site import Site

_SECTORS = Sectors(12)
_USUAL_WEIBULL = 8.5, 2.0  # it weights the speeds of a table, which has no frequencies of its own
_POSSIBLE_INTENSITIES = (0.02, 0.5)
_MAX_DISAGREEMENT = 0.02


class SiteTurbulence(NamedTuple):
    intensity: float
    """The mean intensity, as a fraction, with which wakes are calculated."""
    ambient: AmbientTurbulence
    """The representative σ by sector and speed, for suitability. Its sectors count from the project's north."""
    basis: Basis
    source: str = ""
    """The evidence, such as "the mast m1.csv". It is empty for a typed value or the default."""
    weighting: str = ""
    """How the mean was taken, where the evidence has no frequencies of its own."""

    @classmethod
    def typed(cls, intensity: float, basis: Basis) -> "SiteTurbulence":
        return cls(intensity, AmbientTurbulence.typed(intensity), basis)


def measured_turbulence(site: Site, anchor: Point | None) -> SiteTurbulence | None:
    """Return the turbulence at the tallest mast that measured enough of it, or else that of a table."""
    if (found := _best_measurement(site)) is None:
        return None
    layer, intensity, ambient = found
    turned = replace(ambient, sectors=ambient.sectors.turned(turn_deg(layer, site.inputs, anchor)))
    is_table = isinstance(layer.data, TurbulenceTable)
    weighting = "weighted by a Weibull of A {:g} m/s and k {:g}".format(*_USUAL_WEIBULL) if is_table else ""
    return SiteTurbulence(intensity, turned, Basis.INFERRED, ambient.basis, weighting)


def _best_measurement(site: Site) -> tuple[Layer[Any], float, AmbientTurbulence] | None:
    return next((found for found in _all_measurements(site) if _is_possible(found[1])), None)


def _is_possible(intensity: float) -> bool:
    return _POSSIBLE_INTENSITIES[0] < intensity < _POSSIBLE_INTENSITIES[1]


@lru_cache(maxsize=4)
def _all_measurements(site: Site) -> list[tuple[Layer[Any], float, AmbientTurbulence]]:
    return list(_measurements(site))


def _measurements(site: Site) -> Iterator[tuple[Layer[Any], float, AmbientTurbulence]]:
    for mast in sorted(site.masts, key=lambda mast: -mast.wind.climate.height_m):
        records = mast.wind.records
        ambient = records and AmbientTurbulence.measured(mast.name, records, _SECTORS)
        if records and ambient and (turbulence := Turbulence.of(records, _SECTORS)):
            yield mast.layer, turbulence.intensity, ambient
    for layer in site.inputs.wind:
        if isinstance(table := layer.data, TurbulenceTable) and (
            ambient := AmbientTurbulence.from_table(layer.source.path.name, table)
        ):
            yield layer, _mean_intensity(table), ambient


def _mean_intensity(table: TurbulenceTable) -> float:
    is_running = (table.speed_ms >= OPERATING_MS[0]) & (table.speed_ms <= OPERATING_MS[1])
    weights = ~np.isnan(table.intensity) * (density(table.speed_ms, *_USUAL_WEIBULL) * is_running + 1e-12)
    return float(np.average(np.nan_to_num(table.intensity), weights=weights))


def turbulence_notices(site: Site, used: SiteTurbulence, measured: SiteTurbulence | None) -> Iterator[Notice]:
    for _, intensity, ambient in _all_measurements(site):
        if not _is_possible(intensity):
            low, high = _POSSIBLE_INTENSITIES
            text = f"The turbulence intensity of {ambient.basis} is {intensity:.3f}, and not between {low} and {high}."
            yield Notice("unused-input", f"{text} It is not used. Check the column and its unit.")
    if measured and abs(measured.intensity - used.intensity) > _MAX_DISAGREEMENT:
        text = f"The turbulence intensity is set to {used.intensity:g}, but {measured.source} has"
        yield Notice("sources-disagree", f"{text} {measured.intensity:.3f}.")
