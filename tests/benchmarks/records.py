"""`auto` on the IEA Task 37 cases, re-scored by separate code: python -m tests.benchmarks.records [TURBINES...]

All four take 83 minutes.
"""

import statistics
import sys
import time
from pathlib import Path

from tests import iea37
from windlayout import Project

FOLDER = Path(__file__).resolve().parents[3] / "shared" / "data" / "iea37"
CASES = {16: (30, 5, 424_132), 36: (300, 5, 882_383), 64: (300, 5, 1_543_800), 81: (900, 2, 2_913_220.6)}
"""Seconds, seeds, and the most MWh that anyone claims."""

if __name__ == "__main__":
    for count in map(int, sys.argv[1:] or CASES):
        (seconds, seeds, record), project, scores = CASES[count], Project.open(FOLDER / iea37.FILES[count]), []
        project.optimize(steps=1000)  # compiles
        for seed in range(seeds):
            began, result = time.perf_counter(), project.optimize(time=seconds, seed=seed)
            took_s, points = time.perf_counter() - began, [(each.x, each.y) for each in result.turbines]
            scores.append(iea37.net_mwh(FOLDER, points))
            print(
                f"{count} turbines, seed {seed}: {scores[-1]:,.1f} MWh (the program says {result.aep().net_mwh:,.1f}) "
                f"in {took_s:.1f} s, breach {1000 * iea37.breach_m(FOLDER, points):.3f} mm",
                flush=True,
            )
        median, best = statistics.median(scores), max(scores)
        print(f"{count} turbines: median {median:,.1f}, best {best:,.1f}, {best / record:.5f} × the record", flush=True)
