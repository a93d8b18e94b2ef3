"""The window's longest stalls, on opening and on changing the sectors: python -m tests.benchmarks.stalls [PROJECT]...

It needs a display, such as Xvfb's at 1366 × 768. The projects are opened after the two samples and a synthetic farm.
"""

import sys
import tempfile
from pathlib import Path

from tests.benchmarks.drag import Stalls, opened, settle, shown_window, wait
from tests.benchmarks.farms import offshore_farm, square_array
from windlayout.analyses.energy.panel.sector_grid import SectorGrid

_SOME_COLLECTIONS_MS = 600


def report(name, stalls):
    print(f"{name}: longest stall {stalls.ms:.0f} ms, and {stalls.cpu_ms:.0f} ms of processor time")


def change_sectors(window):
    """It is slowest with the Sectors panel and the table by sector in sight."""
    window.workspace.bring_forward("Sectors")
    window.tables.setCurrentWidget(window.findChild(SectorGrid))
    settle(window)
    with Stalls() as stalls:
        for count in (36, 16, 12, 0):
            window.document.show_sectors(count)
            settle(window)
    report("    changing the number of sectors", stalls)
    window.workspace.bring_forward("Energy")
    window.tables.setCurrentIndex(0)
    settle(window)


def main(folder, projects):
    offshore_farm(folder, square_array(20, 10)).save(folder / "200 turbines.toml")
    window = shown_window(folder)
    wait(_SOME_COLLECTIONS_MS)
    for source in ("gasiri", "horns-rev", folder / "200 turbines.toml", *projects):
        with Stalls() as stalls:
            opened(window, source)
            wait(_SOME_COLLECTIONS_MS)
        report(f"Opening {Path(source).stem}", stalls)
        if len(window.document.state.fleet.turbines) >= 200:
            change_sectors(window)
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name), sys.argv[1:])
