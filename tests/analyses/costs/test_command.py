"""The command `costs`. Sea beds and quoted prices are synthetic, but for the IEA plant's."""

import csv

import numpy as np
import numpy_financial as npf
import pytest
import yaml

from tests.benchmarks.farms import offshore_farm
from windlayout import Project

PLACES = np.array([[0.0, 0], [560, 0], [1120, 0], [560, 1400]])


@pytest.fixture
def farm(tmp_path):
    """Four turbines of 2 MW, with hubs at 70 m."""
    offshore_farm(tmp_path, PLACES).with_settings(directions=36).save(tmp_path / "farm.toml")
    return tmp_path / "farm.toml"


def sea_bed(folder, title="z", sign=-1, shore=""):
    """Write a plane that is 20 m deep at x = 0, and 1 m deeper for each 56 m eastwards."""
    corners = [f"{x} {y} {sign * (20 + x / 56)}" for x in (-560, 1680) for y in (-500, 2000)]
    (folder / "bed.xyz").write_text("\n".join([f"x y {title}", *corners, shore]))
    return folder / "bed.xyz"


def amounts(costs):
    return {row["part"]: row["amount"] for row in costs["breakdown"]}


def stated(result, topic):
    return next(item for item in result["assumptions"] if item["topic"] == topic)


@pytest.mark.parametrize(("sample", "surface"), [("gasiri", "land"), ("horns-rev", "sea")])
def test_a_sample_is_priced_at_once_and_its_years_give_its_lcoe(cli, sample, surface):
    costs = cli("costs", sample, "--directions", 36, "--json")
    years, rate = costs["years"], costs["discount_rate_pct"] / 100
    present = {key: npf.npv(rate, [year[key] for year in years]) for key in ("cost", "energy_mwh")}
    assert costs["lcoe"] == pytest.approx(present["cost"] / present["energy_mwh"], rel=1e-12)
    assert (costs["surface"], stated(costs, "Land or sea")["basis"]) == (surface, "inferred")
    assert "NREL's Cost of Wind Energy Review, 2023" in stated(costs, "Cost: Turbine")["value"]
    assert (len(years), years[0]["cost"]) == (21, costs["capital"])
    assert (costs["npv"], costs["irr_pct"], years[1]["revenue"]) == (None, None, None)
    assert any("no price of energy" in warning for warning in costs["warnings"])


def test_the_npv_is_zero_at_a_price_equal_to_the_lcoe(cli):
    options = ("costs", "gasiri", "--directions", 36, "--tax", 25, "--discount-rate", 7, "--json")
    costs = cli(*options, "--price", cli(*options)["lcoe"])
    assert costs["npv"] == pytest.approx(0, abs=1e-4)
    assert costs["irr_pct"] == pytest.approx(7)


def test_python_gives_what_the_command_does_and_the_settings_are_saved(cli, farm, tmp_path):
    settings = {"price": 200, "water_depth": 20, "tax_pct": 20, "turbine_prices": {"V80@90": 2e6}}
    printed = cli(
        "costs", farm, "--price", 200, "--water-depth", 20, "--tax", 20, "--turbine-price", "V80@90=2e6", "--json"
    )
    Project.open(farm).with_costs(**settings).save(tmp_path / "priced.toml")
    assert Project.open(farm).costs(**settings) == Project.open(tmp_path / "priced.toml").costs() == printed


def test_npv_and_irr_follow_from_the_years_and_the_energy_is_that_of_the_assessment(cli, farm):
    options = (farm, "--price", 300, "--tax", 20, "--substation", "560,700", "--json")
    costs = cli("costs", *options)
    twenty_years = cli("aep", *options)["assessment"]["exceedance"][-1]
    for level, key in ((costs, "p50_mwh"), (costs["p90"], "p90_mwh")):
        flows = [year["revenue"] - year["cost"] for year in level["years"]]
        assert level["npv"] == pytest.approx(npf.npv(costs["discount_rate_pct"] / 100, flows), rel=1e-10)
        assert level["irr_pct"] == pytest.approx(100 * npf.irr(flows), rel=1e-8)
        assert sum(year["energy_mwh"] for year in level["years"]) / 20 == pytest.approx(twenty_years[key], rel=1e-12)


