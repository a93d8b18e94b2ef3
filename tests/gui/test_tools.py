"""Each of the map's tools, by mouse and keyboard."""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.gui.user import CTRL, LEFT, NONE, RIGHT, SHIFT, Key, count, pick_files, press_ok, type_into
from tests.support import GASIRI
from windlayout import Project
from windlayout.analyses.optimization.panel.gain_layer import GainLayer
from windlayout.charts import style


def places(user):
    return np.array([(each.x, each.y) for each in user.turbines])


def near(user, expected):
    return pytest.approx(np.array(expected, dtype=float), abs=1.5 * user.map.pixel_m)


def labels(user):
    return [text for _, text in user.map.marks.marks.labels]


def site(user):
    return user.window.document.state.site


def test_the_ground_is_dragged_with_either_button_and_the_wheel_zooms_about_the_pointer(at_sea):
    user = at_sea
    for button in (LEFT, RIGHT):
        target = user.map.pixel_at(100, 900)
        user.mouse_down(300, 700, button)
        user.mouse_to(100, 900)
        user.mouse_up(300, 700, button)
        assert user.map.position_at(target) == near(user, (300, 700))
    at, pixel_m = user.map.pixel_at(560, 0), user.map.pixel_m
    turn = QPoint(), QPoint(0, 240), Qt.MouseButton.NoButton, NONE, Qt.ScrollPhase.NoScrollPhase, False
    QApplication.sendEvent(user.map.viewport(), QWheelEvent(at, QPointF(user.map.viewport().mapToGlobal(at)), *turn))
    assert (user.map.pixel_m < 0.8 * pixel_m, user.map.position_at(at)) == (True, near(user, (560, 0)))
    assert user.window.document.undo_stack.count() == 0


def test_turbines_are_selected_by_a_rectangle_and_one_by_one_and_the_table_follows(at_sea):
    user, table = at_sea, at_sea.window.tables.turbines
    user.sweep((-200, 200), (800, -200), held=SHIFT)
    assert user.selected == {"1", "2"}
    user.click_map(560, 1400, held=SHIFT)
    user.click_map(0, 0, held=CTRL)
    assert user.selected == {index.data() for index in table.selectionModel().selectedRows()} == {"2", "4"}
    assert [count(user.look(x, 0, reach=12), style.SELECTED) > 30 for x in (0, 560)] == [False, True]
    user.press(Key.Key_B)
    user.sweep((900, -200), (1300, 200))
    assert user.selected == {"3"}
    user.press(Key.Key_Escape)
    user.press(Key.Key_Escape)
    assert user.selected == set()
    user.click_cell(table, "1", "Net")
    user.click_cell(table, "3", "Net", SHIFT)
    assert user.selected == {"1", "2", "3"}


def test_a_selection_moves_as_one_edit_and_a_locked_turbine_stays(at_sea):
    user, start = at_sea, at_sea.turbines
    user.click_map(1120, 0)
    user.press(Key.Key_L)
    user.sweep((-200, 200), (1300, -200), held=SHIFT)
    user.sweep((0, 0), (100, 300))
    assert places(user) == near(user, [(100, 300), (660, 300), (1120, 0), (560, 1400)])
    assert user.window.menus.actions["undo"].text() == "&Undo move 3 turbines"
    user.undo()
    user.undo()
    assert user.turbines == start


def test_the_knob_turns_a_selection_about_its_middle_and_a_dialog_does_so_exactly(at_sea):
    user = at_sea
    user.sweep((-200, 200), (1300, -200), held=SHIFT)
    knob = user.map.position_at(user.map.pixel_at(*user.map.marks.marks.knob) - QPointF(0, 34))
    assert count(user.look(*knob, reach=8), style.SELECTED) > 30
    user.sweep(knob, (1100, 30), held=SHIFT)
    assert places(user)[:3] == pytest.approx(np.array([(560, 560), (560, 0), (560, -560)]))

    def answer(dialog):
        type_into(dialog.east, "-60")
        type_into(dialog.turn, "-45")
        press_ok(dialog)

    user.will(answer)
    user.menu("Edit", "Move or rotate")
    assert places(user)[0] == pytest.approx([500 - 560 / math.sqrt(2), 560 / math.sqrt(2)], abs=0.001)


def test_duplicates_keep_their_spacing_and_take_another_type_from_the_maps_menu(at_sea):
    user = at_sea
    user.will(press_ok)
    user.menu("Layout", "Type from the library", "IEA-3.4MW")
    user.sweep((-200, 200), (800, -200), held=SHIFT)
    user.press(Key.Key_D, CTRL)
    user.wait()
    assert (places(user)[4:].tolist(), user.selected) == ([[0, -240], [560, -240]], {"5", "6"})
    user.click_map(560, -240, RIGHT)
    user.menu("Change type", "IEA-3.4MW", start=QApplication.activePopupWidget())
    assert [each.type for each in user.turbines[3:]] == ["V80", "IEA-3.4MW", "IEA-3.4MW"]
    user.enter(user.window.properties.hub, "95")
    assert [each.hub_height_m for each in user.turbines[3:]] == [None, 95, 95]


