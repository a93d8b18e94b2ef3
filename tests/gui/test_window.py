import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel, QMessageBox

from tests.gui.user import CTRL, LEFT, Key, count, pick_files, pixels, press_ok, type_into
from tests.support import AWKWARD_NAMES, GASIRI, write
from windlayout import Project
from windlayout.charts import style


def button(which):
    return lambda box: QTest.mouseClick(box.button(which), LEFT)


def start_a_long_search(user):
    panel = user.window.panels["Optimise"]
    user.open_tab("Optimise")
    user.enter(panel.form.boxes["time_s"], "600")
    user.click(panel.run)
    user.wait_for(lambda: len(moves := user.map.proposal.moves) and (moves[:, 0] != moves[:, 1]).all())
    return panel


def test_the_map_is_north_up_at_equal_scale(at_gasiri):
    origin, east, north = (at_gasiri.map.pixel_at(289000 + x, 3697000 + y) for x, y in ((0, 0), (100, 0), (0, 100)))
    assert east.x() - origin.x() == pytest.approx(origin.y() - north.y(), rel=1e-3)
    assert east.x() > origin.x()


def test_a_broken_file_gives_one_message_and_leaves_the_project_as_it_was(at_gasiri, tmp_path):
    user, before = at_gasiri, at_gasiri.window.document.state
    lines = (GASIRI / "resource_50m.wrg").read_text(encoding="ascii").splitlines()
    user.will(pick_files(write(tmp_path / "broken.wrg", *lines[:6], lines[6][:200])), user.read_message)
    user.menu("Wind", "Import resource")
    user.will(pick_files(write(tmp_path / "broken.toml", "format = 1", "name = ")), user.read_message)
    user.menu("File", "Open…")
    assert [
        "broken.wrg, line 7: The row is cut short" in user.messages[0],
        "broken.toml, line 2" in user.messages[1],
    ] == [True] * 2
    assert user.window.document.state is before
    assert not user.window.isWindowModified()


def test_escape_puts_a_dragged_turbine_back_and_a_click_moves_nothing(at_gasiri):
    user, first, net = at_gasiri, at_gasiri.turbines[0], at_gasiri.net_mwh
    user.click_map(first.x + 10, first.y)
    user.mouse_down(first.x, first.y)
    user.mouse_to(289600, 3697200)
    assert user.net_mwh != net
    user.press(Key.Key_Escape)
    user.mouse_up(289600, 3697200)
    assert (user.turbines[0], user.net_mwh, user.window.document.undo_stack.count()) == (first, net, 0)


def test_deleting_a_turbine_in_mid_drag_is_the_only_edit(at_gasiri):
    user, first = at_gasiri, at_gasiri.turbines[0]
    user.mouse_down(first.x, first.y)
    user.mouse_to(289600, 3697200)
    user.press(Key.Key_Delete)
    user.mouse_to(289650, 3697200)
    user.mouse_up(289650, 3697200)
    assert (len(user.turbines), user.window.document.undo_stack.count()) == (12, 1)


def test_off_the_grid_the_figures_give_way_to_the_reason(at_gasiri):
    user, panel = at_gasiri, at_gasiri.window.panels["Energy"]
    user.menu("View", "Zoom to everything")
    user.drag(user.turbines[6], 291000, 3697000)
    assert panel.figures["net_mwh"].text() == "–"
    assert "No wind data for turbine 7" in panel.problem.text()
    assert user.cell(user.window.tables.turbines, "1", "Net").data() == ""


def test_edits_follow_the_turbine_in_a_sorted_table(at_gasiri):
    user, table = at_gasiri, at_gasiri.window.tables.turbines
    header, column = table.horizontalHeader(), user.cell(table, "1", "Wake").column()
    for _ in range(2):
        user.click(header.viewport(), QPoint(header.sectionViewportPosition(column) + 20, 10))
    worst = table.model().index(0, 0)
    assert worst.data() == "10"
    user.click(table.viewport(), table.visualRect(worst).center())
    user.enter(user.window.properties.hub, "90")
    assert {turbine.id: turbine.hub_height_m for turbine in user.turbines if turbine.hub_height_m} == {"10": 90}
    assert table.currentIndex().siblingAtColumn(0).data() == "10"


@pytest.mark.parametrize("name", AWKWARD_NAMES)
def test_names_stay_text(at_gasiri, name):
    user = at_gasiri
    user.click_map(user.turbines[0].x, user.turbines[0].y)
    user.enter(user.window.properties.id, name)
    user.open_tab("Wind")
    assert user.cell(user.window.tables.turbines, name, "Type").data() == "HS50"
    labels = [label for label in user.window.findChildren(QLabel) if name in label.text()]
    assert {label.textFormat() for label in labels} == {Qt.TextFormat.PlainText}


def test_an_id_cannot_be_used_twice(at_gasiri):
    user = at_gasiri
    user.click_map(user.turbines[0].x, user.turbines[0].y)
    user.will(user.read_message)
    user.enter(user.window.properties.id, "2")
    assert (user.messages, user.window.properties.id.text()) == (["The turbine id 2 is used more than once."], "1")


def test_a_layer_can_be_hidden(at_gasiri):
    user = at_gasiri
    user.toggle("boundary.shp")
    assert count(pixels(user.map)[:, 200:], style.BOUNDARY) == 0, "right of the legend"


def test_a_drag_during_an_optimisation_is_not_overwritten(at_gasiri):
    user, start = at_gasiri, at_gasiri.turbines
    panel = start_a_long_search(user)
    user.drag(start[0], 290100, 3697500)
    dragged, reports = user.turbines[0], len(panel.chart.best.getData()[0])
    user.wait_for(lambda: len(panel.chart.best.getData()[0]) > reports + 3)  # it goes on after the drag
    user.click(panel.stop)
    user.wait_for(panel.keep.isEnabled)
    assert "changed since the run began" in panel.summary.text()
    user.click(panel.keep)
    assert user.turbines[0] == dragged != start[0]
    assert all(now != before for now, before in zip(user.turbines, start, strict=True))


