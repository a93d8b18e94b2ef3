"""A copy of unsaved work, which outlives a crash."""

import contextlib
import json
import secrets
from collections.abc import Iterator
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QLockFile, QObject, QTimer

from windlayout.core.installation import user_folder
from windlayout.core.jobs import CancelToken, ProgressCallback
from windlayout.formats.files import write_atomically
from windlayout.gui.document import Document
from windlayout.gui.runner import Runner
from windlayout.gui.widgets.messages import LOG
from windlayout.project.file.loading import document_for
from windlayout.project.file.storage import project_text
from windlayout.project.samples import SUFFIX
from windlayout.project.state import State

_DELAY_MS = 2000


class Orphan(NamedTuple):
    """The autosaved copy of a window that has crashed. It stays locked until it is discarded or adopted."""

    path: Path
    lock: QLockFile
    title: str
    origin: Path | None
    """The project's own file, if it had one."""
    saved: datetime

    def discard(self) -> None:
        with contextlib.suppress(OSError):
            self.path.unlink()
        self.lock.unlock()


class Autosave(QObject):
    """Keeps unsaved work in a project file whose first line names its origin. A lock shows that its window runs."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document, self._runner = document, Runner(self)
        self.path = user_folder("recovery") / f"{secrets.token_hex(8)}{SUFFIX}"
        self._lock = _lock_for(self.path)
        self.timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self.timer.timeout.connect(self._save_copy)
        document.history_changed.connect(self._follow)

    def orphans(self) -> Iterator[Orphan]:
        """Yield the copies that no running window holds, the latest first."""
        with contextlib.suppress(OSError):
            for path in sorted(self.path.parent.glob(f"*{SUFFIX}"), key=lambda file: -file.stat().st_mtime):
                if path != self.path and (lock := _lock_for(path)).tryLock(0):
                    try:
                        with path.open(encoding="utf-8") as stream:
                            title, origin = json.loads(stream.readline().removeprefix("#"))
                    except (ValueError, TypeError):
                        title, origin = path.name, None
                    saved = datetime.fromtimestamp(path.stat().st_mtime)
                    yield Orphan(path, lock, title, origin and Path(origin), saved)

    def adopt(self, orphan: Orphan) -> None:
        """Make a recovered copy this window's own, so that the work is never without one."""
        self._runner.submit(partial(self._take_over, orphan), lambda _: None, LOG.error)

    def end(self) -> None:
        """Stop, and delete the copy: the work is saved, or the user has chosen to lose it."""
        self.timer.stop()
        self._runner.shut_down()
        self._remove()

    def _follow(self) -> None:
        if not self._document.undo_stack.isClean():
            if not self.timer.isActive():
                self.timer.start()
        else:
            self.timer.stop()
            self._runner.submit(lambda report, token: self._remove(), lambda _: None, LOG.error)

    def _save_copy(self) -> None:
        document = self._document
        about = json.dumps([document.title, document.path and str(document.path)])
        self._runner.submit(partial(self._write, document.state, about), lambda _: None, _warn)

    def _write(self, state: State, about: str, report: ProgressCallback, token: CancelToken) -> None:
        self._acquire_lock()
        write_atomically(self.path, f"# {about}\n{project_text(document_for(state, Path(State.name)))}".encode())

    def _take_over(self, orphan: Orphan, report: ProgressCallback, token: CancelToken) -> None:
        self._acquire_lock()
        orphan.path.replace(self.path)
        orphan.lock.unlock()

    def _acquire_lock(self) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        if not self._lock.isLocked():
            self._lock.tryLock(0)

    def _remove(self) -> None:
        with contextlib.suppress(OSError):
            self.path.unlink()
        self._lock.unlock()


def _lock_for(path: Path) -> QLockFile:
    lock = QLockFile(str(path.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # it is stale only once its process has gone
    return lock


def _warn(error: Exception) -> None:
    LOG.warning("No copy of the unsaved work could be kept. %s", error)
