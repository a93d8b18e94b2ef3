"""The one way in which views are kept up with the project."""

from collections.abc import Callable
from functools import partial
from typing import Any, Generic, Self, TypeVar

from PySide6.QtCore import QEvent, QObject, QTimer, Signal, SignalInstance
from PySide6.QtWidgets import QWidget

from windlayout.analyses.base import Calculation
from windlayout.core.errors import InputError
from windlayout.core.jobs import CancelToken, ProgressCallback
from windlayout.gui.document import Document
from windlayout.gui.runner import Runner
from windlayout.gui.widgets.messages import explain, show_error

Inputs = TypeVar("Inputs")
Result = TypeVar("Result")
_NEVER_ASKED: Any = object()


class WhenSeen(QObject):
    """Calls `redraw` on any of the signals: at once, or as soon as the view comes into sight."""

    def __init__(self, view: QWidget, redraw: Callable[[], None], *signals: SignalInstance) -> None:
        super().__init__(view)
        self._view = view
        self._redraw = redraw
        self._is_owed = True
        for signal in signals:
            signal.connect(self.ask)
        view.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # A dock behind another's tab counts as shown. Only its being painted tells that it has come forward.
        if self._is_owed and event.type() == QEvent.Type.Paint:
            self._owe(False)
            QTimer.singleShot(0, self, self._redraw)
        return False

    def ask(self, *_: object) -> None:
        self._owe(self._view.visibleRegion().isEmpty())
        if not self._is_owed:
            self._redraw()

    def _owe(self, is_owed: bool) -> None:
        """Watch the view only while a redraw is owed, since the filter costs a call into Python for every event."""
        if is_owed != self._is_owed:
            self._is_owed = is_owed
            self._view.installEventFilter(self) if is_owed else self._view.removeEventFilter(self)


class Live(QObject, Generic[Inputs, Result]):
    """The result of `run(select())`, calculated on a worker thread and only while its view can be seen.

    On each signal it selects the inputs again; None means that nothing is wanted. When they have changed, the last
    result stays for `patience_ms`, so that a drag does not flicker. Then it is dropped, and work on old inputs is
    cancelled. `show` is called with each result, and with None when there is none.
    """

    changed = Signal()
    """The result, the problem or the state of the work has changed."""
    progressed = Signal(object)

    def __init__(
        self,
        view: QWidget,
        select: Callable[[], Inputs | None],
        run: Callable[[Inputs, ProgressCallback, CancelToken], Result],
        *signals: SignalInstance,
        show: Callable[[Result | None], None] = lambda result: None,
        patience_ms: int = 500,
        even_unseen: bool = False,
    ) -> None:
        super().__init__(view)
        self.result: Result | None = None
        self.inputs: Inputs | None = None
        """The inputs of `result`, which may trail the project by a moment."""
        self.problem = ""
        """Why there is no result, if the calculation failed."""
        self.is_busy = False
        """True while the result for the present inputs is being calculated."""
        self.is_stopped = False
        self.runner = Runner(self, after_painting=True)
        self._view = view
        self._select = select
        self._run = run
        self._show = show
        self._even_unseen = even_unseen
        self._wanted: Inputs | None = _NEVER_ASKED
        self._submitted: Inputs | None = None
        self._last_surprise = ""
        self._patience = QTimer(self, singleShot=True, interval=patience_ms)
        self._patience.timeout.connect(self._lose_patience)
        self._when_seen = WhenSeen(view, self._start)
        for signal in signals:
            signal.connect(self.refresh)

    @classmethod
    def of(
        cls,
        view: QWidget,
        document: Document,
        calculation: Calculation[Inputs, Result],
        *signals: SignalInstance,
        is_wanted: Callable[[], object] = lambda: True,
        **options: Any,
    ) -> Self:
        """Follow an analysis's calculation, through the cache that the report also reads."""

        def select() -> Inputs | None:
            return calculation.select(document.shown) if is_wanted() else None

        live = cls(view, select, partial(document.results.result, calculation), *signals, **options)
        document.results_dropped.connect(live.restart)
        return live

    def refresh(self, *_: object) -> None:
        """Select the inputs, and calculate again if they have changed."""
        if (inputs := self._select()) == self._wanted:
            return
        self._wanted = inputs
        self.is_stopped = False
        is_seen = self._even_unseen or not self._view.visibleRegion().isEmpty()
        if inputs is None or not is_seen or not self._patience.interval():
            self._abandon()
            self._publish(None, None)
        elif not self._patience.isActive():
            self._patience.start()
        if is_seen:
            self._start()
        else:
            self._when_seen.ask()

    def restart(self) -> None:
        """Drop the result and calculate again, though the inputs may be the same."""
        self._abandon()
        self._wanted = _NEVER_ASKED
        self._publish(None, None)
        self.refresh()

    def stop(self) -> None:
        """Cancel the work, until `restart` is called or the inputs change."""
        self._abandon()
        self.is_stopped = True
        self._publish(None, None)

    def amend(self, result: Result) -> None:
        """Show a result that the user has changed, in place of the calculated one."""
        self._publish(self.inputs, result)

    def _start(self) -> None:
        if self._wanted is _NEVER_ASKED:
            self.refresh()
        elif (inputs := self._wanted) is not None and inputs is not self._submitted and not self.is_stopped:
            self._submitted = inputs
            self.is_busy = True
            self.problem = ""
            self.runner.submit(
                partial(self._run, inputs),
                partial(self._finish, inputs),
                partial(self._fail, inputs),
                self.progressed.emit,
            )
            self.changed.emit()

    def _abandon(self) -> None:
        self.runner.abandon()
        self._patience.stop()
        self._submitted = None
        self.is_busy = False

    def _lose_patience(self) -> None:
        if self.runner.has_waiting_job:
            self.runner.interrupt()
        self._publish(None, None)

    def _finish(self, inputs: Inputs, result: Result | None, problem: str = "") -> None:
        if inputs is self._submitted:
            self.is_busy = False
            self._patience.stop()
        else:  # newer inputs are being calculated
            self._patience.start()
        self._publish(inputs, result, problem)

    def _fail(self, inputs: Inputs, error: Exception) -> None:
        self._finish(inputs, None, explain(error))
        if not isinstance(error, InputError) and repr(error) != self._last_surprise:
            self._last_surprise = repr(error)  # or else each step of a drag would open a dialog
            show_error(self._view, error)

    def _publish(self, inputs: Inputs | None, result: Result | None, problem: str = "") -> None:
        self.inputs = inputs
        self.result = result
        self.problem = problem
        self._show(result)
        self.changed.emit()


def quick(function: Callable[..., Result]) -> Callable[[tuple[Any, ...], ProgressCallback, CancelToken], Result]:
    """Return a `run` for a function of a tuple of arguments that has no step at which it could be cancelled."""
    return lambda arguments, report, token: function(*arguments)


def if_all_known(*arguments: Any) -> tuple[Any, ...] | None:
    """Return the arguments as inputs, or None if one of them is None."""
    return None if any(argument is None for argument in arguments) else arguments
