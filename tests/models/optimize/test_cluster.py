"""A real Dask cluster on loopback, each worker in a process of its own."""

import socket

import pytest
from distributed import LocalCluster

from tests.support import assert_feasible_at_gasiri
from windlayout import InputError
from windlayout.analyses.optimization import run as optimizing
from windlayout.core.jobs import CancelToken

STEPS = 2_000_000


@pytest.fixture
def cluster():
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as local:
        yield local


def search(project, cluster, mishap, **budget):
    """The mishap happens once, while the search is under way."""
    happened = []
    start_mwh = project.aep().net_mwh

    def watch(progress):
        if progress.preview and progress.preview.current.score.net_mwh > 1.01 * start_mwh and not happened:
            happened.append(mishap())

    state, request = optimizing.prepared(project._state, scheduler=cluster.scheduler_address, **budget)
    outcome = optimizing.optimize(state, request, watch, CancelToken())
    assert happened
    return outcome.state


def test_a_cluster_that_loses_a_worker_finds_what_this_machine_finds(gasiri, cluster):
    expected = gasiri.optimize(steps=STEPS).turbines
    found = search(gasiri, cluster, cluster.workers[0].process.process._process.kill, steps=STEPS)
    assert (found.fleet.turbines, found.notices) == (expected, ())


def test_the_best_so_far_outlives_the_whole_cluster(gasiri, cluster):
    found = search(gasiri, cluster, cluster.close, time=30)
    assert "The search ended early" in found.notices[0].text
    assert found.aep().net_mwh > gasiri.aep().net_mwh
    assert_feasible_at_gasiri(found.fleet.turbines)


def test_a_scheduler_that_does_not_answer_is_reported(gasiri, monkeypatch):
    monkeypatch.setattr("windlayout.core.jobs._CONNECT_S", 0.3)
    with socket.socket() as mute:
        mute.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            gasiri.optimize(scheduler=f"tcp://127.0.0.1:{mute.getsockname()[1]}")


def test_a_search_for_cost_finds_on_a_cluster_what_it_finds_here(gasiri, cluster):
    expected = gasiri.optimize(objective="lcoe", steps=50_000).turbines
    assert gasiri.optimize(objective="lcoe", steps=50_000, scheduler=cluster.scheduler_address).turbines == expected
