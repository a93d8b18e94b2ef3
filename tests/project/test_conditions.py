"""The one model of a site's conditions, on the invented cases and on synthetic masts."""

import datetime
import math
import shutil
from pathlib import Path

import numpy as np
import pytest

from tests.support import write
from windlayout import InputError, Project
from windlayout.formats.registry import read
from windlayout.project.samples import library

CASES = Path(__file__).parents[1] / "cases"
UNITS, SITE = CASES / "units", CASES / "site"
ALDER = {"turbine": UNITS / "alder.csv"}
ONE = {"layout": UNITS / "one.csv", **ALDER}
WEST = UNITS / "west.tab"


def assumed(result, topic):
    return next((item.value, item.basis) for item in result.assumptions if item.topic == topic)


def year_of_records(folder, **columns):
    """A synthetic year of hours with a mean of 7 m/s at 60 m. `columns` are functions of the speed and direction."""
    chance = np.random.default_rng(1)
    speed = chance.weibull(2.2, 8760)
    speed *= 7 / speed.mean()
    direction = chance.uniform(0, 360, 8760)
    values = {"ws_60m": speed, "wd_58m": direction} | {name: make(speed, direction) for name, make in columns.items()}
    times = (datetime.datetime(2031, 1, 1) + datetime.timedelta(hours=hour) for hour in range(8760))
    rows = (
        ",".join([f"{time}", *(f"{cell:.3f}" for cell in row)])
        for time, *row in zip(times, *values.values(), strict=True)
    )
    return write(folder / "mast.csv", ",".join(["time", *values]), *rows)


def around(mean, spread):
    return lambda speed, direction: mean + spread * np.sin(np.radians(direction))


def test_a_climate_counts_from_true_north():
    """At 70.5° N, 29° E, the north of UTM zone 33 is 13° off. The row runs due east, and loses 6.55 % in zone 35."""
    farm = {"layout": UNITS / "row_70n.csv", "wind": UNITS / "west_70n.tab", "crs": "EPSG:25833", **ALDER}
    result = Project.from_files(**farm).aep()
    assert result.wake_loss_pct == pytest.approx(6.55, abs=0.05)
    assert assumed(result, "west_70n.tab: north")[1] == "assumed"


def test_a_wind_file_can_be_told_another_north_and_an_offset(tmp_path, cli):
    layout = write(tmp_path / "two.csv", "x,y", "700000,6100000", "700500,6100000")  # 2.6° from the meridian's north
    farm = {"layout": layout, "wind": WEST, **ALDER}
    unplaced = Project.from_files(**farm).aep().wake_loss_pct
    on_grid = Project.from_files(**farm, crs="EPSG:32632", north="grid")
    assert on_grid.aep().wake_loss_pct == pytest.approx(unplaced)
    Project.from_files(**farm, direction_offset={"west.tab": 90}).save(tmp_path / "farm.toml")
    sectors = Project.open(tmp_path / "farm.toml").aep().sectors
    assert sectors[0].frequency_pct == pytest.approx(45 / 30)  # the west's 45 % now come from the north
    options = ("--layout", layout, "--turbine", ALDER["turbine"], "--wind", WEST, "--crs", "EPSG:32632", "--json")
    assert cli("aep", *options, "--north", "west.tab=grid")["wake_loss_pct"] == pytest.approx(unplaced)
    with pytest.raises(InputError, match="'north' cannot be 'magnetic'"):
        Project.from_files(**farm, north="magnetic")


def test_a_grid_keeps_its_own_north_when_the_project_is_in_another_system(gasiri, cli):
    """The north of Korea's central belt is 1.1° from that of UTM zone 52, in which the sample's grids are."""
    moved = cli("aep", "gasiri", "--crs", "EPSG:5186", "--json")
    losses = [turbine["wake_loss_pct"] for turbine in moved["turbines"]]
    assert losses == pytest.approx([turbine.wake_loss_pct for turbine in gasiri.aep().turbines], abs=0.03)


def test_the_energy_starts_from_the_level_that_is_measured_at_the_hub():
    project = Project.from_files(**ONE, hub_height=100, wind=CASES / "files/05_lidar_heights.csv")
    assert project.aep().turbines[0].mean_speed_ms == pytest.approx(8, abs=0.02)


