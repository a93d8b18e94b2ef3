"""Rules on the map, and the optimiser's tasks, by mouse and keyboard."""

import math

import numpy as np
import pytest

from tests.gui.user import CTRL, Key, pick_files, press_ok, type_into
from tests.support import assert_feasible_at_gasiri, write
from windlayout.analyses.base import Evaluator
from windlayout.analyses.costs.run import COSTS

HOUSE = (289650, 3697000)


def run(user, steps, **choices):
    panel = user.window.panels["Optimise"]
    user.open_tab("Optimise")
    user.click(panel.form.advanced)
    user.qtbot.wait(20)
    for name, value in {**choices, "steps": steps}.items():
        (user.choose if isinstance(value, str) else user.enter)(panel.form.boxes[name], str(value))
    user.click(panel.run)
    user.wait_for(lambda: panel.outcomes)
    user.qtbot.wait(20)
    return panel


def pick(user, chart, index):
    user.click(chart.viewport(), chart.pixel_of(index).toPoint())
    user.wait()


def set_back(metres):
    def answer(dialog):
        setback = getattr(dialog, "fields", dialog).setback  # of an imported file, or of a drawn shape
        type_into(setback, str(metres))
        setback.interpretText()
        press_ok(dialog)

    return answer


def test_an_exclusion_zone_is_drawn_kept_to_changed_and_removed(at_gasiri, tmp_path):
    user, rules = at_gasiri, at_gasiri.window.panels["Rules"]
    beside = (HOUSE[0] + 120, HOUSE[1])
    before = user.look(*beside, reach=8)
    user.will(pick_files(write(tmp_path / "house.csv", "x,y", "{},{}".format(*HOUSE))), set_back(200))
    user.menu("Site", "Import exclusion")
    user.open_tab("Rules")
    user.wait()
    assert user.look(*beside, reach=8).mean() < before.mean() - 5, "barred land is dimmed"
    assert "Buildable: 61.3 of 73.9 ha" in rules.summary.text()  # less π × 200²

    user.click(run(user, 20_000).keep)
    assert min(math.dist(HOUSE, (turbine.x, turbine.y)) for turbine in user.turbines) >= 200
    user.open_tab("Rules")
    user.will(set_back(100))
    user.click(rules.change)
    user.wait()
    assert list(map(list, rules.zones.results().rows)) == [[1, "house.csv", 100]]
    user.click(rules.remove)
    user.wait()
    assert "73.9 of 73.9 ha" in rules.summary.text()


def test_an_axis_due_north_is_not_the_prevailing_wind(at_gasiri):
    user, boxes = at_gasiri, at_gasiri.window.panels["Rules"].form.boxes
    user.open_tab("Rules")
    user.enter(boxes["spacing_along_diameters"], "5")
    user.enter(boxes["spacing_axis_deg"], "0")
    assert user.window.document.state.settings.spacing_axis_deg == 0
    user.press(Key.Key_Down)
    assert user.window.document.state.settings.spacing_axis_deg is None


def test_a_locked_turbine_resists_the_mouse_and_the_optimiser_which_adds_others(at_gasiri):
    user, first = at_gasiri, at_gasiri.turbines[0]
    user.click_map(first.x, first.y)
    user.press(Key.Key_L)
    assert user.window.properties.locked.isChecked()
    user.drag(first, *HOUSE)
    user.click(run(user, 20_000, count=16, type="HS50").keep)
    assert (user.turbines[0].x, user.turbines[0].y) == (first.x, first.y)
    assert [turbine.type for turbine in user.turbines[13:]] == ["HS50"] * 3
    assert_feasible_at_gasiri(user.turbines)


@pytest.mark.parametrize(
    "task",
    [{"task": "Energy against σ", "points": 3}, {"task": "Energy by number", "first": 9, "last": 17, "points": 3}],
)
def test_a_click_on_the_curve_loads_that_layout_also_after_undo(at_gasiri, task):
    user, start = at_gasiri, at_gasiri.turbines
    panel = run(user, 300_000, **task)
    first, *_, last = panel.outcomes
    assert user.turbines == start
    for index, outcome in ((0, first), (len(panel.outcomes) - 1, last), (0, first)):
        pick(user, panel.curve, index)
        assert (user.turbines, user.net_mwh) == (outcome.state.fleet.turbines, round(outcome.score.net_mwh))
    for _ in range(3):
        user.press(Key.Key_Z, CTRL)
    assert user.turbines == start
    pick(user, panel.curve, 0)
    user.press(Key.Key_Right)
    assert user.turbines == panel.outcomes[1].state.fleet.turbines


def test_a_paused_search_stands_still_resumes_and_can_be_stopped(at_gasiri):
    user, panel = at_gasiri, at_gasiri.window.panels["Optimise"]
    user.open_tab("Optimise")
    user.enter(panel.form.boxes["time_s"], "60")
    user.click(panel.run)
    user.wait_for(lambda: len(panel.chart.best.getData()[0]) > 1)
    user.click(panel.pause)
    user.qtbot.wait(400)
    steps = panel.chart.best.getData()[0]
    user.qtbot.wait(1000)
    assert (panel.pause.text(), np.array_equal(steps, panel.chart.best.getData()[0])) == ("Resume", True)
    user.click(panel.pause)
    user.wait_for(lambda: len(panel.chart.best.getData()[0]) > len(steps))
    user.click(panel.pause)
    user.click(panel.stop)
    user.wait_for(panel.keep.isEnabled)
    assert panel.pause.text() == "Pause"


def test_a_search_for_cost_is_kept_with_its_cables_and_its_hub_heights(at_gasiri):
    user = at_gasiri
    panel = user.window.panels["Optimise"]
    panel.form.run = panel.form.run.replace(hub_heights_m=(65,))
    run(user, 40_000, objective="Lowest cost of energy")
    (outcome,) = panel.outcomes
    assert "The cost of energy went from" in panel.summary.text()
    user.click(panel.keep)
    user.wait()
    assert {turbine.hub_height_m for turbine in user.turbines} == {65}
    assert Evaluator(user.window.document.state)(COSTS).lcoe == outcome.costs.lcoe
