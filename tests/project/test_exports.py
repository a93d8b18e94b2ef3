"""Each export is read back by a reader other than ours, and then by ours."""

import errno
import os
import shutil
from dataclasses import replace
from pathlib import Path

import ezdxf
import numpy as np
import openpyxl
import pyogrio
import pytest
import rasterio
import shapely
from pyproj import Transformer

from tests.support import AWKWARD_NAMES, GASIRI, farm_in, rectangle, write
from windlayout import InputError, Project
from windlayout.analyses.registry import exports
from windlayout.formats.reading import Kind
from windlayout.formats.registry import read
from windlayout.project.exports import exporting
from windlayout.project.exports.exporting import ExportOptions

UTM = "EPSG:32652"
DRAWINGS = [(".dxf", None), (".dxf", UTM), (".shp", None), (".shp", UTM), (".geojson", None), (".kml", None)]


def export(*arguments):
    return exporting.export(*arguments, exports=exports())


@pytest.fixture(scope="module")
def state(gasiri):
    own = gasiri._state
    named = [replace(each, id=name) for each, name in zip(own.fleet.turbines, AWKWARD_NAMES, strict=False)]
    return replace(own, fleet=replace(own.fleet, turbines=(*named, *own.fleet.turbines[3:])))


def by_gdal(path, **options):
    about, _, shapes, columns = pyogrio.raw.read(path, **options)
    return about["crs"], shapely.from_wkb(shapes), dict(zip(about["fields"], columns, strict=True))


def at_home(points, crs, state):
    return np.column_stack(Transformer.from_crs(crs, state.crs, always_xy=True).transform(*np.transpose(points)))


@pytest.mark.parametrize(("suffix", "crs"), DRAWINGS)
def test_a_layout_and_its_boundary_return_within_a_centimetre(state, tmp_path, suffix, crs):
    export(state, path := tmp_path / f"가 farm{suffix}", "turbines", ExportOptions(("turbines", "boundary"), crs=crs))
    names = [each.id for each in state.fleet.turbines]

    stated, shapes, fields = by_gdal(path, layer=0)
    points = shapely.get_coordinates(shapes[shapely.get_type_id(shapes) == 0])[:13]
    if suffix == ".dxf":
        assert [text for text in fields["Text"] if text] == names
        points = shapely.get_coordinates(shapes[fields["Layer"] == "TURBINES"])
    else:
        assert list(fields["Name" if suffix == ".kml" else "id"][:13]) == names
    assert at_home(points, stated or crs or state.crs, state) == pytest.approx(state.points, abs=0.01)

    layout = read(path)
    assert [(each.id, each.type) for each in layout.data] == [(each.id, each.type) for each in state.fleet.turbines]
    assert at_home([(each.x, each.y) for each in layout.data], layout.crs, state) == pytest.approx(
        state.points, abs=0.01
    )
    boundary = read(path.with_stem("가 farm_boundary") if suffix == ".shp" else path, Kind.BOUNDARY)
    area = shapely.transform(boundary.data, lambda points: at_home(points, boundary.crs, state))
    assert area.hausdorff_distance(state.site.boundary) < 0.01


def test_a_drawing_passes_the_audit_and_has_named_layers_and_heights(state, tmp_path):
    export(state, tmp_path / "farm.dxf", "turbines")
    document = ezdxf.readfile(tmp_path / "farm.dxf")
    audit, space = document.audit(), document.modelspace()
    assert (audit.errors, audit.fixes) == ([], [])
    assert {each.dxf.layer for each in space} == {
        "TURBINES",
        "TURBINES_LABELS",
        "BOUNDARY",
        "BUILDABLE",
        "WAKES",
        *(f"{name}{end}" for name in ("RECEPTORS", "NOISE", "FLICKER") for end in ("", "_LABELS")),
        "CONTOURS",
    }
    heights = [each.dxf.location.z for each in space.query("POINT[layer=='TURBINES']")]
    assert heights == pytest.approx([each.ground_m for each in state.aep().turbines])
    line = max(space.query("LWPOLYLINE[layer=='CONTOURS']"), key=len)
    assert np.nanmedian(state.ground_m(np.array(line.get_points("xy")))) == pytest.approx(line.dxf.elevation, abs=0.2)


def test_shapefiles_hold_the_results_under_short_names(state, tmp_path):
    export(state, tmp_path / "farm.shp", "turbines", ExportOptions(("turbines", "wakes"), 90))
    assert by_gdal(tmp_path / "farm.shp")[2]["net_mwh"].sum() == pytest.approx(state.aep().net_mwh)
    assert set(by_gdal(tmp_path / "farm_wakes.shp")[2]["dir_deg"]) == {90}
    assert {each.suffix for each in tmp_path.glob("farm.*")} == {".shp", ".shx", ".dbf", ".prj", ".cpg"}


@pytest.mark.parametrize("suffix", [".geojson", ".kml"])
def test_degrees_need_a_known_system(tmp_path, suffix):
    with pytest.raises(InputError, match="own coordinate system is not known"):
        farm_in(tmp_path, [[rectangle(0, 0, 900, 900)]], [(100, 100)]).export(tmp_path / f"farm{suffix}")


