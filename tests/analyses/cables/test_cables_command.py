"""The command `cables`, its loss in P50, and its exports. Farms that are not named are synthetic."""

import csv
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
import shapefile
import shapely
import yaml
from pyproj import Transformer

from tests.support import write
from windlayout import InputError, Project
from windlayout.analyses.base import Evaluator
from windlayout.analyses.cables import api, edits
from windlayout.analyses.cables.run import CABLES
from windlayout.analyses.cables.settings import CABLES_TABLE
from windlayout.core.jobs import CancelToken, ignore_progress

QUICK = ("--time", 0.2, "--json")
AT_GASIRI = ("--substation", "289700,3696900")


@pytest.fixture
def row(tmp_path):
    """Five turbines, 1 km apart, east of the origin."""
    return write(tmp_path / "row.csv", "id,x,y", *(f"T{n},{1000 * n},0" for n in range(1, 6)))


@pytest.fixture
def designed(cli, tmp_path):
    data = cli("cables", "gasiri", *AT_GASIRI, "--out", tmp_path / "farm.toml", *QUICK)
    return tmp_path / "farm.toml", data


def losses_pct(energy):
    return {loss["name"]: loss["loss_pct"] for loss in energy["assessment"]["losses"]}


def test_a_layout_alone_gets_the_cheapest_of_the_stated_cables(cli, row):
    data = cli("cables", "--layout", row, "--substation", "0,0", "--cable", "2:100", "--cable", "5:150", *QUICK)
    assert (data["length_m"], data["cost"], data["loss_mwh"]) == (5000, 2 * 100_000 + 3 * 150_000, None)
    assert [(link["from"], link["to"], link["turbines"]) for link in data["links"]] == [
        ("T1", "S1", 5),
        ("T2", "T1", 4),
        ("T3", "T2", 3),
        ("T4", "T3", 2),
        ("T5", "T4", 1),
    ]
    assert data["links"][1]["path"] == [[2000, 0], [1000, 0]]
    shares = np.cumsum([150_000 / 5, 150_000 / 4, 150_000 / 3, 100_000 / 2, 100_000])
    assert [link["cost_share"] for link in data["links"]] == pytest.approx(shares)
    assert sum(item["cost"] for item in data["quantities"]) == data["cost"]


def test_a_string_at_full_power_loses_what_the_textbook_formula_gives(cli, row, tmp_path):
    """Five 4 MW turbines on 1 km links at 33 kV and 0.125 Ω/km lose 101.0 kW. Here they never stop or slow."""
    turbine = write(tmp_path / "flat.csv", "speed,power,ct", "0.5,4000,0.001", "40,4000,0.001")
    wind = ("--weibull", "12,5,100", "--air-density", 1.225, "--turbine", turbine, "--diameter", 150)
    cables = ("--substation", "0,0", "--cable", "5:100:0.125", "--voltage", 33, "--cables", "power_factor=1")
    data = cli("cables", "--layout", row, *wind, "--hub-height", 100, "--hours", 8760, *cables, *QUICK)
    assert data["loss_mwh"] == pytest.approx(101.0 * 8.760, rel=1e-3)


def test_the_loss_takes_the_mean_of_the_squared_power(cli, tmp_path):
    layout = write(tmp_path / "one.csv", "x,y", "5000,0")
    speeds_ms, power_kw = [3, 12, 25], [0, 4000, 4000]
    turbine = write(
        tmp_path / "ramp.csv", "speed,power,ct", *(f"{u},{p},0.5" for u, p in zip(speeds_ms, power_kw, strict=True))
    )
    wind = ("--weibull", "8,2,100", "--air-density", 1.225, "--turbine", turbine, "--diameter", 150)
    cables = ("--substation", "0,0", "--cable", "1:100:0.2", "--voltage", 20, "--cables", "power_factor=0.9")
    data = cli("cables", "--layout", layout, *wind, "--hub-height", 100, "--hours", 8760, *cables, *QUICK)
    u = np.linspace(3, 25, 20_000)
    mean_square_mw2 = np.trapezoid((np.interp(u, speeds_ms, power_kw) / 1000) ** 2 * u / 32 * np.exp(-u * u / 64), u)
    assert data["loss_mwh"] == pytest.approx(0.2 * 5 * mean_square_mw2 / (20 * 0.9) ** 2 * 8760, rel=0.005)


def test_dear_energy_buys_thicker_cables(cli):
    costs = [cli("cables", "gasiri", *AT_GASIRI, "--cost", f"lost_per_mwh={price}", *QUICK) for price in (1, 2000)]
    assert costs[1]["cost"] > costs[0]["cost"]
    assert costs[1]["loss_mwh"] < costs[0]["loss_mwh"] / 2


