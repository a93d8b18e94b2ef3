"""The CPU time of `Project.aep()` by eddy viscosity, over that by `niayifar`: python -m tests.benchmarks.eddy_viscosity

The models take turns on one thread, each time on a new layout. The irregular farm is synthetic.
"""

import os
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from tests import peers
from tests.benchmarks.farms import offshore_farm
from tests.support import mixed_farm

SETTINGS = {
    "niayifar": {"wake": "niayifar"},
    "eddy-viscosity": {"wake": "eddy-viscosity"},
    "with the large-farm correction": {"wake": "eddy-viscosity", "large_farm": (0.0002, 0.0192, 120, 40)},
}


def cpu_s(project, shift_m):
    first, *rest = project.turbines
    moved = project.with_turbines([replace(first, x=first.x + shift_m), *rest])
    start = time.process_time()
    assert moved.aep().net_mwh > 0
    return time.process_time() - start


if __name__ == "__main__":
    os.environ["WINDLAYOUT_THREADS"] = "1"
    irregular = peers.POINTS.min(axis=0) + mixed_farm(seed=1, count=80, side_m=4500, apart_m=240)[0]
    for title, points, on_a_grid in (
        ("Horns Rev 1", peers.POINTS, False),
        ("80 irregular, on a grid", irregular, True),
    ):
        with tempfile.TemporaryDirectory() as folder:
            farm = offshore_farm(Path(folder), points, on_a_grid=on_a_grid)
        projects = [farm.with_settings(**settings) for settings in SETTINGS.values()]
        times_s = np.median([[cpu_s(project, shift_m) for project in projects] for shift_m in range(1, 22)], axis=0)
        for name, time_s in zip(SETTINGS, times_s, strict=True):
            print(f"{title}, {name}: {1000 * time_s:.1f} ms, {time_s / times_s[0]:.2f} of niayifar's")