@pytest.mark.parametrize(("price", "roots", "told"), [(150, 2, "has 2 roots"), (5, 0, "there is no IRR")])
def test_two_rates_of_return_or_none_are_told(cli, farm, price, roots, told):
    costs = cli("costs", farm, "--surface", "sea", "--price", price, "--cost", "decommissioning_per_kw=900", "--json")
    assert (len(costs["irr_roots_pct"]), costs["irr_pct"]) == (roots, max(costs["irr_roots_pct"], default=None))
    assert any(told in warning for warning in costs["warnings"])


def test_defaults_are_converted_and_typed_prices_are_not(cli, farm):
    options = ("costs", farm, "--water-depth", 34, "--cost", "other_per_kw=100", "--json")
    for currency, per_dollar in (("USD", 1), ("EUR", 1 / 1.0813), ("PLN", 4.542 / 1.0813)):
        parts = amounts(cli(*options, "--currency", currency))
        assert (parts["Turbines"], parts["Foundations"]) == pytest.approx(8000 * per_dollar * np.array([1770, 789]))
        assert parts["Other capital"] == 800_000


def test_a_type_is_priced_at_the_nearest_quoted_hub_height(cli, farm):
    name = Project.open(farm).turbines[0].type
    quotes = ("--turbine-price", f"{name}@60=2000000", "--turbine-price", f"{name}@100=3000000")
    costs = cli("costs", farm, "--surface", "sea", *quotes, "--cost", "tower_per_m=5000", "--json")
    assert [row["turbine"] for row in costs["turbines"]] == [2_050_000] * 4


@pytest.mark.parametrize(("title", "sign"), [("z", -1), ("depth", 1)])
def test_a_sea_bed_prices_the_foundations_and_leaves_the_energy_alone(cli, farm, tmp_path, title, sign):
    terrain = ("--terrain", sea_bed(tmp_path, title, sign))
    costs = cli("costs", farm, *terrain, "--cost", "foundation_by_depth=1000,10,1", "--json")
    assert [row["depth_m"] for row in costs["turbines"]] == pytest.approx([20, 30, 40, 30])
    assert [row["foundation"] for row in costs["turbines"]] == pytest.approx([1600, 2200, 3000, 2200])
    assert (costs["surface"], amounts(costs)["Roads"]) == ("sea", 0)
    assert cli("aep", farm, *terrain, "--json")["turbines"] == cli("aep", farm, "--json")["turbines"]


def test_off_a_coast_turbines_stand_on_the_water_unless_the_ground_is_said_to_be_dry(cli, farm, tmp_path):
    terrain = ("--terrain", sea_bed(tmp_path, shore="-3000 0 50"))
    afloat, dry = (cli("aep", farm, *terrain, *more, "--json") for more in ((), ("--surface", "land")))
    assert [turbine["ground_m"] for turbine in afloat["turbines"]] == [0] * 4
    assert [turbine["ground_m"] for turbine in dry["turbines"]] == pytest.approx([-20, -30, -40, -30])
    assert any("--surface land" in warning for warning in afloat["warnings"])


def test_the_flow_model_does_not_take_the_sea_bed_for_hills(farm, tmp_path):
    def net_mwh(z_at):
        nodes = [f"{x} {y} {z_at(x)}" for x in range(-2000, 3001, 500) for y in (-2000, 3000)]
        (tmp_path / "bed.xyz").write_text("\n".join(["x y z", *nodes]))
        (tmp_path / "mast.tab").write_text("Synthetic\n55 8 70\n1 1 0\n100\n4 200\n8 400\n12 300\n16 100\n")
        files = {"layout": "layout.csv", "turbine": "V80.csv", "wind": "mast.tab", "terrain": "bed.xyz"}
        paths = {use: tmp_path / name for use, name in files.items()}
        project = Project.from_files(**paths, hub_height=70, diameter=80, directions=36)
        return project.with_flow_model([(0, 700)], cell=250).aep().net_mwh

    assert net_mwh(lambda x: -10 if x == 500 else -50) == net_mwh(lambda x: -30)