def test_the_calculated_loss_replaces_half_of_the_typed_one(cli, designed):
    path, data = designed
    before, after = cli("aep", "gasiri", "--json"), cli("aep", path, "--json")
    assert "cables" not in losses_pct(before)
    assert losses_pct(after)["electrical"] == 1
    p50_mwh = (before["net_mwh"] - data["loss_mwh"]) * 0.97 * 0.99 * 0.99
    assert after["assessment"]["exceedance"][0]["p50_mwh"] == pytest.approx(p50_mwh)
    assert "Loss: Cables" in [item["topic"] for item in after["assumptions"]]
    assert losses_pct(cli("aep", path, "--cables", "calculate_loss=false", "--json")) == losses_pct(before)


def test_cables_that_cannot_be_laid_leave_the_typed_loss_and_say_so(cli):
    energy = cli("aep", "gasiri", *AT_GASIRI, "--cable", "2:100", "--feeders", 2, "--json")
    assert losses_pct(energy)["electrical"] == 2
    assert any("cables cannot be laid" in warning for warning in energy["warnings"])


def test_a_saved_design_opens_as_it_was_and_is_mended_when_a_turbine_goes(cli, designed):
    path, data = designed
    assert cli("cables", path, "--time", 0, "--json")["links"] == data["links"]
    project = Project.open(path)
    mended = api.cables_of(project.with_turbines(project.turbines[1:])._state)
    assert [link["from"] for link in mended["links"]] == [turbine.id for turbine in project.turbines[1:]]
    assert sum(link["turbines"] for link in mended["links"] if link["to"] == "S1") == 12
    assert any("mended" in warning for warning in mended["warnings"])


def test_substations_and_bends_follow_a_reprojection(gasiri):
    state = edits.pinned(edits.with_substations(gasiri._state, [(289700, 3696900)]), "1", "2", [(289400, 3697500)])
    moved = state.reprojected("EPSG:5179", ignore_progress, CancelToken()).get(CABLES_TABLE)
    expected = Transformer.from_crs(gasiri.crs, 5179, always_xy=True).transform
    assert moved.substations[0].point == pytest.approx(expected(289700, 3696900), abs=1e-3)
    assert moved.pins[0].via[0].point == pytest.approx(expected(289400, 3697500), abs=1e-3)


def test_a_pinned_link_is_kept_though_it_is_dear(cli, tmp_path):
    layout = write(tmp_path / "two.csv", "id,x,y", "A,1000,0", "B,2000,500")
    data = cli("cables", "--layout", layout, "--substation", "0,0", "--cable", "2:100", "--pin", "S1,B", *QUICK)
    assert [(link["to"], link["pinned"]) for link in data["links"]] == [("S1", False), ("S1", True)]


def test_removing_a_substation_renumbers_the_links_of_the_others(gasiri):
    state = edits.with_substations(gasiri._state, [(289700, 3696900), (289300, 3697300)])
    state = edits.changed(edits.pinned(edits.pinned(state, "1", 1), "2", 2), tree=(("1", 1), ("2", 2)))
    settings = edits.without_substation(state, 1).get(CABLES_TABLE)
    assert (settings.tree, [pin.name for pin in settings.pins]) == ((("2", 1),), ["2 to S1"])


def test_cables_keep_out_of_a_zone_but_not_of_its_setback_unless_asked(cli, tmp_path):
    layout = write(tmp_path / "one.csv", "x,y", "2000,0")
    lake = shapely.box(900, -300, 1100, 300)
    with shapefile.Writer(tmp_path / "lake") as writer:
        writer.field("name", "C")
        writer.poly([list(lake.exterior.coords)[::-1]])
        writer.record("lake")
    source = ("--layout", layout, "--substation", "0,0", "--cable", "1:1", "--exclude", f"{tmp_path / 'lake.shp'},200")

    def distance_m(*options):
        (link,) = cli("cables", *source, *options, *QUICK)["links"]
        path = shapely.LineString(link["path"])
        return -1 if path.crosses(lake) else path.distance(lake)

    assert 0 <= distance_m() < 20
    assert 200 <= distance_m("--cables", "avoid=setbacks") < 220
    assert distance_m("--cables", "crossable_zones=lake.shp") == -1


def test_an_optimised_substation_leaves_a_poor_place(cli, row):
    options = ("--substation", "3000,4000", "--cable", "5:1", "--optimize-substations", "--time", 1, "--json")
    assert cli("cables", "--layout", row, *options)["length_m"] < 4300


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ((), "--turbine"),
        (("--cable", "7"), "TURBINES:PRICE_PER_M"),
        (("--cable", "2.5:100"), "turbines"),
        (("--cable", "5:-1"), "price_per_m"),
        (("--cable", "2:100", "--feeders", 2, "--substation", "0,0"), "feeder"),
        (("--cable", "5:100", "--substation", "1"), "X,Y"),
        (("--cable", "5:100", "--pin", "T1,T9"), "T9"),
        (("--cable", "5:100", "--cables", "colour=red"), "colour"),
        (("--cable", "5:100", "--time", -1), "time"),
    ],
)
def test_a_bad_request_gets_a_message(cli, row, options, words):
    assert words in cli("cables", "--layout", row, *options, code=1).err


