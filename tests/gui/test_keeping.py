"""Work survives a crash, and files that move or change."""

import shutil

import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QPushButton

from tests.gui.user import LEFT, pick_files
from windlayout import Project


def press(label):
    return lambda box: QTest.mouseClick(next(b for b in box.findChildren(QPushButton) if b.text() == label), LEFT)


@pytest.fixture
def crashed(at_sea):
    """As if another window had died after a drag: its copy is there, and its lock is not."""
    autosave = at_sea.window.files.autosave
    at_sea.drag(at_sea.turbines[3], 900, 1200)
    at_sea.wait_for(autosave.path.exists)
    copy, moved = shutil.copy(autosave.path, autosave.path.with_stem("crashed")), at_sea.turbines
    at_sea.undo()
    assert not autosave.path.exists()
    yield moved
    copy.unlink(missing_ok=True)


def test_unsaved_work_is_offered_after_a_crash_until_it_is_recovered(at_sea, crashed, tmp_path):
    user, files = at_sea, at_sea.window.files
    for answer in ("Ask me next time", "Recover them"):
        assert user.turbines != crashed
        user.will(press(answer))
        files.open_at_start(str(tmp_path / "sea.toml"))
        user.wait()
    assert (user.turbines, user.window.isWindowModified(), files.autosave.path.exists()) == (crashed, True, True)
    assert list(type(files.autosave)(user.window.document).orphans()) == []  # this window lives
    user.menu("File", "Save")
    assert Project.open(tmp_path / "sea.toml").turbines == crashed
    assert list(files.autosave.path.parent.iterdir()) == []


def test_a_missing_file_is_located_and_a_changed_one_reloaded(at_sea, tmp_path):
    user, bar, before = at_sea, at_sea.window.link_bar, at_sea.net_mwh
    curve = user.window.document.state.fleet.entries[0].path
    (tmp_path / "moved").mkdir()
    curve = curve.rename(tmp_path / "moved" / curve.name)
    user.window.files.open(tmp_path / "sea.toml")
    user.wait()
    assert (len(user.turbines), bar.text.text()) == (4, f"Missing or unreadable: {curve.name}.")
    assert "could not be read" in user.window.energy.problem
    user.will(pick_files(curve))
    user.click(bar.locate)
    user.wait()
    assert (user.net_mwh, bar.isVisible()) == (before, False)

    curve.write_text("# cut_out_ms: 15\n" + curve.read_text(encoding="utf-8"), encoding="utf-8")
    user.wait_for(bar.isVisible)
    assert (user.net_mwh, bar.text.text()) == (before, f"Changed on disk: {curve.name}.")
    user.click(bar.reload)
    user.wait()
    assert (user.net_mwh < before, bar.isVisible()) == (True, False)


def test_saving_over_someone_elses_change_asks_first(at_sea, tmp_path):
    path = tmp_path / "sea.toml"
    Project.open(path).with_settings(hours=1234.5).save(path)
    at_sea.will(press("Save under another name"), pick_files(tmp_path / "mine.toml"))
    at_sea.menu("File", "Save")
    assert [Project.open(each).settings["hours"] for each in (path, tmp_path / "mine.toml")] == [1234.5, 8766]
