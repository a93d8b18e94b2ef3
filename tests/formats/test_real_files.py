"""Third-party files against check values that were read with windkit, PyWake, ezdxf and pyshp."""

import numpy as np
import pytest
import shapefile
import shapely

from tests.support import aep, turbine_type
from windlayout import Project
from windlayout.crs import Reprojection
from windlayout.formats.describe import describe
from windlayout.formats.reading import Kind, ReadOptions
from windlayout.formats.registry import read
from windlayout.project.fleet import TypeEntry
from windlayout.project.schema import TypeSource
from windlayout.terrain.triangulate import triangulate
from windlayout.wind.resource import WindResource

# Points; and of the first: position, height, and the first sector's frequency as written, A and k.
RESOURCES = {
    "windfarmer/M2_60m.wrg": (1, (202139, 2241811), 60, (0.065 / 0.999, 6.9, 2.08)),
    "windfarmer/M2_60m_Kohala Wind Farm.rsf": (12, (202059, 2242844), 60, (0.060, 6.0, 1.97)),
    "windfarmer/M3_100m_My Turbines.rsf": (14, (199586, 2242925), 100, (0.074, 7.6, 2.33)),
    "windfarmer/demo_site_103_point.wrg": (1, (349942, 5909530), 103, (0.070 / 1.010, 10.7, 2.08)),
    "floris/wrg_example.wrg": (6, (0, 0), 90, (0.116 / 0.995, 10.6, 2.73)),
}
CLIMATES = {
    "pywasp/hovsore.tab": (100, 30, 9.224),
    "foxes/winds100.tab": (100, 35, 9.355),
    "windfarmer/M2_60m.tab": (60, 50, 6.324),
    "brightwind/export_tab_file_1.tab": (80, 41, 6.766),
}
# Diameter, hub, tables, control; and of the first table: density, points, and power and Ct at 10 m/s.
TURBINES = {
    "pywake/Vestas V112-3.0 MW.wtg": (112, 84, 14, "pitch", 1.225, 45, 2585, 0.713),
    "pywake/Vestas-V80.wtg": (80, 67, 1, "pitch", 1.225, 22, 1341, 0.793),
    "breeze/Nordex_N80_2.5MW.wtg": (80, 80, 16, "pitch", 1.005, 44, 1102, 0.712),
    "python4windenergy/bonus450.wtg": (37, 35, 1, "stall", 1.225, 22, 272, 0.600),
}
MAPS = ["7111_7114.dxf", "N3L_F0010000.shp", "contour.shp", "Boundary.shp", "exclusion.shp"]


def test_no_file_of_a_supported_format_is_left_out(data):
    found = {path.name for path in data.rglob("*") if path.suffix in (".wrg", ".rsf", ".tab", ".wtg", ".dxf", ".shp")}
    assert found == {name.rpartition("/")[2] for name in (*RESOURCES, *CLIMATES, *TURBINES, *MAPS)}


@pytest.mark.parametrize("name", RESOURCES)
def test_resource_files(data, name):
    points, position, height, (frequency, a, k) = RESOURCES[name]
    grid = read(data / "resource-grid" / name).data
    assert (len(grid.points), grid.sectors.size, grid.heights_m) == (points, 12, [height])
    rose = grid.as_fields()[0].roses_at(np.array([position], dtype=float))[0]
    assert rose[0, 0] == pytest.approx(frequency, abs=2e-4)
    assert rose[0, 1:] == pytest.approx([a, k])
    assert rose[:, 0].sum() == pytest.approx(1)


@pytest.mark.parametrize("name", CLIMATES)
def test_wind_climates(data, name):
    height, bins, mean = CLIMATES[name]
    reading = read(data / "wind-climate" / name)
    assert (reading.data.height_m, reading.data.probability.shape) == (height, (12, bins))
    assert reading.data.mean_speed_ms == pytest.approx(mean, abs=5e-4)
    assert reading.warnings == ()


@pytest.mark.parametrize("name", CLIMATES)
def test_the_fitted_weibulls_yield_the_energy_of_the_histogram(data, name):
    climate = read(data / "wind-climate" / name).data
    kind, edges = turbine_type(hub=climate.height_m), climate.edges_ms
    speeds = edges[:-1, None] + np.diff(edges)[:, None] * np.linspace(0.005, 0.995, 100)
    power = np.interp(speeds, kind.curves[0].speed_ms, kind.curves[0].power_kw) * (speeds > 4) * (speeds < 25)
    counted = 8.766 * climate.probability.sum(axis=0) @ power.mean(axis=1)
    assert aep([(0, 0)], kind, WindResource.of([climate.as_field()])).gross_mwh == pytest.approx(counted, rel=0.02)


@pytest.mark.parametrize("name", TURBINES)
def test_wtg_files(data, name):
    kind = TypeEntry.read(TypeSource(path=data / "turbine" / name)).type
    curve = kind.curves[0]
    at_10 = [np.interp(10, curve.speed_ms, values) for values in (curve.power_kw, curve.ct)]
    found = (
        kind.diameter_m,
        kind.hub_height_m,
        len(kind.curves),
        kind.control,
        curve.air_density,
        len(curve.ct),
        *at_10,
    )
    assert found == pytest.approx(TURBINES[name])


