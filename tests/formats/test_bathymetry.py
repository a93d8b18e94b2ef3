"""Bathymetries. But for the IEA plant's, the files are synthetic."""

import numpy as np
import pytest
import shapefile
from scipy.io import netcdf_file

from windlayout import InputError
from windlayout.formats import registry
from windlayout.formats.reading import Kind
from windlayout.models.terrain.triangulate import triangulate


def write_grid(path, axes, name, values, **attributes):
    with netcdf_file(path, "w") as file:
        for axis, steps in axes.items():
            file.createDimension(axis, len(steps))
            file.createVariable(axis, "d", (axis,))[:] = steps
        variable = file.createVariable(name, "d", tuple(axes))
        variable[:] = values
        for key, value in attributes.items():
            setattr(variable, key, value)
    return path


def test_the_iea_plants_bathymetry_has_the_depths_of_its_readme(data):
    path = data / "cables/iea-2200-22/Bathymetry_UTM.nc"
    assert registry.format_of(path).kind is Kind.TERRAIN
    heights = registry.read(path).data
    assert len(heights.nodes) == 531 * 372 - 5132
    assert heights.z_range_m == pytest.approx((-36.389, -20.565), abs=5e-4)
    # The README's figure is bilinear, and a TIN is plane between three nodes.
    assert triangulate(heights).elevation_m(np.array([[554395.1, 5836951.8]])) == pytest.approx([-28.171], abs=0.01)


@pytest.mark.parametrize(
    ("name", "sign", "unit", "factor"),
    [("depth", 1, "m", 1), ("depth", -1, "m", 1), ("elevation", -1, "m", 1), ("depth", 1, "ft", 0.3048)],
)
def test_depths_of_either_sign_lie_below_sea_level(tmp_path, name, sign, unit, factor):
    values = sign * np.array([[10, 20, 30], [40, 50, 60]])
    path = write_grid(tmp_path / "sea.nc", {"x": [0, 100], "y": [0, 10, 20]}, name, values, units=unit)
    nodes = registry.read(path).data.nodes
    assert nodes[[2, 3]] == pytest.approx(np.array([[0, 20, -30 * factor], [100, 0, -40 * factor]]))


def test_a_grid_in_degrees_states_its_system(tmp_path):
    path = write_grid(tmp_path / "gebco.nc", {"lat": [55, 56], "lon": [358, 359]}, "elevation", [[-9, -8], [-7, 3]])
    reading = registry.read(path)
    assert reading.crs == "EPSG:4326"
    assert reading.data.nodes.tolist() == [[-2, 55, -9], [-1, 55, -8], [-2, 56, -7], [-1, 56, 3]]


def test_an_unknown_variable_or_unit_is_asked_about(tmp_path):
    axes = {"y": [0, 100], "x": [0, 100]}
    with pytest.raises(InputError, match="--column depth=Band1"):
        registry.read(write_grid(tmp_path / "a.nc", axes, "Band1", 30), Kind.TERRAIN)
    with pytest.raises(InputError, match="--unit depth=m"):
        registry.read(write_grid(tmp_path / "b.nc", axes, "depth", 30, units="fathoms"), Kind.TERRAIN)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("soundings.xyz", "x y depth\n0 0 11.5\n1000 0 22.5\n0 1000 33.5\n"),
        ("bathymetry.asc", "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 100\n11.5 22.5\n33.5 12.5\n"),
    ],
)
def test_depths_in_a_table_or_a_raster_are_no_hills(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    assert registry.read(tmp_path / name, Kind.TERRAIN).data.z_range_m == (-33.5, -11.5)


def test_depth_contours_are_no_hills(tmp_path):
    with shapefile.Writer(tmp_path / "chart") as file:
        file.field("DEPTH", "N")
        for depth_m in (10, 20, 30):
            file.line([[(0, 100 * depth_m), (1000, 100 * depth_m)]])
            file.record(depth_m)
    assert registry.read(tmp_path / "chart.shp", Kind.TERRAIN).data.z_range_m == (-30, -10)
