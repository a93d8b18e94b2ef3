"""A project's wind and ground as rasters, for GIS. Analyses add their own."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely

from windlayout.core.arrays import Floats
from windlayout.core.crs import Reprojection
from windlayout.core.errors import InputError
from windlayout.core.jobs import CancelToken
from windlayout.models.energy.aep import checked_conditions
from windlayout.models.energy.waked_field import WakedField, WindShown
from windlayout.models.terrain.relief import slope_deg
from windlayout.models.terrain.surface import Lattice, bounds_of, with_margin
from windlayout.models.terrain.tin import Tin
from windlayout.project.exports.drawings import LONGEST_EDGE_M
from windlayout.project.state import State

_POINTS_AT_ONCE = 20_000
_WAKE_MARGIN_DIAMETERS = 15
_MAX_PIXELS = 25_000_000


class RasterExport(NamedTuple):
    """A quantity that can be written as a GeoTIFF."""

    title: str
    unit: str
    cells: int
    """The number of cells along the longer side, unless their size is given."""
    area: Callable[[State], shapely.Geometry]
    """Returns what the raster covers, or raises an `InputError` that says what the project still needs."""
    bands: Callable[[State, Floats, CancelToken], dict[str, Floats]]
    """Returns the values at [point, (x, y)], by the title of each band."""

    def is_available(self, state: State) -> bool:
        try:
            self.area(state)
        except InputError:
            return False
        return True

    def sampled(
        self, state: State, cell_m: float | None, crs: str | None, token: CancelToken
    ) -> tuple[Lattice, dict[str, Floats]]:
        """Return a lattice in the system `crs`, and the bands on it."""
        to_file = Reprojection(state.crs, crs)
        bounds = shapely.transform(self.area(state).segmentize(LONGEST_EDGE_M), to_file.apply).bounds
        if cell_m is not None and not (cell_m > 0 and shapely.box(*bounds).area / cell_m**2 < _MAX_PIXELS):
            raise InputError(f"The cell size must be positive, and give at most {_MAX_PIXELS:,} pixels.")
        lattice = Lattice.over(bounds, cell_m) if cell_m else Lattice.dividing(bounds, self.cells)
        return lattice, self.bands(state, to_file.inverse().apply(lattice.points()), token)


def _wind_area(state: State) -> shapely.Geometry:
    if state.site.resource is None or state.site.resource.coverage is None:
        raise InputError("The project has no wind that varies over the site.")
    return state.site.resource.coverage


def _wind_bands(state: State, points: Floats, token: CancelToken) -> dict[str, Floats]:
    assert state.site.resource
    parts = np.array_split(points, len(points) // _POINTS_AT_ONCE + 1)
    bands = {}
    for height_m in np.unique([*state.site.resource.heights_m, *state.fleet.sizes_m[1]]).tolist():
        token.check()
        bands[f"Mean wind speed at {height_m:g} m"] = np.concatenate(
            [state.mean_speed_ms(part, height_m) for part in parts]
        )
    return bands


def _terrain(state: State) -> Tin:
    if state.site.tin is None:
        raise InputError("The project has no terrain.")
    return state.site.tin


def _of_terrain(title: str, unit: str, sample: Callable[[Tin, Floats], Floats]) -> RasterExport:
    return RasterExport(
        title,
        unit,
        1000,
        lambda state: _terrain(state).outline,
        lambda state, points, token: {title: sample(_terrain(state), points)},
    )


def waked_speeds(wind: WindShown) -> RasterExport:
    """Return the raster of the speed among the wakes in this wind, at the commonest hub height."""

    def bands(state: State, points: Floats, token: CancelToken) -> dict[str, Floats]:
        farm = state.farm()
        field = WakedField(farm, checked_conditions(farm), wind)
        height_m = state.default_hub_height_m
        speeds_ms = []
        for part in np.array_split(points, len(points) // _POINTS_AT_ONCE + 1):
            token.check()
            speeds_ms.append(field.speeds_ms(part, height_m))
        half_width = f" ± {180 / wind.sector_count:g}°" if wind.sector_count else ""
        title = f"Wind speed at {height_m:g} m in {wind.speed_ms:g} m/s from {wind.direction_deg:g}°{half_width}"
        return {title: np.concatenate(speeds_ms)}

    return RasterExport("Wind speed among the wakes", "m/s", 400, _around_the_farm, bands)


def _around_the_farm(state: State) -> shapely.Geometry:
    margin_m = _WAKE_MARGIN_DIAMETERS * float(state.farm().diameter_m.max())
    return shapely.box(*with_margin(bounds_of(state.points), margin_m))


RASTERS = {
    "resource": RasterExport("Mean wind speed", "m/s", 400, _wind_area, _wind_bands),
    "slope": _of_terrain("Slope", "degree", slope_deg),
    "elevation": _of_terrain("Ground height", "m", Tin.elevation_m),
}
