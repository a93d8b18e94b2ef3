import math

import pytest
import shapefile
import shapely
from pyproj import Transformer

from tests.models.roads.rescoring import joined_to, steepest_grade, total_length_m
from tests.support import read_csv, rectangle, write, write_lines, write_polygons
from windlayout.analyses.base import Evaluator
from windlayout.analyses.registry import open_project
from windlayout.analyses.roads.api import roads_of, with_roads
from windlayout.core.errors import InputError
from windlayout.core.jobs import CancelToken, ignore_progress
from windlayout.project.file.loading import save_state

ENTRANCE = (289440.0, 3696645.0)


def opened(source):
    return open_project(source, ignore_progress, CancelToken())


def paths_of(result):
    return [segment["path"] for segment in result["segments"]]


@pytest.fixture
def one_turbine(tmp_path):
    return "roads", "--layout", write(tmp_path / "layout.csv", "id,x,y", "A,1000,0"), "--entrance", "0,0", "--json"


def test_a_layout_alone_gets_roads_on_ground_that_is_said_to_be_level(cli, one_turbine):
    result = cli(*one_turbine, "--road", "price_per_m=60", "--road", "pad_area_m2=1000")
    assert paths_of(result) == [[[0, 0], [1000, 0]]]
    assert (result["length_m"], result["cost"]) == (1000, 60 * 1000 + 1000 * 60 / 6)
    assumed = {item["topic"]: item["value"] for item in result["assumptions"] if item["basis"] == "assumed"}
    assert assumed["Roads: ground"].startswith("Level")
    assert "Roads: road price" not in assumed


@pytest.mark.parametrize("grade", [6, 10])
def test_gasiri_is_joined_within_the_grade_and_the_bill_adds_up(cli, grade):
    result = cli("roads", "gasiri", "--entrance", "{},{}".format(*ENTRANCE), "--max-grade", grade, "--json")
    state, paths = opened("gasiri"), paths_of(result)
    assert joined_to(ENTRANCE, paths) >= {(turbine.x, turbine.y) for turbine in state.fleet.turbines}
    assert steepest_grade(state.site.tin, paths) <= grade / 100 + 1e-12
    assert result["length_m"] == pytest.approx(total_length_m(paths))
    assert sum(row["cost"] for row in result["quantities"]) == pytest.approx(result["cost"])
    assert sum(row["share"] for row in result["turbines"]) == pytest.approx(result["cost"])


def test_a_setback_bars_no_road_but_the_area_does_unless_it_has_a_price(cli, one_turbine, tmp_path):
    wood = write_polygons(tmp_path / "wood.shp", [[rectangle(400, 20, 600, 300)]])
    lake = write_polygons(tmp_path / "lake.shp", [[rectangle(400, -100, 600, 300)]])
    clear = cli(*one_turbine, "--exclude", f"{wood},700")
    assert clear["length_m"] == 1000
    around = cli(*one_turbine, "--exclude", lake)
    assert shapely.LineString(paths_of(around)[0]).distance(shapely.box(400, -100, 600, 300)) > 2.7
    through = cli(*one_turbine, "--exclude", lake, "--crossing", "lake=2")
    assert through["cost"] - clear["cost"] == pytest.approx(2 * 200)


def test_a_free_crossing_is_told_and_a_turbine_behind_a_barred_ring_is_named(cli, one_turbine, tmp_path):
    ring = rectangle(900, -100, 1100, 100)
    canal = write_lines(tmp_path / "canal.shp", [[*ring, ring[0]]])
    assert any("canal.shp once" in text for text in cli(*one_turbine, "--exclude", f"{canal},10")["warnings"])
    result = cli(*one_turbine, "--exclude", f"{canal},10", "--crossing", "canal.shp=barred")
    assert (result["unreachable"], result["segments"]) == (["A"], [])
    assert any("No road reaches turbine A" in text for text in result["warnings"])


