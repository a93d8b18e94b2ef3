"""Layers, labels, the attribute table, identifying and snapping. The roads and the houses are synthetic."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
import shapefile
import shapely
from PySide6.QtCore import QEvent, QPoint, QRect, Qt
from PySide6.QtGui import QHelpEvent
from PySide6.QtWidgets import QApplication, QToolTip

from tests.gui.user import Key, count, pixels, press_ok, type_into
from tests.support import write
from windlayout.charts import style
from windlayout.charts.map import legend
from windlayout.charts.map.grid import grid_lines
from windlayout.charts.map.looks import map_inputs
from windlayout.charts.map.siting_layers import Tag
from windlayout.charts.picture import map_of
from windlayout.core.errors import InputError
from windlayout.core.jobs import CancelToken, ignore_progress
from windlayout.gui.runner import Runner
from windlayout.models.checks import Verdict
from windlayout.project.edits.importing import with_files
from windlayout.project.edits.shapes import with_shape
from windlayout.project.file.loading import open_state, save_state
from windlayout.project.file.sources import ExclusionSource
from windlayout.project.layer_styles import restyled
from windlayout.project.receptors import Receptor
from windlayout.project.user_coordinates import UserCoordinates

QUIET = ignore_progress, CancelToken()
ROADS = {300: ("<b>highway", 12), 800: ("track", 3), 1300: ("lane", 9)}
"""By easting, the class and the width of roads that run from y = 400 to y = 1000."""


@pytest.fixture
def by_roads(at_sea, tmp_path):
    path = tmp_path / "roads.shp"
    with shapefile.Writer(str(path)) as writer:
        writer.field("class", "C")
        writer.field("width", "N")
        for x, attributes in ROADS.items():
            writer.line([[(x, 400), (x, 1000)]])
            writer.record(*attributes)
    document = at_sea.window.document
    state = with_files(document.state, *QUIET, exclusions=[ExclusionSource(path=path, setback_m=50)])
    document.apply("Import", state)
    at_sea.map.zoom_to((0, 0, 1400, 1400))
    at_sea.wait()
    return at_sea


def choose_layer(user, name):
    user.click(user.window.layers.tree.viewport(), user.layer(name) + QPoint(60, 0))


def legend_texts(view):
    return [symbol.text for symbol in legend.symbols(view)]


def tooltip_at(user, x, y):
    viewport = user.map.viewport()
    spot = user.map.pixel_at(x, y).toPoint()
    QApplication.sendEvent(viewport, QHelpEvent(QEvent.Type.ToolTip, spot, viewport.mapToGlobal(spot)))
    text = QToolTip.text()
    QToolTip.hideText()
    return text


def open_table(user):
    choose_layer(user, "roads.shp")
    user.click(user.window.layers.table)
    user.wait()
    return user.window.attributes


def test_a_tick_is_an_undo_step_that_calculates_nothing(by_roads, monkeypatch):
    user = by_roads
    user.window.link_bar.timer.stop()  # its look at the files is a job too, and comes by the clock
    jobs = []
    submit = Runner.submit
    monkeypatch.setattr(Runner, "submit", lambda runner, *rest: jobs.append(rest) or submit(runner, *rest))
    shown = user.look(800, 700)
    assert "Roads, 50 m" in legend_texts(user.map)
    user.toggle("roads.shp")
    assert "Roads, 50 m" not in legend_texts(user.map)
    assert not np.array_equal(user.look(800, 700), shown)
    user.undo()
    assert np.array_equal(user.look(800, 700), shown)
    assert jobs == []


def test_a_style_is_saved_and_shows_on_a_printed_map(by_roads, tmp_path):
    user = by_roads

    def answer(dialog):
        type_into(dialog.title, "Public roads")
        dialog.labels.setCurrentText("Attribute class")
        press_ok(dialog)

    choose_layer(user, "roads.shp")
    user.will(answer)
    user.click(user.window.layers.styling)
    user.wait()
    save_state(user.window.document.state, tmp_path / "styled.toml")
    with map_of(open_state(tmp_path / "styled.toml", (), *QUIET), 270, None) as view:
        view.grab()
        assert "Public roads, 50 m" in legend_texts(view)
        assert {"track", "lane"} <= {label.text for label in view.labels.labels}


def test_a_layer_is_drawn_in_its_own_colour(by_roads):
    document = by_roads.window.document
    styles = restyled((), "exclusion: roads.shp", colour=style.MAST.name())
    assert count(pixels(by_roads.map), style.MAST) == 0
    document.apply("Colour", replace(document.state, layer_styles=styles))
    by_roads.map.zoom_to((700, 600, 900, 800))
    by_roads.wait()
    assert np.abs(by_roads.look(800, 700) - style.MAST.getRgb()[:3]).max(axis=-1).min() < 64


def test_a_bad_colour_in_a_project_file_names_its_line(tmp_path):
    path = write(tmp_path / "bad.toml", "format = 10", "[[map_layers]]", 'layer = "Contours"', 'colour = "reddish"')
    with pytest.raises(InputError, match="'colour' cannot be 'reddish'") as caught:
        open_state(path, (), *QUIET)
    assert caught.value.line == 4


def test_a_group_hides_its_layers_and_brings_back_just_those(by_roads):
    user = by_roads
    user.toggle("roads.shp")
    user.toggle("Constraints")
    assert not [one for one, _ in user.map.inputs.shown()]
    assert not user.map.barred.isVisible()
    user.toggle("Constraints")
    assert user.map.barred.isVisible()
    assert [(one.layer, one.visible) for one in user.window.document.state.layer_styles] == [
        ("exclusion: roads.shp", False)
    ]


def test_inputs_are_reordered_and_faded_in_the_project(by_roads):
    user, panel = by_roads, by_roads.window.layers
    document = user.window.document
    document.apply("Draw", with_shape(document.state, "exclusion", shapely.box(700, 600, 900, 800)))
    user.wait()
    choose_layer(user, "roads.shp")
    user.click(panel.down)
    panel.opacity.setValue(40)
    roads, drawn = (user.map.inputs.items[one.key] for one in map_inputs(document.state)[::-1][:2])
    assert (roads.zValue() < drawn.zValue(), roads.opacity(), drawn.opacity()) == (True, 0.4, 1)
    for _ in range(2):
        user.undo()
    assert (roads.zValue() > drawn.zValue(), roads.opacity()) == (True, 1)


def test_the_legend_lists_only_what_is_in_view(by_roads):
    by_roads.map.zoom_to((-100, -100, 100, 50))
    texts = legend_texts(by_roads.map)
    assert "Turbine" in texts
    assert "Roads, 50 m" not in texts


def test_filtered_features_get_a_setback_of_their_own(by_roads):
    user = by_roads
    table = open_table(user)
    user.choose(table.attribute, "width")
    user.choose(table.sign, ">")
    user.enter(table.value, "5")
    assert table.count.text() == "2 selected of 3; 2 pass the filter"
    user.enter(table.setback, "200")
    user.click(table.keep_clear)
    user.wait()
    zones = user.window.document.state.site.zones
    assert {zone.setback_m: zone.shapes.bounds[::2] for zone in zones} == {50: (800, 800), 200: (300, 1300)}
    assert not table.selected
    user.undo()
    assert len(user.window.document.state.site.zones) == 1


def test_a_comparison_with_a_word_is_explained_and_selects_nothing(by_roads):
    table = open_table(by_roads)
    by_roads.choose(table.attribute, "width")
    by_roads.choose(table.sign, ">")
    by_roads.enter(table.value, "wide")
    assert "no number" in table.count.text()
    assert not table.keep_clear.isEnabled()


def test_features_are_selected_on_the_map_and_stay_so_through_a_sort(by_roads):
    user = by_roads
    table = open_table(user)
    user.click(table.pick)
    user.sweep((700, 500), (1400, 600))
    assert table.selected == {1, 2}
    assert count(user.look(800, 700), style.SELECTED)
    user.click_cell(table.table, "1", "class")
    table.table.sortByColumn(2, Qt.SortOrder.AscendingOrder)
    assert [record["width"] for record in table.table.model().records] == [3, 9, 12]
    assert [index.data() for index in table.table.selectionModel().selectedRows()] == ["1"]
    assert table.selected == {0}


def test_a_file_that_changed_since_it_was_read_offers_no_features(by_roads, tmp_path):
    user = by_roads
    document = user.window.document
    write(tmp_path / "roads.dbf", "changed")
    (zone,) = document.state.site.inputs.exclusions
    inputs = replace(document.state.site.inputs, exclusions=(zone.replace(setback_m=60),))
    document.apply("Setback", document.state.with_inputs(inputs, *QUIET))
    user.wait()
    assert "has changed since it was read" in open_table(user).count.text()
    assert "Roads, 60 m" in legend_texts(user.map)


def test_hovering_tells_the_attributes_as_plain_text(by_roads):
    text = tooltip_at(by_roads, 300, 700)
    assert all(part in text for part in ("Roads, 50 m", "&lt;b&gt;highway", "width", "12"))
    assert "Turbine 2" in tooltip_at(by_roads, 560, 0)


def test_drawing_snaps_to_corners_and_edges_unless_alt_is_held(by_roads):
    user = by_roads
    user.menu("View", "Snap")
    user.window.menus.actions["zone"].trigger()
    user.click_map(310, 410)
    user.click_map(815, 700)
    user.click_map(1315, 700, held=Qt.KeyboardModifier.AltModifier)
    corner, edge, free = user.map.tool.clicked
    assert (corner.tolist(), edge[0]) == ([300, 400], 800)
    assert free[0] == pytest.approx(1315, abs=user.map.pixel_m)
    user.press(Key.Key_Escape)


def test_a_turbine_snaps_to_the_edge_of_the_buildable_land(by_roads):
    user = by_roads
    user.menu("View", "Snap")
    user.drag(user.turbines[3], 835, 700)
    assert user.turbines[3].x == pytest.approx(850, abs=0.2)
    assert user.turbines[3].x >= 850
    assert not len(user.map.faults.points)


def test_labels_cover_neither_each_other_nor_a_turbine(at_sea):
    user = at_sea
    document = user.window.document
    places = np.random.default_rng(1).normal((560, 0), 150, (120, 2)).tolist()
    homes = tuple(Receptor(id=f"House {number}", x=x, y=y) for number, (x, y) in enumerate(places))
    document.apply("Houses", replace(document.state, receptors=homes))
    user.wait()
    user.map.receptors.show_tags(user.map.receptors.places, {"House 119": Tag("47.0 dB", Verdict.FAIL)})
    user.map.grab()
    boxes = {label.text: QRect(*label.box) for label in user.map.labels.labels}
    assert {"1", "2", "3", "4", "House 119 ×"} <= boxes.keys()
    assert not any(one.intersects(other) for one, other in combinations(boxes.values(), 2))
    hubs = [user.map.pixel_at(turbine.x, turbine.y).toPoint() for turbine in user.turbines]
    assert not any(box.contains(hub) for box in boxes.values() for hub in hubs)
    assert "Receptor: noise fail" in legend_texts(user.map)


def test_the_grid_is_in_the_users_system():
    """Zones 32 and 33 mirror each other about 12° E, which at 47° N is at 272 km in one and 728 km in the other."""
    lines = grid_lines(UserCoordinates("EPSG:32632", "EPSG:32633"), (290e3, 5.2e6, 295e3, 5.205e6), 1000)
    eastings = [line for line in lines if line.axis == 0]
    assert all(740e3 < line.value < 760e3 and line.value % 1000 == 0 for line in eastings)
    assert len(eastings) >= 5
    assert all(289e3 < x < 296e3 for line in eastings for x in line.points[:, 0])
