"""What a view works out from the energy result, on a worker thread and only while it can be seen."""

from collections.abc import Callable
from typing import Generic, TypeVar

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtWidgets import QWidget

from windlayout.energy.result import AepResult
from windlayout.gui.live_energy import LiveEnergy
from windlayout.gui.messages import show_error
from windlayout.gui.runner import LiveRunner

T = TypeVar("T")


class Derived(QObject, Generic[T]):
    """`show` gets None while there is no value, or when the last one has been out of date for a while."""

    def __init__(
        self, view: QWidget, energy: LiveEnergy, work_out: Callable[[AepResult], T], show: Callable[[T | None], None]
    ) -> None:
        super().__init__(view)
        self._view, self._energy, self._work_out, self._show = view, energy, work_out, show
        self._runner = LiveRunner(self, lambda: show(None))
        self._asked: AepResult | None = None
        energy.changed.connect(self._ask)
        view.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # A dock behind another's tab counts as shown. Only its being painted tells that it has come forward.
        if event.type() == QEvent.Type.Paint and self._asked is not self._energy.result:
            QTimer.singleShot(0, self, self._ask)
        return False

    def _ask(self) -> None:
        result = None if self._view.visibleRegion().isEmpty() else self._energy.result
        if result is self._asked:
            return
        self._asked = result
        if result is None:
            self._runner.abandon()
            self._show(None)
            return
        self._runner.submit(
            lambda report, token: self._work_out(result), self._show, lambda error: show_error(self._view, error)
        )