@pytest.mark.parametrize("option", ["--exclude", "--existing-roads"])
def test_polands_turbines_are_reached_from_its_existing_roads(cli, data, option):
    maps = data / "site-poland" / "GIS"
    file = maps / "PROJECT_CONSTRAINTS" / "existing_roads.shp"
    result = cli("roads", "--layout", maps / "LAYOUT" / "layout_noise_opt.txt", option, file, "--json")
    with shapefile.Reader(file) as reader:
        existing = shapely.union_all([shapely.geometry.shape(shape) for shape in reader.shapes()])
    paths = paths_of(result)
    starts = [path[0] for path in paths if existing.distance(shapely.Point(path[0])) < 1e-3]
    turbines = [road["path"][-1] for road in result["segments"] if road["to"].startswith("Turbine")]
    assert len(turbines) == 8
    assert {end for start in starts for end in joined_to(start, paths)} >= set(map(tuple, turbines))
    assert result["length_m"] < 1.01 * sum(existing.distance(shapely.points(turbines)))  # a spur for each


def test_a_farm_at_sea_has_no_roads(cli):
    result = cli("roads", "horns-rev", "--json")
    assert (result["length_m"], result["cost"], result["segments"]) == (0, 0, [])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"entrance": (0, 0)}, "outside the terrain"),
        ({"entrance": (1, 2, 3)}, "two numbers"),
        ({"entrance": (math.nan, 0)}, "'x' cannot be"),
        ({"max_grade_pct": 0}, "max_grade_pct"),
        ({"existing_roads": "tracks"}, "No one layer is named 'tracks'"),
        ({"crossings": {"river": 5}}, "No one layer is named 'river'"),
    ],
)
def test_an_impossible_request_gets_a_message(options, message, samples_read_once):
    with pytest.raises(InputError, match=message):
        roads_of(Evaluator(with_roads(opened("gasiri"), **options)))


def test_the_entrance_is_saved_and_follows_a_reprojection(tmp_path):
    state = with_roads(opened("gasiri"), entrance=ENTRANCE, max_grade_pct=12)
    save_state(state, tmp_path / "farm.toml")
    reopened = opened(tmp_path / "farm.toml")
    assert paths_of(roads_of(Evaluator(reopened))) == paths_of(roads_of(Evaluator(state)))
    moved = roads_of(Evaluator(reopened.reprojected("EPSG:5186", ignore_progress, CancelToken())))
    expected = Transformer.from_crs(32652, 5186, always_xy=True).transform(*ENTRANCE)
    assert moved["entrance"] == pytest.approx(expected, abs=0.01)


def test_the_drawing_the_bill_and_the_report_have_the_commands_roads(cli, tmp_path, qapp):
    source = "gasiri", "--entrance", "{},{}".format(*ENTRANCE)
    result = cli("roads", *source, "--json")
    cli("export", *source, "--out", tmp_path / "farm.shp", "--layers", "roads", "--json")
    with shapefile.Reader(next(tmp_path.glob("*.shp"))) as reader:
        assert total_length_m(shape.points for shape in reader.shapes()) == pytest.approx(result["length_m"])
    cli("export", *source, "--out", tmp_path / "bill.csv", "--table", "road-quantities", "--json")
    assert sum(float(row["cost"]) for row in read_csv(tmp_path / "bill.csv")) == pytest.approx(result["cost"])
    cli("report", *source, "--out", tmp_path / "report.html", "--sections", "roads", "--json")
    text = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert f"{result['cost']:,.0f}" in text
    assert "The profile of the way to" in text


def test_a_turbine_at_the_very_edge_of_an_exclusion_is_reached(cli, one_turbine, tmp_path):
    """That is where a search for energy puts them. The wood lies behind it, so its road is the straight 1,000 m."""
    wood = write_polygons(tmp_path / "wood.shp", [[rectangle(1000.02, -100, 1200, 100)]])
    result = cli(*one_turbine, "--exclude", wood)
    assert (result["unreachable"], result["length_m"]) == ([], pytest.approx(1000))
