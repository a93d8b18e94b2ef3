"""A solve ends early when its job is cancelled, or at Ctrl+C."""

import pytest

from tests.support import flow, jensen, turbine_type
from windlayout.core.jobs import Cancelled, CancelToken, ignore_cancellation, ignore_progress, run_job
from windlayout.models.wake import wake_solver


def solver():
    return flow(jensen(0.075), [(0, 0), (500, 0)], [turbine_type()] * 2, range(360), [9])


@pytest.fixture
def stretches(monkeypatch):
    """Cancels its token after the kernel's first stretch of directions, and notes each stretch's queue."""
    token, queues, solve = CancelToken(), [], wake_solver.solve

    def solve_and_cancel(*arguments):
        solve(*arguments)
        queues.append((arguments[-2], int(arguments[-2][0])))
        token.cancel()

    monkeypatch.setattr(wake_solver, "solve", solve_and_cancel)
    monkeypatch.setattr(wake_solver, "_PAIRS_IN_FIRST_STRETCH", 1)
    return token, queues


def test_a_cancelled_solve_stops_part_way_and_leaves_other_threads_no_work(stretches):
    token, queues = stretches
    with pytest.raises(Cancelled):
        run_job(lambda report, token: solver().means(), ignore_progress, token)
    ((queue, solved),) = queues
    assert 0 < solved < 360
    assert queue[0] >= 360


def test_a_job_that_keeps_its_best_so_far_still_solves_all_directions(stretches):
    def job(report, token):
        ignore_cancellation()
        solving = solver()
        return solving.state(270)[0][:, 0], solving.means()

    token, queues = stretches
    speeds_ms, _ = run_job(job, ignore_progress, token)
    assert speeds_ms[1] < speeds_ms[0]
    assert queues[-1][1] >= 360


def test_a_cancelled_job_does_not_cancel_what_its_thread_does_next():
    token = CancelToken()
    token.cancel()
    with pytest.raises(Cancelled):
        run_job(lambda report, token: solver().state(0), ignore_progress, token)
    assert solver().state(0)[0][0, 0] == 9
