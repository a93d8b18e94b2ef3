"""The map's rasters and contours, as arrays. They take a while to make, so the window does it in a job."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
import shapely
from numpy.typing import NDArray

from windlayout.arrays import Bools, Bounds, Floats
from windlayout.jobs import CancelToken, Report
from windlayout.project.site import Site
from windlayout.project.state import State
from windlayout.terrain.heights import Heights
from windlayout.terrain.relief import hillshade
from windlayout.terrain.tin import Tin
from windlayout.wind.resource import WindResource
from windlayout.wind.weibull import mean_speed_ms

RELIEF_COLOURS = pg.ColorMap([0, 0.5, 1], [(214, 224, 200), (236, 229, 200), (214, 192, 168)])
RESOURCE_COLOURS = pg.colormap.get("viridis")
RESOURCE_OPACITY = 0.45
SPEED_COLOURS = pg.ColorMap([0, 0.4, 0.75, 1], [(8, 40, 100), (33, 113, 181), (158, 202, 225), (247, 251, 255)])
SPEED_OPACITY = 0.85

_RELIEF_PIXELS = 1000
_RESOURCE_PIXELS = 400
_DETAIL = (2000, 16000)  # contours are simplified to these fractions of their extent, and kept whole too


class Raster(NamedTuple):
    rgba: NDArray[np.uint8]
    """[row, column, channel], rows from south to north."""
    bounds: Bounds
    scale: tuple[float, float]
    """The values at the two ends of the colour scale."""


class Polylines(NamedTuple):
    tolerance_m: float
    points: Floats
    joins_next: Bools


@dataclass(frozen=True, eq=False)
class Backdrop:
    relief: Raster | None = None
    contours: tuple[Polylines, ...] = ()
    """From coarse to exact."""
    spots: Floats = field(default_factory=lambda: np.empty((0, 2)))
    resource: dict[float, Raster] = field(default_factory=dict)
    """Mean wind speed, by height."""


def make_backdrop(site: Site, report: Report, token: CancelToken) -> Backdrop:
    resource = _resource(site.resource, token) if site.resource and not site.resource.is_uniform else {}
    if site.tin is None or site.heights is None:
        return Backdrop(resource=resource)
    return Backdrop(_relief(site.tin), _contours(site.heights), site.heights.spots()[:, :2], resource)


def speed_field(state: State, direction_deg: float, speed_ms: float, bounds: Bounds, most: int) -> Raster | None:
    """The wind with its wakes at the usual hub height, in at most so many pixels a side."""
    centres, bounds, _ = _pixels(bounds, most)
    speeds = state.wind_speeds_ms(centres.reshape(-1, 2), direction_deg, speed_ms).reshape(centres.shape[:2])
    if not (speeds > 0).any():
        return None
    # In steps, so that the colours hold still while a turbine is dragged.
    scale = speed_ms / 2, speed_ms * max(round(float(np.nanmax(speeds)) / speed_ms, 1), 1)
    return Raster(_coloured(speeds, SPEED_COLOURS, scale), bounds, scale)


def _pixels(bounds: Bounds, most: int) -> tuple[Floats, Bounds, float]:
    """The centres [row, column, (x, y)] of square pixels that cover the bounds; what they cover; their size."""
    west, south, east, north = bounds
    size = max(east - west, north - south) / most
    columns, rows = (max(2, int(np.ceil(span / size))) for span in (east - west, north - south))
    centres = np.meshgrid(west + (np.arange(columns) + 0.5) * size, south + (np.arange(rows) + 0.5) * size)
    return np.stack(centres, axis=-1), (west, south, west + columns * size, south + rows * size), size


def _coloured(values: Floats, colours: pg.ColorMap, scale: tuple[float, float]) -> NDArray[np.uint8]:
    share = np.nan_to_num((values - scale[0]) / max(scale[1] - scale[0], 1e-9))
    rgba = colours.getLookupTable(nPts=256, alpha=True)[(255 * np.clip(share, 0, 1)).astype(int)]
    rgba[np.isnan(values), 3] = 0
    return rgba


def _relief(tin: Tin) -> Raster:
    centres, bounds, size = _pixels(tin.outline.bounds, _RELIEF_PIXELS)
    centres[1::2] = centres[1::2, ::-1]  # to and fro, since the TIN is searched from the previous point
    heights = tin.elevation_m(centres.reshape(-1, 2)).reshape(centres.shape[:2])
    heights[1::2] = heights[1::2, ::-1]
    scale = float(np.nanmin(tin.vertices[:, 2])), float(np.nanmax(tin.vertices[:, 2]))
    rgba = _coloured(heights, RELIEF_COLOURS, scale)
    rgba[..., :3] = np.clip(rgba[..., :3] * (0.47 + 0.75 * hillshade(heights, size))[..., None], 0, 255)
    return Raster(rgba, bounds, scale)


def _resource(resource: WindResource, token: CancelToken) -> dict[float, Raster]:
    rasters = {}
    for height in np.unique(resource.heights_m).tolist():
        level = WindResource.of([each for each in resource.fields if each.height_m == height])
        area = level.coverage
        if area is None or area.is_empty:
            continue
        centres, bounds, _ = _pixels(area.bounds, _RESOURCE_PIXELS)
        speeds = np.empty(centres.shape[:2])
        for index, row in enumerate(centres):
            token.check()
            speeds[index] = mean_speed_ms(level.at(row, np.full(len(row), height), 0.0).roses)
        if not np.isnan(speeds).all():
            low, high = np.nanpercentile(speeds, [1, 99])
            scale = np.floor(10 * low) / 10, np.floor(10 * high + 1) / 10
            rasters[height] = Raster(_coloured(speeds, RESOURCE_COLOURS, scale), bounds, scale)
    return rasters


def _contours(heights: Heights) -> tuple[Polylines, ...]:
    lengths = heights.run_lengths[heights.run_lengths > 1]
    if not len(lengths):
        return ()
    points = heights.vertices[np.repeat(heights.run_lengths > 1, heights.run_lengths), :2]
    lines = shapely.linestrings(points, indices=np.repeat(np.arange(len(lengths)), lengths))
    extent = float(np.ptp(points, axis=0).max())
    tolerances = [*(extent / parts for parts in _DETAIL), 0.0]
    return tuple(polylines(shapely.simplify(lines, each, preserve_topology=False), each) for each in tolerances)


def polylines(lines: np.ndarray, tolerance_m: float = 0.0) -> Polylines:
    points, line = shapely.get_coordinates(lines, return_index=True)
    return Polylines(tolerance_m, points, np.diff(line, append=-1) == 0)
