"""Inspecting in sectors, the vertical section and the comparison of layouts. The farm at sea is synthetic."""

from dataclasses import replace

import numpy as np
import pytest

from tests.gui.user import Key
from windlayout import Turbine
from windlayout.analyses.base import Evaluator
from windlayout.analyses.energy.run import COMPARISON
from windlayout.charts.farm_plots import short_names
from windlayout.project.edits import layouts


def open_tab(user, widget):
    user.window.tables.setCurrentWidget(widget)
    user.wait()


def test_stepping_through_sectors_drives_the_map_the_tables_and_the_roses(at_sea):
    user, window = at_sea, at_sea.window
    bar, before = window.direction_bar, window.energy.result
    user.enter(bar.degrees, "240")
    user.choose(bar.sectors, "12 sectors")
    user.click(bar.forward)
    user.wait()
    assert (bar.degrees.text(), window.energy.result) == ("270.0° ± 15°", before)

    # The sector holds the solved directions 260°, 270° and 280°, whose wind is the same.
    expected = np.mean([before.turbine_losses_pct(direction) for direction in (260, 270, 280)], axis=0)
    assert list(user.map.losses.pct.values()) == pytest.approx(expected)
    assert expected[2] < before.turbine_losses_pct(270)[2] / 2
    assert user.cell(window.tables.turbines, "3", "Loss, wind").data() == f"{expected[2]:.1f}"
    rose = window.panels["Energy"].charts.energy
    assert (rose.sectors.size, rose.caption.partition(":")[0]) == (12, "From 270° ± 15°")

    user.open_tab("By sector")
    user.wait()
    grid = window.tables.currentWidget()
    assert user.cell(grid.page.table, "3", "270°").data() == f"{expected[2]:.1f}"
    assert user.cell(grid.page.table, "Whole farm", "Year").data() == f"{before.wake_loss_pct:.1f}"
    user.click_cell(grid.page.table, "2", "90°")
    assert (window.document.direction_deg, user.selected) == (90, {"2"})


def test_a_click_on_a_small_map_shows_its_sector(at_sea):
    user, panel = at_sea, at_sea.window.panels["Sectors"]
    user.menu("Analysis", "All sectors at once")
    assert len(panel.maps.fields) == 12
    user.click(panel.maps, panel.maps.cells()[3].center().toPoint())
    assert (user.window.document.wind_shown.direction_name, panel.maps.marked) == ("90° ± 15°", 3)
    user.choose(user.window.direction_bar.sectors, "16 sectors")
    assert (len(panel.maps.fields), panel.table.model().rowCount(), panel.maps.marked) == (16, 16, 4)


def test_twelve_directions_are_said_to_be_centres_alone(at_sea):
    user, panel = at_sea, at_sea.window.panels["Energy"]
    user.enter(panel.form.boxes["directions"], "12")
    assert panel.few_directions.isVisible()
    assert "centres alone, 30° apart" in panel.few_directions.text()
    assert "centres alone" in user.window.tables.warnings.toPlainText()
    user.enter(panel.form.boxes["directions"], "360")
    assert not panel.few_directions.isVisible()


def test_the_section_runs_along_the_wind_or_a_drawn_line_without_terrain(at_sea):
    user, tab = at_sea, at_sea.window.profile
    user.enter(user.window.direction_bar.degrees, "270")
    user.click_map(560, 0)
    open_tab(user, tab)
    assert [(rotor.id, round(rotor.distance_m)) for rotor in tab.chart.turbines.rotors] == [
        ("1", 240),
        ("2", 800),
        ("3", 1360),
    ]
    assert "level ground" in tab.summary.text()
    user.map.setFocus()
    user.press(Key.Key_P)
    user.click_map(560, 0)
    user.click_map(560, 1400)
    assert [rotor.id for rotor in tab.chart.turbines.rotors] == ["2", "4"]
    assert "Length 1,400 m" in tab.summary.text()
    user.menu("File", "New")
    assert not tab.chart.turbines.rotors


def test_the_command_and_python_give_the_same_sectors(gasiri, cli):
    printed = cli("aep", "gasiri", "--sectors", "16", "--json")
    assert [row["direction_deg"] for row in printed["sectors"]] == [22.5 * index for index in range(16)]
    assert sum(row["net_mwh"] for row in printed["sectors"]) == pytest.approx(gasiri.aep().net_mwh)
    assert printed["sectors"] == gasiri.aep(sectors=16).to_dict()["sectors"]


def test_the_comparison_has_each_layouts_own_machines_and_checks(gasiri):
    first = gasiri.turbines[0]
    pair = (Turbine("a", "HJWT77", first.x, first.y, 80), Turbine("b", "HJWT77", first.x + 30, first.y - 90, 90))
    state = replace(gasiri._state, fleet=layouts.added(gasiri._state.fleet, "Pair", pair))
    rows = {layout.name: layout.figures for layout in Evaluator(state)(COMPARISON)}
    assert (rows["Pair"]["types"], rows["Pair"]["rated_power_mw"], rows["Pair"]["broken_rules"]) == ("HJWT77", 3, 2)
    assert rows["Pair"]["hub_heights_m"] == "80 to 90"
    for name, project in ((gasiri._state.fleet.layout_name, gasiri), ("Pair", gasiri.with_turbines(pair))):
        receptors = project.siting()["receptors"]
        assert rows[name]["max_noise_dba"] == pytest.approx(max(row["noise_dba"] for row in receptors))
        assert rows[name]["max_flicker_hours"] == pytest.approx(max(row["flicker_hours_per_year"] for row in receptors))
        assert rows[name]["noise_failures"] == sum(row["noise_verdict"] == "fail" for row in receptors)
        assert rows[name]["flicker_failures"] == sum(row["flicker_verdict"] == "fail" for row in receptors)


def test_bars_are_named_by_what_tells_them_apart():
    assert short_names(["Turbine 10", "Turbine 12"]) == ["10", "12"]
    assert short_names(["T10", "T12"]) == ["T10", "T12"]
    assert short_names(["Northern ridge east 01", "S2"]) == ["North…ast 01", "S2"]
