"""Wake models, neighbours, the speed field and the yield, from the window."""

import math

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.formats.test_plants import PLANT
from tests.gui.user import CTRL, Key, count, pick_files, pixels, press_ok
from tests.support import read_csv, write
from windlayout import Project
from windlayout.analyses.energy.panel.tabs import EnergyTabs
from windlayout.charts import style
from windlayout.models.wake.registry import WAKE_MODELS


def number(label):
    return float(label.text().replace(",", "").split()[0])


def test_every_model_can_be_chosen_and_shows_only_its_own_settings(at_gasiri, gasiri):
    user, panel = at_gasiri, at_gasiri.window.panels["Wakes"]
    user.open_tab("Wakes")
    for index, (name, entry) in enumerate(WAKE_MODELS.items()):
        QTest.keyClick(panel.form.boxes["wake"], Key.Key_Down if index else Key.Key_Home)
        user.wait()
        assert user.net_mwh == round(gasiri.with_settings(wake=name).aep().net_mwh)
        shown = {key for key, box in panel.form.boxes.items() if box.isVisible() and key.endswith("decay")}
        assert shown == {entry.decay} - {None}
    ct, (diameters, speed_pct) = 0.79, panel.chart.lines["jensen"].getData()
    assert speed_pct == pytest.approx(100 - 100 * (1 - math.sqrt(1 - ct)) / (1 + 0.15 * diameters) ** 2)
    assert all(count(pixels(panel.chart), colour) for colour in style.SERIES)


def test_z0_by_sector_blockage_and_added_turbulence_are_set_and_undone(at_gasiri, gasiri):
    user, panel = at_gasiri, at_gasiri.window.panels["Wakes"]
    boxes, start = panel.form.boxes, user.net_mwh
    user.open_tab("Wakes")
    user.enter(boxes["roughness_length_m"], "0,1 0,03")
    assert (boxes["decay"].isVisible(), boxes["roughness_length_m"].text()) == (False, "0.1 0.03 m")
    assert f"k = {0.5 / math.log(50 / 0.1):.4f}, class 2.0" in panel.derived.text()
    user.will(user.read_message)
    user.enter(boxes["roughness_length_m"], "forest")
    assert ("'forest' is not a number" in user.messages[0], boxes["roughness_length_m"].text()) == (True, "0.1 0.03 m")

    QTest.keyClick(boxes["blockage"], Key.Key_Space)
    user.choose(boxes["added_turbulence"], "Frandsen")
    user.wait()
    expected = gasiri.with_settings(z0=(0.1, 0.03), blockage=True, added_turbulence="frandsen").aep()
    assert user.net_mwh == round(expected.net_mwh)
    assert user.cell(user.window.tables.turbines, "9", "TI").data() == f"{expected.turbines[8].turbulence_pct:.2f}"
    for _ in range(3):
        user.menu("Edit", "Undo")
    assert (user.net_mwh, boxes["blockage"].isChecked(), boxes["decay"].isVisible()) == (start, False, True)


def test_the_speed_field_is_dark_downwind_and_follows_the_wind_and_a_drag(at_gasiri):
    user, bar, first = at_gasiri, at_gasiri.window.direction_bar, at_gasiri.turbines[0]

    def red(x, y):
        return np.median(user.look(x, y)[..., 0])

    user.enter(bar.degrees, "90")
    user.click(bar.speeds_button)
    user.wait()
    assert red(first.x - 120, first.y) < 100 < 140 < red(first.x + 150, first.y + 40)
    user.mouse_down(first.x, first.y)
    user.mouse_to(first.x, first.y + 100)
    assert red(first.x - 120, first.y + 100) < 100 < 140 < red(first.x - 120, first.y)
    user.mouse_up(first.x, first.y + 100)
    user.enter(bar.speed, "30")
    assert red(first.x - 120, first.y + 100) > 140

    user.map.setFocus()
    user.press(Key.Key_W)
    assert (user.map.speeds.raster, user.map.resource.isVisible(), user.map.wakes.isVisible()) == (None, True, True)


