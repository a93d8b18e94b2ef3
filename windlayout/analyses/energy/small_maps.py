"""What the small maps of all sectors show."""

import numpy as np

from windlayout.charts.map.rasters import SPEEDS, Raster, coloured, pixels
from windlayout.charts.sector_maps import SectorMapData
from windlayout.core.arrays import Bounds
from windlayout.core.jobs import CancelToken
from windlayout.models.energy.aep import checked_conditions
from windlayout.models.energy.result import loss_pct, mwh_by_direction, top_of_loss_scale_pct
from windlayout.models.energy.waked_field import WakedField, WindShown
from windlayout.models.turbine.layout import positions
from windlayout.models.wind.sectors import Sectors
from windlayout.project.state import State
from windlayout.project.wind_farm import WindFarm

_MARGIN_DIAMETERS = 5
_PIXELS = 80


def sector_map_data(state: State, count: int) -> SectorMapData:
    result = state.aep().in_sectors(count)
    return SectorMapData(
        bounds=_square_around(state),
        points=state.points,
        neighbours=positions(state.fleet.neighbours),
        sectors=result.sectors,
        loss_pct=loss_pct(*mwh_by_direction(result)),
        max_loss_pct=top_of_loss_scale_pct(result),
    )


def sector_fields(wind_farm: WindFarm, count: int, speed_ms: float, token: CancelToken) -> list[Raster]:
    """Return each sector's mean waked speed at the commonest hub height, on one colour scale."""
    farm = wind_farm.farm()
    site = checked_conditions(farm)
    lattice = pixels(_square_around(wind_farm), _PIXELS)
    height_m = wind_farm.default_hub_height_m
    fields = []
    for direction_deg in Sectors(count).centres_deg.tolist():
        token.check()
        field = WakedField(farm, site, WindShown(direction_deg, speed_ms, count))
        fields.append(field.speeds_ms(lattice.points(), height_m))
    scale = speed_ms / 2, speed_ms * max(round(float(np.nan_to_num(fields).max()) / speed_ms, 1), 1)
    return [coloured(lattice, speeds, scale, f"Speed at {height_m:g} m, m/s", SPEEDS) for speeds in fields]


def _square_around(wind_farm: WindFarm) -> Bounds:
    points = wind_farm.points
    x, y = ((points.min(axis=0) + points.max(axis=0)) / 2).tolist()
    half_m = float(np.ptp(points, axis=0).max() / 2 + _MARGIN_DIAMETERS * wind_farm.fleet.sizes_m[0].max())
    return x - half_m, y - half_m, x + half_m, y + half_m
