"""Receptors, zones and isolines in every vector format, and the wind shown, as GDAL reads them back."""

import math
from dataclasses import replace

import numpy as np
import pytest
import rasterio
import shapely
from pyogrio import list_layers
from pyogrio.raw import read

from windlayout.analyses.registry import exports
from windlayout.analyses.site_checks.receptors import ReceptorAssessment
from windlayout.core.errors import InputError
from windlayout.core.jobs import CancelToken, ignore_progress
from windlayout.project.edits import receptors
from windlayout.project.edits.importing import with_files
from windlayout.project.edits.shapes import with_shape
from windlayout.project.exports.exporting import ExportOptions, export
from windlayout.project.receptors import Receptor

WELL = 289_600, 3_697_000


@pytest.fixture
def state(gasiri):
    """Three of Gasiri's turbines, with a synthetic well, sound power and two dwellings."""
    state = gasiri.with_turbines(gasiri.turbines[:3])._state
    first = state.fleet.turbines[0]
    homes = Receptor(id="Near", x=first.x + 90, y=first.y + 40), Receptor(id="Far", x=first.x, y=first.y - 4000)
    state = receptors.declaring(replace(state, receptors=homes), None, sound_power_dba=104.0)
    return with_shape(state, "exclusion", shapely.Point(WELL), setback_m=100)


def written(state, path, **options):
    return export(state, path, "turbines", ExportOptions(**options), exports=exports())


def by_gdal(path, layer=None):
    about, _, shapes, columns = read(str(path), layer=layer)
    return shapely.from_wkb(shapes), dict(zip(about["fields"], (column.tolist() for column in columns), strict=True))


def test_a_geopackage_has_a_table_for_each_layer(state, tmp_path):
    path = tmp_path / "farm.gpkg"
    written(state, path)
    expected = ["turbines", "boundary", "buildable", "wakes", "contours", "zones", "receptors", "noise", "flicker"]
    assert sorted(name for name, _ in list_layers(path)) == sorted(expected)
    assert read(str(path), layer="zones")[0]["crs"] == "EPSG:32652"
    (zone,), fields = by_gdal(path, "zones")
    assert (fields["setback_m"], zone.area) == ([100], pytest.approx(math.pi * 100**2, rel=0.005))
    assert zone.exterior.distance(shapely.Point(WELL)) >= 100
    _, fields = by_gdal(path, "receptors")
    assert (fields["id"], fields["noise_verdict"]) == (["Near", "Far"], ["fail", "pass"])
    lines, fields = by_gdal(path, "noise")
    on_the_line = shapely.get_coordinates(lines[fields["level"].index(40)])
    assert ReceptorAssessment.of(state).noise_at(on_the_line, CancelToken()) == pytest.approx(40, abs=0.2)
    assert set(by_gdal(path, "flicker")[1]["unit"]) == {"h a year", "min a day"}


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".dxf", ".geojson", ".kml"])
def test_every_format_carries_them_and_still_imports_as_a_layout(state, tmp_path, suffix):
    path = tmp_path / f"farm{suffix}"
    paths = written(state, path, layers=["turbines", "zones", "receptors", "noise", "flicker"]).paths
    if suffix in (".dxf", ".geojson"):
        fields = by_gdal(path)[1]
        found = {name.lower() for name in fields.get("layer") or fields["Layer"]}
    else:
        found = {name.removeprefix("farm_") for file in paths if file.suffix == suffix for name, _ in list_layers(file)}
    assert {"zones", "receptors", "noise", "flicker"} <= found
    again = with_files(state, ignore_progress, CancelToken(), layout=path)
    assert again.points == pytest.approx(state.points, abs=0.01)
    homes = receptors.from_file(state, path.with_stem("farm_receptors") if suffix == ".shp" else path).receptors
    assert [(home.id, home.flicker_limit_hours in (None, 30)) for home in homes] == [("Near", True), ("Far", True)]


def test_a_drawing_and_a_raster_take_the_speed_and_the_sector(state, tmp_path):
    shown = {"direction_deg": 325, "speed_ms": 11, "sector_count": 12}
    written(state, tmp_path / "a.gpkg", layers=["turbines", "wakes"], **shown)
    fields = by_gdal(tmp_path / "a.gpkg", "wakes")[1]
    assert (set(fields["direction_deg"]), set(fields["speed_ms"])) == ({330}, {11})
    sector_mwh = sum(by_gdal(tmp_path / "a.gpkg", "turbines")[1]["sector_net_mwh"])
    assert sector_mwh == pytest.approx(state.aep().in_sectors(12).sectors[11].net_mwh)
    written(state, tmp_path / "a.tif", layers=["wakes"], direction_deg=325, speed_ms=11, cell_m=50)
    with rasterio.open(tmp_path / "a.tif") as raster:
        assert raster.descriptions[0].endswith("in 11 m/s from 325°")
        place = raster.xy(*raster.index(*state.points[0] + (150, -200)))
        assert next(raster.sample([place])) == pytest.approx(state.wind_speeds_ms(np.array([place]), 325, 11), rel=1e-5)


def test_a_geopackage_that_is_open_elsewhere_is_left_alone(state, tmp_path):
    (tmp_path / "farm.gpkg-wal").touch()
    with pytest.raises(InputError, match="open in another program"):
        written(state, tmp_path / "farm.gpkg")


@pytest.mark.parametrize(("table", "rows"), [("sectors", 12), ("turbine-sectors", 36)])
def test_a_table_by_direction_takes_the_sectors(state, tmp_path, table, rows):
    export(state, tmp_path / "a.csv", table, ExportOptions(sector_count=12), exports=exports())
    assert len((tmp_path / "a.csv").read_text().splitlines()) == 1 + rows
