"""The way through the window: its steps, large panels and the manual."""

import gc
import re
import threading
import weakref

from PySide6.QtCore import QUrl
from PySide6.QtTest import QTest

from tests.gui.user import SHIFT, Key, press_ok, type_into
from windlayout.core.steps import Status, Step
from windlayout.gui.window.manual import pages
from windlayout.project.samples import MANUAL


def test_an_empty_project_says_what_each_step_lacks_and_a_link_supplies_it(user):
    steps = user.window.steps
    assert steps.rail.statuses == dict.fromkeys(Step, Status.LACKING) | dict.fromkeys(
        (Step.COSTS, Step.OPERATION), Status.UNUSED
    )
    user.click(steps.rail.buttons[Step.LAYOUT])
    assert re.sub("<.*?>", "", steps.needs.text()) == "This step needs a turbine type and turbines."

    titles = []
    user.will(lambda dialog: (titles.append(dialog.windowTitle()), dialog.reject()))
    steps.needs.linkActivated.emit(re.search('href="(.*?)"', steps.needs.text())[1])
    user.wait()
    assert "turbine type" in titles[0].lower()

    user.will(lambda dialog: (dialog.wait_for_reading(), press_ok(dialog)))
    user.menu("Layout", "Type from the library", "NREL-5MW")
    assert re.sub("<.*?>", "", steps.needs.text()) == "This step needs turbines."


def test_the_sample_lacks_nothing_and_every_link_has_its_action(at_gasiri):
    window = at_gasiri.window
    assert window.steps.rail.statuses == dict.fromkeys(Step, Status.DONE) | dict.fromkeys(
        (Step.COSTS, Step.OPERATION), Status.UNUSED
    )
    assert {need.action for step in Step for need in window.steps.needs_of(step)} <= {"", *window.menus.actions}


def test_a_step_comes_back_with_the_panel_that_was_last_in_front(user):
    user.open_tab("Yield")
    user.open_tab("Flow")
    user.click(user.window.steps.rail.buttons[Step.ENERGY])
    assert [title for title, panel in user.window.panels.items() if panel.isVisible()] == ["Yield"]


def test_a_panel_opens_large_and_a_map_tool_brings_the_map_back(at_gasiri):
    user, window = at_gasiri, at_gasiri.window
    user.open_tab("Siting")
    user.wait()
    before = window.map.size(), window.panels["Siting"].width()
    user.click(window.steps.enlarge)
    user.wait()
    assert window.panels["Siting"].width() > 1200
    assert not window.map.isVisible()
    user.menu("Analysis", "Measure")
    assert (window.map.size(), window.panels["Siting"].width()) == before


def test_the_tables_open_large_and_back(at_gasiri):
    user, window = at_gasiri, at_gasiri.window
    before = window.tables.size()
    user.press(Key.Key_F8)
    user.wait()
    assert (window.tables.width(), window.tables.height() > 600) == (window.width(), True)
    user.press(Key.Key_F8)
    user.wait()
    assert window.tables.size() == before


def test_help_opens_the_page_of_the_panel_in_front_and_follows_its_links(user):
    user.open_tab("Wakes")
    user.press(Key.Key_F1, SHIFT)
    page = user.window.manual.page
    assert page.toPlainText().startswith("The Wakes panel")
    page.anchorClicked.emit(QUrl("../window.md#the-window-itself"))
    user.wait()
    assert user.window.manual.contents.currentItem().text() == "The window"
    assert page.verticalScrollBar().value() > 0.8 * page.verticalScrollBar().maximum() > 0


def test_the_manual_has_every_page_and_one_for_every_panel(user):
    assert set(pages()) == set(MANUAL.rglob("*.md"))
    assert all((MANUAL / user.window.workbench.manual_pages[title]).is_file() for title in user.window.panels)


def test_the_manual_finds_words_on_other_pages(user):
    user.press(Key.Key_F1)
    manual = user.window.manual
    type_into(manual.search, "rainflow")
    QTest.keyClick(manual.search, Key.Key_Return)
    assert manual.page.textCursor().selectedText().lower() == "rainflow"


def test_garbage_is_collected_in_the_thread_of_the_window_alone(user):
    class Cycle:
        def __init__(self):
            self.itself = self

    collectors = []

    def litter():
        weakref.finalize(Cycle(), lambda: collectors.append(threading.current_thread()))
        return [Cycle() for _ in range(20 * gc.get_threshold()[0])]

    worker = threading.Thread(target=litter)
    worker.start()
    worker.join()
    user.wait_for(lambda: collectors)
    assert collectors == [threading.main_thread()]
