"""The `wind_resource` of a windIO plant: Weibulls, a table of speeds or a time series, for one place or many."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from windlayout.core import size_limits
from windlayout.core.arrays import Floats
from windlayout.core.errors import error_context, listing
from windlayout.formats.netcdf import dataset
from windlayout.formats.netcdf.times import is_time
from windlayout.formats.plants import windio_series
from windlayout.formats.plants.plant import Directions, directions_of, tabled_wind
from windlayout.formats.reading import Origin, Reading, ReadOptions
from windlayout.formats.yaml_tree import Node, netcdf_tree
from windlayout.models.wind.climate import TurbulenceTable
from windlayout.models.wind.fields import UniformField
from windlayout.models.wind.grid import ResourceGrid

_WEIBULL = ("sector_probability", "weibull_a", "weibull_k")
_DIRECTION = "wind_direction"


def varies_over_the_site(resource: Node) -> bool:
    """Return True if the resource has several positions or heights."""
    if windio_series.is_series(resource):
        return windio_series.place_dimension(resource) is not None
    return any(set(_dimensions(variable)) - {_DIRECTION} for variable in map(resource.get, _WEIBULL[1:]) if variable)


def read_climate(resource: Node, options: ReadOptions) -> Reading[UniformField]:
    stated = _stated_height(resource)
    height_m = stated.positive() if stated else math.nan
    if windio_series.is_series(resource):
        return windio_series.read_series_climate(resource, height_m)
    directions = directions_of(resource[_DIRECTION])
    axes = {_DIRECTION: len(directions.sector)}
    if resource.get("weibull_a"):
        rose = _roses(resource, directions, axes)[0]
        field = UniformField(height_m, directions.sectors, rose, turbulence=turbulence_table(resource))
        return Reading(field, warnings=directions.warnings)
    speeds = _coordinate(resource["wind_speed"])
    axes["wind_speed"] = len(speeds)
    with error_context(resource.path, resource.line):
        size_limits.SPEEDS.check(len(speeds))
    probability = _broadcast(resource["probability"], axes)
    if frequency := resource.get("sector_probability"):
        probability = probability * _broadcast(frequency, axes)
    reading = tabled_wind(resource["probability"], directions, speeds, probability, height_m)
    return replace(reading, data=replace(reading.data, turbulence=turbulence_table(resource)))


def turbulence_table(resource: Node) -> TurbulenceTable | None:
    """Return the intensity by direction and speed, if it varies with these alone and is a fraction."""
    variable = resource.get("turbulence_intensity")
    names = _dimensions(variable) if variable else []
    if not (variable and names) or set(names) - {_DIRECTION, "wind_speed"} or windio_series.is_series(resource):
        return None
    directions = directions_of(resource[_DIRECTION])
    speeds_ms = _coordinate(resource["wind_speed"]) if "wind_speed" in names else np.array([10.0])
    with error_context(resource.path, resource.line):
        size_limits.SPEEDS.check(len(speeds_ms))
    axes = {_DIRECTION: len(directions.sector), "wind_speed": len(speeds_ms)}
    listed = _broadcast(variable, axes, has_gaps=True)
    known = listed[listed > 0]
    if not len(known) or not np.ptp(known) or known.mean() > 1:
        return None
    intensity = np.full((directions.sectors.size, len(speeds_ms)), np.nan)
    intensity[directions.sector] = np.where(listed > 0, listed, np.nan)
    order = np.argsort(speeds_ms)
    return TurbulenceTable(directions.sectors, speeds_ms[order], intensity[:, order])


def read_grid(resource: Node, options: ReadOptions) -> Reading[ResourceGrid]:
    if windio_series.is_series(resource):
        return windio_series.read_series_grid(resource, _stated_height(resource))
    directions = directions_of(resource[_DIRECTION])
    place = [resource["x"], resource["y"], _stated_height(resource) or resource["height"]]
    if "wind_turbine" in _dimensions(resource["weibull_a"]):
        axes = {"wind_turbine": len(_coordinate(place[0]))}
        with error_context(resource.path, resource.line):
            size_limits.TURBINES.check(axes["wind_turbine"])
        x, y, height_m = (_broadcast(node, axes, list(axes)) for node in place)
    else:
        values = [_coordinate(node) for node in place]
        axes = dict(zip(("x", "y", "height"), map(len, values), strict=True))
        with error_context(resource.path, resource.line):
            size_limits.HEIGHTS.check(axes["height"])
            size_limits.ROSE_SECTORS.check(math.prod(axes.values()) * directions.sectors.size)
        x, y, height_m = (coordinate.ravel() for coordinate in np.meshgrid(*values, indexing="ij"))
    if (height_m <= 0).any():
        raise place[2].fault("Heights must be greater than 0.")
    roses = _roses(resource, directions, axes | {_DIRECTION: len(directions.sector)})
    grid = ResourceGrid(np.column_stack([x, y]), height_m.copy(), roses, offset_deg=directions.sectors.offset_deg)
    return Reading(replace(grid, turbulence=turbulence_table(resource)), warnings=directions.warnings)


def is_netcdf_grid(path: Path, options: ReadOptions) -> bool:
    return is_netcdf_resource(path, options) and varies_over_the_site(netcdf_tree(path))


def is_netcdf_resource(path: Path, options: ReadOptions) -> bool:
    """Return True for a NetCDF file of Weibulls, probabilities or undated records, as a plant would include it."""
    with dataset.opened(path) as variables:
        is_undated = {"time", "wind_speed"} <= set(variables) and not any(map(is_time, variables.values()))
        return _DIRECTION in variables and (is_undated or bool({"weibull_a", "probability"} & set(variables)))


def read_netcdf_climate(path: Path, options: ReadOptions) -> Reading[UniformField]:
    return replace(read_climate(netcdf_tree(path), options), origin=Origin.PLANT)


def read_netcdf_grid(path: Path, options: ReadOptions) -> Reading[ResourceGrid]:
    return read_grid(netcdf_tree(path), options)


def _stated_height(resource: Node) -> Node | None:
    if resource.get("height") and varies_over_the_site(resource):
        return None
    return resource.get("reference_height") or resource.get("shear", "h_ref")


def _roses(resource: Node, directions: Directions, axes: dict[str, int]) -> Floats:
    """Return the checked Weibull roses as [place, sector, (frequency, A, k)]."""
    listed = np.stack(
        [_broadcast(resource[key], axes).reshape(-1, len(directions.sector)) for key in _WEIBULL], axis=-1
    )
    frequency, scale, shape = listed.T
    checks = (
        ((frequency >= 0).all() and frequency.any(axis=0).all(), "cannot be negative, nor all zero"),
        (((scale > 0) & (scale < 100)).all(), "must be between 0 and 100 m/s"),
        (((shape >= 0.3) & (shape <= 50)).all(), "must be between 0.3 and 50"),
    )
    for key, (valid, rule) in zip(_WEIBULL, checks, strict=True):
        if not valid:
            raise resource[key].fault(f"The values of '{key}' {rule}.")
    roses = np.repeat(listed.mean(axis=1, keepdims=True) * [0, 1, 1], directions.sectors.size, axis=1)
    roses[:, directions.sector] = listed
    roses[..., 0] /= roses[..., 0].sum(axis=1, keepdims=True)
    return roses


def _dimensions(variable: Node) -> list[str]:
    return [name.text() for name in names.items()] if (names := variable.get("dims")) else []


def _coordinate(node: Node) -> Floats:
    return np.atleast_1d((node.get("data") or node).array()).ravel()


def _broadcast(
    variable: Node, axes: dict[str, int], default_dimensions: list[str] | None = None, has_gaps: bool = False
) -> Floats:
    """Return a variable on these axes, repeated along those that it lacks. A bare list has `default_dimensions`."""
    data = variable.get("data") or variable
    names = _dimensions(variable) or ((default_dimensions or [_DIRECTION]) if data.is_list else [])
    if set(names) - set(axes) or len(set(names)) < len(names):
        raise variable.fault(f"'{variable.key}' may vary with {listing(axes)} only, not with {listing(names)}.")
    values = data.array(*(axes[name] for name in names), has_gaps=has_gaps)
    values = values.transpose([names.index(name) for name in axes if name in names])
    return np.broadcast_to(
        values.reshape([size if name in names else 1 for name, size in axes.items()]), tuple(axes.values())
    )
