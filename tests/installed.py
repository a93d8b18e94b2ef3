"""What `.ci/wheel` runs in a clean venv, which has no test tools."""

import os
import sys
import time
from pathlib import Path

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication

import windlayout
from windlayout.gui.application import prepare
from windlayout.gui.runner import Runner
from windlayout.gui.window.main_window import MainWindow
from windlayout.project.samples import library, samples


def wait_for(condition):
    deadline = time.monotonic() + 600
    while not condition():
        assert time.monotonic() < deadline
        assert not QApplication.activeModalWidget()
        QApplication.processEvents()
        time.sleep(0.02)


def results_of(window, name):
    window.files.open(name)
    wait_for(lambda: window.energy.result and not any(each.busy for each in window.findChildren(Runner)))
    if name == "gasiri-operating":
        wait_for(lambda: window.panels["Degradation"].result)
    if name == "gasiri-loads":
        wait_for(lambda: window.panels["Loads"].measured)
    return f"{window.energy.result.net_mwh:,.0f} MWh"


package = Path(windlayout.__file__).parent
assert package.is_relative_to(sys.prefix), package
assert not os.access(package, os.W_OK)
assert (len(samples()), len(library())) == (5, 7)
prepare(application := QApplication([]))
window = MainWindow(QSettings("windlayout", "windlayout"))
window.show()
window.menus.actions["tutorial"].trigger()
assert "A first farm" in window.manual.page.toPlainText()
assert (package / "docs/images/window.png").is_file()
for name in samples():
    is_run = "--full" in sys.argv or name == "iea37-16"
    print(f"{name}: {results_of(window, name) if is_run else windlayout.Project.open(name)}")
assert window.close()
