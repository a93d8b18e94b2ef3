"""The Degradation panel."""

import numpy as np
import pytest

from tests import operating
from tests.gui.test_exporting import pages_of
from tests.gui.user import RIGHT, count, pick_files, pixels, press_ok
from tests.support import write
from windlayout.analyses.degradation import run
from windlayout.analyses.degradation.run import SAMPLE_DECAY, SAMPLE_RATES
from windlayout.analyses.degradation.settings import SCADA
from windlayout.charts import style
from windlayout.models.scada.records import Role
from windlayout.models.scada.synthetic import SyntheticFarm, synthetic_scada
from windlayout.project.file import loading


def test_the_sample_shows_what_is_planted_in_it_on_every_page(user):
    window, panel = user.window, user.window.panels["Degradation"]
    user.menu("Analysis", "Degradation")
    user.click(panel.sample)
    user.wait_for(lambda: panel.result)
    user.wait()
    assert "Synthetic" in panel.subtitle.text()
    rates = [float(user.cell(panel.content.table, str(number), "Points").data()) for number in range(1, 14)]
    assert np.delete(rates, 11) == pytest.approx(np.delete(SAMPLE_RATES, 11), abs=0.05)
    assert user.cell(panel.content.table, "12", "Warning").data() == "Anemometer"
    assert [badge.rate for badge in window.map.rates.badges] == pytest.approx(rates, abs=5e-4)

    user.click(panel.adopt)
    study = panel.result.study
    assert window.document.state.losses.degradation == pytest.approx(
        100 * study.rate[0] / study.rate.mean_pct, abs=0.005
    )
    user.click_map(user.turbines[6].x, user.turbines[6].y)
    assert panel.turbine.currentText() == "7"
    for index in range(panel.page.count()):
        user.choose(panel.page, panel.page.itemText(index))
        content, area = panel.content, window.steps.areas["Degradation"]
        assert not area.verticalScrollBar().isVisible()
        assert not area.horizontalScrollBar().isVisible()
        assert content.isHidden() or content.table.model().rowCount()
        assert content.chart is None or len(np.unique(pixels(content.chart).reshape(-1, 3), axis=0)) > 20

    user.choose(panel.page, "Wakes by spacing")
    user.click(panel.fits["jensen"])
    user.wait()
    settings = window.document.state.settings
    assert (settings.wake, settings.decay) == ("jensen", pytest.approx(SAMPLE_DECAY, rel=0.1))
    assert float(user.cell(panel.content.table, "Jensen", "R²").data()) > 0.9
    assert panel.result.study is study
    user.open_tab("Energy")
    assert not window.map.rates.badges


def test_dropped_files_are_mapped_analysed_and_saved_without_a_map(user, tmp_path):
    scada = synthetic_scada(SyntheticFarm(operating.machines({"A": (0, 0)}), {"A": 0.3}, years=4, step_s=1800), 1)
    frame = operating.frame_of(scada.turbines["A"]).rename({"Ambient temperature": "c4"})
    path, panel = operating.write_csv(frame, tmp_path / "export.csv"), user.window.panels["Degradation"]

    def correct(dialog):
        assert dialog.rows[Role.POWER].title.currentText() == "Active power (kW)"
        box = dialog.rows[Role.TEMPERATURE].title
        box.display("c4")
        box.edited.emit("c4")
        dialog.files.topLevelItem(0).setText(1, "<b>x</b>")
        press_ok(dialog)

    user.will(correct)
    user.drop(path)
    user.wait_for(lambda: panel.result)
    user.choose(panel.page, "Settings")
    user.enter(panel.forms.settings.boxes["mean_speed_ms"], "7")
    user.choose(panel.page, "Rates")
    assert float(user.cell(panel.content.table, "<b>x</b>", "Points").data()) == pytest.approx(0.3, abs=0.05)
    warnings = " ".join(panel.content.notices.warnings)
    assert "Without a maker's curve" in warnings
    assert "Without a temperature" not in warnings

    user.choose(panel.page, "Settings")
    user.enter(panel.forms.settings.boxes["left_out"], "2015-2016")
    assert panel.figure.text() == "No rate"
    user.undo()
    before = panel.figure.text(), user.window.document.state.get(SCADA)
    user.will(pick_files(tmp_path / "farm.toml"))
    user.menu("File", "Save")
    path.rename(tmp_path / "gone")
    user.window.files.open(tmp_path / "farm.toml")
    user.wait()
    assert "does not exist" in panel.progress.text.text()
    (tmp_path / "gone").rename(path)
    user.click(panel.progress.button)
    user.wait()
    assert (panel.figure.text(), user.window.document.state.get(SCADA)) == before


def test_a_drawn_obstacle_narrows_the_sector_on_the_map(at_sea, tmp_path):
    user, panel = at_sea, at_sea.window.panels["Degradation"]
    rows = [f"2020-01-01 0{hour}:00,WTG 04,9,900,{40 * hour}" for hour in range(9)]
    user.will(pick_files(write(tmp_path / "s.csv", "time,turbine,speed,power,direction", *rows)), press_ok)
    user.menu("Analysis", "Import SCADA")
    user.wait_for(lambda: panel.result)
    assert user.map.sector.fan.point.tolist() == [560, 1400]
    free_deg = panel.result.study.turbines["WTG 04"].sector.free_deg
    user.menu("Site", "Draw an obstacle")
    for point, button in (((900, 1300), {}), ((900, 1500), {}), ((900, 1500), {"button": RIGHT})):
        user.click_map(*point, **button)
    user.wait()
    sector = panel.result.study.turbines["WTG 04"].sector
    assert (sector.free_deg < free_deg - 30, sector.holds(np.array([90.0, 270])).tolist()) == (True, [False, True])
    assert count(user.look(900, 1400), style.OBSTACLE)
    loading.save_state(user.window.document.state, tmp_path / "with.toml")
    assert 'role = "obstacle"' in (tmp_path / "with.toml").read_text(encoding="utf-8")


def test_the_report_takes_the_panels_study_until_a_file_changes(user, tmp_path, monkeypatch):
    studies = []

    def counted(*arguments):
        studies.append(None)
        return study_degradation(*arguments)

    def reported(name):
        user.will(press_ok, pick_files(tmp_path / name))
        user.menu("File", "Report")
        return "".join(pages_of(tmp_path / f"{name}.pdf"))  # without blanks

    study_degradation = run.study_degradation
    monkeypatch.setattr(run, "study_degradation", counted)
    scada = synthetic_scada(SyntheticFarm(operating.machines({"A": (0, 0)}), {"A": 0.3}, years=4, step_s=3600), 1)
    frame = operating.frame_of(scada.turbines["A"])
    panel = user.window.panels["Degradation"]
    user.will(press_ok)
    user.drop(operating.write_csv(frame, tmp_path / "A.csv"))
    user.wait_for(lambda: panel.result)
    text = reported("first")
    assert len(studies) == 1
    assert f"loses{user.cell(panel.content.table, 'A', 'Points').data()}" in text
    assert "Withoutamaker'scurve" in text

    operating.write_csv(frame.head(len(frame) // 2), tmp_path / "A.csv")
    assert "needs3usableyears" in reported("second")
    assert len(studies) == 2
