"""A copy of unsaved work, kept within seconds of each edit, for the day when the program or the PC dies."""

import contextlib
import json
import uuid
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from hmp_desktop.base.files import SaveError, replacing
from hmp_desktop.base.paths import user_folder
from hmp_desktop.document.document import Document
from hmp_desktop.project.rows import Project

DELAY_MS = 1000


def _lock_of(copy: Path) -> QLockFile:
    lock = QLockFile(str(copy.with_suffix(".lock")))
    # Only the end of its process frees a lock, however old it is.
    lock.setStaleLockTime(0)
    return lock


class Recovery(QObject):
    """A copy is one line of JSON about the file, then the project's snapshot."""

    failed = Signal(str)

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self.copy = user_folder("recovery") / f"{uuid.uuid4().hex}.json"
        self._document = document
        self._lock = _lock_of(self.copy)
        self._lock.tryLock(0)
        # One writer, so that copies and removals happen in the order asked for.
        self._writer = ThreadPoolExecutor(1)
        self._timer = QTimer(self, singleShot=True, interval=DELAY_MS)
        self._timer.timeout.connect(self._keep)
        document.changed.connect(self._soon)
        document.file_changed.connect(self._soon)

    def keep_now(self) -> bool:
        """Whether a copy of the work now stands on disk."""
        self._keep()
        return self._writer.submit(self.copy.exists).result()

    def close(self) -> None:
        """The planner has saved the work or given it up."""
        self._timer.blockSignals(True)
        self._writer.shutdown(cancel_futures=True)
        self._remove()
        self._lock.unlock()

    def _soon(self) -> None:
        # Not restarted by further edits: steady typing must not put the copy off.
        if not self._timer.isActive():
            self._timer.start()

    def _keep(self) -> None:
        document = self._document
        if document.unsaved:
            self._writer.submit(self._write, document.project, document.path, document.stamp)
        else:
            self._writer.submit(self._remove)

    def _write(self, project: Project, path: Path | None, stamp: str) -> None:
        from hmp_desktop.workbook import snapshot

        about = json.dumps({"path": path and str(path), "stamp": stamp})
        try:
            with replacing(self.copy) as temporary:
                temporary.write_text(f"{about}\n{snapshot.dumps(project)}", "utf-8", "surrogatepass")
        except SaveError as error:
            self.failed.emit(str(error.cause))

    def _remove(self) -> None:
        with contextlib.suppress(OSError):
            self.copy.unlink()


@dataclass(frozen=True)
class LeftBehind:
    """The copy of a window that did not close. It is locked, so that no other window offers it too."""

    copy: Path
    path: Path | None
    stamp: str
    time: datetime
    lock: QLockFile

    def project(self) -> Project:
        """Raises BadInput if the copy is damaged or from a newer program."""
        from hmp_desktop.workbook import snapshot

        return snapshot.loads(self.copy.read_text("utf-8", "replace").partition("\n")[2])

    def discard(self) -> None:
        self.copy.unlink(missing_ok=True)
        self.lock.unlock()


def left_behind() -> list[LeftBehind]:
    """Newest first."""
    found = []
    for copy in user_folder("recovery").glob("[0-9a-f]*.json"):
        lock = _lock_of(copy)
        # A power cut can leave a lock file that names no process, or the number of one that has since been reused.
        # Qt removes a lock file only if no running program holds it.
        if lock.tryLock(0) or (lock.removeStaleLockFile() and lock.tryLock(0)):
            with contextlib.suppress(OSError, ValueError, LookupError, TypeError), copy.open("rb") as file:
                about = json.loads(file.readline())
                path, time = about["path"] and Path(about["path"]), datetime.fromtimestamp(copy.stat().st_mtime)
                found.append(LeftBehind(copy, path, about["stamp"], time, lock))
    return sorted(found, key=lambda each: each.time, reverse=True)