@pytest.mark.parametrize("options", [{"substations": (1, 2)}, {"cables": "7:400"}, {"pins": [("1",)]}, {"feeders": 0}])
def test_python_gets_an_input_error_for_a_bad_value(gasiri, options):
    with pytest.raises(InputError):
        api.with_options(gasiri._state, **options)


@pytest.mark.parametrize(
    ("name", "length_m", "cost"), [("Regular", 139_479.9, 40_586_828), ("Irregular", 134_904.7, 43_229_157)]
)
def test_the_published_cables_of_iea_740_open_as_they_are(data, name, length_m, cost):
    plant = Project.open(data / "cables" / "iea-740-10" / f"ROWP_{name}_System.yaml")
    result = Evaluator(api.with_options(plant._state, cables=[(3, 206), (5, 287), (7, 406)]))(CABLES)
    assert (result.length_m, result.cost) == (pytest.approx(length_m, abs=0.05), pytest.approx(cost, abs=1))


def test_drawings_and_the_bill_hold_the_whole_network(designed, tmp_path):
    path, data = designed
    project = Project.open(path)
    for name in ("farm.dxf", "farm.shp", "farm.kml", "farm.gpkg", "farm.geojson"):
        project.export(tmp_path / name)
    project.export(tmp_path / "bill.csv", "cable-quantities")

    drawn = ezdxf.readfile(tmp_path / "farm.dxf").modelspace().query("LWPOLYLINE[layer=='CABLES']")
    assert sum(shapely.LineString(line.get_points("xy")).length for line in drawn) == pytest.approx(data["length_m"])
    with shapefile.Reader(tmp_path / "farm_cables.shp") as cables:
        assert [(one["from"], one["to"]) for one in cables.records()] == [
            (link["from"], link["to"]) for link in data["links"]
        ]
    with shapefile.Reader(tmp_path / "farm_substations.shp") as substations:
        assert list(substations.shape(0).points[0]) == [289700, 3696900]
    folders = ElementTree.parse(tmp_path / "farm.kml").iterfind(".//{*}Folder")
    counts = {folder.findtext("{*}name"): len(folder.findall("{*}Placemark")) for folder in folders}
    assert (counts["cables"], counts["substations"]) == (13, 1)
    with (tmp_path / "bill.csv").open(encoding="utf-8-sig") as bill:
        assert sum(float(item["cost"]) for item in csv.DictReader(bill)) == pytest.approx(data["cost"])


@pytest.mark.parametrize("suffix", [".dxf", ".kml", ".gpkg"])
def test_a_drawing_with_cables_still_imports_as_its_layout(cli, designed, tmp_path, suffix):
    Project.open(designed[0]).export(drawing := tmp_path / f"drawing{suffix}")
    assert len(cli("aep", "gasiri", "--layout", drawing, "--json")["turbines"]) == 13


def test_windio_is_valid_and_opens_with_the_same_network(cli, tmp_path):
    import windIO

    options = (*AT_GASIRI, "--substation", "289300,3697400", "--cable", "2:40", "--cable", "4:60")
    data = cli("cables", "gasiri", *options, "--out", path := tmp_path / "plant.yaml", *QUICK)
    windIO.validate(path, "plant/wind_energy_system")
    edges = yaml.safe_load(path.read_text(encoding="utf-8"))["wind_farm"]["electrical_collection_array"]["edges"]
    ends = [str(to + 1) if to >= 0 else f"S{-to}" for _, to, _ in edges]
    assert ends == [link["to"] for link in data["links"]]
    assert cli("cables", path, "--time", 0, "--json")["cost"] == pytest.approx(data["cost"])


def test_the_report_has_the_cables_once_there_are_any(cli, designed, tmp_path):
    path, data = designed
    cli("report", path, "--sections", "cables,methods", "--out", tmp_path / "report.html")
    text = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "The bill of quantities for the cables" in text
    assert f"{data['cost']:,.0f}" in text
    assert "LandBOSSE, 2017" in text


def test_a_substation_typed_in_degrees_is_warned_of_wherever_it_counts(cli):
    for command in (("cables", "--time", 0), ("aep",)):
        warnings = cli(*command, "gasiri", "--substation", "126.7,33.4", "--json")["warnings"]
        assert any("km from the nearest turbine" in warning for warning in warnings)
