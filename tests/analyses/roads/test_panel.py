import math

import pytest

from tests.gui.user import Key
from tests.support import rectangle, write_polygons
from windlayout import Project
from windlayout.analyses.roads.settings import ROADS_TABLE


def roads_drawn(user):
    """Return the ends of the roads on the map, and its stations by label."""
    layer = user.map.layers["Roads"]
    user.wait_for(lambda: layer.routes.groups and not user.window.panels["Roads"]._roads.live.is_busy)
    ends = {tuple(path[end]) for path in layer.routes.groups[0].paths for end in (0, -1)}
    return ends, {station.label: station.point for station in layer.routes.stations}


def test_nothing_is_routed_until_the_panel_is_opened_and_then_the_road_follows_a_drag(at_gasiri):
    user, document = at_gasiri, at_gasiri.window.document
    assert not user.map.layers["Roads"].routes.groups
    user.open_tab("Roads")
    assert list(roads_drawn(user)[1]) == ["Entrance (assumed)"]
    turbine = document.state.fleet.turbines[7]
    user.mouse_down(turbine.x, turbine.y)
    user.mouse_to(turbine.x + 60, turbine.y + 40)
    held = document.shown.fleet.turbines[7]
    assert document.is_previewing
    assert held != turbine
    assert (held.x, held.y) in roads_drawn(user)[0]
    user.mouse_up(turbine.x + 60, turbine.y + 40)
    panel = user.window.panels["Roads"]
    user.wait_for(lambda: panel.content.chart and not panel._pace.isActive())
    assert panel.content.chart.road.getData()[1][-1] == pytest.approx(document.state.ground_m(document.state.points)[7])


def test_the_entrance_is_placed_dragged_typed_and_removed(at_gasiri):
    user, document = at_gasiri, at_gasiri.window.document
    user.open_tab("Roads")
    panel = user.window.panels["Roads"]
    user.click(panel.place)
    user.click_map(289700, 3696500)
    ends, stations = roads_drawn(user)
    assert stations["Entrance"] in ends
    assert math.dist(stations["Entrance"], (289700, 3696500)) < 5
    user.sweep(stations["Entrance"], (289900, 3696600))
    assert math.dist(document.state.get(ROADS_TABLE).entrance.point, (289900, 3696600)) < 5
    user.press(Key.Key_Delete)
    assert document.state.get(ROADS_TABLE).entrance is None
    user.choose(panel.page, "Settings")
    user.enter(panel.entrance, "5 5")
    user.wait_for(lambda: "outside the terrain" in panel.remark.text())
    document.undo_stack.undo()
    assert list(roads_drawn(user)[1]) == ["Entrance (assumed)"]


def test_a_turbine_in_a_barred_area_is_named_until_the_area_gets_a_price(user, tmp_path):
    farm = Project.open("gasiri")
    x, y = farm.turbines[0].x, farm.turbines[0].y
    wood = write_polygons(tmp_path / "wood.shp", [[rectangle(x - 40, y - 40, x + 40, y + 40)]])
    farm.with_exclusion(wood).save(tmp_path / "farm.toml")
    user.window.files.open(tmp_path / "farm.toml")
    user.wait()
    user.open_tab("Roads")
    panel = user.window.panels["Roads"]
    user.wait_for(lambda: panel.remark.text() == "No road reaches turbine 1.")
    user.choose(panel.page, "Crossings")
    user.enter(panel.crossings.price, "30")
    assert (x, y) in roads_drawn(user)[0]
