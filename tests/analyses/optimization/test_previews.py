from PySide6.QtCore import QObject
from PySide6.QtTest import QTest

from windlayout.analyses.optimization.panel.previews import PacedPreviews


def test_the_first_preview_is_shown_at_once_and_then_only_the_latest(qtbot):
    owner, shown = QObject(), []
    previews = PacedPreviews(owner, shown.append)
    for preview in "abc":
        previews.offer(preview)
    assert shown == ["a"]
    qtbot.waitUntil(lambda: shown == ["a", "c"])


def test_a_dropped_preview_is_never_shown(qtbot):
    owner, shown = QObject(), []
    previews = PacedPreviews(owner, shown.append)
    previews.offer("a")
    previews.offer("b")
    previews.drop()
    QTest.qWait(50)
    previews.offer("c")
    assert shown == ["a", "c"]