def test_a_row_shows_its_energy_before_it_is_placed_and_leaves_out_what_is_not_allowed(at_sea):
    user, start = at_sea, at_sea.net_mwh
    user.press(Key.Key_R)
    user.enter(user.window.tool_bar.options["spacing"], "5")
    user.click_map(0, 700)
    user.mouse_to(1950, 730, SHIFT)
    assert (len(user.turbines), labels(user), user.net_mwh > 1.8 * start) == (4, ["4 turbines, rows at 90°"], True)
    previewed = user.net_mwh
    user.click_map(1950, 730, held=SHIFT)
    # The circle of 980 m around (560, 350) ends at x = 1,475.
    assert places(user)[4:] == near(user, [(0, 700), (400, 700), (800, 700), (1200, 700)])
    assert (user.net_mwh, user.selected) == (previewed, {"5", "6", "7", "8"})
    user.undo()
    assert user.net_mwh == start


def test_a_staggered_grid_takes_three_clicks_and_escape_takes_it_back(at_sea):
    user, options = at_sea, at_sea.window.tool_bar.options
    user.press(Key.Key_R, SHIFT)
    for name in ("staggered", "only_allowed"):
        user.click(options[name])
    for step in range(2):
        user.click_map(1600, 0)
        user.click_map(1600, 660, held=SHIFT)
        user.mouse_to(2150, 300)
        if step == 0:
            user.press(Key.Key_Escape)
            assert len(user.window.document.shown.fleet.turbines) == 4
    user.click_map(2150, 300)
    expected = [(0, 0), (0, 320), (0, 640), (560, 160), (560, 480), (560, 800)]
    assert places(user)[4:] - places(user)[4] == pytest.approx(np.array(expected), abs=0.01)


def test_a_dragged_turbine_is_marked_with_the_rule_that_it_breaks(at_sea):
    user = at_sea

    def reasons():
        return [text for texts in user.map.faults.reasons.values() for text in texts]

    user.mouse_down(0, 0)
    user.mouse_to(400, 0)
    (reason,) = reasons()
    assert (float(reason[:4]), reason[4:]) == (pytest.approx(2, abs=0.1), " D from 2, needs 3 D")
    assert count(user.look(560, 0, reach=16), style.FAULT) > 30, "the other one is marked too"
    ring = user.look(560, 240, reach=2)
    user.mouse_to(-600, 0)
    assert reasons() == ["Outside the boundary"]
    assert np.abs(user.look(560, 240, reach=2) - ring).max() > 30, "the neighbour's ring has gone"
    user.mouse_to(0, 300)
    assert (reasons(), count(user.look(0, 300, reach=16), style.FAULT)) == ([], 0)
    user.mouse_up(0, 300)
    user.press(Key.Key_O)
    assert np.abs(user.look(560, 1400 - 240, reach=2) - style.PAPER.getRgb()[:3]).max() > 30


def test_a_boundary_and_zones_are_drawn_obeyed_and_saved(user, tmp_path):
    user.will(press_ok)
    user.menu("Layout", "Type from the library", "IEA-3.4MW")
    user.press(Key.Key_D)
    for corner in ((-250, -200), (250, -200), (999, 0), (250, 200), (-250, 200)):
        user.click_map(min(corner[0], 300), corner[1])
        if corner[0] == 999:
            user.press(Key.Key_Backspace)
    user.click_map(0, 0, RIGHT)
    assert site(user).boundary.area == pytest.approx(500 * 400, rel=0.02)

    user.press(Key.Key_X)
    user.click_map(-100, -250)
    user.click_map(-100, 250)
    user.press(Key.Key_Return)
    assert (site(user).zones, "three corners or more" in user.map.hint) == ((), True)
    user.enter(user.window.tool_bar.options["setback"], "50")
    user.click_map(0, 0, RIGHT)
    user.open_tab("Rules")
    user.wait()
    assert "Buildable: 16." in user.window.panels["Rules"].summary.text().replace("15.9", "16.0")
    user.press(Key.Key_A)
    user.click_map(-70, 0)
    ((reason,),) = user.map.faults.reasons.values()
    apart_m = site(user).zones[0].shapes.distance(shapely.Point(user.turbines[-1].x, user.turbines[-1].y))
    assert reason == f"{apart_m:.1f} m from Zone 1, needs 50 m"

    user.will(pick_files(tmp_path / "drawn.toml"))
    user.press(Key.Key_S, CTRL)
    user.wait()
    reopened = Project.open(tmp_path / "drawn.toml")._state.site
    assert (reopened.boundary, reopened.zones) == (site(user).boundary, site(user).zones)


