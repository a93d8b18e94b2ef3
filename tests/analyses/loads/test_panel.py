"""The Loads panel and the review screen."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPointF
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.gui.user import LEFT, Key, count, pick_files, pixels, press_ok
from tests.support import read_csv
from windlayout.analyses.base import Evaluator
from windlayout.analyses.loads import run, synthetic
from windlayout.analyses.loads.api import load_campaign
from windlayout.analyses.loads.results import SECTIONS
from windlayout.analyses.loads.settings import LOAD_SETTINGS, LoadFiles, LoadSettings
from windlayout.analyses.loads.synthetic import write_campaign, write_runs
from windlayout.charts import style
from windlayout.core.description import Table
from windlayout.core.jobs import CancelToken, ignore_progress
from windlayout.models.loads.capture import OperatingSpeeds
from windlayout.models.loads.cases import Plan, cases
from windlayout.models.turbine.iec import IecClass
from windlayout.project.fleet import TypeEntry


def test_the_sample_fills_every_page(user, monkeypatch, tmp_path):
    monkeypatch.setattr(synthetic, "_SAMPLE_FILES", 6)
    panel = user.window.panels["Loads"]
    user.menu("Analysis", "Loads")
    user.click(panel.sample)
    user.wait_for(lambda: panel.measured)
    assert (panel.synthetic.isVisible(), "Synthetic" in panel.synthetic.text()) == (True, True)
    for index in range(panel.page.count()):
        user.choose(panel.page, name := panel.page.itemText(index))
        content, area = panel.content, user.window.steps.areas["Loads"]
        assert not any(bar.isVisible() for bar in (area.verticalScrollBar(), area.horizontalScrollBar())), name
        assert index > 9 or content.chart or content.table.model().rowCount()
        assert content.chart is None or len(np.unique(pixels(content.chart).reshape(-1, 3), axis=0)) > 20

    user.choose(panel.page, "Scale factor c")
    plain = float(user.cell(panel.content.table, "Gumbel MLE", "c").data())
    tick = panel.forms.by_page["scale"].boxes["applies_factors"]
    user.click(tick, QPointF(6, tick.height() / 2).toPoint())
    user.wait()
    assert float(user.cell(panel.content.table, "Gumbel MLE", "c").data()) < plain
    user.choose(panel.page, "Load cases")
    user.will(pick_files(tmp_path / "cases.csv"))
    user.click(panel.export)
    user.wait()
    assert len(read_csv(tmp_path / "cases.csv")) == 8 * 180


def test_a_dropped_campaign_is_mapped_reviewed_and_reopened(user, tmp_path):
    names = list(write_campaign(tmp_path / "data", 10, 4, 1, ignore_progress, CancelToken()))
    panel, review = user.window.panels["Loads"], user.window.panels["Loads"].review

    def calibrate(dialog):
        dialog.table.item(0, 3).setText("two")
        press_ok(dialog)
        assert "Blade 1 flap: The gain must be a number" in dialog.complaint.text()
        dialog.table.item(0, 3).setText("2")
        press_ok(dialog)

    def press(key):
        user.wait_for(lambda: review.opened and review.isActiveWindow())
        QTest.keyClick(review.windowHandle(), key)

    user.will(calibrate)
    user.drop(tmp_path / "data")
    user.wait_for(lambda: panel.measured)
    assert panel.judge.text() == "Review 4 files…"  # no sensor's range is known, so one fault goes unseen
    user.click(panel.judge)
    user.wait_for(lambda: review.opened)
    assert "Spike in Blade 2 edge at 300 s" in review.about.text()
    assert count(pixels(review.wall), style.WAKED)
    for index in range(review.view.count()):
        review.view.setCurrentIndex(index)
        review.view.edited.emit(None)
        assert len(np.unique(pixels(review.detail.chart).reshape(-1, 3), axis=0)) > 20
    for key in (Key.Key_C, Key.Key_V, Key.Key_I, Key.Key_6):
        press(key)
    review.close()
    user.wait()
    states = [user.cell(panel.content.table, names[index], "Status").data() for index in (1, 3, 5, 9)]
    assert states == ["needs correction", "power production", "invalid", "other transient"]

    user.choose(panel.page, "Equivalent loads")
    entry, chart = panel.measured.campaign.entries[0], panel.content.chart
    place = chart.getViewBox().mapViewToScene(QPointF(entry.speed_ms, entry.summary.figures[0, 4]))
    QTest.mouseClick(chart.viewport(), LEFT, pos=chart.mapFromScene(place))
    user.wait_for(lambda: review.isVisible() and review.opened)
    assert review.opened.name == names[0]
    assert (
        review.opened.series.channels["Blade 1 flap"].tolist()
        == (2 * np.loadtxt(tmp_path / "data" / names[0])[:, 0]).tolist()
    )
    review.close()
    user.wait()

    user.will(pick_files(tmp_path / "farm.toml"))
    user.menu("File", "Save")
    user.window.files.open(tmp_path / "farm.toml")
    user.wait()
    user.choose(panel.page, "Campaign")
    assert [user.cell(panel.content.table, names[index], "Status").data() for index in (1, 3, 5, 9)] == states
    assert panel.measured.batch.files_read == 0


@pytest.mark.parametrize(
    ("page", "row", "column"), [("50-year loads", "Gumbel MLE", "50"), ("Lifetime", "Blade 1 flap", "Lifetime")]
)
def test_loads_follow_the_wind_at_their_turbine_and_nothing_else(at_gasiri, tmp_path, page, row, column):
    user, document, panel = at_gasiri, at_gasiri.window.document, at_gasiri.window.panels["Loads"]
    planned = cases(IecClass(), OperatingSpeeds(16, 18, 20), Plan(4, (0,), seeds=6))
    write_runs(tmp_path / "runs", [case for case in planned if case.c is None], 0, ignore_progress, CancelToken())
    write_campaign(tmp_path / "campaign", 6, 4, 1, ignore_progress, CancelToken())
    files = {name: LoadFiles(paths=(tmp_path / name,)) for name in ("campaign", "runs")}
    document.apply("Import", document.state.set(LOAD_SETTINGS, LoadSettings(turbine="1", **files)))
    user.menu("Analysis", "Loads")
    user.choose(panel.page, page)

    def shown():
        user.wait()
        user.wait_for(lambda: panel.content.table)
        return float(user.cell(panel.content.table, row, column).data().replace(",", ""))

    at_first = shown()
    entries = tuple(TypeEntry.read(entry.source.replace(hub_height_m=120)) for entry in document.state.fleet.entries)
    document.apply_fleet("Raise the hubs", replace(document.state.fleet, entries=entries))
    when_higher = shown()
    document.change_setting("settings", "shear_exponent", 0.3)
    assert at_first < when_higher < shown()  # each edit brings more wind to the hub

    results = panel.measured, panel.extremes
    document.change_turbines(["1"], locked=True)
    document.change_turbines(["2"], hub_height_m=70)
    document.change_setting(LOAD_SETTINGS, "rated_ms", 11)
    document.change_setting(LOAD_SETTINGS, "factor_11", 1.5)
    shown()
    assert (panel.measured, panel.extremes) == results  # they compare by identity


@pytest.fixture
def campaign_panel(user, tmp_path, monkeypatch):
    """The panel at a campaign of six files in `site/oct`, of which the second is flagged."""
    monkeypatch.setenv("WINDLAYOUT_DATA", str(tmp_path / "home"))
    write_campaign(tmp_path / "site" / "oct", 6, 4, 1, ignore_progress, CancelToken())
    user.will(press_ok)
    user.drop(tmp_path / "site" / "oct")
    panel = user.window.panels["Loads"]
    user.wait_for(lambda: panel.measured)
    user.wait()
    return panel


def judge_invalid(user, panel):
    """Give the first file that needs a review the verdict `invalid`, and return its name."""
    user.click(panel.judge)
    user.wait_for(lambda: panel.review.opened)
    name = panel.review.opened.name
    panel.review.buttons["I"].click()
    return name


def test_a_verdict_reaches_the_report_without_a_new_calculation(user, campaign_panel, monkeypatch):
    name = judge_invalid(user, campaign_panel)
    monkeypatch.delattr(run, "process_files")
    document = user.window.document
    section = SECTIONS[0].describe(Evaluator(document.state, cache=document.results))
    uncounted = next(block for block in section.blocks if isinstance(block, Table))
    assert {row["file"]: row["verdict"] for row in uncounted.rows}[name] == "invalid"
    campaign_panel.turn_to("lifetime")
    assert campaign_panel.content.notices.warnings == section.warnings


def test_the_review_closes_with_the_window_and_its_verdict_is_kept(user, campaign_panel, tmp_path):
    name = judge_invalid(user, campaign_panel)  # the next file is now being read; the fixture checks the threads
    user.window.document.undo_stack.setClean()
    user.window.close()
    QApplication.processEvents()
    assert not campaign_panel.review.isVisible()
    assert {row["file"]: row["verdict"] for row in load_campaign(tmp_path / "site" / "oct")["files"]}[name] == "invalid"


def test_a_verdict_on_a_rewritten_file_is_warned_of_in_the_panel_and_the_report(user, campaign_panel, tmp_path):
    path = tmp_path / "site" / "oct" / judge_invalid(user, campaign_panel)
    campaign_panel.review.close()
    user.wait()
    path.write_bytes(path.read_bytes().replace(b"1", b"2", 1))
    document = user.window.document
    in_report = SECTIONS[0].describe(Evaluator(document.state, cache=document.results)).warnings
    user.click(campaign_panel.again)
    user.wait()
    for warnings in (in_report, campaign_panel.content.notices.warnings):
        assert f"have changed since: {path.name}" in " ".join(warnings)


def test_a_kept_catalogue_has_the_verdicts_of_other_default_catalogues(user, campaign_panel, tmp_path):
    name = campaign_panel.measured.campaign.entries[0].name
    load_campaign(tmp_path / "site", judge={f"oct/{name}": "special"})
    user.choose(campaign_panel.page, "Sources")
    user.will(pick_files(tmp_path / "kept.sqlite"))
    user.click(campaign_panel.sources.buttons["campaign", "Keep it as…"])
    user.wait()
    kept = load_campaign(tmp_path / "site" / "oct", catalogue=tmp_path / "kept.sqlite")
    assert kept["files"][0]["verdict"] == "special"
