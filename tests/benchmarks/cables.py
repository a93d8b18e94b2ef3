"""The cable design against OptiWindNet and the Fischetti–Pisinger testbed, and the speed of a drag.

    python -m tests.benchmarks.cables DATA/cables [--time 10] [--clearance M] [NAME ...]

Every network is checked and priced again by `tests.models.cables.rescoring`. All cases take under three minutes.
"""

import argparse
import re
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from pyproj import Transformer

from tests.models.cables.rescoring import rescore
from windlayout.models.cables.design import design, reroute
from windlayout.models.cables.problem import DEFAULT_CLEARANCE_M, CableProblem

# The capacity in turbines, and the shortest network in metres of OptiWindNet 0.3.2's HGS and MILP routers.
PEER = {
    "Ormonde": (8, 16_916),
    "Regular": (7, 139_581),
    "Irregular": (7, 134_703),
    "Horns Rev 1": (8, 59_607),
    "Thanet": (10, 53_692),
    "London Array": (9, 153_854),
}
# By file of cables: that of turbines, the limit on feeders and the best-known euros, doi:10.1016/j.ejor.2017.07.061.
TESTBED = {
    "01": ("01", 10, 19_436_700),
    "02": ("01", 10, 21_403_410),
    "03": ("01", 10, 22_611_989),
    "07": ("07", None, 8_555_171),
    "08": ("07", None, 8_806_839),
    "09": ("07", None, 10_056_670),
    "16": ("16", 4, 8_054_845),
    "17": ("16", 4, 8_560_009),
    "20": ("20", 10, 38_977_594),
    "26": ("26", 10, 22_337_936),
    "27": ("26", 10, 23_362_026),
}


def read_farm(folder, name):
    """Return the turbines and substations of one of the peer's farms, in metres."""
    if name.endswith("egular"):
        text = (folder / "iea-740-10" / f"ROWP_{name}.yaml").read_text(encoding="utf-8")
        x, y = (np.array(re.search(rf" {axis}: \[(.*?)]", text, re.S)[1].split(","), float) for axis in "xy")
        return np.column_stack([x, y]), np.array([[497620.7, 5730622.0]])
    text = (folder / "optiwindnet" / f"{name}.yaml").read_text(encoding="utf-8")
    blocks = []
    for key in ("TURBINES", "SUBSTATIONS"):
        block = re.search(rf"^{key}: \|-\n((?: .*\n?)+)", text, re.M)[1]
        angles = re.findall(r"(\d+)°([\d.]+)'([NEW])", block)
        degrees = [(int(whole) + float(minutes) / 60) * (-1 if side == "W" else 1) for whole, minutes, side in angles]
        blocks.append(np.reshape(degrees, (-1, 2)))
    to_utm = Transformer.from_crs(4326, 32631 + int(blocks[0][0, 1] // 6))
    return [np.column_stack(to_utm.transform(*block.T)) for block in blocks]


def prices_by_load(cables):
    loads = range(int(max(capacity for capacity, _ in cables)) + 1)
    return np.array([min(price for capacity, price in cables if capacity >= load) for load in loads], float)


def cases(folder):
    """Yield each case's name, its problem and the figure to meet."""
    for name, (capacity, length_m) in PEER.items():
        yield name, CableProblem(*read_farm(folder, name), np.ones(capacity + 1)), length_m
    prices = prices_by_load([(3, 206), (5, 287), (7, 406)])
    yield "IEA 740 cost", CableProblem(*read_farm(folder, "Irregular"), prices), 41_660_000
    for name, (farm, feeders, cost) in TESTBED.items():
        points = np.loadtxt(folder / "fischetti-pisinger" / f"data_{farm}.turb")[:, :2]
        prices = prices_by_load(np.loadtxt(folder / "fischetti-pisinger" / f"data_{name}.cbl")[:, :2])
        yield name, CableProblem(points[1:], points[:1], prices, max_feeders=feeders), cost


def drag(problem, parents):
    """Print how long a drag's re-routing takes, and how much dearer it is than a design of one second."""
    random = np.random.default_rng(0)
    for reach_m in (100, 300, 1000, 3000):
        times_ms, excesses = [], []
        for _ in range(3):
            turbines = problem.turbines.copy()
            angle = random.uniform(0, 2 * np.pi)
            turbines[random.integers(len(turbines))] += reach_m * np.array([np.cos(angle), np.sin(angle)])
            moved = replace(problem, turbines=turbines)
            for _ in range(5):
                began = time.perf_counter()
                quick = reroute(moved, parents)
                times_ms.append(1000 * (time.perf_counter() - began))
            excesses.append(rescore(moved, quick) / rescore(moved, design(moved, 1, start=quick.parents)) - 1)
        print(f"  drag of {reach_m:4} m: median {np.median(times_ms):.1f} ms, at most {max(excesses):+.2%}")


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--time", type=float, default=10)
    parser.add_argument("--clearance", type=float, default=DEFAULT_CLEARANCE_M)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_intermixed_args()
    against_peer = []
    for name, problem, target in cases(options.folder):
        if options.names and name not in options.names:
            continue
        problem = replace(problem, clearance_m=options.clearance)
        began = time.perf_counter()
        network = design(problem, options.time, options.seed)
        taken_s = time.perf_counter() - began
        # What the program shows is the stored tree, routed again.
        cost = rescore(problem, reroute(problem, network.parents))
        print(f"{name:13} {cost:12,.0f} against {target:12,} {cost / target - 1:+.2%} in {taken_s:.1f} s", flush=True)
        if name in PEER:
            against_peer.append(cost / target - 1)
        if name == "Thanet":
            drag(problem, network.parents)
    if against_peer:
        print(f"Against OptiWindNet: mean {np.mean(against_peer):+.2%}, worst {max(against_peer):+.2%}")


if __name__ == "__main__":
    main()
