"""`Project.aep()` on a new layout beside PyWake, on one core: python -m tests.benchmarks.aep"""

import tempfile
import timeit
from dataclasses import replace
from pathlib import Path

import numpy as np

from tests import peers
from tests.benchmarks.farms import offshore_farm


def compare(name, points, peer_runs):
    with tempfile.TemporaryDirectory() as folder:
        project = offshore_farm(Path(folder), points)
    first, *rest = project.turbines
    layouts = (project.with_turbines([replace(first, x=first.x + step), *rest]) for step in range(1, 99))
    project.aep()
    ours = min(timeit.repeat(lambda: next(layouts).aep(), number=1, repeat=15))
    model = peers.pywake_jensen()
    theirs = min(timeit.repeat(lambda: model.aep(*points.T, wd=np.arange(360)), number=1, repeat=peer_runs))
    print(f"{name}: {1000 * ours:.1f} ms; PyWake {1000 * theirs:,.0f} ms; {theirs / ours:.0f} times as fast")


if __name__ == "__main__":
    compare("Horns Rev 1, 80 turbines", peers.POINTS, 5)
    compare("Square array, 400 turbines", 560.0 * np.argwhere(np.ones((20, 20))), 2)
