"""The report as a client gets it. The farm of `farm` is synthetic, and its distances are round numbers."""

import html
import re
import shutil
from dataclasses import replace

import docx
import pypdfium2
import pytest
import shapely
from PySide6.QtGui import QImage

from tests.gui.user import pick_files, press_ok
from tests.support import GASIRI, write
from windlayout import InputError, Project
from windlayout.analyses.base import Evaluator
from windlayout.analyses.energy import plots
from windlayout.analyses.energy.methods import WAKE_SOURCES
from windlayout.core.description import CheckCount, Text
from windlayout.models.constraints.buildable import Zone
from windlayout.models.wake.registry import WAKE_MODELS
from windlayout.project.cover import COVER, Cover
from windlayout.report import assembly, fonts
from windlayout.report.content import Headlines, PrintedTable
from windlayout.report.first_page import first_page


@pytest.fixture
def farm(tmp_path):
    layout = write(tmp_path / "farm.csv", "id,x,y", "Turbine 4,0,0", "Turbine 10,600,0", "Turbine 12,0,800")
    project = Project.from_files(layout=layout, turbine=GASIRI / "HS50.csv", wind=GASIRI / "mast_70m.tab")
    return project.with_exclusion(write(tmp_path / "houses.csv", "x,y", "-300,-400"), setback=700)


@pytest.fixture
def logo(tmp_path):
    image = QImage(40, 20, QImage.Format.Format_RGB32)
    image.fill(0x123456)
    image.save(str(tmp_path / "logo.png"))
    return tmp_path / "logo.png"


def content_for(project, *sections):
    return assembly.content_of(Evaluator(project._state), sections)


def rows_of(content, caption):
    blocks = (block for chapter in content.chapters for block in chapter.blocks)
    table = next(block for block in blocks if isinstance(block, PrintedTable) and caption in block.caption)
    return [dict(zip(table.titles, row, strict=True)) for row in table.rows]


def text_of(path):
    if path.suffix == ".pdf":
        return " ".join(page.get_textpage().get_text_bounded() for page in pypdfium2.PdfDocument(path))
    if path.suffix == ".docx":
        document = docx.Document(path)
        cells = [cell for table in document.tables for row in table.rows for cell in row.cells]
        return " ".join(part.text for part in (*document.paragraphs, *cells))
    return html.unescape(re.sub("<[^>]*>", " ", path.read_text(encoding="utf-8")))


@pytest.mark.parametrize("suffix", assembly.FORMATS)
def test_each_format_has_the_cover_the_contents_and_numbered_figures_and_tables(
    qapp, cli, farm, logo, tmp_path, suffix
):
    farm.save(tmp_path / "farm.toml")
    out = tmp_path / f"report{suffix}"
    cover = {"title": "#Łąka <b> $x$", "client": "Acme & Co", "author": "A. Nowak", "revision": "B7"}
    options = [word for name, value in cover.items() for word in (f"--{name}", value)]
    cli("report", tmp_path / "farm.toml", "--sections", "summary,yield", *options, "--logo", logo, "--out", out)
    text = text_of(out)
    assert [value for value in (*cover.values(), "Contents") if value not in text] == []
    assert re.findall(r"Figure (\d+)\.", text) == ["1", "2"]
    assert re.findall(r"Table (\d+)\.", text)[:4] == ["1", "2", "3", "4"]
    assert text.count("3 Losses, and P50 to P99") == 2
    assert f"{farm.aep().assessment.exceedance[0].p90_mwh:,.0f} MWh" in text


def test_a_setback_is_stated_with_the_turbine_that_breaks_it(farm):
    content = content_for(farm, "site")
    setback, spacing = rows_of(content, "Each rule")
    assert list(setback.values()) == [
        "Setback from houses.csv",
        "at least 700 m away",
        "500.0 m at Turbine 4",
        "fail",
    ]
    assert (spacing["Worst"], spacing["Verdict"]) == ("12.00 diameters between Turbine 4 and Turbine 10", "pass")
    assert content.chapters[0].blocks[0].text == "Failed: setback from houses.csv at 1 of 3 turbines."


def test_a_turbine_inside_a_zone_without_a_setback_fails(farm):
    state = farm._state
    lake = Zone(shapely.box(570, -50, 700, 50), 0, "the lake")
    project = Project(replace(state, site=replace(state.site, zones=(lake,))))
    row, _ = rows_of(content_for(project, "site"), "Each rule")
    assert (row["Verdict"], row["Worst"]) == ("fail", "30.0 m inside at Turbine 10")


