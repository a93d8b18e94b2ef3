import math
from dataclasses import replace

import ezdxf
import pytest
import shapefile
import shapely
from pyproj import Geod, Transformer

from tests.support import GASIRI, farm_in, read_csv, rectangle, write, write_lines, write_polygons
from windlayout import InputError, Project

SQUARE = [[rectangle(0, 0, 1000, 1000)]]


@pytest.fixture
def farm(tmp_path):
    return farm_in(tmp_path, SQUARE, [(100, 100), (500, 450)])


def area_m2(project):
    return project._state.buildable_area().area


def warnings(project):
    return " ".join(project.aep().warnings)


def drawing(path, **layers):
    document = ezdxf.new()
    for name, lines in layers.items():
        for line in lines:
            document.modelspace().add_polyline3d(line, dxfattribs={"layer": name})
    document.saveas(path)
    return path


def test_each_kind_of_shape_takes_its_own_area_and_its_setback(farm, tmp_path):
    ring = rectangle(300, 300, 700, 700)
    house, marsh = (
        write(tmp_path / "house.csv", "name,x,y", *[",500,500"] * 2),
        write_polygons(tmp_path / "marsh.shp", [[ring]]),
    )
    ring_road = write_lines(tmp_path / "road.shp", [[*ring, ring[0]]])
    for changed, taken_m2 in (
        (farm.with_exclusion(house, 200), math.pi * 200**2),
        (farm.with_exclusion(marsh), 400**2),
        (farm.with_exclusion(marsh, 50), 400**2 + 4 * 400 * 50 + math.pi * 50**2),
        (farm.with_exclusion(ring_road, 50), 400**2 - 300**2 + 4 * 400 * 50 + math.pi * 50**2),
        (farm.with_settings(boundary_setback_m=100), 1000**2 - 800**2),
    ):
        assert taken_m2 <= 1e6 - area_m2(changed) <= 1.006 * taken_m2


def test_layers_of_one_drawing_have_their_own_setbacks_and_are_saved(farm, tmp_path):
    lake = rectangle(600, 600, 700, 700)
    plan = drawing(tmp_path / "plan.dxf", ROAD=[[(-50, 200), (1050, 200)]], LAKE=[[*lake, lake[0]]])
    farm.with_exclusion(plan, 30, ["ROAD"]).with_exclusion(plan, 0, ["LAKE"]).save(tmp_path / "farm.toml")
    assert 1e6 - area_m2(Project.open(tmp_path / "farm.toml")) == pytest.approx(60 * 1000 + 100**2, rel=0.003)


def test_ground_steeper_than_the_limit_is_not_buildable(tmp_path):
    """Level up to x = 400, then rising by 15° up to 700, and by 5° beyond."""
    crest = 100 + 300 * math.tan(math.radians(15))
    heights = {-100: 100, 400: 100, 700: crest, 1100: crest + 400 * math.tan(math.radians(5))}
    contours = drawing(tmp_path / "map.dxf", CONTOURS=[[(x, -100, z), (x, 1100, z)] for x, z in heights.items()])
    farm = farm_in(tmp_path, SQUARE, [(100, 100), (500, 450)], terrain=contours)
    for limit_deg, width_m in ((3, 400), (10, 700), (16, 1000)):
        assert area_m2(farm.with_settings(max_slope_deg=limit_deg)) == pytest.approx(1000 * width_m, abs=1000 * 10)
    limited = farm.with_settings(max_slope_deg=10)
    assert "Turbine T1 stands on a slope of 15.0°, and the limit is 10°." in warnings(limited)
    assert not any(410 < turbine.x < 690 for turbine in limited.optimize(count=10, steps=5000).turbines)


def test_a_zone_in_another_system_is_reprojected(gasiri, tmp_path):
    # The study's site lies at about 126.74° E, 33.39° N.
    zone = write_polygons(tmp_path / "park.shp", [[rectangle(126.7, 33.3, 126.8, 33.5)]], "EPSG:4326")
    assert shapely.is_empty(gasiri.with_exclusion(zone)._state.buildable_area())


def test_a_real_zone_in_mercator_takes_its_area_on_the_ellipsoid(data):
    folder = data / "terrain" / "windfarmer-hawaii"
    to_degrees = Transformer.from_crs((folder / "exclusion.prj").read_text(), 4326, always_xy=True).transform
    outlines = []
    for name in ("Boundary", "exclusion"):
        with shapefile.Reader(folder / name) as reader:
            outlines.append(shapely.transform(shapely.geometry.shape(reader.shape(0)), to_degrees, interleaved=False))
    taken_m2 = abs(Geod(ellps="WGS84").geometry_area_perimeter(shapely.intersection(*outlines))[0])
    site = Project.from_files(turbine="NREL-5MW", wind=GASIRI / "mast_70m.tab", boundary=folder / "Boundary.shp")
    assert taken_m2 > 1e4
    assert area_m2(site) - area_m2(site.with_exclusion(folder / "exclusion.shp")) == pytest.approx(taken_m2, rel=0.005)


def test_zones_that_exclude_nothing_are_reported(farm, tmp_path):
    for place, setback_m, doubt in (("500,500", 0, "has no setback"), ("9000,9000", 100, "lies outside the boundary")):
        assert doubt in warnings(farm.with_exclusion(write(tmp_path / "house.csv", "x,y", place), setback_m))


def test_an_ellipse_lies_along_the_prevailing_wind_unless_it_is_turned(tmp_path):
    """At the sample's mast, that comes from between west and north."""
    pair = farm_in(tmp_path, SQUARE, [(500, 500), (300, 700)], spacing_along_diameters=6)
    assert "Turbine T0 is 282.8 m from turbine T1, and the spacing is" in warnings(pair)
    assert "Closer" not in warnings(pair.with_settings(spacing_axis_deg=45))


def test_a_layout_file_keeps_its_locks(farm, tmp_path):
    farm.with_turbines([replace(farm.turbines[0], locked=True), farm.turbines[1]]).export(tmp_path / "a.csv", "layout")
    files = {"turbine": [GASIRI / "HS50.csv", GASIRI / "HJWT77.csv"], "wind": GASIRI / "mast_70m.tab"}
    assert "locked" in read_csv(tmp_path / "a.csv")[0]
    assert [row.locked for row in Project.from_files(layout=tmp_path / "a.csv", **files).turbines] == [True, False]
    with pytest.raises(InputError, match=r"line 2: .*yes or no, not 'maybe'"):
        Project.from_files(layout=write(tmp_path / "b.csv", "id,type,x,y,locked", "A,HS50,0,0,maybe"), **files)
