"""Jobs on worker threads, with their outcomes delivered in the window's thread."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from windlayout.core.jobs import Cancelled, CancelToken, Job, Progress, ProgressCallback, ignore_progress, run_job

T = TypeVar("T")


class Runner(QObject):
    """Runs one job at a time. Of the jobs submitted meanwhile, only the latest runs next."""

    busy_changed = Signal(bool)
    _deliver = Signal(object)

    def __init__(self, parent: QObject, after_painting: bool = False) -> None:
        """With `after_painting`, a job lets the window paint first, since the two would contend for Python's lock."""
        super().__init__(parent)
        # It keeps its thread, since starting one can take a fifth of a frame.
        self._pool = ThreadPoolExecutor(1, "windlayout job")
        self.busy = self._is_shut = False
        self._token = CancelToken()
        self._waiting: Callable[[], None] | None = None
        self._abandoned = False
        self._after_painting = after_painting
        self._hand_over: Callable[[], object] | None = None
        self._painted = QTimer(self, singleShot=True, interval=0)
        self._painted.timeout.connect(self._begin)
        self._deliver.connect(self._call, Qt.ConnectionType.QueuedConnection)

    @property
    def has_waiting_job(self) -> bool:
        return self._waiting is not None

    def submit(
        self,
        job: Job[T],
        done: Callable[[T], None],
        failed: Callable[[Exception], None],
        progressed: ProgressCallback = ignore_progress,
    ) -> None:
        if self._is_shut:
            return
        self._waiting = partial(self._start, job, done, failed, progressed)
        if not self.busy:
            self._start_waiting()
            self.busy_changed.emit(True)

    def cancel(self) -> None:
        """Ask the job to end. If it still returns something, that is delivered."""
        self._waiting = None
        self._token.cancel()

    def interrupt(self) -> None:
        """Ask the running job to end, so that the waiting one can start."""
        self._token.cancel()

    def pause(self, paused: bool) -> None:
        self._token.pause(paused)

    def abandon(self) -> None:
        """Cancel the job, and drop whatever it still reports or returns."""
        self.cancel()
        self._abandoned = True

    def shut_down(self) -> None:
        self.abandon()
        self._is_shut = True
        self._painted.stop()
        self._pool.shutdown()

    def _start_waiting(self) -> None:
        start, self._waiting = self._waiting, None
        if start:
            start()

    def _start(
        self, job: Job[T], done: Callable[[T], None], failed: Callable[[Exception], None], progressed: ProgressCallback
    ) -> None:
        self._token = CancelToken()
        self._abandoned = False

        def show(progress: Progress) -> None:
            if not self._abandoned:
                progressed(progress)

        def report(progress: Progress) -> None:
            self._deliver.emit(partial(show, progress))

        def work(token: CancelToken) -> None:
            outcome: Callable[[], None] | None
            try:
                outcome = partial(done, run_job(job, report, token))
            except Cancelled:
                outcome = None
            except Exception as error:
                outcome = partial(failed, error)
            self._deliver.emit(partial(self._finish, outcome))

        self.busy = True
        self._hand_over = partial(self._pool.submit, work, self._token)
        self._painted.start() if self._after_painting else self._begin()

    def _begin(self) -> None:
        hand_over, self._hand_over = self._hand_over, None
        if hand_over:
            hand_over()

    def _finish(self, outcome: Callable[[], None] | None) -> None:
        self.busy = False
        wanted = not self._abandoned
        self._start_waiting()
        if not self.busy:
            self.busy_changed.emit(False)
        if outcome and wanted:
            outcome()

    def _call(self, callback: Callable[[], Any]) -> None:
        callback()
