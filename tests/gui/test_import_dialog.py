"""The one import dialog, on the cases and on DNV's site in Poland."""

from pathlib import Path

import numpy as np
import pytest

from tests.gui.user import choose_in, enter_in, press_ok, type_into
from tests.support import write, write_raster
from windlayout.project.samples import library

CASES = Path(__file__).resolve().parents[1] / "cases"


@pytest.fixture
def with_a_type(user):
    user.will(press_ok)
    user.drop(library()["NREL-5MW"])
    return user


def state_of(user):
    return user.window.document.state


def test_a_doubt_is_asked_and_the_figure_follows_the_answer(user, tmp_path):
    text = (CASES / "units/speed_kmph.csv").read_text().replace(" (kmph)", "")
    seen = []

    def answer(dialog):
        press_ok(dialog)
        seen.append(dialog.complaint.text())
        choose_in(dialog, dialog.columns.rows["ws_100m"].unit, "km/h")
        seen.append(dialog.figure.text())
        press_ok(dialog)

    def change_the_height(dialog):
        enter_in(dialog, dialog.columns.rows["ws_100m"].height, 85)
        press_ok(dialog)

    user.will(answer)
    user.drop(write(tmp_path / "mast.csv", text))
    assert "which no site has" in seen[0]
    assert "--unit" not in seen[0]
    assert seen[1].startswith("Mean speed 7.98 m/s at 100 m, from 380 valid records")
    user.will(change_the_height)
    user.window.importer.change(state_of(user).site.inputs.wind[0])
    user.wait()
    (mast,) = state_of(user).site.masts
    assert (mast.wind.climate.height_m, np.nanmean(mast.wind.speed_ms)) == (85, pytest.approx(7.982, abs=1e-3))


def test_the_main_speed_is_chosen_and_the_others_give_the_shear(user):
    def answer(dialog):
        choose_in(dialog, dialog.fields.main_speed, "Speed 100m")
        choose_in(dialog, dialog.columns.rows["Speed 280m"].role, "Not used")
        press_ok(dialog)

    user.will(answer)
    user.drop(CASES / "files/05_lidar_heights.csv")
    assert [speed.height_m for speed in state_of(user).site.inputs.wind[0].channels.speeds] == [100, 160, 40]


def test_each_placemark_gets_its_own_use_in_one_undo_step(with_a_type):
    user = with_a_type

    def answer(dialog):
        assert dialog.parts.rows["Site"].use.currentText() == "Boundary"
        choose_in(dialog, dialog.parts.rows["WTG3"].use, "A neighbouring farm")
        enter_in(dialog, dialog.parts.rows["Forest"].setback, 120)
        press_ok(dialog)

    user.will(answer)
    user.drop(CASES / "site/google_earth.kml")
    state = state_of(user)
    assert ([turbine.id for turbine in state.fleet.turbines], len(state.fleet.neighbours)) == (["WTG1", "WTG2"], 1)
    (zone,) = state.site.zones
    assert (zone.setback_m, state.site.boundary.contains(zone.shapes)) == (120, True)
    user.undo()
    assert (state_of(user).fleet.all_turbines, state_of(user).site.zones) == ((), ())


def test_the_rows_of_a_table_get_their_uses_by_a_value(with_a_type, tmp_path):
    def answer(dialog):
        choose_in(dialog, dialog.group_by, "Values of status")
        choose_in(dialog, dialog.parts.rows["status=built"].use, "A neighbouring farm")
        press_ok(dialog)

    with_a_type.will(answer)
    with_a_type.drop(write(tmp_path / "all.csv", "id,x,y,status", "A,0,0,built", "B,900,0,planned", "C,0,900,planned"))
    fleet = state_of(with_a_type).fleet
    assert ([turbine.id for turbine in fleet.turbines], [turbine.id for turbine in fleet.neighbours]) == (
        ["B", "C"],
        ["all: A"],
    )


