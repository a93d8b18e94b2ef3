"""The energy of what is shown, kept up to date on a worker thread."""

from PySide6.QtCore import QObject, QTimer, Signal

from windlayout.energy.result import AepResult
from windlayout.gui.document import Document
from windlayout.gui.messages import explain
from windlayout.gui.runner import Runner
from windlayout.jobs import CancelToken, Report
from windlayout.project.state import State

PATIENCE_MS = 250
"""How long a result that is out of date stays in view."""


class LiveEnergy(QObject):
    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.runner = Runner(self)
        self.result: AepResult | None = None
        """May trail the document by a moment. It is dropped if the next one is slow to come."""
        self.problem = ""
        """Why there is no result."""
        self.gain_pct: float | None = None
        """What the last edit, or the drag under way, did to net energy."""
        self._document = document
        self._settled: tuple[State, AepResult] | None = None
        self._patience = QTimer(self, singleShot=True, interval=PATIENCE_MS)
        self._patience.timeout.connect(self._drop_result)
        document.replaced.connect(self._start_afresh)
        document.changed.connect(self._ask)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The result's, or without one those about the input files."""
        return self.result.warnings if self.result else self._document.shown.warnings

    def _start_afresh(self) -> None:
        self.runner.abandon()
        self._settled = None
        self._drop_result()

    def _drop_result(self) -> None:
        self._publish(None, "Calculating… The first time, this includes compiling for your processor.")

    def _ask(self) -> None:
        state = self._document.shown

        def calculate(report: Report, token: CancelToken) -> AepResult:
            result = state.aep()
            result.turbines, result.sectors, result.warnings  # noqa: B018 (built here, and not in the window's thread)
            return result

        self.runner.submit(calculate, lambda result: self._take(state, result), lambda error: self._fail(state, error))
        if not self._patience.isActive():
            self._patience.start()

    def _take(self, state: State, result: AepResult) -> None:
        if self._settled and self._settled[0] is not state and self._settled[1].net_mwh > 0:
            self.gain_pct = 100 * (result.net_mwh / self._settled[1].net_mwh - 1)
        else:
            self.gain_pct = None
        if state is self._document.state:
            self._settled = state, result
        self._answered(state)
        self._publish(result, "")

    def _fail(self, state: State, error: Exception) -> None:
        self._answered(state)
        self._publish(None, explain(error))

    def _answered(self, state: State) -> None:
        self._patience.stop()
        if state is not self._document.shown:
            self._patience.start()

    def _publish(self, result: AepResult | None, problem: str) -> None:
        self.result, self.problem = result, problem
        self.changed.emit()
