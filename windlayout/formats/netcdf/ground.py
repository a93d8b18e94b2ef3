"""Water depths or ground heights in NetCDF: on a grid, as GEBCO and EMODnet give them, or at scattered points."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from windlayout.core.arrays import Floats
from windlayout.core.crs import WGS84, are_coordinates, normalise
from windlayout.core.errors import InputError, listing
from windlayout.core.units import LENGTH, unit_named
from windlayout.formats.gis.ground_roles import as_heights
from windlayout.formats.gis.height_units import MAX_GROUND_M
from windlayout.formats.gis.rasters import MAX_NODES, thinning_warnings
from windlayout.formats.meaning.interpretation import Interpretation, Meaning, Question, overruled
from windlayout.formats.meaning.roles import Role
from windlayout.formats.meaning.vocabulary import meaning_as, role_of
from windlayout.formats.netcdf import dataset
from windlayout.formats.netcdf.dataset import Variable, Variables
from windlayout.formats.netcdf.places import is_coordinate
from windlayout.formats.netcdf.times import is_time
from windlayout.formats.reading import Reading, ReadOptions
from windlayout.models.terrain.heights import Heights

ROLES = (Role.DEPTH, Role.ELEVATION)
_GRID_NAMES = (("x", "easting", "projection_x_coordinate"), ("y", "northing", "projection_y_coordinate"))
_OF_WIND = re.compile(r"wind|weibull|sector|wspd|speed", re.IGNORECASE)


def holds_ground(path: Path, options: ReadOptions) -> bool:
    """Return True for a file of depths or heights that has no wind, since files of wind often hold heights too."""
    with dataset.opened(path) as variables:
        if any(is_time(variable) or _OF_WIND.search(name) for name, variable in variables.items()):
            return False
        axes = _axes(variables)
        return axes is not None and any(map(_role_of, _fields(variables, axes)))


def read_netcdf_ground(path: Path, options: ReadOptions) -> Reading[Heights]:
    with dataset.opened(path) as variables:
        if (axes := _axes(variables)) is None:
            raise InputError(f"Terrain needs x and y, or longitude and latitude. The file has {listing(variables)}.")
        fields = _fields(variables, axes)
        if not fields:
            raise InputError("No variable has one value for each position, so the file holds no terrain.")
        interpretation, warnings = _interpreted(path, fields, options)
        (meaning,) = interpretation.with_role(*ROLES)
        field = variables[meaning.column]
        stride = math.ceil((math.prod(field.shape) / MAX_NODES) ** (1 / len(field.shape))) or 1
        kept = (slice(None, None, stride),) * len(field.shape)
        x, y = (_spread(axis, field)[kept].ravel() for axis in axes)
        z = as_heights(meaning.convert(field.values()[kept].ravel()), meaning.role)
        crs = WGS84 if is_coordinate(axes[0], "longitude") else _stated_crs(variables, field)
        if crs == WGS84:
            x = np.where(x > 180, x - 360, x)
        nodes = np.column_stack([x, y, z])[(np.abs(z) < MAX_GROUND_M) & ~np.isnan(x + y)]
        if len(nodes) < 3 or not are_coordinates(nodes):
            raise InputError(f"'{field.name}' holds no terrain, or has a coordinate that is not on Earth.")
    warnings += thinning_warnings(path, stride)
    if len(nodes) < len(z):
        warnings.append(f"{path.name}: {len(z) - len(nodes):,} cells have no value. Holes are filled from their edges.")
    return Reading(Heights(nodes=nodes), crs, tuple(warnings), interpretation=interpretation)


def _axes(variables: Variables) -> tuple[Variable, Variable] | None:
    """Return longitude and latitude, or x and y. With both, the pair that the file places on the globe."""
    placed = [variable for variable in variables.values() if variable.is_numeric and variable.dimensions]
    geographic = [[one for one in placed if is_coordinate(one, axis)] for axis in ("longitude", "latitude")]
    projected = [
        [one for one in placed if one.name.lower() in names or one.text("standard_name") in names]
        for names in _GRID_NAMES
    ]
    return next(((east[0], north[0]) for east, north in (geographic, projected) if east and north), None)


def _fields(variables: Variables, axes: tuple[Variable, Variable]) -> list[Variable]:
    dimensions = {name for axis in axes for name in axis.dimensions}
    others = (variable for variable in variables.values() if variable.is_numeric and variable not in axes)
    return [variable for variable in others if set(variable.dimensions) == dimensions]


def _role_of(field: Variable) -> Role | None:
    titles = (field.text("long_name"), field.name)
    roles = {role_of(title, ROLES) for title in titles if title}
    is_downwards = field.text("positive").lower() == "down" or "sea_floor_depth" in field.text("standard_name")
    return Role.DEPTH if is_downwards else next((role for role in ROLES if role in roles), None)


def _interpreted(path: Path, fields: list[Variable], options: ReadOptions) -> tuple[Interpretation, list[str]]:
    by_name = {field.name: field for field in fields}

    def in_role(name: str, role: Role) -> Meaning:
        written = by_name[name].text("units")
        return meaning_as(name, role, f"value [{written}]" if written else "value")

    named = [(field.name, role) for field in fields if (role := _role_of(field))]
    proposed = [in_role(*named[0]) if named and name == named[0][0] else Meaning(name, Role.UNUSED) for name in by_name]
    said = options.said_of(proposed, ROLES)
    interpretation = Interpretation(overruled(proposed, said, ROLES, in_role), ROLES)
    used = interpretation.with_role(*ROLES)
    if len(used) != 1:
        text = f"The file has {listing(by_name)}. Which one is the water depth or the ground height?"
        question = Question(text, "role", role=Role.DEPTH, example=fields[0].name)
        interpretation = replace(interpretation, questions=(question,))
    elif used[0].unit is None:
        text = f"The unit of '{used[0].column}' is not known for a length. What is it?"
        interpretation = replace(interpretation, questions=(Question(text, "unit", used[0].column, example="m"),))
    return interpretation, interpretation.check(path, said)


def _spread(axis: Variable, field: Variable) -> Floats:
    """Return a coordinate at each of a field's values, with kilometres as metres."""
    order = [axis.dimensions.index(name) for name in field.dimensions if name in axis.dimensions]
    shape = [size if name in axis.dimensions else 1 for name, size in zip(field.dimensions, field.shape, strict=True)]
    factor = 1000 if unit_named(axis.text("units"), LENGTH) == "km" else 1
    return np.broadcast_to(factor * axis.values().transpose(order).reshape(shape), field.shape)


def _stated_crs(variables: Variables, field: Variable) -> str | None:
    mapping = variables.get(field.text("grid_mapping")) or variables.get("crs") or variables.get("spatial_ref")
    texts = (mapping.text(name) for name in ("crs_wkt", "spatial_ref", "epsg_code")) if mapping else ()
    return next((normalise(text) for text in texts if text), None)