def test_the_measured_shear_lifts_the_wind():
    farm = {"layout": SITE / "flank.csv", "turbine": "NREL-5MW", "wind": SITE / "mast_shear.csv"}
    result = Project.from_files(**farm, terrain=SITE / "level.tif").aep()
    assert result.turbines[0].mean_speed_ms == pytest.approx(6.96, abs=0.02)
    (turbine,) = result.turbines
    speeds_ms = np.loadtxt(farm["wind"], delimiter=",", skiprows=1, usecols=1) * (90 / 60) ** 0.3
    (curve,) = read(library()["NREL-5MW"]).data.curves
    power_kw = np.interp(speeds_ms * np.cbrt(turbine.air_density / 1.225), curve.speed_ms, curve.power_kw, 0, 0)
    assert turbine.gross_mwh == pytest.approx(8.766 * power_kw.mean(), rel=1e-3)
    assert assumed(result, "Shear exponent")[0].startswith("0.300, by the mast")


def test_each_sector_has_its_own_shear_and_a_typed_exponent_goes_first_with_a_warning(tmp_path):
    def lower(speed, direction):
        return speed * (40 / 60) ** np.where((direction > 195) | (direction < 15), 0.4, 0.1)

    project = Project.from_files(**ONE, hub_height=120, wind=year_of_records(tmp_path, ws_40m=lower))
    assert project.aep().turbines[0].mean_speed_ms == pytest.approx(7 * (2**0.4 + 2**0.1) / 2, abs=0.03)
    typed = project.with_settings(shear_exponent=0.14)
    assert typed.aep().turbines[0].mean_speed_ms == pytest.approx(7 * 2**0.14, abs=0.02)
    assert "The shear exponent is set to 0.14, but 0.2" in " ".join(typed.aep().warnings)
    assert typed.with_settings(shear_exponent=None).aep().net_mwh == project.aep().net_mwh


def test_two_grids_give_the_shear_below_them(data):
    folder = data / "site-poland"
    wind = sorted(folder.glob("WRGs/*_point.wrg"))
    project = Project.from_files(**ONE, hub_height=98.5, wind=wind)
    lowest = Project.from_files(**ONE, hub_height=125, wind=wind).aep().turbines[0].mean_speed_ms
    assert project.aep().turbines[0].mean_speed_ms == pytest.approx(lowest * (98.5 / 125) ** 0.294, abs=0.003)


def test_the_density_is_the_standard_atmospheres_at_any_altitude():
    """ISO 2533 has 0.8105 kg/m³ and 261.5 K at 4,100 m."""
    project = Project.from_files(**ONE, wind=WEST, terrain=UNITS / "plateau_4000m.tif")
    assert project.aep().turbines[0].air_density == pytest.approx(0.8105, abs=2e-4)
    warm = project.with_settings(temperature_c=5).aep()
    assert warm.turbines[0].air_density == pytest.approx(0.8105 * 261.5 / 278.15, abs=2e-4)
    assert "but 0.810 follows from the hubs' altitude" in " ".join(
        project.with_settings(air_density=1.2).aep().warnings
    )


def test_a_temperature_alone_is_at_sea_level(cli):
    options = ("--layout", ONE["layout"], "--turbine", ONE["turbine"], "--wind", WEST, "--json")
    (turbine,) = cli("aep", *options, "--temperature", "-5")["turbines"]
    assert turbine["air_density"] == pytest.approx(101_325 / (287.05 * 268.15), rel=1e-4)


def test_a_masts_temperature_and_pressure_are_lifted_to_the_hub(tmp_path):
    air = {"temperature_10m (°C)": around(25, 5), "pressure_10m (hPa)": around(900, 8)}
    project = Project.from_files(**ONE, hub_height=100, wind=year_of_records(tmp_path, **air))
    kelvin = 298.15 - 0.0065 * 90
    expected = 90_000 * math.exp(-9.81 * 90 / (287.05 * kelvin)) / (287.05 * kelvin)
    assert project.aep().turbines[0].air_density == pytest.approx(expected, rel=5e-4)
    assert assumed(project.aep(), "Air density") == (
        f"{expected:.3f} kg/m³, from the temperature and pressure at mast.csv",
        "inferred",
    )


def test_a_pressure_that_is_reduced_to_sea_level_is_not_used(tmp_path):
    mast = year_of_records(tmp_path, **{"pressure (hPa)": around(1013, 8)})
    result = Project.from_files(**ONE, wind=mast, terrain=UNITS / "plateau_4000m.tif").aep()
    assert result.turbines[0].air_density == pytest.approx(0.8105, abs=2e-4)
    assert "does not fit the terrain's altitude" in " ".join(result.warnings)