def test_a_turbines_worth_is_the_npv_that_goes_with_it(cli, farm, tmp_path):
    options = ("--surface", "sea", "--price", 200, "--tax", 20, "--cable", "9:1e-9", "--cables", "feeder_price=0")
    whole = cli("costs", farm, *options, "--json")
    project = Project.open(farm)
    project.with_turbines(project.turbines[1:]).save(tmp_path / "three.toml")
    rest = cli("costs", tmp_path / "three.toml", *options, "--json")
    assert whole["turbines"][0]["marginal_worth"] == pytest.approx(whole["npv"] - rest["npv"], rel=1e-9)


def test_the_settings_state_the_cost_model_of_the_iea_2200_mw_plant(cli, farm, data, tmp_path):
    folder = data / "cables/iea-2200-22"
    text = (folder / "wind_farm.yaml").read_text().replace("!include", "")
    zones = [zone["layouts"][0]["coordinates"] for zone in yaml.safe_load(text)]
    places = [f"{x},{y}" for zone in zones for x, y in zip(zone["x"], zone["y"], strict=True)]
    (tmp_path / "iea.csv").write_text("\n".join(["x,y", *places]))
    pile = ",".join(str(3.359664 * kg) for kg in (663_018, 10_795.76, 312.126))
    given = ["turbine_each=89382216", "running_each=2744280", f"foundation_by_depth={pile}", "discount_rate_pct=6.61"]
    given += ["substation_per_kw=0", "other_per_kw=0", "decommissioning_per_kw=0"]
    options = ["--layout", tmp_path / "iea.csv", "--terrain", folder / "Bathymetry_UTM.nc", "--lifetime", 25]
    options += ["--loss", "degradation=0", *(word for setting in given for word in ("--cost", setting))]
    costs = cli("costs", farm, *options, "--json")
    parts = amounts(costs)
    assert parts["Foundations"] == pytest.approx(409.46e6, abs=0.005e6)
    yearly = -npf.pmt(0.0661, 25, 8_938_221_600 + parts["Foundations"] + parts["Cables"]) + 274_428_000
    assert costs["lcoe"] == pytest.approx(yearly / costs["first_year_mwh"], rel=1e-12)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--cost", "turbin=3"], "no setting 'turbin'"),
        (["--cost", "turbine_per_kw"], "--cost takes KEY=VALUE"),
        (["--cost", "turbine_per_kw=-1"], "'turbine_per_kw' cannot be"),
        (["--cost", "turbine_per_kw=nan"], "'turbine_per_kw' cannot be"),
        (["--cost", "turbine_per_kw=1", "--cost", "turbine_each=1"], "Give either"),
        (["--cost", "foundation_by_depth=-5"], "negative price"),
        (["--currency", "ARS"], "needs an exchange rate"),
        (["--turbine-price", "V90=1"], "no turbine type 'V90'"),
        (["--surface", "air"], "'surface' cannot be"),
    ],
)
def test_bad_input_is_refused(cli, farm, options, message):
    assert message in cli("costs", farm, "--water-depth", 20, *options, code=1).err


def test_the_cash_flows_are_exported_and_the_costs_reported(cli, farm, tmp_path):
    options = (farm, "--surface", "sea", "--price", 200)
    costs = cli("costs", *options, "--json")
    cli("export", *options, "--table", "cash-flows", "--out", tmp_path / "flows.csv")
    rows = list(csv.DictReader((tmp_path / "flows.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [float(row["cost"]) for row in rows] == [year["cost"] for year in costs["years"] + costs["p90"]["years"]]
    cli("report", *options, "--sections", "costs", "--out", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert f"{costs['lcoe']:.2f} EUR/MWh" in page
    assert "LCOE, with default prices" in page