def test_the_first_page_counts_the_verdicts_of_the_siting_command(gasiri):
    counted = {row["Check"]: row for row in rows_of(content_for(gasiri, "siting"), "pass and fail")}
    facts = gasiri.siting()
    verdicts = {
        "Noise": [row["noise_verdict"] for row in facts["receptors"]],
        "Shadow flicker": [row["flicker_verdict"] for row in facts["receptors"]],
        "Effective turbulence": [row["checks"]["turbulence"]["verdict"] for row in facts["turbines"]],
    }
    for check, found in verdicts.items():
        for verdict in ("pass", "marginal", "fail"):
            assert int(counted[check].get(verdict.capitalize()) or 0) == found.count(verdict)


def test_a_check_without_data_is_not_said_to_pass():
    passed, unknown = CheckCount("Length", "cables", ["pass"]), CheckCount("Grade", "roads", ["pass", "no data"])
    assert next(first_page([passed])) == Text("Every check in this report is passed.")
    assert next(first_page([passed, unknown])) == Text("Not checked, for lack of data: grade at 1 of 2 roads.")


def test_the_first_page_tells_defaults_from_given_values_and_says_what_is_left_out(farm):
    content = content_for(farm.with_losses(electrical=2), "summary")
    losses = {row["Basis"]: row["Value"] for row in rows_of(content, "matter most") if row["Topic"] == "Other losses"}
    assert losses["given by the user"] == "Electrical 2 %"
    assert losses["default"].startswith("Availability 3 %, environmental")
    headlines, *_, closing = content.chapters[0].blocks
    assert isinstance(headlines, Headlines)
    assert "Siting checks" in closing.text


def test_bars_carry_whole_names_and_the_waterfall_ends_at_p50(qtbot, farm):
    result = farm.aep()
    bars, waterfall = plots.wake_losses(result), plots.waterfall(result)
    qtbot.addWidget(bars)
    qtbot.addWidget(waterfall)
    assert [name for _, name in bars.getAxis("bottom")._tickLevels[0]] == ["Turbine 4", "Turbine 10", "Turbine 12"]
    steps = waterfall.plotItem.items[0].opts
    ends_mwh = [1000 * steps["y1"][0], 1000 * steps["y0"][-2], 1000 * steps["y1"][-1]]
    assert ends_mwh == pytest.approx([result.gross_mwh, *[result.net_mwh * 0.97 * 0.98 * 0.99] * 2])


def test_every_wake_model_has_a_source():
    assert WAKE_SOURCES.keys() == WAKE_MODELS.keys()


def test_the_cover_and_its_logo_move_with_the_project_and_its_bundle(qapp, farm, logo, tmp_path):
    (tmp_path / "old").mkdir()
    cover = Cover().overruled(client="Acme", logo=shutil.copy(logo, tmp_path / "old"))
    project = Project(farm._state.set(COVER, cover))
    project.save(tmp_path / "old" / "farm.toml")
    project.export(tmp_path / "farm.zip")
    (tmp_path / "old").rename(tmp_path / "new")
    for path in (tmp_path / "new" / "farm.toml", tmp_path / "farm.zip"):
        content = content_for(Project.open(path), "curves")
        assert (content.details[0], content.logo.aspect) == (("Client", "Acme"), 2)


@pytest.mark.parametrize(("name", "complaint"), [("gone.png", "is missing"), ("farm.csv", "cannot be read as a")])
def test_a_bad_logo_is_refused_with_a_remedy(qapp, farm, tmp_path, name, complaint):
    with pytest.raises(InputError, match=f"{complaint}.*Choose a PNG"):
        content_for(Project(farm._state.set(COVER, Cover(logo=tmp_path / name))), "curves")


def test_korean_prints_or_the_missing_font_is_named(qapp, farm, tmp_path):
    content = content_for(Project(replace(farm._state, name="가시리")), "spacing")
    messages = assembly.write_report(content, tmp_path / "report.pdf")
    assert ("가시리" in text_of(tmp_path / "report.pdf")) != any("a Korean font" in text for text in messages)
    assert fonts.missing_fonts(["Łąka 20 °C"]) == []


def test_the_dialog_keeps_the_cover_and_an_untitled_project_takes_its_files_name(user, farm, tmp_path):
    document = user.window.document
    document.apply("Import", replace(farm._state, name="Untitled"))
    user.will(pick_files(tmp_path / "Windy Hill"))
    user.menu("File", "Save")

    def fill(dialog):
        dialog.texts["client"].setText("Acme")
        for name, box in dialog.sections.items():
            box.setChecked(name == "curves")
        press_ok(dialog)

    user.will(fill, pick_files(tmp_path / "report.docx"))
    user.menu("File", "Report")
    text = text_of(tmp_path / "report.docx")
    assert text.startswith("Windy Hill Client\tAcme")
    assert "Untitled" not in text
    assert document.state.get(COVER) == Cover(client="Acme")
