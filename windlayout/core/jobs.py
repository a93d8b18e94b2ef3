"""The one way to run long work.

A job is a plain function that takes a progress callback and a cancel token. The window runs it on a
worker thread and the command line under a progress bar; the function cannot tell which.
"""

import os
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from itertools import islice
from typing import Any, TypeVar

from windlayout.core.errors import InputError

_CONNECT_S = 10

S = TypeVar("S")
T = TypeVar("T")


@dataclass(frozen=True)
class Progress:
    message: str
    fraction: float | None = None
    """From 0 to 1, or None where the job cannot tell."""
    preview: Any = None
    """An immutable intermediate result, for views that show work under way."""


class Cancelled(Exception):
    """Raised inside a job that was cancelled and has nothing worth returning."""


class CancelToken:
    """Cancels a job, or pauses one that calls `wait`. It holds no lock, so a signal handler may use it."""

    def __init__(self, parent: "CancelToken | None" = None) -> None:
        """Make a token that is also cancelled and paused whenever its `parent` is."""
        self._parent = parent
        self._cancelled = False
        # The seconds of past pauses, and the start of this one: one tuple, so that other threads see both change.
        self._pauses: tuple[float, float | None] = (0.0, None)

    def cancel(self) -> None:
        self._cancelled = True

    @property
    def cancelled(self) -> bool:
        return self._cancelled or bool(self._parent and self._parent.cancelled)

    def pause(self, paused: bool) -> None:
        past_s, since = self._pauses
        now = time.perf_counter()
        self._pauses = past_s + (0 if since is None else now - since), now if paused else None

    @property
    def paused(self) -> bool:
        return self._parent.paused if self._parent else self._pauses[1] is not None

    def wait(self) -> None:
        while self.paused and not self.cancelled:
            time.sleep(0.02)

    def clock_s(self) -> float:
        """Return the time in seconds on a clock that stands still during pauses."""
        past_s, since = self._pauses
        return self._parent.clock_s() if self._parent else (since or time.perf_counter()) - past_s

    def check(self) -> None:
        if self.cancelled:
            raise Cancelled


ProgressCallback = Callable[[Progress], None]
Job = Callable[[ProgressCallback, CancelToken], T]


_running: ContextVar[CancelToken | None] = ContextVar("running", default=None)


def run_job(job: Job[T], report: ProgressCallback, token: CancelToken) -> T:
    """Run a job so that its token also reaches `check_cancelled`, in calculations that are handed no token."""
    outer = _running.set(token)
    try:
        return job(report, token)
    finally:
        _running.reset(outer)


def check_cancelled() -> None:
    """Raise `Cancelled` if this thread runs a job that has been cancelled."""
    if token := _running.get():
        token.check()


def ignore_cancellation() -> None:
    """Silence `check_cancelled` for the rest of this job, which answers a cancellation with its best so far."""
    _running.set(None)


def ignore_progress(progress: Progress) -> None:
    """Do nothing: the progress callback of callers who show no progress."""


def begin_step(step: str, report: ProgressCallback, token: CancelToken) -> None:
    """Announce a job's next step, unless the job has been cancelled."""
    token.check()
    report(Progress(step))


def thread_count() -> int:
    """Return how many threads a calculation may use: WINDLAYOUT_THREADS, or else the cores open to the process."""
    stated = os.environ.get("WINDLAYOUT_THREADS", "")
    if stated.isdecimal() and int(stated):
        return int(stated)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def dask_client(scheduler: str) -> Iterator[Any]:
    """Connect to the Dask scheduler at an address, and yield the client."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A cluster needs Dask. Install it with: pip install "windlayout[cluster]"') from None
    try:
        client = Client(scheduler, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {scheduler} ({error}).") from None
    with client:
        yield client


@cache
def _shared_pool(process: int) -> ThreadPoolExecutor:
    """Return the thread pool of a process. It is cached by process id, since a fork loses its parent's threads."""
    return ThreadPoolExecutor(os.cpu_count(), thread_name_prefix="windlayout helper")


def parallel_map(
    work: Callable[[S], T], items: Sequence[S], step: str, report: ProgressCallback, token: CancelToken
) -> Iterator[T]:
    """Yield `work(item)` for the items in order, calculated on all cores with only a few in memory at a time."""
    with ThreadPoolExecutor(thread_count(), "windlayout work") as pool:
        waiting = (pool.submit(work, item) for item in items)
        running = deque(islice(waiting, thread_count()))
        for done in range(len(items)):
            token.check()
            report(Progress(step, done / len(items)))
            running.extend(islice(waiting, 1))
            yield running.popleft().result()


def prefetched(items: Iterator[T]) -> Iterator[T]:
    """Yield the items, while another thread makes the next one. An item that is None ends them."""
    with ThreadPoolExecutor(1, "windlayout work") as pool:
        coming = pool.submit(next, items, None)
        while (item := coming.result()) is not None:
            coming = pool.submit(next, items, None)
            yield item


def run_workers(workers: Sequence[Callable[[], None]]) -> None:
    """Run workers that share one queue of work: the first in this thread, the others on any free threads."""
    futures = [_shared_pool(os.getpid()).submit(worker) for worker in workers[1:]]
    workers[0]()
    for future in futures:
        if not future.cancel():
            future.result()
