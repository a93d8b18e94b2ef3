import threading

import pytest
from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QApplication

from tests.gui.user import User
from windlayout.gui.window import MainWindow


@pytest.fixture
def user(qtbot, tmp_path):
    """At an empty window. The test fails if it leaves a thread running, or meets a dialog it did not expect."""
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    QApplication.setStyle("Fusion")
    threads = set(threading.enumerate())
    window = MainWindow(QSettings(str(tmp_path / "settings.ini"), QSettings.Format.IniFormat))
    window.menuBar().setNativeMenuBar(False)
    window.showNormal()
    window.resize(1366, 740)
    window.workspace.reset()
    user = User(qtbot, window)
    user.wait()
    yield user
    window.document.undo_stack.setClean()
    window.document.has_proposal = False
    window.close()
    window.deleteLater()
    user.leave()
    assert {thread for thread in threading.enumerate() if "helper" not in thread.name} <= threads  # the solver's pool


@pytest.fixture
def at_gasiri(user):
    user.window.files.open_at_start(None)
    user.wait()
    return user
