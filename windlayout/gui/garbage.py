"""Collecting Python's cyclic garbage in the window's thread alone."""

import gc
import time

from PySide6.QtCore import QObject, QTimer

_INTERVAL_MS = 100
_BUDGET_S = 0.008
_OLDEST = 2


class GarbageCollector(QObject):
    """Python collects in whichever thread happens to allocate, and Qt's objects must not be destroyed by a worker."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._was_enabled = gc.isenabled()
        self._has_frozen = False
        self._backlog_s = [0.0] * (_OLDEST + 1)
        """For each generation, how long it took to scan what has moved into it since it was collected."""
        gc.disable()
        self._timer = QTimer(self, interval=_INTERVAL_MS)
        self._timer.timeout.connect(self._collect)
        self._timer.start()

    def stop(self) -> None:
        """Leave collecting to Python again. Call it when no worker is left."""
        self._timer.stop()
        if self._has_frozen:
            gc.unfreeze()
        if self._was_enabled:
            gc.enable()

    def _collect(self) -> None:
        """Collect the oldest generation that is due: by Python's own thresholds, or before it grows slow to scan."""
        loads = enumerate(zip(gc.get_count(), gc.get_threshold(), self._backlog_s, strict=True))
        due = [age for age, (count, threshold, backlog_s) in loads if count > threshold or backlog_s > _BUDGET_S]
        if not due:
            return
        generation = max(due)
        began_s = time.thread_time()
        gc.collect(generation)
        took_s = time.thread_time() - began_s
        self._backlog_s[: generation + 1] = [0.0] * (generation + 1)
        if generation < _OLDEST:
            self._backlog_s[generation + 1] += took_s
        elif took_s > _BUDGET_S:
            # Most of these survivors are modules and compiled kernels. Counting references still frees the others.
            gc.freeze()
            self._has_frozen = True
