"""Importing several files in one dialog, on DNV's site in Poland and on synthetic files."""

from pathlib import Path

import pytest

from tests.gui.user import choose_in, enter_in, press_ok
from tests.support import write
from windlayout.gui.file_work import FileWork
from windlayout.project.samples import library

CASES = Path(__file__).resolve().parents[1] / "cases"
SETBACKS_M = {"housholds": 700, "existing_roads": 50, "old_railway": 25}


def poland_files(data):
    site = data / "site-poland"
    names = ("buildable_area", *SETBACKS_M, "other_exclusions", "neighbor_farm")
    return [
        site / "GIS/LAYOUT/layout_noise_opt.txt",
        *(site / f"GIS/PROJECT_CONSTRAINTS/{name}.shp" for name in names),
        *sorted((site / "WRGs").iterdir()),
        *(site / "WTGs").glob("*6.2*"),
    ]


def answer_poland(dialog):
    dialog.wait_for_reading()
    for name, setback_m in SETBACKS_M.items():
        enter_in(dialog, dialog.row(name).setback, setback_m)
    choose_in(dialog, dialog.row("layout_noise").page.fields.hub_column, "'column 7' (140)")
    press_ok(dialog)


def asked(dialog):
    dialog.wait_for_reading()
    return sorted(row.path.name for row in dialog.rows if row.question)


@pytest.mark.parametrize("order", [1, -1])
def test_poland_comes_in_with_one_dialog_and_goes_with_one_undo(user, data, order):
    seen = []

    def answer(dialog):
        press_ok(dialog)
        seen.extend([dialog.isVisible(), asked(dialog)])
        answer_poland(dialog)

    user.will(answer)
    user.drop(*poland_files(data)[::order])
    assert seen == [True, ["existing_roads.shp", "layout_noise_opt.txt", "old_railway.shp"]]
    state = user.window.document.state
    assert (state.crs, len(state.receptors), len(state.fleet.neighbours)) == ("EPSG:2180", 81, 4)
    assert state.hub_heights_m.tolist() == [140] * 8
    setbacks_m = {Path(zone.name).stem: zone.setback_m for zone in state.site.zones}
    assert setbacks_m == SETBACKS_M | {"other_exclusions": 0}
    user.undo()
    state = user.window.document.state
    assert (state.site.inputs.layers, state.fleet.entries, state.receptors) == ((), (), ())


def test_a_folder_is_listed_and_what_it_holds_twice_is_asked(user, data):
    seen = []

    def answer(dialog):
        seen.append(asked(dialog))
        seen.append(dialog.row("buildable_area_net").question)
        choose_in(dialog, dialog.row("buildable_area_net").use, "Leave out")
        seen.append(dialog.row("buildable_area.").question)
        seen.append(dialog.row("neighbor").question)
        dialog.reject()

    user.will(answer)
    user.drop(data / "site-poland")
    assert {"buildable_area.shp", "YieldAndNoiseOpt.shp", "layout_noise_opt.txt"} <= set(seen[0])
    assert seen[1].startswith("buildable_area.shp is the boundary too.")
    assert seen[2:] == ["", "Choose a type in every row."]


def test_a_single_layout_is_not_taken_until_its_hub_height_is_settled(user, tmp_path):
    def answer(dialog):
        press_ok(dialog)
        assert "'h' (120)" in dialog.complaint.text()
        choose_in(dialog, dialog.fields.hub_column, "'h' (120)")
        assert dialog.figure.text() == "2 turbines, hubs at 120 m"
        choose_in(dialog, dialog.fields.hub_column, "No column: each type's own")
        press_ok(dialog)

    user.will(press_ok)
    user.drop(library()["NREL-5MW"])
    user.will(answer)
    user.drop(write(tmp_path / "farm.csv", "x,y,h", "1000,1000,120", "2000,1000,120"))
    assert [turbine.hub_height_m for turbine in user.turbines] == [None, None]


def test_a_missing_type_is_added_to_the_list_and_a_broken_file_is_shown(user, tmp_path, monkeypatch):
    def answer(dialog):
        assert asked(dialog) == ["layout.csv"]
        assert dialog.files.topLevelItem(0).text(0) == "broken.wtg"
        monkeypatch.setattr(FileWork, "choose_to_read", lambda *_, **__: [library()["NREL-5MW"]])
        dialog.add.click()
        assert asked(dialog) == []
        press_ok(dialog)

    user.will(answer)
    user.drop(CASES / "units/plain_mast.csv", write(tmp_path / "broken.wtg", "<"), CASES / "files/layout.csv")
    assert (len(user.window.document.state.site.masts), len(user.turbines)) == (1, 2)
