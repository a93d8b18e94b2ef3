"""DNV's site in Poland, from an empty project to the report, as a new user would take it."""

import random
import re

import pypdfium2
import pytest

from tests.gui.test_batch_import import answer_poland, poland_files
from tests.gui.user import CTRL, Key, choose_in, pick_files, press_ok, type_into
from windlayout import Project
from windlayout.core.steps import Status, Step
from windlayout.gui.widgets.forms import SettingsForm
from windlayout.project.losses import Losses

MAX_STEPS = 12


def test_poland_goes_from_an_empty_project_to_the_report_in_twelve_steps(user, data, tmp_path):
    """A step is a dialog, or a task in the window. Any dialog but these fails the test."""
    window = user.window
    steps = []

    def dialog(name, answer):
        user.will(lambda opened: (steps.append(name), answer(opened)))

    def fill_the_cover(opened):
        type_into(opened.texts["client"], "A client")
        press_ok(opened)

    user.menu("File", "New project")
    steps.append("Drop the files")
    dialog("Review them", answer_poland)
    user.drop(*poland_files(data))
    assert [step for step, status in window.steps.rail.statuses.items() if status is Status.LACKING] == [Step.CHECKS]
    assert window.document.state.buildable_area().area / 1e4 == pytest.approx(320.0, rel=0.002)  # the data's README

    steps.append("Enter the sound power")
    user.click(window.steps.rail.buttons[Step.CHECKS])
    window.steps.needs.linkActivated.emit("sound power")
    user.wait()
    user.enter(window.panels["Siting"].forms.declared.boxes["sound_power_dba"], "106")  # invented: the type has none
    assert window.steps.rail.statuses[Step.CHECKS] is Status.DONE

    steps.append("Enter the losses")
    user.open_tab("Yield")
    losses = next(form for form in window.panels["Yield"].findChildren(SettingsForm) if form.record is Losses)
    user.enter(losses.boxes["availability"], "2.5")

    user.wait()
    failing_on_the_map = {name for name, tag in window.map.receptors.tags.items() if tag.verdict == "fail"}

    dialog("Save", pick_files(tmp_path / "Wagrowiec.toml"))
    user.press(Key.Key_S, CTRL)
    user.wait()

    dialog("Fill in the cover", fill_the_cover)
    dialog("Name the report", pick_files(tmp_path / "report.pdf"))
    user.click(window.steps.rail.report)
    user.wait()
    user.wait_for((tmp_path / "report.pdf").exists)
    assert len(steps) <= MAX_STEPS

    pages = [page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(tmp_path / "report.pdf")]
    assert re.search("Wagrowiec.*A client", pages[0], re.DOTALL)
    result = Project.open(tmp_path / "Wagrowiec.toml").aep()
    assert round(result.net_mwh) == user.net_mwh
    receptors = Project.open(tmp_path / "Wagrowiec.toml").siting()["receptors"]
    assert failing_on_the_map == {row["id"] for row in receptors if row["status"] == "fail"} != set()
    # The data's README gives 23,245 MWh at the point, where the wind is 8.06 m/s; the map has 7.35 to 8.46.
    assert [turbine.gross_mwh for turbine in result.turbines] == pytest.approx([23_245] * 8, rel=0.04)
    text = " ".join(" ".join(pages).split())
    for stated in (f"{result.assessment.exceedance[0].p50_mwh:,.0f}", "700", "695.7", "693.9"):
        assert stated in text
    assert (tmp_path / "report.pdf").stat().st_size < 5e6


@pytest.mark.parametrize("seed", range(3))
def test_the_order_of_single_imports_does_not_change_the_energy(user, data, seed):
    user.will(answer_poland)
    user.drop(*poland_files(data))
    at_once_mwh = user.net_mwh
    user.undo()

    def answer(dialog):
        dialog.wait_for_reading()
        press_ok(dialog)
        if dialog.isVisible():  # it insists on knowing the hub height
            choose_in(dialog, dialog.fields.hub_column, "'column 7' (140)")
            press_ok(dialog)

    *others, turbine_type = (path for path in poland_files(data) if "CONSTR" not in str(path) or "neigh" in path.name)
    for path in [turbine_type, *random.Random(seed).sample(others, len(others))]:
        user.will(answer)
        user.drop(path)
    assert user.net_mwh == at_once_mwh
