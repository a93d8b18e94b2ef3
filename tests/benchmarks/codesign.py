"""Designing turbines, cables and roads together, against optimising energy and then routing.

python -m tests.benchmarks.codesign [--time S] [--seeds N] [PROJECT ...]

Both get the same time, substation and default prices, and the same time again for the full design of their cables.
Give the Polish site's project as an argument; its files may not be shipped. The pace is that of the search alone.
"""

import argparse
import time
from pathlib import Path

import numpy as np

from windlayout import Project
from windlayout.analyses.base import Evaluator
from windlayout.analyses.costs.run import COSTS
from windlayout.analyses.optimization import pricing
from windlayout.analyses.optimization import run as optimizing
from windlayout.core.jobs import CancelToken

ROUTING_S = 1.0


def searched(state, objective, **budget):
    """Return the LCOE, the net GWh, the millions for cables and for roads, and the millions of steps a second."""
    seen = []

    def watch(progress):
        if progress.preview:
            seen.append((time.perf_counter(), progress.preview.current.steps))

    state, request = optimizing.prepared(state, objective=objective, meet="none", **budget)
    found = optimizing.optimize(state, request, watch, CancelToken()).state
    found = pricing.with_designed_cables(found, ROUTING_S, 0, CancelToken())
    costs = Evaluator(found)(COSTS)
    if costs.roads.unreachable:
        print(f"No road reaches {costs.roads.unreachable}, so the next LCOE is too low.")
    last_s, steps = max(seen, key=lambda item: item[1], default=(1, 0))
    pace = steps / (last_s - seen[0][0]) if steps else 0
    return costs.lcoe, found.aep().net_mwh / 1e3, costs.cables.cost / 1e6, costs.roads.cost / 1e6, pace / 1e6


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("projects", nargs="*")
    parser.add_argument("--time", type=float, default=8)
    parser.add_argument("--seeds", type=int, default=2)
    arguments = parser.parse_args()
    print(f"{'':26}{'LCOE':>9}{'GWh':>10}{'cables M':>10}{'roads M':>9}{'M steps/s':>11}")
    for source in (*arguments.projects, "gasiri", "horns-rev"):
        state = Project.open(source)._state
        state = pricing.with_substations(state, state)
        means = {}
        for objective in ("energy", "lcoe"):
            runs = [searched(state, objective, time=arguments.time, seed=seed) for seed in range(arguments.seeds)]
            lcoe, gwh, cables, roads, pace = means[objective] = np.mean(runs, axis=0)
            each = ", ".join(f"{run[0]:.3f}" for run in runs)
            name = Path(source).stem
            print(f"{name:18}{objective:8}{lcoe:9.3f}{gwh:10.3f}{cables:10.3f}{roads:9.3f}{pace:11.2f}  ({each})")
        ratios = means["lcoe"][[0, -1]] / means["energy"][[0, -1]]
        print(f"{'':18}together: LCOE {100 * (ratios[0] - 1):+.2f} %, at {ratios[1]:.2f} of the pace", flush=True)


if __name__ == "__main__":
    main()
