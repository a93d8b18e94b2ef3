"""The sample against the Gasiri study's published results."""

import math
import runpy
from dataclasses import replace

import numpy as np
import pytest

from tests.support import GASIRI, aep, published, steady_rose, uniform_wind
from windlayout import Project, Turbine


def windpro_run(gasiri, name):
    rows = published(f"windpro_turbines_{name}")
    turbines = [Turbine(str(r["turbine"]), str(r["type"]), float(r["easting_m"]), float(r["northing_m"])) for r in rows]
    return gasiri.with_turbines(turbines).with_settings(wake="jensen", directions=360).aep()


def test_gross_energy_as_built(gasiri):
    assert windpro_run(gasiri, "built").gross_mwh == pytest.approx(38_595, rel=0.015)


def test_park_efficiency_with_jensen(gasiri):
    assert windpro_run(gasiri, "built").park_efficiency_pct == pytest.approx(92.9, abs=1.5)


def test_gain_of_the_studys_optimised_layout(gasiri):
    gain = windpro_run(gasiri, "optimised").net_mwh / windpro_run(gasiri, "built").net_mwh - 1
    assert 100 * gain == pytest.approx(4.3, abs=1)


def test_wake_loss_with_the_modified_model(gasiri):
    assert gasiri.with_settings(directions=36).aep().wake_loss_pct == pytest.approx(12.2, abs=2)


def test_wake_loss_by_direction_follows_the_study(gasiri):
    ours = [sector.wake_loss_pct for sector in gasiri.with_settings(directions=36).aep().sectors]
    assert np.corrcoef(ours, published("sectors")["modified_jensen_wake_loss_pct"])[0, 1] >= 0.95


@pytest.mark.parametrize(("mean", "mwh"), [(5, 868), (6, 1441), (7, 2040), (8, 2605), (9, 3101), (10, 3509)])
def test_hs50_in_rayleigh_winds(gasiri, mean, mwh):
    wind = uniform_wind(steady_rose([1], mean / math.gamma(1.5), 2), height=50)
    assert aep([(0, 0)], gasiri._state.fleet.type_named("HS50"), wind).gross_mwh == pytest.approx(mwh, rel=0.006)


@pytest.mark.parametrize("name", ["built", "optimised"])
def test_the_reconstruction_holds_the_published_heights_and_speeds(gasiri, name):
    rows, ours = published(f"windpro_turbines_{name}"), windpro_run(gasiri, name).turbines
    assert [row.ground_m for row in ours] == pytest.approx(rows["ground_m"], abs=0.01)
    assert [row.mean_speed_ms for row in ours] == pytest.approx(rows["mean_speed_ms"], abs=0.05)
    assert [row.air_density for row in ours] == pytest.approx([1.188] * 13, abs=0.005)


def test_the_sample_is_small_and_opens_without_warnings(gasiri):
    assert sum(path.stat().st_size for path in GASIRI.rglob("*") if path.is_file()) < 4_000_000
    assert gasiri.aep().warnings == ()
    assert gasiri.settings["directions"] == 360


def test_the_script_makes_the_sample_again(gasiri, tmp_path):
    runpy.run_path(GASIRI / "make_sample.py")["main"](tmp_path)
    remade = Project.open(tmp_path / "gasiri.toml")
    assert remade.turbines == gasiri.turbines
    assert remade.aep().net_mwh == pytest.approx(gasiri.aep().net_mwh, rel=1e-5)


def test_a_hub_between_the_two_grids_gets_a_wind_between_theirs(gasiri):
    def speed(height):
        return gasiri.with_turbines([replace(gasiri.turbines[0], hub_height_m=height)]).aep().turbines[0].mean_speed_ms

    assert speed(math.sqrt(50 * 70)) == pytest.approx((speed(50) + speed(70)) / 2, rel=1e-4)
