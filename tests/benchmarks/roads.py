"""Roads against closed forms and exact trees, and their speed. Run `python -m tests.benchmarks.roads`."""

import math
import time
from pathlib import Path

import numpy as np

from tests.models.roads import rescoring
from windlayout.core.jobs import CancelToken
from windlayout.models.roads.design import RoadProblem, design_roads
from windlayout.models.roads.steiner import Graph, steiner_tree

SEEDS = range(12)


def planes():
    for bearing_deg in (0, 20, 45):
        top = 400 * np.array([math.sin(math.radians(bearing_deg)), math.cos(math.radians(bearing_deg))])
        for slope in (0.15, 0.2, 0.25, 0.3, 0.4):
            network = rescoring.designed(rescoring.plane(slope, bearing_deg), [top], (0.0, 0.0))
            hairpins = sum(len(road.tight_bends) for road in network.segments)
            ratio = network.length_m / (400 * slope / 0.1)
            print(f"Plane of {slope:.0%} towards {bearing_deg}°: {ratio:.4f} of Δh/g, {hairpins} tight bends")


def exact_trees():
    for is_hilly in (False, True):
        networks, ratios = zip(*(rescoring.against_the_exact_tree(seed, is_hilly) for seed in SEEDS), strict=True)
        print(f"8 turbines, {'hills' if is_hilly else 'level'}: mean {np.mean(ratios):.4f}, worst {max(ratios):.4f}")
    grades = [rescoring.steepest_grade(one.land.tin, [road.path for road in one.segments]) for one in networks]
    tight = sum(len(road.tight_bends) for one in networks for road in one.segments)
    print(f"Steepest grade on the hills: {max(grades):.7%}; {tight} tight bends in all")


def pace():
    folder = Path(__file__).resolve().parents[3] / "shared" / "data" / "cables" / "pace-2018"
    for name, optimum in rescoring.PACE_OPTIMA.items():
        for path in folder.glob(f"*{name}*"):
            costs, (root, *terminals) = rescoring.pace_instance(path)
            cost = sum(costs[edge] for edge in steiner_tree(Graph(costs), root, terminals).items())
            print(f"PACE {name}: {cost / optimum:.4f} of the optimum")


def speed():
    land = rescoring.designed(rescoring.hills(0), [(900, 900)], None).land
    for count, tin in ((8, land.tin), (30, land.tin), (100, land.tin), (100, None), (1000, None)):
        turbines = np.random.default_rng(1).uniform(0, rescoring.SIDE_M if tin else 600 * count**0.5, (count, 2))
        problem = RoadProblem(type(land)(tin, land.standard), turbines, (0.0, 0.0))
        times_ms = []
        for _ in range(6):
            turbines[0] += 11
            start = time.process_time()
            design_roads(problem, CancelToken())
            times_ms.append(1000 * (time.process_time() - start))
        ground = "hills" if tin else "level"
        print(f"{count} turbines, {ground}: first {times_ms[0]:.0f} ms, a drag's step {np.median(times_ms[1:]):.0f} ms")


if __name__ == "__main__":
    for part in (planes, exact_trees, pace, speed):
        part()
