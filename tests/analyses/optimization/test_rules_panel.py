"""Setbacks by attribute, broken rules and the rotor's place, from the Rules panel. The buildings are synthetic."""

import math

import pytest

from tests.gui.user import Key, enter_in, pick_files, press_ok, type_into
from tests.support import write


def test_a_selection_gets_its_setback_and_the_breach_is_listed(at_sea, tmp_path):
    user, rules = at_sea, at_sea.window.panels["Rules"]

    def set_back(dialog):
        enter_in(dialog, dialog.fields.setback, 50)
        press_ok(dialog)

    def select(dialog):
        dialog.attribute.display("use")
        dialog.attribute.activated.emit(0)
        dialog.value.setCurrentText("home")
        assert dialog.count.text() == "1 of 2 features"
        type_into(dialog.setback, "300")
        press_ok(dialog)

    user.will(pick_files(write(tmp_path / "b.csv", "x,y,use", "0,-200,home", "560,-100,barn")), set_back)
    user.menu("Site", "Import exclusion")
    user.open_tab("Rules")
    user.will(select)
    user.click(rules.select)
    user.wait()
    assert [list(row[1:]) for row in rules.zones.results().rows] == [
        ["b.csv (use!=home)", 50],
        ["b.csv (use=home)", 300],
    ]
    assert list(rules.breaches.results().rows[-1]) == ["1", "b.csv (use=home)", 200, 300]
    assert rules.verdict.text() == "2 turbines break a rule:"  # turbine 4 is outside the circle

    user.click_cell(rules.zones, "1", "Setback")
    user.press(Key.Key_F2)
    type_into(rules.zones.focusWidget(), "120")
    user.press(Key.Key_Return)
    user.wait_for(lambda: rules.verdict.text() == "3 turbines break a rule:")


def test_keeping_the_rotor_inside_takes_its_radius_off_the_maps_buildable_land(at_sea):
    user = at_sea
    radius_m = user.window.document.state.site.inputs.circle.radius_m
    user.open_tab("Rules")
    user.window.panels["Rules"].form.boxes["rotor_inside_boundary"].click()
    user.wait()
    assert user.map.buildable.area_m2 == pytest.approx(math.pi * (radius_m - 40) ** 2, rel=1e-3)
