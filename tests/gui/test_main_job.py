"""From an empty window to an exported, optimised layout, by mouse and keyboard alone."""

import re

import numpy as np
import pytest

from tests.gui.user import CTRL, Key, count, pick_files, pixels, press_ok, type_into
from tests.support import GASIRI, assert_feasible_at_gasiri, read_csv
from windlayout import Project
from windlayout.analyses.energy.panel.tabs import EnergyTabs
from windlayout.charts import style


def bring_in_the_site(user, gasiri):
    def utm(dialog):
        type_into(dialog.crs, "32652")
        press_ok(dialog)

    user.will(utm)
    user.menu("Site", "Coordinate system")
    user.will(pick_files(GASIRI / "contours.dxf", GASIRI / "spot_heights.shp"), press_ok)
    user.menu("Site", "Import terrain")
    centre = (289650, 3697000)
    relief = user.look(*centre, reach=60)
    assert count(relief, style.PAPER) < 100
    assert len(np.unique(relief.reshape(-1, 3), axis=0)) > 100, "shading and contours give many tones"

    user.will(
        pick_files(*(GASIRI / name for name in ("resource_50m.wrg", "resource_70m.wrg", "mast_70m.tab"))),
        press_ok,
    )
    user.menu("Wind", "Import resource")
    assert np.abs(user.look(*centre, reach=60) - relief).mean() > 20, "the resource tints the ground"

    user.will(pick_files(GASIRI / "boundary.shp"), press_ok)
    user.menu("Site", "Import boundary")
    assert count(pixels(user.map), style.BOUNDARY) > 500

    # In any order: the layout is offered the types that come with it.
    user.will(pick_files(*(GASIRI / f"{name}.csv" for name in ("layout", "HS50", "U50", "HJWT77"))), press_ok)
    user.press(Key.Key_I, CTRL)
    user.wait()
    assert user.turbines == gasiri.turbines
    assert user.net_mwh == round(gasiri.with_settings(wake="jensen").aep().net_mwh)

    model = user.window.panels["Energy"].form.boxes["wake"]
    model.setFocus()
    user.press(Key.Key_Down)
    user.wait()
    assert user.net_mwh == round(gasiri.aep().net_mwh)


def drag_into_a_wake(user):
    """With wind from the east, turbine 4 is put 300 m west of turbine 13."""
    window, four, thirteen = user.window, user.turbines[3], user.turbines[12]
    user.enter(window.direction_bar.degrees, "90")
    target = (thirteen.x - 300, thirteen.y - 10)
    wake_edge = (target[0] - 200, target[1] - 25 - 0.075 * 200)
    net, edge_before = user.net_mwh, user.look(*wake_edge)
    assert count(user.look(thirteen.x, thirteen.y, reach=12), style.WAKED) == 0
    assert count(user.look(*target, reach=12), style.WAKED) == 0

    user.mouse_down(four.x, four.y)
    user.mouse_to(*target)
    assert user.turbines[3] == four, "the button is still down"
    assert count(user.look(*target, reach=12), style.WAKED) > 10
    assert (edge_before - user.look(*wake_edge)).max() > 40, "a wake line runs west from the dragged turbine"
    assert user.net_mwh < net - 100
    shown = window.document.shown
    assert user.net_mwh == round(Project(shown).aep().net_mwh)
    ground = float(window.properties.ground.text().removesuffix(" m"))
    assert 240 < ground < 265, "the published ground is 291 m where it stood, and 257 m at turbine 12 nearby"
    assert user.cell(window.tables.turbines, "4", "Ground").data() == f"{ground:.1f}"

    user.mouse_up(*target)
    assert (user.turbines[3].x, user.turbines[3].y) == pytest.approx(target, abs=2 * user.map.pixel_m)
    user.press(Key.Key_Z, CTRL)
    user.wait()
    assert (user.turbines[3], user.net_mwh) == (four, net)
    assert count(user.look(*target, reach=12), style.WAKED) == 0


def step_through_directions(user):
    window, twelve = user.window, user.turbines[11]
    user.enter(window.direction_bar.degrees, "118")  # from turbine 13 to turbine 12
    assert count(user.look(twelve.x, twelve.y, reach=12), style.WAKED) > 10
    assert float(user.cell(window.tables.turbines, "12", "Loss").data()) > 30
    user.click_map(289000, 3696600)
    for _ in range(22):
        user.press(Key.Key_Right)
    assert window.direction_bar.degrees.text() == "140.0°"
    assert count(user.look(twelve.x, twelve.y, reach=12), style.WAKED) == 0
    user.open_tab("Directions")
    assert window.findChild(EnergyTabs).directions.currentIndex().siblingAtColumn(0).data() == "140"
    user.open_tab("Turbines")


def add_and_delete(user):
    net = user.net_mwh
    user.press(Key.Key_A)
    user.click_map(290200, 3697400)
    user.press(Key.Key_Escape)
    assert (user.turbines[-1].id, user.turbines[-1].type) == ("14", "HJWT77")
    assert user.net_mwh > net + 1000
    assert count(user.look(290200, 3697400, reach=12), style.SELECTED) > 30
    assert re.search("Turbine 14 is .* m outside the boundary", user.window.tables.warnings.toPlainText())
    user.press(Key.Key_Delete)
    user.wait()
    assert (len(user.turbines), user.net_mwh) == (13, net)
    assert count(user.look(290200, 3697400, reach=12), style.SELECTED) == 0


def optimise(user):
    panel, net, start = user.window.panels["Optimise"], user.net_mwh, user.turbines
    user.open_tab("Optimise")
    user.enter(panel.form.boxes["time_s"], "60")
    user.click(panel.run)
    user.wait_for(lambda: len(panel.chart.best.getData()[0]) > 3 and np.ptp(panel.chart.best.getData()[1]) > 0.001)
    assert count(pixels(panel.chart), style.ORANGE) > 150
    assert count(user.look(*user.map.proposal.moves[0, 1]), style.ORANGE) > 10
    user.click(panel.stop)
    user.wait_for(panel.keep.isEnabled)
    assert user.turbines == start
    user.click(panel.keep)
    user.wait()
    assert user.net_mwh > net
    assert count(pixels(user.map), style.ORANGE) < 10
    assert_feasible_at_gasiri(user.turbines)


def export_save_and_reopen(user, folder):
    net, turbines = user.net_mwh, user.turbines
    user.will(pick_files(folder / "results"))
    user.menu("File", "Export", "Turbines")
    rows = read_csv(folder / "results.csv")
    assert [(float(row["x"]), float(row["y"])) for row in rows] == [(turbine.x, turbine.y) for turbine in turbines]
    assert round(sum(float(row["net_mwh"]) for row in rows)) == net

    assert user.window.isWindowModified()
    user.will(pick_files(folder / "가시리.toml"))
    user.press(Key.Key_S, CTRL)
    user.wait()
    assert not user.window.isWindowModified()
    user.menu("File", "New")
    assert user.turbines == ()
    assert count(user.look(0, 0, reach=100), style.PAPER) > 30_000
    user.will(pick_files(folder / "가시리.toml"))
    user.menu("File", "Open…")
    assert (user.turbines, user.net_mwh) == (turbines, net)


def test_the_main_job(user, gasiri, tmp_path):
    bring_in_the_site(user, gasiri.with_settings(linear_density=None))  # only the sample has its study's rule
    drag_into_a_wake(user)
    step_through_directions(user)
    add_and_delete(user)
    optimise(user)
    export_save_and_reopen(user, tmp_path)
