"""A solve that would never end is stopped from the window, and by Ctrl+C."""

import signal
import time
from dataclasses import replace

import pytest
from PySide6.QtTest import QTest

from windlayout.cli import console
from windlayout.models.wake import wake_solver


def test_a_long_solve_is_stopped_from_the_status_bar_and_starts_again_with_an_edit(at_gasiri, monkeypatch):
    user, window = at_gasiri, at_gasiri.window
    with monkeypatch.context() as endless:
        endless.setattr(wake_solver, "solve", lambda *arguments: time.sleep(0.01))
        state = window.document.state
        window.document.apply("Directions", replace(state, settings=state.settings.replace(directions=179)))
        for _ in range(400):
            QTest.qWait(50)
            if window.status.stop.isVisible():
                break
        assert window.status.stop.isVisible()
        window.status.stop.click()
        assert window.energy.problem.startswith("The calculation was stopped.")
        assert not window.status.stop.isVisible()
    window.document.undo_stack.undo()
    user.wait()
    assert user.net_mwh > 0


def test_ctrl_c_ends_a_solve(gasiri, monkeypatch):
    monkeypatch.setattr(wake_solver, "solve", lambda *arguments: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        console.run(lambda report, token: gasiri.with_settings(directions=178).aep())