def test_the_workbook_has_the_figures_of_the_json_and_names_as_text(state, tmp_path):
    export(state, tmp_path / "farm.xlsx", "turbines")
    book, facts = openpyxl.load_workbook(tmp_path / "farm.xlsx"), state.aep().to_dict()

    def column(sheet, title):
        return next(cells[1:] for cells in book[sheet].columns if cells[0].value == title)

    assert [(each.value, each.data_type) for each in column("Turbines", "Id")[:3]] == [(n, "s") for n in AWKWARD_NAMES]
    for sheet, rows in (("Summary", [facts]), ("Turbines", facts["turbines"]), ("Sectors", facts["sectors"])):
        assert [each.value for each in column(sheet, "Net (MWh)")] == pytest.approx([r["net_mwh"] for r in rows], 1e-14)
    assert column("Summary", "Net (MWh)")[0].number_format == "#,##0.0"
    assert sum(each.value for each in column("Turbine by sector", "Net (MWh)")) == pytest.approx(facts["net_mwh"])
    assert book["Distances"]["C2"].value == pytest.approx(np.hypot(*(state.points[0] - state.points[1])))


@pytest.mark.parametrize("sample", ["gasiri", "horns-rev", "iea37-16"])
def test_windio_is_valid_and_gives_the_same_energy(tmp_path, sample):
    import windIO

    project = Project.open(sample)
    project.export(path := tmp_path / "plant.yaml")
    windIO.validate(path, "plant/wind_energy_system")
    assert Project.open(path).aep().net_mwh == pytest.approx(project.aep().net_mwh, rel=1e-4)


@pytest.mark.parametrize(("layer", "crs"), [("elevation", None), ("elevation", UTM), ("resource", None)])
def test_a_geotiff_has_the_values_at_the_turbines(state, tmp_path, layer, crs):
    export(state, path := tmp_path / "layer.tif", "turbines", ExportOptions([layer], crs=crs, cell_m=25))
    with rasterio.open(path) as raster:
        points = np.column_stack(Transformer.from_crs(state.crs, raster.crs, always_xy=True).transform(*state.points.T))
        centres = at_home([raster.xy(*raster.index(x, y)) for x, y in points], raster.crs, state)
        band = raster.descriptions.index("Mean wind speed at 70 m" if layer == "resource" else "Ground height")
        values = [each[band] for each in raster.sample(points)]
    assert values == pytest.approx(state.mean_speed_ms(centres, 70) if layer == "resource" else state.ground_m(centres))


def test_a_bundle_opens_once_its_files_are_gone(gasiri, tmp_path):
    shutil.copytree(GASIRI, tmp_path / "home")
    Project.open(tmp_path / "home" / "gasiri.toml").export(tmp_path / "가시리.zip")
    shutil.rmtree(tmp_path / "home")
    assert Project.open(tmp_path / "가시리.zip").aep().to_dict() == gasiri.aep().to_dict()


def fail_with(number):
    def fail(*_):
        raise OSError(number, os.strerror(number))

    return fail


@pytest.mark.parametrize("suffix", [".csv", ".shp", ".zip"])
def test_a_full_disk_leaves_the_earlier_file(state, tmp_path, monkeypatch, suffix):
    (path := tmp_path / f"farm{suffix}").write_text("earlier")
    monkeypatch.setattr(os, "fsync", fail_with(errno.ENOSPC))
    with pytest.raises(InputError, match="Make room"):
        export(state, path, "turbines", ExportOptions(["turbines"]) if suffix == ".shp" else ExportOptions())
    assert {each.name: each.read_text() for each in tmp_path.iterdir()} == {path.name: "earlier"}


def test_one_locked_file_leaves_all_of_a_shapefile_as_it_was(state, tmp_path, monkeypatch):
    export(state, tmp_path / "farm.shp", "turbines", ExportOptions(["boundary"]))
    before, rename, locked = (
        {each: each.read_bytes() for each in tmp_path.iterdir()},
        Path.replace,
        fail_with(errno.EACCES),
    )
    monkeypatch.setattr(Path, "replace", lambda old, new: (locked if old.suffix == ".dbf" else rename)(old, new))
    with pytest.raises(InputError, match=r"farm\.dbf.*close the file in other programs"):
        export(state, tmp_path / "farm.shp", "turbines", ExportOptions(["turbines"]))
    assert {each: each.read_bytes() for each in tmp_path.iterdir()} == before


def test_an_input_is_not_overwritten_under_another_of_its_names(tmp_path):
    """Where the disk tells upper case from lower, a hard link stands in for the other spelling."""
    curve = Path(shutil.copy(GASIRI / "HS50.csv", tmp_path))
    if not (other := tmp_path / "hs50.CSV").exists():
        other.hardlink_to(curve)
    project = Project.from_files(
        layout=write(tmp_path / "f.csv", "x,y", "0,0"), turbine=curve, wind=GASIRI / "mast_70m.tab"
    )
    with pytest.raises(InputError, match="one of the project's input files"):
        project.export(other)
    assert other.read_bytes() == (GASIRI / "HS50.csv").read_bytes()


def test_a_file_that_an_input_includes_is_not_overwritten(tmp_path):
    wind = Path(shutil.copy(GASIRI.parent / "horns-rev" / "wind.yaml", tmp_path))
    site = write(tmp_path / "site.yaml", "name: Site", "energy_resource: !include wind.yaml")
    project = Project.from_files(layout=write(tmp_path / "f.csv", "x,y", "0,0"), turbine="HS50", wind=site)
    with pytest.raises(InputError, match="one of the project's input files"):
        project.export(wind)
