import threading

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QSettings, Qt
from PySide6.QtWidgets import QApplication

from tests.benchmarks.farms import offshore_farm
from tests.gui.user import User
from windlayout.gui.window.main_window import MainWindow
from windlayout.project.state import State


@pytest.fixture
def settings(tmp_path):
    return QSettings(str(tmp_path / "settings.ini"), QSettings.Format.IniFormat)


@pytest.fixture
def user(qtbot, settings):
    """At an empty window. The test fails if it leaves a thread running, or meets a dialog it did not expect."""
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    QApplication.setStyle("Fusion")
    threads = set(threading.enumerate())
    window = MainWindow(settings)
    window.document.open(State(), None)  # with a script's defaults, so that tests can compare the two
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
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    user.leave()
    assert {thread for thread in threading.enumerate() if "helper" not in thread.name} <= threads  # the solver's pool


@pytest.fixture
def at_gasiri(user, samples_read_once):
    user.window.files.open_at_start(None)
    user.wait()
    return user


@pytest.fixture
def at_sea(user, tmp_path):
    """Turbines 1, 2 and 3, of 80 m, 560 m apart from west to east, and 4 far to the north. A circle is the boundary."""
    project = offshore_farm(tmp_path, np.array([[0.0, 0], [560, 0], [1120, 0], [560, 1400]]))
    project.with_settings(directions=36).save(tmp_path / "sea.toml")
    user.window.files.open(tmp_path / "sea.toml")
    user.wait()
    return user
