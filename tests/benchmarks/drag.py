"""Frames of a drag beside an uncached redraw, and the window's longest stall: python -m tests.benchmarks.drag"""

import statistics
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

from PySide6.QtCore import QEventLoop, QPoint, QSettings, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests import peers
from tests.benchmarks.farms import offshore_farm, wavy_contours
from windlayout.gui.application import prepare
from windlayout.gui.runner import Runner
from windlayout.gui.window import MainWindow


def longest_stall_while_opening(window, source):
    loop, timer, ticks = QEventLoop(), QTimer(interval=2), [time.perf_counter()]

    def tick():
        ticks.append(time.perf_counter())
        if not any(runner.busy for runner in window.findChildren(Runner)):
            loop.quit()

    timer.timeout.connect(tick)
    timer.start()
    window.files.open(source)
    loop.exec()
    return max(later - earlier for earlier, later in pairwise(ticks))


def median_frame(window, before_each=lambda: None):
    """From a mouse move until the new energy has been drawn."""
    turbine, view, left = window.document.state.fleet.turbines[8], window.map.viewport(), Qt.MouseButton.LeftButton
    start, frames = window.map.pixel_at(turbine.x, turbine.y).toPoint(), []
    QTest.mousePress(view, left, pos=start)
    for step in range(10, 70):
        before_each()
        began = time.perf_counter()
        QTest.mouseMove(view, start + QPoint(step, step // 3))
        while window.energy.runner.busy:
            QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        QApplication.processEvents()
        frames.append(time.perf_counter() - began)
    QTest.keyClick(window.map, Qt.Key.Key_Escape)
    QTest.mouseRelease(view, left, pos=start)
    return statistics.median(frames)


def main(folder):
    contours = wavy_contours(folder / "contours.shp", peers.POINTS.mean(axis=0), 200_000)
    offshore_farm(folder, peers.POINTS, contours).save(folder / "farm.toml")
    window = MainWindow(QSettings(str(folder / "settings.ini"), QSettings.Format.IniFormat))
    window.show()
    QTest.qWaitForWindowExposed(window)

    def spoil_caches():
        for layer in window.map.layers.values():
            layer.update()

    for name, source in (("Gasiri", "gasiri"), ("80 turbines, 200,000 contour vertices", folder / "farm.toml")):
        stall = longest_stall_while_opening(window, source)
        cached, uncached = median_frame(window), median_frame(window, spoil_caches)
        print(
            f"{name}: {1000 * cached:.0f} ms a frame, {cached / uncached:.2f} of an uncached one; "
            f"longest stall while opening {1000 * stall:.0f} ms"
        )
    window.close()


if __name__ == "__main__":
    application = QApplication(sys.argv)
    prepare(application)
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
