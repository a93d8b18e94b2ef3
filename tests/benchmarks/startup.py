"""Waiting times, in turns with another checkout: `python -m tests.benchmarks.startup CASE [FOLDER]`.

`aep` and `optimize` time the first such command of a new install, and `later` a later `aep` and the window with its
figures. `ahead` leaves a new install's window open for a minute, and then times each model's energy and a search.
Processor time leaves out the processes that compile ahead.
"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).resolve().parents[2]
AEP = ("-m", "windlayout", "aep", "gasiri")
OPTIMIZE = ("-m", "windlayout", "optimize", "gasiri", "--steps", "2000")
WINDOW = """
import os, re, sys, time
from windlayout.cli import main, qt

until, require_qt = time.monotonic() + float(sys.argv[1]), qt.require_qt

def require_and_watch(display):
    require_qt(display)
    from PySide6.QtCore import QTimer
    from PySide6.QtWidgets import QApplication, QLabel, QMainWindow
    run = QApplication.exec

    def look(bar):
        text = " ".join(label.text() for label in bar.findChildren(QLabel))
        if time.monotonic() > until and re.search("34,558|34.56|34.6 GWh", text):
            os._exit(0)

    def watched(application):
        window = next(widget for widget in application.topLevelWidgets() if isinstance(widget, QMainWindow))
        timer = QTimer(interval=50, timeout=lambda: look(window.statusBar()))
        timer.start()
        return run()

    QApplication.exec = watched

qt.require_qt = require_and_watch
main(["gasiri"])
"""
FIRST_USES = """
import time
from windlayout import Project
from windlayout.models.wake.registry import WAKE_MODELS

project = Project.open("gasiri")
project.aep().to_dict()
uses = {wake: project.with_settings(wake=wake).aep for wake in WAKE_MODELS}
for name, use in {"search": lambda: project.optimize(steps=2000), **uses}.items():
    start = time.perf_counter()
    use()
    print(f"{name:<20}{time.perf_counter() - start:6.2f} s")
"""


def install(checkout: Path, folder: Path) -> Path:
    for name in ("windlayout", "sample_projects", "resources", "docs"):
        shutil.copytree(checkout / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    return folder


def timed(folder: Path, *arguments: str, is_quiet: bool = True) -> tuple[float, float]:
    """Run Python in an install that has its own home, and return the seconds on the clock and of the processor."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("XDG", "PYTHON"))}
    home = dict.fromkeys(("HOME", "WINDLAYOUT_DATA"), str(folder / "home"))
    environment = {"QT_QPA_PLATFORM": "offscreen", **inherited, **home, "PYTHONPATH": str(folder)}
    start = time.perf_counter()
    used = sum(os.times()[2:4])
    subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, check=True, capture_output=is_quiet)
    return time.perf_counter() - start, sum(os.times()[2:4]) - used


def compare(title: str, folders: list[Path], arguments: tuple[str, ...], runs: int = 1) -> None:
    turns = [[timed(folder, *arguments) for folder in folders] for _ in range(runs)]
    for index, measure in enumerate(("clock", "processor")):
        seconds = [statistics.median(run[index] for run in runs_of_one) for runs_of_one in zip(*turns, strict=True)]
        against = f" against {seconds[1]:.2f} s: {seconds[0] / seconds[1]:.2f}" if len(seconds) > 1 else ""
        print(f"{title}, {measure}: {seconds[0]:.2f} s{against}", flush=True)


def main(case: str, *others: str) -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        checkouts = (HERE, *map(Path, others))
        folders = [install(checkout, Path(scratch, str(index))) for index, checkout in enumerate(checkouts)]
        if case == "ahead":
            timed(folders[0], "-c", WINDOW, "60")
            timed(folders[0], "-c", FIRST_USES, is_quiet=False)
            return
        compare(
            f"First {'optimize' if case == 'optimize' else 'aep'}", folders, OPTIMIZE if case == "optimize" else AEP
        )
        if case == "later":
            compare("Later aep", folders, AEP, runs=3)
            os.environ["WINDLAYOUT_COMPILE_AHEAD"] = "0"  # as when all is compiled
            compare("First window", folders, ("-c", WINDOW, "0"))
            compare("Later window", folders, ("-c", WINDOW, "0"), runs=3)


if __name__ == "__main__":
    main(*sys.argv[1:])
