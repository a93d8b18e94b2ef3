"""The manual's pictures. `pytest -n0 tests/screenshots.py` takes them again, from the samples."""

import datetime

import numpy as np
import pytest
from PySide6.QtCore import QCoreApplication

from tests.gui.user import Key
from tests.support import write
from windlayout import Project
from windlayout.analyses.optimization.settings import OPTIMIZER
from windlayout.project.samples import MANUAL


@pytest.fixture
def take(user):
    user.window.resize(1366, 768)
    user.window.workspace.choose_theme("light")

    def save(name, widget=user.window):
        for _ in range(3):
            user.wait()
            user.qtbot.wait(200)
        assert widget.grab().save(str(MANUAL / "images" / f"{name}.png"))

    return save


def test_the_panels(take, at_gasiri):
    user, window = at_gasiri, at_gasiri.window
    window.document.select(["9"])
    take("window")
    for title in ("Energy", "Turbine", "Wakes", "Yield", "Layouts", "Rules", "Wind"):
        user.open_tab(title)
        take(title.lower(), window.steps)
    user.open_tab("Turbine")
    user.press(Key.Key_G)
    take("where")


def test_sectors(take, at_gasiri):
    at_gasiri.window.document.show_sectors(12)
    for title in ("Sectors", "By sector"):
        at_gasiri.open_tab(title)
    take("sectors")


def test_the_checks(take, at_gasiri):
    user, panel = at_gasiri, at_gasiri.window.panels["Siting"]
    user.open_tab("Siting")
    user.map.zoom_in(-1)
    for name, page, layer in (
        ("siting", "Noise", "Noise, dB(A)"),
        ("flicker", "Shadow flicker", "Flicker, hours a year"),
    ):
        user.choose(panel.page, page)
        user.choose(panel.map, layer)
        take(name)


def test_a_search(take, at_gasiri):
    user, panel = at_gasiri, at_gasiri.window.panels["Optimise"]
    for name in ("meet_noise", "meet_flicker", "meet_turbulence"):
        user.window.document.change_setting(OPTIMIZER, name, True)
    user.open_tab("Optimise")
    user.click(panel.run)
    user.wait_for(lambda: not panel.runner.busy)
    take("limits")


def test_costs(take, at_gasiri):
    user, document = at_gasiri, at_gasiri.window.document
    priced = Project(document.state).with_settings(price_per_mwh=90).with_roads(entrance=(289_440, 3_696_645))
    document.apply("Price the farm", priced.with_cables(time=2)._state)
    user.open_tab("Costs")
    user.map.wakes.hide()
    take("costs")


def test_the_flow_model(take, at_gasiri):
    at_gasiri.menu("Wind", "Calculate the wind")
    take("flow")


def test_degradation(take, user):
    panel = user.window.panels["Degradation"]
    user.window.files.open("gasiri-operating")
    user.wait_for(lambda: panel.result)
    user.window.document.select(["7"])
    user.choose(panel.page, "Filtering")
    take("degradation")


def test_loads(take, user):
    panel = user.window.panels["Loads"]
    user.window.files.open("gasiri-loads")
    user.wait_for(lambda: panel.measured)
    panel.review.open_file("P20051031#012.txt", "Power")
    panel.review.resize(1346, 730)
    take("loads", panel.review)


def test_the_import_dialog(user, tmp_path):
    chance = np.random.default_rng(3)
    rows = ["Timestamp,Spd_262ft (km/h),Spd_262ft_SD (km/h),Spd_164ft (km/h),Dir_256ft,Temp_C"]
    for hour, speed in enumerate(30 * chance.weibull(2.1, 8760)):
        time = datetime.datetime(2031, 1, 1) + datetime.timedelta(hours=hour)
        cells = (
            speed,
            speed * chance.uniform(0.08, 0.14),
            0.92 * speed,
            chance.normal(240, 50) % 360,
            chance.normal(9, 3),
        )
        rows.append(",".join([f"{time:%Y-%m-%d %H:%M}", *(f"{cell:.1f}" for cell in cells)]))
    saved = []

    def answer(dialog):
        dialog.wait_for_reading()
        QCoreApplication.processEvents()
        saved.append(dialog.grab().save(str(MANUAL / "images/import.png")))
        dialog.reject()

    user.will(answer)
    user.drop(write(tmp_path / "synthetic_mast.csv", *rows))
    assert saved == [True]
