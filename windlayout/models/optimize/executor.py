"""The executors of a search's tasks: this machine's threads, or the workers of a Dask cluster."""

import pickle
import time
import zlib
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Any, Protocol

from windlayout.core.errors import InputError
from windlayout.core.jobs import CancelToken, dask_client, thread_count
from windlayout.models.optimize.tasks import Effort, Tables, Task, TaskResult

Job = tuple[Task, Effort, int]
"""A task, with its effort and its seed."""

_TICK_S = 0.1
_POLL_S = 0.005
_WAIT_FOR_WORKERS_S = 30.0
_CONNECTION_LOST = "The connection to the Dask scheduler is lost."


class WorkersLost(InputError):
    """The cluster can run no more tasks. The layouts found until then are still valid."""


class Executor(Protocol):
    @property
    def size(self) -> int:
        """The number of tasks that run at a time."""

    def run(
        self, problem: Tables, jobs: Sequence[Job], token: CancelToken, tick: Callable[[], None]
    ) -> list[TaskResult]:
        """Return the results in order, and call `tick` while waiting. After a cancellation, some may be missing."""


@contextmanager
def open_executor(scheduler: str | None) -> Iterator[Executor]:
    """Open an executor on the Dask scheduler at this address, or on local threads for None."""
    if scheduler is None:
        with ThreadPoolExecutor(thread_count(), "windlayout search") as pool:
            yield _ThreadExecutor(pool)
        return
    with dask_client(scheduler) as client:
        yield _DaskExecutor(client)


class _ThreadExecutor:
    def __init__(self, pool: ThreadPoolExecutor) -> None:
        self._pool = pool
        self.size = thread_count()

    def run(
        self, problem: Tables, jobs: Sequence[Job], token: CancelToken, tick: Callable[[], None]
    ) -> list[TaskResult]:
        futures = [self._pool.submit(task.run, problem, effort, seed, token) for task, effort, seed in jobs]
        try:
            while wait(futures, _TICK_S).not_done:
                tick()
        except BaseException:  # such as Ctrl-C in a script; the pool waits for its threads
            token.cancel()
            raise
        return [future.result() for future in futures]


class _DaskExecutor:
    """Dask runs a task again if its worker is lost. The problem is sent as a task too, so that it is never lost."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._sent_problem: Tables | None = None
        self._remote_problem: Any = None
        self._workers_seen_s = time.monotonic()

    @property
    def size(self) -> int:
        try:
            threads = sum(self._client.nthreads().values())
        except (OSError, RuntimeError):
            raise WorkersLost(_CONNECTION_LOST) from None
        if threads:
            self._workers_seen_s = time.monotonic()
        elif time.monotonic() - self._workers_seen_s > _WAIT_FOR_WORKERS_S:
            raise WorkersLost("The Dask cluster has no workers.")
        return max(threads, 1)

    def run(
        self, problem: Tables, jobs: Sequence[Job], token: CancelToken, tick: Callable[[], None]
    ) -> list[TaskResult]:
        try:
            if self._sent_problem is not problem:
                self._remote_problem = self._client.submit(_unpacked, _packed(problem), pure=False)
                self._sent_problem = problem
            futures = [self._client.submit(_run_job, self._remote_problem, _packed(job), pure=False) for job in jobs]
        except RuntimeError:
            raise WorkersLost(_CONNECTION_LOST) from None
        ticked_s = time.monotonic()
        while not token.cancelled and not all(future.done() for future in futures):
            time.sleep(_POLL_S)
            if time.monotonic() - ticked_s > _TICK_S and self.size:  # which raises if the workers are gone
                ticked_s = time.monotonic()
                tick()
        try:
            return [future.result() for future in futures if future.done()]
        except CancelledError:
            raise WorkersLost(_CONNECTION_LOST) from None
        except Exception as error:
            raise WorkersLost(
                f"A Dask worker failed ({type(error).__name__}: {error}). Each needs this version of windlayout."
            ) from None


def _packed(content: Tables | Job) -> bytes:
    """Serialise and compress: Dask would look into tuples and rebuild them, and the tables are mostly zeros."""
    return zlib.compress(pickle.dumps(content), 1)


def _unpacked(packed: bytes) -> Any:
    return pickle.loads(zlib.decompress(packed))


def _run_job(problem: Tables, job: bytes) -> TaskResult:
    task, effort, seed = _unpacked(job)
    return task.run(problem, effort, seed, CancelToken())
