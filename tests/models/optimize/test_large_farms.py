"""What keeps a search quick and sound in a farm of hundreds of turbines. The site is synthetic."""

import numpy as np
import pytest

from tests.benchmarks.farms import offshore_farm, square_array
from windlayout.analyses.optimization.searching import OptimizationSetup
from windlayout.core.jobs import CancelToken
from windlayout.core.simd.compiling import kernel
from windlayout.models.optimize.kernels.entry import evaluate_layouts, repair
from windlayout.models.optimize.kernels.incremental_aep import (
    LOST,
    Horizon,
    evaluate_position,
    hold_far_wakes,
    new_incremental_aep,
    remove_turbine,
)
from windlayout.models.optimize.tasks import Anneal, Effort, Phase, Tables


@pytest.fixture(scope="module")
def searched(tmp_path_factory):
    project = offshore_farm(tmp_path_factory.mktemp("farm"), square_array(21, 20))
    setup = OptimizationSetup(project._state, None, None, CancelToken())
    problem = setup.problem
    return problem, problem.calibrated_goal(setup.weights("energy"), problem.start, problem.score(problem.start), False)


@kernel
def losses_of(model, estimate, turbine, horizon):
    remove_turbine(model, estimate, turbine)
    far_mwh = hold_far_wakes(model, estimate, turbine, horizon)
    return far_mwh, evaluate_position(model, estimate, turbine, horizon.x, horizon.y, False, horizon)[1]


def test_the_near_and_the_held_wakes_together_are_all_that_a_turbine_loses_and_costs(searched):
    problem, goal = searched
    kernels, turbine = problem.kernel_problem, 207
    estimate = new_incremental_aep(kernels.model)
    evaluate_layouts(kernels, goal, estimate, problem.start[None])
    with_it_mwh = estimate.energy[LOST].astype(float)
    far_mwh, near_mwh = losses_of(kernels.model, estimate, turbine, Horizon(*problem.start[turbine].tolist(), 1500.0))
    assert far_mwh > 0.02 * near_mwh
    assert far_mwh + near_mwh == pytest.approx(np.sum(with_it_mwh - estimate.energy[LOST]), rel=1e-3)


def test_annealing_within_a_horizon_gains_as_much_as_without(searched):
    problem, goal = searched
    assert problem.kernel_problem.horizon_m
    scale, spacing_m = problem.fitness_scale(goal, problem.start), problem.typical_spacing_m
    task = Anneal(goal, problem.start, (Phase(1, 0.02 * scale, 0.001 * scale, 0.02 * spacing_m, spacing_m, 0.2),))

    def gain_mwh(kernels):
        (found,) = task.run(Tables(kernels), Effort(steps=60_000), 0, CancelToken()).candidates
        assert problem.is_feasible(found.layout)
        return problem.score(found.layout).net_mwh - problem.score(problem.start).net_mwh

    assert gain_mwh(problem.kernel_problem) > 0.98 * gain_mwh(problem.kernel_problem._replace(horizon_m=0.0)) > 0


def test_an_empty_site_is_filled_though_the_bias_outweighs_the_first_turbines(searched):
    problem, goal = searched
    bias = goal.bias.copy()
    bias[LOST, 0] += 50_000  # MWh, or some five turbines'
    kernels, layout = problem.kernel_problem, problem.empty_layout()
    assert repair(kernels, goal._replace(bias=bias), 0, new_incremental_aep(kernels.model), layout)
    assert problem.is_feasible(layout)
