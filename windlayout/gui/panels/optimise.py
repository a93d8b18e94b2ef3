"""Running an optimiser, watching it, and keeping or discarding what it finds."""

from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QPushButton, QVBoxLayout, QWidget

from windlayout.charts.plots import FitnessChart
from windlayout.gui.document import Document
from windlayout.gui.forms import Number, SettingsForm, tipped
from windlayout.gui.messages import explain, plain_label, show_error
from windlayout.gui.runner import Runner
from windlayout.jobs import Progress
from windlayout.optimize.objectives import OBJECTIVES
from windlayout.optimize.registry import OPTIMIZERS
from windlayout.optimize.search import Standing
from windlayout.project.optimizing import Outcome, optimize, prepared
from windlayout.project.settings import OptimizerSettings, Settings

_EDITORS: dict[str, Any] = {
    "method": {name: method.label for name, method in OPTIMIZERS.items()},
    "objective": {name: objective.label for name, objective in OBJECTIVES.items()},
    "moves": {"small": "Small", "random": "Random"},
    "time_s": Number(1, 1e6, step=10, unit="s"),
    "seed": Number(0, 2**31 - 1),
}
_INTRODUCTION = "Moves the turbines within the boundary. Your layout stays as it is until you keep the result."


class OptimisePanel(QWidget):
    proposed = Signal(object)
    """[turbine, (from, to), (x, y)], or None."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._start = document.state
        self.outcome: Outcome | None = None
        self.runner = Runner(self)
        self.form = SettingsForm(OptimizerSettings, _EDITORS, partial(document.change_setting, "optimizer"))
        self.rules = SettingsForm(
            Settings,
            {"spacing_diameters": Number(0.1, 100, 2, 0.5, "diameters")},
            partial(document.change_setting, "settings"),
        )
        self.rules.align_with(self.form)
        self.run = tipped(QPushButton("Run"), "Start searching from the present layout")
        self.stop = tipped(QPushButton("Stop"), "End the search with the best layout so far")
        self.keep = tipped(QPushButton("Keep"), "Move the turbines to the best layout. This can be undone.")
        self.discard = tipped(QPushButton("Discard"), "Leave the turbines where they are")
        self.progress = QProgressBar(textVisible=False)
        self.progress.setMaximumHeight(8)
        self.chart = FitnessChart()
        self.summary = plain_label(_INTRODUCTION)

        layout = QVBoxLayout(self)
        layout.setSpacing(4)
        layout.addWidget(self.form)
        layout.addWidget(self.rules)
        layout.addLayout(_row(self.run, self.stop))
        layout.addWidget(self.progress)
        layout.addWidget(self.chart, stretch=1)
        layout.addWidget(self.summary)
        layout.addLayout(_row(self.keep, self.discard))

        self.run.clicked.connect(self.start)
        self.stop.clicked.connect(self.runner.cancel)
        self.keep.clicked.connect(self._keep)
        self.discard.clicked.connect(lambda: self._clear(_INTRODUCTION))
        self.runner.busy_changed.connect(self._refresh)
        self.runner.busy_changed.connect(self.progress.reset)
        document.changed.connect(self._refresh)
        document.replaced.connect(self._forget)

    def start(self) -> None:
        if not self.run.isEnabled():
            return
        state, budget = prepared(self._document.state)
        self._start = state
        self.chart.show_history((), OPTIMIZERS[state.optimizer.method].typical_label)
        self.runner.submit(
            lambda report, token: optimize(state, budget, report, token), self._finish, self._fail, self._progress
        )

    def _progress(self, progress: Progress) -> None:
        self.progress.setValue(round(100 * (progress.fraction or 0)))
        if progress.preview:
            self._show(progress.preview)
        else:
            self.summary.setText(f"{progress.message}…")

    def _finish(self, outcome: Outcome) -> None:
        self.outcome = outcome
        self._refresh()

    def _fail(self, error: Exception) -> None:
        self._clear(explain(error))
        show_error(self, error)

    def _show(self, standing: Standing) -> None:
        best, start = standing.score, standing.start
        lines = [
            f"Net {best.net_mwh:,.0f} MWh ({standing.gain_pct:+.2f} %)",
            f"Wake loss {best.wake_loss_pct:.2f} %, was {start.wake_loss_pct:.2f}",
            f"Spread σ {best.wake_loss_std_pct:.2f} points, was {start.wake_loss_std_pct:.2f}",
        ]
        if self.outcome:
            lines += [note for note in self.outcome.state.notes if note not in self._start.notes]
            now = self._document.state
            if (now.fleet, now.site, now.settings) != (self._start.fleet, self._start.site, self._start.settings):
                lines.append(
                    "The project has changed since the run began. Keep leaves turbines that you moved or "
                    "added where they are, so check the warnings afterwards."
                )
        self.summary.setText("\n".join(lines))
        self.chart.show_history(standing.history, OPTIMIZERS[self._start.optimizer.method].typical_label)
        self.proposed.emit(np.stack([self._start.points, standing.points], axis=1))

    def _keep(self) -> None:
        if self.outcome:
            fleet = self._document.state.fleet.merged(self._start.fleet.turbines, self.outcome.state.fleet.turbines)
            self._clear("The layout is kept. Undo brings back the earlier one.")
            self._document.apply_fleet("Optimise", fleet)

    def _forget(self) -> None:
        self.runner.abandon()
        self.chart.show_history((), OPTIMIZERS[self._document.state.optimizer.method].typical_label)
        self._clear(_INTRODUCTION)

    def _clear(self, text: str) -> None:
        self.outcome = None
        self.summary.setText(text)
        self.proposed.emit(None)
        self._refresh()

    def _refresh(self) -> None:
        state, running = self._document.state, self.runner.busy
        parameters = {name for method in OPTIMIZERS.values() for name in method.parameters}
        self.form.display(state.optimizer, unused=parameters - set(OPTIMIZERS[state.optimizer.method].parameters))
        self.rules.display(state.settings)
        for widget in (self.form, self.rules):
            widget.setEnabled(not running)
        self._document.has_proposal = running or self.outcome is not None
        self.run.setEnabled(not self._document.has_proposal)
        self.stop.setEnabled(running)
        for button in (self.keep, self.discard):
            button.setEnabled(self.outcome is not None)
        if self.outcome:
            self._show(self.outcome.standing)


def _row(*buttons: QPushButton) -> QHBoxLayout:
    row = QHBoxLayout()
    for button in buttons:
        row.addWidget(button)
    return row
