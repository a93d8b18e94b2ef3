"""The north from which a wind file counts its directions."""

import contextlib
from typing import Any

import numpy as np

from windlayout.core.arrays import Point
from windlayout.core.crs import Reprojection, bearings_at, grid_north_of
from windlayout.core.errors import InputError
from windlayout.formats.reading import Kind, Origin
from windlayout.project.corrections import Correction
from windlayout.project.file.sources import WindSource
from windlayout.project.inputs import Inputs
from windlayout.project.layer import Layer

_STEP_M = 10.0
_DECIMALS = 2


def counts_from_true_north(layer: Layer[Any]) -> bool:
    """Return True for masts and climates. A grid, and a plant that comes with its own layout, count from grid north."""
    source = layer.source
    if isinstance(source, WindSource) and source.north:
        return source.north == "true"
    is_on_a_grid = layer.kind is Kind.RESOURCE_GRID and layer.origin is not Origin.GENERALISED
    return not is_on_a_grid and layer.origin is not Origin.PLANT


def turn_deg(layer: Layer[Any], inputs: Inputs, point: Point | None) -> float:
    """Return the angle to add to a file's directions, so that at a point they count from the project's grid north."""
    offset_deg = (layer.source.direction_offset_deg if isinstance(layer.source, WindSource) else None) or 0.0
    if counts_from_true_north(layer):
        return offset_deg + true_north_deg(inputs, point)
    if inputs.crs and point and Correction.NORTH not in inputs.uncorrected:
        with contextlib.suppress(InputError):  # a point that is nowhere on the globe is refused where it is used
            return offset_deg + round(_grid_north_deg(layer.crs, inputs.crs, point), _DECIMALS)
    return offset_deg


def true_north_deg(inputs: Inputs, point: Point | None) -> float:
    """Return the bearing of true north in the project's grid, or 0 where the project's place is not known."""
    if inputs.crs and point and Correction.NORTH not in inputs.uncorrected:
        with contextlib.suppress(InputError):
            return round(bearings_at(inputs.crs, *point)[2], _DECIMALS)
    return 0.0


def _grid_north_deg(file_crs: str | None, crs: str, point: Point) -> float:
    """Return the bearing, in `crs`, of the grid north of a file's system."""
    to_file = Reprojection(crs, file_crs)
    here = to_file.apply(np.array([point], dtype=float))
    start, end = to_file.inverse().apply(here + _STEP_M * np.array([(0, 0), grid_north_of(file_crs)]))
    return float(np.degrees(np.arctan2(*(end - start))))