def test_a_discarded_result_changes_nothing(at_gasiri):
    user, start = at_gasiri, at_gasiri.turbines
    panel = start_a_long_search(user)
    user.click(panel.stop)
    user.wait_for(panel.discard.isEnabled)
    user.click(panel.discard)
    assert (user.turbines, len(user.map.proposal.moves), panel.run.isEnabled()) == (start, 0, True)


def test_turbines_that_cannot_fit_get_a_message(at_gasiri):
    user, panel = at_gasiri, at_gasiri.window.panels["Optimise"]
    user.open_tab("Rules")
    user.enter(user.window.panels["Rules"].form.boxes["spacing_diameters"], "12")
    user.open_tab("Optimise")
    user.will(user.read_message)
    user.click(panel.run)
    user.wait()
    assert "13 turbines do not fit" in user.messages[0]


def test_closing_during_an_optimisation_asks_and_then_stops_it(at_gasiri):
    user = at_gasiri
    panel = start_a_long_search(user)
    user.will(button(QMessageBox.StandardButton.Cancel))
    assert not user.window.close()
    assert panel.runner.busy
    user.will(*[button(QMessageBox.StandardButton.Discard)] * 2)  # the search, and the changed time
    assert user.window.close()  # the fixture checks that the thread has ended


def test_saving_takes_a_setting_that_is_still_being_typed(at_gasiri, tmp_path):
    user, box = at_gasiri, at_gasiri.window.panels["Wakes"].form.boxes["decay"]
    user.open_tab("Wakes")
    user.click(box, QPoint(8, 8))
    type_into(box, "0.05")
    user.will(pick_files(tmp_path / "mine.toml"))
    user.press(Key.Key_S, CTRL)
    user.wait()
    assert Project.open(tmp_path / "mine.toml").settings["decay"] == 0.05


def test_input_files_can_be_changed_and_removed_with_undo(at_gasiri):
    user, tree, net = at_gasiri, at_gasiri.window.layers.tree, at_gasiri.net_mwh

    def item(text):
        return tree.visualItemRect(tree.findItems(text, Qt.MatchFlag.MatchRecursive)[0]).center()

    def raise_hub(dialog):
        type_into(dialog.name, "Tall")
        type_into(dialog.numbers["hub_height_m"], "70")
        QTest.keyClick(dialog.numbers["hub_height_m"], Key.Key_Return)

    user.will(raise_hub)
    QTest.mouseDClick(user.window.windowHandle(), LEFT, pos=tree.viewport().mapTo(user.window, item("Type HS50")))
    user.wait()
    assert (user.turbines[0].type, user.net_mwh > net) == ("Tall", True)

    tree.customContextMenuRequested.emit(item("resource_70m.wrg"))
    QTest.keyClick(QApplication.activePopupWidget(), Key.Key_R)
    user.wait()
    assert "The wind at 50 m is sheared" in user.window.tables.warnings.toPlainText()
    for _ in range(2):
        user.press(Key.Key_Z, CTRL)
    user.wait()
    assert user.net_mwh == net


def test_a_dropped_shapefile_is_imported_without_its_sidecars_and_the_map_can_be_saved(user, tmp_path):
    user.will(press_ok)
    user.drop(*GASIRI.glob("boundary.*"))
    assert user.window.status.system.text() == "EPSG:32652"
    user.will(pick_files(tmp_path / "map.png"))
    user.menu("File", "Export", "Map")
    assert QImage(str(tmp_path / "map.png")).size() == user.map.size()


@pytest.mark.parametrize(
    ("name", "crs", "heights"),
    [("korea-dxf/7111_7114.dxf", "5186", (5, 35)), ("korea-dokdo-shp/N3L_F0010000.shp", "5188", (0, 165))],
)
def test_korean_maps_are_drawn(user, data, name, crs, heights):
    def answer(dialog):
        type_into(dialog.crs, crs)
        press_ok(dialog)

    user.will(pick_files(data / "terrain" / name), answer)
    user.menu("Site", "Import terrain")
    low, high = user.map.relief.raster.scale
    assert user.window.status.system.text() == f"EPSG:{crs}"
    assert heights[0] - 5 < low <= heights[0], "a hollow sinks below its contour, but not to the next"
    assert heights[1] < high < heights[1] + 5, "the summit rises above its contour, but not to the next"
    image = pixels(user.map)
    assert count(image, style.PAPER) < 0.85 * image[..., 0].size


def test_the_map_shows_the_chosen_wind_height_also_after_opening_another_project(at_gasiri):
    user, choice = at_gasiri, at_gasiri.window.panels["Wind"].map_height
    user.open_tab("Wind")
    choice.setFocus()
    user.press(Key.Key_Down)
    assert (choice.currentText(), user.map.resource_height_m) == ("50 m", 50)
    user.menu("File", "Open sample", "Gasiri")
    assert (choice.currentText(), user.map.resource_height_m) == ("50 m", 50)


def test_undo_and_redo_are_offered_by_name(at_gasiri):
    user, actions = at_gasiri, at_gasiri.window.menus.actions
    user.drag(user.turbines[0], 289600, 3697200)
    assert (actions["undo"].text(), actions["redo"].isEnabled()) == ("&Undo move turbine 1", False)
    user.press(Key.Key_Z, CTRL)
    assert (actions["undo"].isEnabled(), actions["redo"].text()) == (False, "&Redo move turbine 1")
    assert not user.window.isWindowModified()
