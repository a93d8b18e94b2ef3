"""The search's incremental estimate, and its index of the buildable area."""

import numpy as np
import pytest
import shapely
from numba import njit

from windlayout.core.jobs import CancelToken
from windlayout.core.simd.lanes import aligned, zeros
from windlayout.models.optimize.kernels.buildable_index import clamp_to_area, index_area
from windlayout.models.optimize.kernels.chain import Goal
from windlayout.models.optimize.kernels.constraint_tables import Corrections
from windlayout.models.optimize.kernels.entry import evaluate_jumps
from windlayout.models.optimize.kernels.fitness import ObjectiveWeights
from windlayout.models.optimize.kernels.incremental_aep import new_incremental_aep
from windlayout.models.optimize.problem import LayoutProblem
from windlayout.models.optimize.tasks import Anneal, Effort, Phase
from windlayout.models.wake.registry import WAKE_MODELS

UNCORRECTED = Corrections(aligned(0), np.zeros(13), 0.0)


def problem_of(project):
    state = project._state
    return LayoutProblem(state.farm(), state.buildable_area(), state.spacing(), np.zeros(13, bool), 0, CancelToken())


@pytest.mark.parametrize(
    ("wake", "large_farm"), [*((name, None) for name in WAKE_MODELS), ("eddy-viscosity", (0.03, 0.3, 60, 40))]
)
def test_the_estimate_follows_the_full_model_from_layout_to_layout(gasiri, wake, large_farm):
    problem = problem_of(gasiri.with_settings(wake=wake, large_farm=large_farm))
    rng = np.random.default_rng(0)
    points = [problem.region.feasible_near(np.full((13, 2), np.nan), rng, CancelToken()) for _ in range(12)]
    layouts = problem.layout_of(np.array(points))
    net_mwh_only = ObjectiveWeights(1.0, 0.0, 0.0, 0.0, np.inf)
    goal = problem.calibrated_goal(net_mwh_only, layouts[0], problem.score(layouts[0]), by_turbine=False)
    full = [problem.score(layout).net_mwh for layout in layouts]
    estimated = problem.estimate_fitness(goal, layouts)
    assert estimated == pytest.approx(full, rel=0.005)
    # Niayifar's wakes grow with each turbine's own turbulence, of which the estimate knows only a typical value.
    assert np.corrcoef(full, estimated)[0, 1] > (0.97 if wake == "niayifar" else 0.98)


@pytest.mark.parametrize(
    "weights", [ObjectiveWeights(1 / 35_000, 0.0, 0.0, 0.0, np.inf), ObjectiveWeights(0.0, 0.3, 1.0, 36_000.0, 0.1)]
)
def test_trying_one_turbine_elsewhere_gives_what_a_rebuild_gives(gasiri, weights):
    problem = problem_of(gasiri)
    goal = Goal(weights, zeros(2, 13), UNCORRECTED)
    estimate = new_incremental_aep(problem.kernel_problem.model)
    turbines = np.array([0, 7, 12])
    tried = np.empty((3, 40))
    evaluate_jumps(problem.kernel_problem, goal, estimate, problem.start.copy(), turbines, tried)
    for turbine, fitness in zip(turbines, tried, strict=True):
        layouts = np.repeat(problem.start[None], 40, axis=0)
        layouts[:, turbine] = problem.kernel_problem.area.samples[:40]
        assert fitness == pytest.approx(problem.estimate_fitness(goal, layouts), abs=2e-4)


def test_swapping_alone_gives_the_same_places_to_other_types_and_gains(gasiri):
    problem = problem_of(gasiri.with_settings(spacing=1.5))
    goal = Goal(ObjectiveWeights(1 / 35_000, 0.0, 0.0, 0.0, np.inf), zeros(2, 13), UNCORRECTED)
    swaps = Anneal(goal, problem.start, (Phase(1, 1e-5, 1e-6, 1.0, 1.0, 0.0, swap_share=1.0),))
    (found,) = swaps.run(problem.tables, Effort(steps=20_000), 0, CancelToken()).candidates
    assert sorted(found.layout.tolist()) == sorted(problem.start.tolist())
    assert problem.score(found.layout).net_mwh > 1.01 * gasiri.aep().net_mwh


def test_a_point_stays_if_it_is_inside_and_else_goes_to_the_edge():
    @njit
    def clamped(index, points):
        return [clamp_to_area(index, x, y) for x, y in points]

    area = shapely.box(0, 0, 1000, 800) - shapely.Point(400, 400).buffer(150) - shapely.box(700, -1, 700.5, 600)
    area |= shapely.box(1500, 0, 1503, 900)
    points = np.random.default_rng(0).uniform(-100, 1600, (20_000, 2)).round()
    found = np.array(clamped(index_area(area, points[:1]), points))
    away_m = shapely.distance(area, shapely.points(points))
    assert shapely.distance(area, shapely.points(found)).max() < 1e-9
    assert np.hypot(*(found - points).T)[away_m < 8] == pytest.approx(away_m[away_m < 8], abs=1e-9)