def test_a_shape_that_crosses_itself_is_refused_and_a_double_click_ends_a_good_one(at_sea):
    user = at_sea
    user.press(Key.Key_X)
    for corner in ((0, 400), (600, 800), (600, 400), (0, 800)):
        user.click_map(*corner)
    user.press(Key.Key_Return)
    assert (site(user).zones, "cross itself" in user.map.hint) == ((), True)
    for _ in range(2):
        user.press(Key.Key_Backspace)
    QTest.mouseDClick(user.window.windowHandle(), LEFT, pos=user._on_map(0, 800))
    user.wait()
    assert site(user).zones[0].shapes.area == pytest.approx(600 * 400 / 2, rel=0.05)

    def widen(dialog):
        type_into(dialog.setback, "450")
        press_ok(dialog)

    rules = user.window.panels["Rules"]
    user.open_tab("Rules")
    user.will(widen)
    user.click(rules.change)
    user.wait()
    assert "m from Zone 1, and the setback is" in user.window.tables.warnings.toPlainText()
    user.click(rules.remove)
    user.wait()
    assert site(user).zones == ()


def test_the_vertices_of_an_imported_boundary_are_moved_added_and_removed_but_its_file_is_left_alone(at_gasiri):
    user, before, content = at_gasiri, site(at_gasiri).boundary, (GASIRI / "boundary.shp").read_bytes()
    corners = shapely.get_coordinates(before.simplify(0.05))[:-1]
    east, south = corners[corners[:, 0].argmax()], corners[corners[:, 1].argmin()]
    user.press(Key.Key_V)
    user.sweep(east, np.add(east, (200, 0)))
    assert site(user).boundary.bounds[2] == near(user, east[0] + 200)
    middles = user.map.marks.marks.small_handles
    user.sweep(middles[middles[:, 1].argmin()], np.add(south, (300, -60)))
    assert len(site(user).boundary.exterior.coords) == len(corners) + 2
    user.press(Key.Key_Delete)
    assert (len(site(user).boundary.exterior.coords), len(user.turbines)) == (len(corners) + 1, 13)
    user.sweep(south, (289000, 3697500))
    assert "cross itself" in user.map.hint
    for _ in range(3):
        user.undo()
    assert (site(user).boundary, (GASIRI / "boundary.shp").read_bytes()) == (before, content)


def test_measuring_gives_metres_diameters_and_bearings(at_sea):
    user = at_sea
    user.press(Key.Key_M)
    for x, y in ((10, 10), (1120, 0), (560, 1400)):
        user.click_map(x, y)
    user.click_map(0, 900, RIGHT)
    user.mouse_to(0, 700)
    assert labels(user) == ["1,120 m · 14.00 D of 80 m · 90°", "1,508 m · 18.85 D of 80 m · 338°", "In all 2,628 m"]
    user.press(Key.Key_Escape)
    assert labels(user) == []


def test_where_a_turbine_should_go_is_shown_and_taken(at_sea, tmp_path):
    user, start = at_sea, at_sea.net_mwh
    project = Project.open(tmp_path / "sea.toml")
    user.click_map(560, 0)
    user.press(Key.Key_G)
    user.wait()
    red, green, _ = np.median(user.look(1120, 900).reshape(-1, 3), axis=0)
    worse_red, worse_green, _ = np.median(user.look(1000, 0, reach=1).reshape(-1, 3), axis=0)
    assert (green > red, worse_red > worse_green) == (True, True)
    nodes = user.window.findChild(GainLayer).gain_map.lattice.points()
    x, y = nodes[np.hypot(*(nodes - (1120, 900)).T).argmin()]
    user.mouse_to(x, y)
    moved = project.with_turbines(replace(t, x=x, y=y) if t.id == "2" else t for t in project.turbines)
    shown = float(user.window.status.pointer.text().split("about ")[1].removesuffix(" MWh"))
    assert shown == pytest.approx(moved.aep().net_mwh - project.aep().net_mwh, rel=0.15)

    promised = float(user.map.best.marks.labels[0][1].split()[1].replace(",", ""))
    user.press(Key.Key_G, SHIFT)
    user.wait()
    assert (user.net_mwh - start, len(user.map.faults.points)) == (pytest.approx(promised, abs=1.1), 1)  # 4 is outside
    user.press(Key.Key_Escape)
    user.wait()
    user.press(Key.Key_G, SHIFT)
    assert len(user.turbines) == 5
