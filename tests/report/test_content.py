import hashlib
import shutil

import pytest

from tests.support import GASIRI, write
from windlayout import Project
from windlayout.analyses.base import Evaluator
from windlayout.report.assembly import content_of


@pytest.fixture
def project(tmp_path):
    for name in ("HS50.csv", "mast_70m.tab"):
        shutil.copy(GASIRI / name, tmp_path)
    return Project.from_files(
        layout=write(tmp_path / "farm.csv", "type,x,y", "V80,0,0", "V80,500,0"),
        turbine=tmp_path / "HS50.csv",
        wind=tmp_path / "mast_70m.tab",
    )


def test_the_checksums_are_of_what_was_read_though_the_files_change_or_go(project, tmp_path):
    read = {name: (tmp_path / name).read_bytes() for name in ("mast_70m.tab", "HS50.csv")}
    (tmp_path / "HS50.csv").write_bytes(read["HS50.csv"].replace(b"493.0", b"400"))
    (tmp_path / "mast_70m.tab").unlink()
    rows = content_of(Evaluator(project._state), ["methods"]).chapters[-1].blocks[-1].rows
    listed = [[name, size, checksum] for name, _, size, checksum in rows if name in read]
    assert listed == [[name, f"{len(data):,}", hashlib.sha256(data).hexdigest()[:12]] for name, data in read.items()]


@pytest.mark.parametrize("section", ["siting", "methods", "spacing"])
def test_any_one_section_carries_the_warnings_about_the_inputs(project, section):
    content = content_of(Evaluator(project._state), [section])
    (warnings,) = (chapter.blocks for chapter in content.chapters if chapter.title == "Warnings")
    assert "farm.csv names the type 'V80'; the only type given, 'HS50', is used." in [block.text for block in warnings]


def test_the_siting_section_has_the_warnings_of_the_command(project, tmp_path):
    project = project.with_receptors(write(tmp_path / "homes.csv", "id,x,y", "A,900,400"))
    assert content_of(Evaluator(project._state), ["siting"]).warnings == project.siting()["warnings"]
