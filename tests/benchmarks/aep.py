"""`Project.aep()` on a new layout beside PyWake and FLORIS: python -m tests.benchmarks.aep

All solve 360 directions in bins of 1 m/s. FLORIS comes with the extra `benchmark`.
With the argument `irregular`, it times only the irregular farm on a resource grid, in about a minute.
"""

import itertools
import multiprocessing
import statistics
import sys
import tempfile
import time
import timeit
from dataclasses import replace
from pathlib import Path

import numpy as np

from tests import peers
from tests.benchmarks.farms import floris_setup, offshore_farm, square_array
from tests.benchmarks.process import cpus_available, peak_mb, pin_to
from tests.support import mixed_farm
from windlayout.models.wake.registry import WAKE_MODELS

DIRECTIONS = np.arange(360.0)
CASES = (
    ("jensen", "Horns Rev 1", peers.POINTS, 15),
    ("jensen", "square array", square_array(20, 20), 3),
    ("bastankhah", "Horns Rev 1", peers.POINTS, 15),
)


def median_s(run, repeats):
    """On one core, the time is the processor's, which other programs disturb less."""
    timer = time.process_time if len(cpus_available()) == 1 else time.perf_counter
    return statistics.median(timeit.repeat(run, timer=timer, number=1, repeat=repeats))


def spread(ratios, form):
    return f"{np.median(ratios):{form}} × ({ratios.min():{form}} to {ratios.max():{form}})"


def project_of(name, points, on_a_grid=False):
    with tempfile.TemporaryDirectory() as folder:
        return offshore_farm(Path(folder), points, on_a_grid=on_a_grid).with_settings(wake=name)


def ours_s(project, repeats=40):
    """Each layout is new, so no cache answers."""
    project.aep()
    first, *rest = project.turbines
    shifts = np.random.default_rng().uniform(1, 50, repeats)
    layouts = iter([project.with_turbines([replace(first, x=first.x + shift), *rest]) for shift in shifts])
    return median_s(lambda: next(layouts).aep().net_mwh, repeats)


def pywake_timer(name, points, cores):
    model = peers.pywake_jensen() if name == "jensen" else peers.pywake(name)
    model.aep(*points[:4].T, wd=DIRECTIONS, n_cpu=cores)  # starts its workers
    return lambda: median_s(lambda: model.aep(*points.T, wd=DIRECTIONS, n_cpu=cores), 1)


def floris_s(name, points, cores):
    """With its own turbine scaled to the V80's size."""
    from floris import FlorisModel, ParFlorisModel, WindRose

    setup = floris_setup(name)
    model = FlorisModel(setup) if cores == 1 else ParFlorisModel(setup, max_workers=cores)
    x, y = points.T * 126 / 80
    model.set(layout_x=x, layout_y=y, wind_data=WindRose(DIRECTIONS, np.arange(3.0, 26), 0.1))
    return median_s(lambda: (model.run(), model.get_farm_AEP()), 1)


def compare(cpus):
    """The programs take turns, so that they meet the same machine. FLORIS runs once."""
    pin_to(cpus)
    for name, farm, points, turns in CASES:
        project, pywake_s = project_of(name, points), pywake_timer(name, points, len(cpus))
        ours, theirs = np.array([(ours_s(project), pywake_s()) for _ in range(turns)]).T
        ratios, floris = theirs / ours, floris_s(name, points, len(cpus))
        print(
            f"{len(cpus)} core(s), {name}, {farm} of {len(points)}: {1000 * np.median(ours):.2f} ms; "
            f"PyWake {1000 * np.median(theirs):,.0f} ms, {spread(ratios, '.0f')}; "
            f"FLORIS {1000 * floris:,.0f} ms, {floris / np.median(ours):,.0f} ×",
            flush=True,
        )


def real_site(cpus):
    """Rows let the solver share work, and one wind for the whole site is prepared once. This case has neither."""
    pin_to(cpus)
    points, _ = mixed_farm(seed=0, count=80, side_m=5000, apart_m=300)
    for name, turns in (("jensen", 15), ("niayifar", 7)):
        project, pywake_s = project_of(name, points, on_a_grid=True), pywake_timer(name, points, 1)
        ours, theirs = np.array([(ours_s(project), pywake_s()) for _ in range(turns)]).T
        print(f"{name}, 80 irregular on a grid: {1000 * np.median(ours):.2f} ms; PyWake {spread(theirs / ours, '.0f')}")


def scaling(cpus):
    """One core and all in turn, so that both meet the same machine."""
    project, times = project_of("jensen", square_array(20, 20)), {1: [], len(cpus): []}
    for _, count in itertools.product(range(60), times):
        pin_to(cpus[:count])
        times[count].append(ours_s(project, 10))
    print(f"400 turbines, {len(cpus)} cores over one: {spread(np.divide(times[1], times[len(cpus)]), '.2f')}")


def models(cpus):
    pin_to(cpus[:1])
    project = project_of("jensen", peers.POINTS)
    others = {"jensen on a grid": project_of("jensen", peers.POINTS, on_a_grid=True)}
    others |= {"jensen with blockage": project.with_settings(blockage=True)}
    for name, other in (others | {name: project.with_settings(wake=name) for name in WAKE_MODELS}).items():
        ratio = statistics.median(ours_s(other, 5) / ours_s(project, 5) for _ in range(15))
        print(f"{name}, Horns Rev 1, one core: {ratio:.1f} × the time of jensen")


def memory(cpus):
    """The peak of the whole process, which has PyWake loaded too."""
    project = project_of("jensen", square_array(25, 40))
    for name in ("jensen", "turbopark"):
        project.with_settings(wake=name).aep().to_dict()
    memory_mb = peak_mb()
    print(f"1,000 turbines: {1000 * ours_s(project, 5):.0f} ms on all cores; the process peaks at {memory_mb:.0f} MB")


if __name__ == "__main__":
    available = cpus_available()
    parts = (
        (real_site, available[:1]),
        (compare, available[:1]),
        (compare, available),
        (scaling, available),
        (models, available),
        (memory, available),
    )
    for part, cpus in parts[:1] if sys.argv[1:] == ["irregular"] else parts:
        process = multiprocessing.get_context("spawn").Process(target=part, args=(cpus,))
        process.start()
        process.join()