def test_a_neighbour_of_a_library_type_is_drawn_takes_energy_is_saved_and_can_be_removed(at_gasiri, tmp_path):
    user, start, tables = at_gasiri, at_gasiri.net_mwh, at_gasiri.window.tables
    user.will(press_ok)
    user.menu("Layout", "Type from the library", "NREL-5MW")
    user.will(pick_files(write(tmp_path / "west.csv", "id,type,x,y", "1,NREL-5MW,289050,3697500")), press_ok)
    user.menu("Layout", "Import neighbouring farm")
    assert (len(user.turbines), user.net_mwh < start - 100) == (13, True)
    assert count(user.look(289050, 3697500), style.NEIGHBOUR) > 9
    user.mouse_down(289050, 3697500)
    assert user.window.document.selected is None
    user.mouse_up(289050, 3697500)

    user.click_map(user.turbines[1].x, user.turbines[1].y)
    user.open_tab("Wake loss matrix")
    user.wait_for(user.window.findChild(EnergyTabs).shares.model().rowCount)
    rows = user.window.findChild(EnergyTabs).shares.model().records
    assert all("2" in (row["turbine"], row["source"]) for row in rows)
    assert "west: 1" in {row["source"] for row in rows}
    loss_pct = float(user.cell(tables.turbines, "2", "Wake").data())
    assert sum(row["lost_pct"] for row in rows if row["turbine"] == "2") == pytest.approx(loss_pct, abs=0.01)

    user.will(pick_files(tmp_path / "mine.toml"))
    user.press(Key.Key_S, CTRL)
    user.wait()
    assert round(Project.open(tmp_path / "mine.toml").aep().net_mwh) == user.net_mwh

    tree = user.window.layers.tree
    (item,) = tree.findItems("Neighbour west", Qt.MatchFlag.MatchRecursive)
    tree.customContextMenuRequested.emit(tree.visualItemRect(item).center())
    QTest.keyClick(QApplication.activePopupWidget(), Key.Key_R)
    user.wait()
    assert user.net_mwh == start


def test_the_yield_follows_the_tables_and_the_price(at_gasiri, tmp_path):
    user, panel = at_gasiri, at_gasiri.window.panels["Yield"]
    user.open_tab("Yield")
    user.enter(panel.losses.boxes["curtailment"], "10")
    user.enter(panel.form.boxes["price_per_mwh"], "100")
    p50 = user.net_mwh * 0.97 * 0.98 * 0.99 * 0.9
    assert number(panel.levels["p50_mwh", 1]) == pytest.approx(p50, abs=1)
    assert f"{100 * p50:,.0f}"[:5] in panel.totals.text()
    p90 = number(panel.levels["p90_mwh", 10])
    user.open_tab("Uncertainty")
    user.enter(panel.uncertainties.boxes["power_curve"], "9")
    assert (number(panel.levels["p90_mwh", 10]) < p90, panel.uncertainties.annotations["power_curve"].text()) == (
        True,
        "9.0 %",
    )

    user.will(pick_files(tmp_path / "levels.csv"))
    user.menu("File", "Export", "P50")
    assert round(float(read_csv(tmp_path / "levels.csv")[1]["p90_mwh"])) == number(panel.levels["p90_mwh", 10])


def test_the_park_power_curve_follows_the_direction(at_gasiri, gasiri):
    user, chart = at_gasiri, at_gasiri.window.panels["Energy"].charts.power_curve
    user.open_tab("Power")
    user.wait_for(lambda: len(chart.one.getData()[0]))
    user.enter(user.window.direction_bar.degrees, "215")
    assert np.interp(9, *chart.one.getData()) == pytest.approx(sum(row.power_kw for row in gasiri.flow(215, 9)) / 1000)
    assert count(pixels(chart), style.ORANGE) > 100


def test_a_dropped_plant_opens_as_a_project_that_is_never_saved_over_it(user, tmp_path):
    user.drop(PLANT)
    assert (user.net_mwh, user.window.document.path) == (round(Project.open(PLANT).aep().net_mwh), None)
    user.open_tab("Wind")
    assert "from a table of speeds" in user.window.panels["Wind"].caption.text()