def test_wakes_take_the_measured_turbulence(tmp_path):
    mast = year_of_records(tmp_path, ws_60m_std=lambda speed, direction: 0.16 * speed)
    project = Project.from_files(layout=UNITS / "row_55n.csv", wind=mast, wake="niayifar", **ALDER)
    project = project.with_settings(shear_exponent=0.0)  # so that the hubs have the mast's intensity, as they do its σ
    typed = project.with_settings(turbulence_intensity=0.16).aep()
    assert project.aep().wake_loss_pct == pytest.approx(typed.wake_loss_pct, rel=1e-3)
    assert "is set to 0.1, but the mast mast.csv has 0.160" in " ".join(
        project.with_settings(turbulence_intensity=0.1).aep().warnings
    )


def test_a_table_with_two_peaks_gives_the_energy_of_its_bins(tmp_path):
    """Half the time at 3 to 4 m/s, and half at 13 to 14. No Weibull distribution is like that."""
    rows = (f"{top} {500 * (top in (4, 14))}" for top in range(1, 26))
    table = write(tmp_path / "peaks.tab", "Synthetic", "0 0 100", "1 1 0", "100", *rows)
    curve = (
        "# diameter_m: 100",
        "# hub_height_m: 100",
        "speed_ms,power_kw,ct",
        "4,0,0.8",
        "14,2000,0.5",
        "25,2000,0.1",
    )
    result = Project.from_files(layout=ONE["layout"], turbine=write(tmp_path / "t.csv", *curve), wind=table).aep()
    assert (result.gross_mwh, result.turbines[0].mean_speed_ms) == pytest.approx((8.766 * 1900 / 2, 8.5))


def test_a_curve_whose_points_nearly_coincide_has_a_step_there(tmp_path):
    table = write(tmp_path / "even.tab", "Synthetic", "0 0 100", "1 1 0", "100", *(f"{top} 50" for top in range(1, 21)))
    points = ("4,0,0.8", "10,0,0.8", "10.00000001,1000,0.8", "25,1000,0.1")
    curve = write(tmp_path / "t.csv", "# diameter_m: 100", "# hub_height_m: 100", "speed_ms,power_kw,ct", *points)
    result = Project.from_files(layout=ONE["layout"], turbine=curve, wind=table).aep()
    assert result.gross_mwh == pytest.approx(8766 / 2, rel=1e-4)


def test_a_turned_and_sheared_wind_comes_back_from_windio(tmp_path):
    farm = {"layout": UNITS / "row_55n.csv", "wind": SITE / "mast_shear.csv", "direction_offset": -7, **ALDER}
    project = Project.from_files(**farm)
    project.export(tmp_path / "plant.yaml")
    ours, theirs = project.aep(), Project.open(tmp_path / "plant.yaml").aep()
    assert theirs.net_mwh == pytest.approx(ours.net_mwh, rel=0.005)  # it has the Weibull fits
    frequencies = ([sector.frequency_pct for sector in result.sectors] for result in (ours, theirs))
    assert next(frequencies) == pytest.approx(next(frequencies))


def test_an_impossible_measured_turbulence_is_passed_over_with_a_warning(tmp_path):
    mast = year_of_records(tmp_path, ws_60m_std=lambda speed, direction: 0.015 * speed)
    result = Project.from_files(**ONE, wind=mast).aep()
    assert assumed(result, "Turbulence intensity") == ("0.1", "assumed")
    assert any("0.015" in text and "not used" in text for text in result.warnings)


def test_a_typed_wind_says_how_it_is_turned_and_refuses_another_north():
    """The farm is calculated in UTM zone 35, whose north is off by (29° - 27°) sin 70.5°."""
    farm = {"layout": UNITS / "row_70n.csv", "weibull": (8, 2, 100), "crs": "EPSG:25833", **ALDER}
    assert "-1.9°" in assumed(Project.from_files(**farm).aep(), "Typed wind: north")[0]
    with pytest.raises(InputError, match="fit no file"):
        Project.from_files(**farm, north="grid")


def test_a_generalised_climate_counts_from_true_north_when_it_is_packed_too(tmp_path):
    packed = shutil.make_archive(tmp_path / "atlas", "zip", CASES / "files", "22_atlas.lib")
    farm = {"layout": UNITS / "row_70n.csv", "crs": "EPSG:25833", "wind_roughness": 0.03, **ALDER}
    value, _ = assumed(Project.from_files(**farm, wind=packed).aep(), "atlas.zip: north")
    assert value.startswith("True north: turned by -1.9°")
