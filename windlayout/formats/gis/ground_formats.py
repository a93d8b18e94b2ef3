"""The formats of rasters, and of vector maps of heights and roughness, as the registry lists them."""

from windlayout.formats.gis import feature_terrain
from windlayout.formats.gis.feature_roles import read_layout
from windlayout.formats.gis.rasters import is_picture, read_ground, read_picture
from windlayout.formats.gis.shp_terrain import holds_a_list_of_places, holds_roughness_polygons, read_shp_heights
from windlayout.formats.gis.speed_maps import is_speed_map, read_speed_map
from windlayout.formats.gis.wasp_map import read_map
from windlayout.formats.netcdf import dataset
from windlayout.formats.netcdf.ground import holds_ground, read_netcdf_ground
from windlayout.formats.reading import Format, Kind

_TIFF = (".tif", ".tiff")
_GRIDS = (*_TIFF, ".grd", ".asc")


GROUND_FORMATS = (
    Format(Kind.TERRAIN, (".map",), read_map),
    Format(Kind.SPEED_MAP, _GRIDS, read_speed_map, is_speed_map),
    Format(Kind.BACKGROUND, (*_TIFF, ".png", ".jpg", ".jpeg"), read_picture, is_picture),
    Format(Kind.TERRAIN, (*_GRIDS, ".hgt"), read_ground),
    Format(Kind.TERRAIN, dataset.SUFFIXES, read_netcdf_ground, holds_ground),
    Format(Kind.TERRAIN, (".shp",), read_shp_heights, holds_roughness_polygons),
    Format(Kind.TERRAIN, feature_terrain.SUFFIXES, feature_terrain.read_feature_heights, feature_terrain.holds_ground),
    Format(Kind.LAYOUT, (".shp",), read_layout, holds_a_list_of_places),
)
