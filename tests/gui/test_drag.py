"""What keeps a drag quick must not change what it shows. The farms are synthetic."""

import gc
import itertools
import threading
import weakref

import numpy as np
import pytest
from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QImage, QRegion

from windlayout.analyses.cables import run as cables
from windlayout.analyses.cables.api import designed
from windlayout.charts.map.moving_faults import MovingFaults
from windlayout.gui import garbage
from windlayout.models.constraints.spacing import Spacing
from windlayout.models.constraints.violations import PlacementChecker
from windlayout.models.wake.wake_solver import WakeSolver


@pytest.mark.parametrize("spacing", [Spacing(3, 3), Spacing(2, 5, 40), Spacing(4, 2, 100)])
def test_the_faults_of_a_drag_are_those_of_the_whole_farm(spacing):
    random = np.random.default_rng(1)
    checker = PlacementChecker((), spacing)
    ids = [f"T{number}" for number in range(60)]
    diameters_m = random.choice([60.0, 120.0], 60)
    points = random.uniform(0, 3000, (60, 2))
    finder = MovingFaults()
    for _ in range(200):
        points = points.copy()
        points[random.integers(50, size=2)] += random.normal(0, 200, (2, 2))
        expected = checker.faults(ids, points, diameters_m, 50)
        assert expected
        assert finder.find(checker, ids, points, diameters_m, 50) == expected


def test_a_map_painted_in_patches_is_the_whole_map(at_sea):
    at_sea.mouse_down(560, 0)
    at_sea.mouse_to(300, 50)
    at_sea.mouse_to(200, 30)
    at_sea.wait()
    viewport = at_sea.window.map.viewport()

    def pixels(regions):
        image = QImage(viewport.size(), QImage.Format.Format_RGB32)
        image.fill(Qt.GlobalColor.black)
        for region in regions:
            viewport.render(image, region.boundingRect().topLeft(), region)
        return np.array(image.constBits(), dtype=int)

    whole = pixels([QRegion(viewport.rect())])
    corners = itertools.product(range(0, viewport.width(), 70), range(0, viewport.height(), 70))
    tiled = pixels(QRegion(x, y, 70, 70) for x, y in corners)
    assert np.abs(whole - tiled).max() < 40  # Qt smooths a line a little differently where it clips it
    at_sea.mouse_up(200, 30)


def test_a_cancelled_drag_leaves_no_change_of_the_lcoe(at_sea):
    at_sea.window.workbench.bring_forward("Costs")
    at_sea.wait()
    (readout,) = at_sea.window.workbench.status_figures
    before = readout.text()
    at_sea.mouse_down(560, 0)
    at_sea.mouse_to(560, 300)
    at_sea.mouse_to(560, 600)
    at_sea.wait()
    assert readout.text() != before
    at_sea.window.map.cancel_gesture()
    at_sea.mouse_up(560, 600)
    at_sea.wait()
    assert readout.text() == before


def test_the_windows_thread_neither_solves_wakes_nor_lays_cables(at_sea, monkeypatch):
    window = at_sea.window
    cabled = designed(window.document.state, time_s=0.05)[0]
    threads = {"__init__": set(), "plan_of": set(), "waked_cases": set()}

    def watch(owner, name):
        function = getattr(owner, name)

        def watched(*arguments, **options):
            threads[name].add(threading.current_thread())
            return function(*arguments, **options)

        monkeypatch.setattr(owner, name, watched)

    watch(WakeSolver, "__init__")
    watch(cables, "plan_of")
    watch(cables, "waked_cases")
    window.document.apply("Design", cabled)
    north_m = 0
    for title in ("Energy", "Yield", "Cables", "Roads", "Costs"):
        window.workbench.bring_forward(title)
        at_sea.wait()
        at_sea.mouse_down(560, north_m)
        north_m += 150
        at_sea.mouse_to(560, north_m - 50)
        at_sea.mouse_to(560, north_m)
        at_sea.wait()
        at_sea.mouse_up(560, north_m)
        at_sea.wait()
    assert all(threads.values())
    assert threading.main_thread() not in set.union(*threads.values())


def test_what_survives_a_slow_collection_is_not_scanned_again_until_the_end(qtbot, monkeypatch):
    class Loop:
        pass

    monkeypatch.setattr(garbage, "_BUDGET_S", -1.0)  # every collection counts as slow
    parent = QObject()
    loop = Loop()
    loop.itself = loop
    reference = weakref.ref(loop)
    frozen = gc.get_freeze_count()
    collector = garbage.GarbageCollector(parent)
    del loop
    qtbot.waitUntil(lambda: gc.get_freeze_count() > frozen)
    collector.stop()
    assert reference() is None
    assert gc.get_freeze_count() == 0
