import base64
import hashlib
import html
import re
from dataclasses import replace
from xml.etree import ElementTree

import pypdfium2
import pytest
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QApplication

from tests.gui.user import pick_files, press_ok
from tests.support import AWKWARD_NAMES, GASIRI, farm_in, read_csv, rectangle
from windlayout import Project
from windlayout.analyses.base import Evaluator
from windlayout.charts.polar import PolarChart
from windlayout.formats.registry import read
from windlayout.report import assembly


def pages_of(path):
    """Without blanks, which the reader only guesses."""
    return ["".join(page.get_textpage().get_text_bounded().split()) for page in pypdfium2.PdfDocument(path)]


def right_click(user, widget):
    at = widget.mapTo(user.window, widget.rect().center())
    event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, user.window.mapToGlobal(at))
    QApplication.sendEvent(user.window.windowHandle(), event)
    user.wait_for(user.window.copy_menu.isVisible)
    return user.window.copy_menu


def test_drawings_pictures_tables_and_the_report_come_from_the_menus(at_gasiri, gasiri, tmp_path):
    user = at_gasiri

    def as_kml(dialog):
        dialog.format.display(".kml")
        dialog.layers["contours"].click()
        press_ok(dialog)

    user.will(as_kml, pick_files(tmp_path / "farm"))
    user.menu("File", "Export", "Drawing")
    assert [each.id for each in read(tmp_path / "farm.kml").data] == [each.id for each in user.turbines]
    assert "<name>contours" not in (tmp_path / "farm.kml").read_text()

    user.will(pick_files(tmp_path / "map.svg"))
    user.menu("File", "Export", "Map")
    texts = {each.text.strip() for each in ElementTree.parse(tmp_path / "map.svg").iterfind(".//{*}text")}
    assert {"N", *(each.id for each in user.turbines)} <= {word for text in texts for word in text.split()}

    user.will(pick_files(tmp_path / "rows"))
    user.menu("Save the table", start=right_click(user, user.window.tables.turbines))
    assert round(sum(float(row["net_mwh"]) for row in read_csv(tmp_path / "rows.csv"))) == user.net_mwh
    user.open_tab("Wind")
    user.wait()
    chart = next(each for each in user.window.findChildren(PolarChart) if not each.visibleRegion().isEmpty())
    user.menu("Copy the chart", start=right_click(user, chart))
    assert QApplication.clipboard().image().size() == 3 * chart.size()

    user.will(press_ok, pick_files(tmp_path / "report"))
    user.menu("File", "Report")
    pages, result = pages_of(tmp_path / "report.pdf"), gasiri.aep()
    assert round(result.net_mwh) == user.net_mwh
    assert f"{result.assessment.exceedance[0].p90_mwh:,.0f}" in pages[2]
    assert f"{result.net_mwh:,.1f}" in "".join(pages)
    assert all(f"{each.net_mwh:,.1f}" in "".join(pages) for each in result.turbines)
    assert hashlib.sha256((GASIRI / "HS50.csv").read_bytes()).hexdigest()[:12] in "".join(pages[-2:])


def test_a_dropped_geojson_gives_a_layout_and_a_bundle_opens(at_gasiri, gasiri, tmp_path):
    user, before = at_gasiri, at_gasiri.turbines
    for name in ("farm.geojson", "farm.zip"):
        gasiri.export(tmp_path / name)
    user.drop(tmp_path / "farm.zip")
    assert (user.net_mwh, user.window.document.path) == (round(gasiri.aep().net_mwh), None)
    user.menu("Edit", "Select all")
    user.menu("Edit", "Delete")
    user.will(press_ok)
    user.drop(tmp_path / "farm.geojson")
    assert [each.x for each in user.turbines] == pytest.approx([each.x for each in before], abs=0.01)


def test_long_tables_repeat_their_titles_and_names_stay_text(qapp, tmp_path):
    project = farm_in(tmp_path, [[rectangle(-1, -1, 4000, 4000)]], [(i % 10 * 400, i // 10 * 400) for i in range(90)])
    named = [replace(each, id=name) for each, name in zip(project.turbines, AWKWARD_NAMES, strict=False)]
    state = project._state
    state = replace(state, name="<i>Farm</i>", fleet=replace(state.fleet, turbines=(*named, *project.turbines[3:])))
    content = assembly.content_of(Evaluator(state), ["spacing", "park-curve"])
    for name in ("report.pdf", "report.html"):
        assembly.write_report(content, tmp_path / name)

    pages = pages_of(tmp_path / "report.pdf")
    assert [f"Page{number}of{len(pages)}" in page for number, page in enumerate(pages[1:], 2)] == [True] * len(
        pages[1:]
    )
    listing = [page for page in pages if re.search(r"T\d+T\d+400", page)]
    assert len(listing) > 1
    assert all("Bearing" in page for page in listing)
    assert all(name in "".join(pages) for name in (*AWKWARD_NAMES[:2], state.name))

    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(f"<td>{html.escape(name)}</td>" in page for name in AWKWARD_NAMES)
    assert "<i>" not in page
    (source,) = re.findall(r'src="([^"]*)"', page)
    assert b"Farm power" in base64.b64decode(source.removeprefix("data:image/svg+xml;base64,"))


def test_a_saved_search_is_reported_with_its_seed(qapp, gasiri, tmp_path):
    gasiri.optimize(method="sa", seed=41, steps=200).save(tmp_path / "best.toml")
    state = Project.open(tmp_path / "best.toml")._state
    (section, *_) = assembly.content_of(Evaluator(state), ["search"]).chapters
    assert "with seed 41" in section.blocks[0].text
    assert f"{gasiri.aep().net_mwh:,.1f} to {state.aep().net_mwh:,.1f} MWh" in section.blocks[0].text
    assert "search" not in assembly.sections_in(replace(state, fleet=gasiri._state.fleet))


def test_the_report_has_the_figures_of_the_siting_checks(qapp, gasiri, tmp_path):
    assembly.write_report(assembly.content_of(Evaluator(gasiri._state), ["siting"]), tmp_path / "siting.pdf")
    text, facts = "".join(pages_of(tmp_path / "siting.pdf")), gasiri.siting()
    assert "nocertification" in text
    assert f"{facts['turbines'][9]['checks']['turbulence']['value']:.1f}!" in text
    for each in facts["receptors"]:
        for key in ("noise_dba", "flicker_hours_per_year"):
            assert re.search(rf"{each['id'].replace(' ', '')}[\d.,]*{each[key]:.1f}", text)
