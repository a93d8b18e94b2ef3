"""The one way to run long work.

A job is a plain function that takes a progress callback and a cancel token. The window runs it on a
worker thread and the command line under a progress bar; the function cannot tell which.
"""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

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
    def __init__(self) -> None:
        self._event = threading.Event()

    def cancel(self) -> None:
        self._event.set()

    @property
    def cancelled(self) -> bool:
        return self._event.is_set()

    def check(self) -> None:
        if self.cancelled:
            raise Cancelled


Report = Callable[[Progress], None]
Job = Callable[[Report, CancelToken], T]


def ignore(progress: Progress) -> None:
    """The progress callback of callers who do not watch."""


def begin(step: str, report: Report, token: CancelToken) -> None:
    """Announce a job's next step, unless the job has been cancelled."""
    token.check()
    report(Progress(step))


def cores() -> int:
    """How many threads a calculation may use: WINDLAYOUT_THREADS, or else the cores that the process may run on."""
    stated = os.environ.get("WINDLAYOUT_THREADS", "")
    if stated.isdecimal() and int(stated):
        return int(stated)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _helpers(process: int) -> ThreadPoolExecutor:
    """A forked process has lost its parent's threads, and gets its own."""
    return ThreadPoolExecutor(os.cpu_count(), thread_name_prefix="windlayout helper")


def share(workers: Sequence[Callable[[], None]]) -> None:
    """Run workers that draw on one queue of work: the first in this thread, the others where a helper is free."""
    helping = [_helpers(os.getpid()).submit(worker) for worker in workers[1:]]
    workers[0]()
    for helper in helping:
        if not helper.cancel():
            helper.result()