@pytest.mark.parametrize(
    ("name", "diameter", "peak"),
    [
        ("NREL_Reference_5MW_126", 126, 5000.92),
        ("IEA_Reference_15MW_240", 240, 14997.63),
        ("VestasV82_1.65MW_82", 82, 1650),
    ],
)
def test_turbine_tables(data, name, diameter, peak):
    facts = describe(data / "turbine" / "nrel-turbine-models" / f"{name}.csv", ReadOptions())
    assert (facts["kind"], facts["diameter_m"], facts["peak_power_kw"]) == (
        "turbine",
        diameter,
        pytest.approx(peak, abs=0.01),
    )


def test_korean_drawing_leaves_its_rivers_out_of_the_terrain(data):
    reading = read(data / "terrain/korea-dxf/7111_7114.dxf")
    layers = {layer.name: (layer.shapes, layer.z_range_m) for layer in reading.layers}
    assert reading.chosen.layers == ("F0017111", "F0017114")
    assert (layers["F0017111"], layers["F0017114"]) == ((51, (5, 35)), (8, (25, 25)))
    assert sum(shapes for name, (shapes, _) in layers.items() if name.startswith("E00")) == 145
    assert reading.data.z_range_m == (5, 35)
    assert "left out: layers E00" in reading.warnings[0]
    runs = np.split(reading.data.vertices, np.cumsum(reading.data.run_lengths)[:-1])
    assert 0 <= len(reading.data.vertices) - (10760 + 625) <= sum((run[0] == run[-1]).all() for run in runs)
    everything = read(data / "terrain/korea-dxf/7111_7114.dxf", options=ReadOptions(layers=tuple(layers))).data
    corners = [*everything.vertices.min(axis=0)[:2], *everything.vertices.max(axis=0)[:2]]
    assert corners == pytest.approx([179541.703, 303170.319, 181820.214, 305948.268], abs=1e-3)


def test_korean_shapefile_is_decoded_without_a_code_page(data):
    reading = read(data / "terrain/korea-dokdo-shp/N3L_F0010000.shp")
    heights = reading.data
    assert (reading.chosen.height_field, reading.chosen.encoding, reading.crs) == ("등고수치", "cp949", None)
    assert (heights.contour_count, len(heights.vertices), heights.z_range_m) == (234, 79811, (0, 165))
    assert (len(np.unique(heights.vertices[:, 2])), heights.vertices[0, 2]) == (34, 5)


def test_arcmap_contours_in_krovak(data):
    reading = read(data / "terrain/arcmap-contour-shp/contour.shp")
    assert (reading.data.contour_count, len(reading.data.vertices), reading.data.z_range_m) == (178, 11557, (241, 255))
    assert (reading.crs, reading.chosen.height_field) == ("EPSG:5514", "Contour")


@pytest.mark.parametrize(
    "name", ["korea-dxf/7111_7114.dxf", "korea-dokdo-shp/N3L_F0010000.shp", "arcmap-contour-shp/contour.shp"]
)
def test_the_tin_follows_every_contour_between_its_vertices(data, name):
    heights = read(data / "terrain" / name).data
    middles = heights.vertices[heights.segments()].mean(axis=1)
    error = np.abs(triangulate(heights).elevation_m(middles[:, :2]) - middles[:, 2])
    assert np.mean(error < 0.01) > 0.995  # the rest are where contours of a cliff touch or cross


def test_hawaii_polygons_are_reprojected_from_mercator(data):
    boundary, exclusion = (read(data / f"terrain/windfarmer-hawaii/{name}.shp") for name in ("Boundary", "exclusion"))
    for name, reading, vertices in (("Boundary", boundary, 56), ("exclusion", exclusion, 22)):
        with shapefile.Reader(data / f"terrain/windfarmer-hawaii/{name}.shp") as reader:
            ring = reader.shape(0).points
        assert len(ring) == vertices
        assert reading.data.equals(shapely.Polygon(ring))
    corner = Reprojection(boundary.crs, "EPSG:32605").apply(np.array([boundary.data.bounds[:2]]))
    assert corner[0] == pytest.approx([199089, 2241671], abs=1)


@pytest.mark.parametrize("crs", ["EPSG:32605", None])
def test_hawaii_farm_from_its_own_files(data, crs):
    folder = data / "terrain/windfarmer-hawaii"
    assert len(read(folder / "My wind farm.txt", Kind.LAYOUT).data) == 14
    project = Project.from_files(
        layout=folder / "My wind farm.txt",
        turbine=data / "turbine/pywake/Vestas-V80.wtg",
        wind=data / "resource-grid/windfarmer/M3_100m_My Turbines.rsf",
        boundary=folder / "Boundary.shp",
        hub_height=100,
        crs=crs,
    )
    result = project.aep()
    assert project.crs == "EPSG:32605"
    # The file's all-sector Weibull at T01 is A 7.99, k 2.205: a mean of 7.08 m/s.
    assert (result.turbines[0].id, result.turbines[0].mean_speed_ms) == ("T01", pytest.approx(7.08, abs=0.1))
    assert not any("Outside the boundary" in warning for warning in result.warnings)