def test_polands_houses_are_receptors_and_setbacks_and_its_hub_heights_are_mapped(with_a_type, data):
    user = with_a_type

    def houses(dialog):
        assert dialog.use.currentText() == "Receptors"
        choose_in(dialog, dialog.also, "Exclusion zone")
        enter_in(dialog, dialog.fields.setback, 700)
        press_ok(dialog)

    def layout(dialog):
        assert "'column 7' (140)" in dialog.notes.toPlainText()
        choose_in(dialog, dialog.columns.rows["column 7"].role, "Hub height")
        assert dialog.figure.text() == "8 turbines, hubs at 140 m"
        press_ok(dialog)

    user.will(houses)
    user.drop(data / "site-poland/GIS/PROJECT_CONSTRAINTS/housholds.shp")
    user.will(layout)
    user.drop(data / "site-poland/GIS/LAYOUT/layout_noise_opt.txt")
    state = state_of(user)
    assert (len(state.receptors), [zone.setback_m for zone in state.site.zones], state.crs) == (81, [700], "EPSG:2180")
    assert [turbine.hub_height_m for turbine in state.fleet.turbines] == [140] * 8


def test_a_broken_file_does_not_drop_the_other(with_a_type, tmp_path):
    user = with_a_type
    user.will(user.read_message, press_ok)
    user.drop(write(tmp_path / "broken.wtg", "<"), CASES / "files/layout.csv")
    assert len(state_of(user).fleet.turbines) == 2
    assert "broken.wtg" in user.messages[0]


def test_a_land_cover_class_gets_its_own_roughness(user, tmp_path):
    classes = np.repeat(np.array([10, 30, 40, 80], "uint8"), 100).reshape(1, 20, 20)

    def answer(dialog):
        enter_in(dialog, dialog.land_cover.boxes[10], 0.9)
        press_ok(dialog)

    user.will(answer)
    user.drop(write_raster(tmp_path / "ESA_WorldCover.tif", classes))
    assert state_of(user).site.heights.roughness.lengths_m == pytest.approx([0.0002, 0.03, 0.1, 0.9])


def test_a_curve_is_given_its_sizes_and_a_wind_is_typed(user):
    def sizes(dialog):
        press_ok(dialog)
        assert "Enter them" in dialog.complaint.text()
        enter_in(dialog, dialog.fields.diameter, 80)
        enter_in(dialog, dialog.fields.hub_height, 70)
        press_ok(dialog)

    def wind(dialog):
        type_into(dialog.boxes["mean_speed_ms"], "7.5")
        type_into(dialog.boxes["frequencies_pct"], "10 20 30 40")
        press_ok(dialog)

    user.will(sizes)
    user.drop(CASES / "files/20_curve_without_ct.csv")
    user.will(wind)
    user.menu("Wind", "Type a wind climate")
    state = state_of(user)
    assert (state.fleet.types[0].diameter_m, state.site.resource.sectors.size) == (80, 4)
    assert state.mean_speed_ms(np.zeros((1, 2)), 100)[0] == pytest.approx(7.5)


def test_a_mast_with_a_pressure_called_p_is_not_taken_for_scada(user, data):
    user.will(press_ok)
    user.drop(data / "mast/brightwind/demo_data2.csv")
    assert state_of(user).site.masts[0].wind.climate.height_m == 80


def test_one_of_several_stations_is_chosen(user, tmp_path):
    days = [(day, hour) for day in range(1, 11) for hour in range(24)]
    rows = [
        f"{name},2031-03-{day:02} {hour:02}:00,{mean_ms + (-1) ** hour * day / 10},{hour * 15}"
        for name, mean_ms in (("A", 5), ("B", 8))
        for day, hour in days
    ]

    def answer(dialog):
        choose_in(dialog, dialog.group_by, "Values of station")
        choose_in(dialog, dialog.parts.rows["station=A"].use, "Not used")
        press_ok(dialog)

    user.will(answer)
    user.drop(write(tmp_path / "stations.csv", "station,time,ws_80m,wd_80m", *rows))
    (mast,) = state_of(user).site.masts
    assert np.nanmean(mast.wind.speed_ms) == pytest.approx(8)
