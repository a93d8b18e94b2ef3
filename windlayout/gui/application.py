"""Starting the window."""

import gc
import sys
from types import TracebackType

import qtawesome
from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication

from windlayout.charts.style import BLUE
from windlayout.gui.messages import show_error
from windlayout.gui.window import MainWindow

# Painting calls into Python many times a frame, and each call would wait this long for a busy worker.
_THREAD_SWITCH_S = 0.0005


def prepare(application: QApplication) -> None:
    sys.setswitchinterval(_THREAD_SWITCH_S)
    gc.freeze()  # else each full collection halts all threads to scan the modules of numba and Qt
    application.setApplicationName("windlayout")
    application.setStyle("Fusion")
    application.setWindowIcon(qtawesome.icon("mdi6.wind-turbine", color=BLUE))


def run(project: str | None) -> int:
    application = QApplication(sys.argv[:1])
    prepare(application)
    window = MainWindow(QSettings("windlayout", "windlayout"))

    def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        sys.__excepthook__(kind, error, trace)
        if QApplication.activeModalWidget() is None:
            show_error(window, error)

    sys.excepthook = report
    window.resize(window.size().boundedTo(window.screen().availableSize()))
    window.show()
    window.files.open_at_start(project)
    return application.exec()
