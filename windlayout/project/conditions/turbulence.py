"""Where the ambient turbulence comes from."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from windlayout.core.arrays import Point
from windlayout.core.assumptions import Basis
from windlayout.core.notices import Notice
from windlayout.models.energy.ambient import TurbulenceField
from windlayout.models.mast.turbulence import OPERATING_MS, Turbulence
from windlayout.models.suitability.ambient import SPEEDS_MS, AmbientTurbulence
from windlayout.models.wind.climate import TurbulenceTable
from windlayout.models.wind.fields import UniformField
from windlayout.models.wind.grid import ResourceGrid
from windlayout.models.wind.resource import WindResource
from windlayout.models.wind.sectors import Sectors
from windlayout.models.wind.shear import WindShear
from windlayout.models.wind.weibull import density, sector_means_ms
from windlayout.project.layer import Layer
from windlayout.project.masts import Mast
from windlayout.project.north import turn_deg
from windlayout.project.site import Site

_SECTORS = Sectors(12)
_USUAL_WEIBULL = 8.5, 2.0  # it weights the speeds of a table, which has no frequencies of its own
_POSSIBLE_INTENSITIES = (0.02, 0.5)
_MAX_DISAGREEMENT = 0.02


class SiteTurbulence(NamedTuple):
    intensity: float
    """The mean intensity, as a fraction."""
    ambient: AmbientTurbulence
    """The representative σ by sector and speed, for suitability. Its sectors count from the project's north."""
    basis: Basis
    source: str = ""
    """The evidence, such as "the mast m1.csv". It is empty for a typed value or the default."""
    weighting: str = ""
    """How the mean was taken, where the evidence has no frequencies of its own."""
    table: TurbulenceTable | None = None
    """The mean intensity by sector and speed, for the wakes. Its sectors count from the project's north."""
    mast: Mast | None = None
    """The mast at which the table holds, if that is known."""

    @classmethod
    def typed(cls, intensity: float, basis: Basis) -> "SiteTurbulence":
        return cls(intensity, AmbientTurbulence.typed(intensity), basis)


class _Measurement(NamedTuple):
    layer: Layer[Any]
    intensity: float
    ambient: AmbientTurbulence
    table: TurbulenceTable
    mast: Mast | None


@lru_cache(maxsize=8)  # the caches of the energy know the table by identity
def measured_turbulence(site: Site, anchor: Point | None) -> SiteTurbulence | None:
    """Return the turbulence at the tallest mast that measured enough of it, or else that of a table."""
    if (found := _best_measurement(site)) is None:
        return None
    sectors = found.table.sectors.turned(turn_deg(found.layer, site.inputs, anchor))
    ambient = replace(found.ambient, sectors=sectors)
    table = replace(found.table, sectors=sectors)
    is_table = found.mast is None or found.mast.layer is not found.layer
    weighting = "weighted by a Weibull of A {:g} m/s and k {:g}".format(*_USUAL_WEIBULL) if is_table else ""
    return SiteTurbulence(found.intensity, ambient, Basis.INFERRED, ambient.basis, weighting, table, found.mast)


def field_of(
    turbulence: SiteTurbulence, site: Site, anchor: Point | None, resource: WindResource, shear: WindShear
) -> TurbulenceField | None:
    """Return the turbulence by sector, speed and place, or None for a typed intensity or the default."""
    if turbulence.table is None:
        return None
    if turbulence.mast is None:
        return TurbulenceField(turbulence.table)
    return TurbulenceField(turbulence.table, _mast_means_ms(turbulence.mast, site, anchor, resource, shear))


@lru_cache(maxsize=8)
def _mast_means_ms(
    mast: Mast, site: Site, anchor: Point | None, resource: WindResource, shear: WindShear
) -> tuple[float, ...]:
    """Return the mean speed at a mast in each sector of the resource.

    The resource's own wind there goes first, since a speed-up must not hold the bias between two sources.
    """
    climate = mast.wind.climate
    if position := mast.layer.position or ((anchor or (0.0, 0.0)) if resource.is_uniform else None):
        rose = resource.at(np.array([position], dtype=float), np.array([float(climate.height_m)]), shear).roses[0]
        if not np.isnan(rose).any():
            return tuple(sector_means_ms(rose).tolist())
    turned = replace(climate, sectors=climate.sectors.turned(turn_deg(mast.layer, site.inputs, anchor)))
    return tuple(sector_means_ms(turned.in_sectors(resource.sectors).as_field().rose).tolist())


def _best_measurement(site: Site) -> _Measurement | None:
    return next((found for found in _all_measurements(site) if _is_possible(found.intensity)), None)


def _is_possible(intensity: float) -> bool:
    return _POSSIBLE_INTENSITIES[0] < intensity < _POSSIBLE_INTENSITIES[1]


@lru_cache(maxsize=4)
def _all_measurements(site: Site) -> list[_Measurement]:
    return list(_measurements(site))


def _measurements(site: Site) -> Iterator[_Measurement]:
    for mast in sorted(site.masts, key=lambda mast: -mast.wind.climate.height_m):
        records = mast.wind.records
        ambient = records and AmbientTurbulence.measured(mast.name, records, _SECTORS)
        if records and ambient and (turbulence := Turbulence.of(records, _SECTORS)):
            table = TurbulenceTable(_SECTORS, SPEEDS_MS, ambient.mean_ms / SPEEDS_MS)
            yield _Measurement(mast.layer, turbulence.intensity, ambient, table, mast)
    only_mast = site.masts[0] if len(site.masts) == 1 else None
    tables = [(layer, layer.data, only_mast) for layer in site.inputs.wind if isinstance(layer.data, TurbulenceTable)]
    for layer in site.wind_in_use:
        if isinstance(layer.data, UniformField | ResourceGrid) and layer.data.turbulence:
            tables.append((layer, layer.data.turbulence, None))
    for layer, table, place in tables:
        if ambient := AmbientTurbulence.from_table(layer.source.path.name, table):
            yield _Measurement(layer, _mean_intensity(table), ambient, table, place)


def _mean_intensity(table: TurbulenceTable) -> float:
    is_running = (table.speed_ms >= OPERATING_MS[0]) & (table.speed_ms <= OPERATING_MS[1])
    weights = ~np.isnan(table.intensity) * (density(table.speed_ms, *_USUAL_WEIBULL) * is_running + 1e-12)
    return float(np.average(np.nan_to_num(table.intensity), weights=weights))


def turbulence_notices(site: Site, used: SiteTurbulence, measured: SiteTurbulence | None) -> Iterator[Notice]:
    for _, intensity, ambient, *_ in _all_measurements(site):
        if not _is_possible(intensity):
            low, high = _POSSIBLE_INTENSITIES
            text = f"The turbulence intensity of {ambient.basis} is {intensity:.3f}, and not between {low} and {high}."
            yield Notice("unused-input", f"{text} It is not used. Check the column and its unit.")
    if measured and abs(measured.intensity - used.intensity) > _MAX_DISAGREEMENT:
        text = f"The turbulence intensity is set to {used.intensity:g}, but {measured.source} has"
        yield Notice("sources-disagree", f"{text} {measured.intensity:.3f}.")
