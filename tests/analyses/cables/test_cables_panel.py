"""Cables in the window, on a synthetic farm of four turbines."""

import numpy as np
import pytest

from tests.gui.user import Key, type_into
from windlayout.analyses.cables.settings import CABLES_TABLE


@pytest.fixture
def panel(at_sea):
    at_sea.open_tab("Cables")
    at_sea.wait()
    return at_sea.window.panels["Cables"]


def stored(user):
    return user.window.document.state.get(CABLES_TABLE)


def place_substation(user, panel, x, y):
    user.click(panel.place)
    user.click_map(x, y)
    user.press(Key.Key_Escape)
    user.wait()


def test_a_project_without_cables_calculates_them_only_while_their_panel_is_in_front(at_sea):
    on_map = at_sea.window.panels["Cables"].on_map
    assert on_map.live.result is None
    at_sea.open_tab("Cables")
    at_sea.wait()
    assert [station.title for station in on_map.layer.routes.stations] == ["Substation, assumed"]
    at_sea.open_tab("Energy")
    at_sea.wait()
    assert not len(on_map.layer.points)


def test_a_substation_is_placed_dragged_with_the_select_tool_and_undone(at_sea, panel):
    place_substation(at_sea, panel, 560, 600)
    reach_m = 2 * at_sea.map.pixel_m
    assert stored(at_sea).substations[0].point == pytest.approx((560, 600), abs=reach_m)
    at_sea.sweep((560, 600), (900, 700))
    assert stored(at_sea).substations[0].point == pytest.approx((900, 700), abs=reach_m)
    assert at_sea.map.tool is at_sea.map.default_tool
    at_sea.undo()
    assert stored(at_sea).substations[0].point == pytest.approx((560, 600), abs=reach_m)


def test_the_cables_follow_a_turbine_before_it_is_dropped(at_sea, panel):
    place_substation(at_sea, panel, 560, 600)
    at_sea.open_tab("Energy")
    at_sea.mouse_down(560, 1400)
    at_sea.mouse_to(100, 1100)
    dragged = at_sea.window.document.shown.points[3]
    assert at_sea.turbines[3].x == 560
    assert dragged == pytest.approx((100, 1100), abs=2 * at_sea.map.pixel_m)
    assert np.hypot(*(panel.on_map.layer.points - dragged).T).min() == 0
    at_sea.mouse_up(100, 1100)


def test_a_design_is_one_undo_step(at_sea, panel):
    panel.time.display(1)
    at_sea.click(panel.start)
    at_sea.wait()
    assert [turbine for turbine, _ in stored(at_sea).tree] == ["1", "2", "3", "4"]
    assert panel.loss.text().endswith(": in P50.")
    at_sea.undo()
    assert not stored(at_sea).tree


def test_a_link_is_redrawn_with_a_bend_and_freed_by_a_click(at_sea, panel):
    place_substation(at_sea, panel, 560, 600)
    at_sea.click(panel.pin)
    for point in ((560, 1400), (1100, 1000), (560, 600)):
        at_sea.click_map(*point)
    reach_m = 2 * at_sea.map.pixel_m
    path = panel.on_map.live.result.network.paths[3]
    assert path == pytest.approx(np.array([(560, 1400), (1100, 1000), (560, 600)]), abs=reach_m)
    at_sea.click_map(830, 1200)
    assert not stored(at_sea).pins
    assert len(panel.on_map.live.result.network.paths[3]) == 2


def test_an_impossible_design_is_refused_and_changes_nothing(at_sea, panel):
    panel.tabs.setCurrentWidget(panel.catalogue)
    for name in ("400 mm²", "630 mm²"):
        table = panel.catalogue.table
        table.edit(at_sea.cell(table, name, "Turbines"))
        type_into(table.focusWidget(), "1")
        at_sea.qtbot.keyClick(table.focusWidget(), Key.Key_Return)
        at_sea.wait()
    assert [cable.turbines for cable in stored(at_sea).catalogue] == [1, 1]
    panel.forms[0].boxes["max_feeders"].edited.emit(2)
    at_sea.wait()
    before = at_sea.window.document.state
    at_sea.will(at_sea.read_message)
    at_sea.click(panel.start)
    at_sea.wait()
    assert "feeder" in at_sea.messages[0]
    assert at_sea.window.document.state is before
