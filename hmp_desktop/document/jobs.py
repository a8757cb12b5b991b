"""Long work: a Qt-free f(on_progress, should_stop) on a QThread, with its answers on the window's thread."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

from PySide6.QtCore import QEventLoop, QObject, QThread, QTimer, Signal

from hmp_desktop.document.document import Document

Work = Callable[[Callable[[Any], None], Callable[[], bool]], Any]
Answer = Callable[[Any], object]
Answered = TypeVar("Answered")

_REFRESH_MS = 100


class Job(QThread):
    def __init__(self, name: str, work: Work, parent: QObject) -> None:
        super().__init__(parent)
        self.name = name
        self.fraction: float | None = None
        """How far it is, if its progress comes as a float."""
        self.result: Any = None
        self.error: BaseException | None = None
        self.dropped = False
        self.can_stop = True
        self.locks = False
        self.is_edit = False
        self.for_project = True
        self.on_done: Answer | None = None
        self.on_progress: Answer | None = None
        self.on_failed: Answer | None = None
        self._work = work
        self._stop = threading.Event()
        # Only the newest snapshot is kept: drawing each one would lag behind the work.
        self._newest: list[Any] = []

    @property
    def stopped(self) -> bool:
        return self._stop.is_set()

    def stop(self) -> None:
        """Ask it to end early. Its result is still delivered."""
        self._stop.set()

    def drop(self) -> None:
        """Stop it, and hear nothing more of it."""
        self.dropped = True
        self.stop()

    def run(self) -> None:
        try:
            self.result = self._work(self._publish, self._stop.is_set)
        except BaseException as error:
            self.error = error

    def deliver_progress(self) -> None:
        if self._newest and not self.dropped:
            snapshot = self._newest.pop()
            if isinstance(snapshot, float):
                self.fraction = snapshot
            if self.on_progress:
                self.on_progress(snapshot)

    def _publish(self, snapshot: Any) -> None:
        self._newest[:] = [snapshot]


class Jobs(QObject):
    changed = Signal()
    """A job started, ended or made progress."""

    def __init__(self, document: Document, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.running: list[Job] = []
        self._document = document
        self._is_shut_down = False
        self._timer = QTimer(self, interval=_REFRESH_MS)
        self._timer.timeout.connect(self._deliver_progress)
        document.changed.connect(self._drop_outdated)

    def start(
        self,
        name: str,
        work: Work,
        on_done: Answer | None = None,
        *,
        on_progress: Answer | None = None,
        on_failed: Answer | None = None,
        locks: bool = False,
        for_project: bool = True,
        is_edit: bool = False,
    ) -> Job:
        """A job with a name shows in the status bar, with a button that stops it. One that `locks` bars edits
        until it ends. One that is `for_project` is dropped as soon as the project changes. An error with no
        `on_failed` goes to the last-resort handler. One that `is_edit` locks, and cannot be stopped."""
        job = Job(name, work, self)
        job.on_done, job.on_progress, job.on_failed = on_done, on_progress, on_failed
        job.locks, job.for_project = locks or is_edit, for_project
        job.is_edit, job.can_stop = is_edit, not is_edit
        if self._is_shut_down:
            # A timer may still ask for one while the window closes.
            job.drop()
            return job
        job.finished.connect(self._finish)
        self.running.append(job)
        self._update()
        job.start()
        return job

    def wait_for(self, name: str, work: Callable[[], Answered]) -> Answered:
        """Do work that cannot be stopped, and return when it is done. The window is drawn meanwhile, and keys and
        clicks wait their turn. For saving and opening, whose callers need the answer."""
        if self._is_shut_down:
            return work()
        job = self.start(name, lambda _progress, _stop: work(), on_failed=lambda _error: None, for_project=False)
        job.can_stop = False
        self.changed.emit()
        loop = QEventLoop()
        job.finished.connect(loop.quit)
        if not job.isFinished():
            loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        self._conclude(job)
        if job.error is not None:
            raise job.error
        return job.result

    def finish_edits(self) -> None:
        """Wait for a large edit to reach the document: what comes next must build on it."""
        while job := next((job for job in self.running if job.is_edit), None):
            self._conclude(job)

    def shut_down(self) -> None:
        """Stop everything and wait: destroying a running thread would abort the process."""
        self._is_shut_down = True
        jobs, self.running = self.running, []
        for job in jobs:
            job.drop()
        for job in jobs:
            job.wait()
        self._update()

    def _update(self) -> None:
        self._document.set_locked(any(job.locks and not job.dropped for job in self.running))
        if not self.running:
            self._timer.stop()
        elif not self._timer.isActive():
            self._timer.start()
        self.changed.emit()

    def _deliver_progress(self) -> None:
        for job in list(self.running):
            job.deliver_progress()
        self.changed.emit()

    def _drop_outdated(self) -> None:
        for job in self.running:
            if job.for_project:
                job.drop()
        self._update()

    def _finish(self) -> None:
        if isinstance(job := self.sender(), Job):
            self._conclude(job)

    def _conclude(self, job: Job) -> None:
        if job not in self.running:
            return
        job.wait()
        job.deliver_progress()
        self.running.remove(job)
        # Python owns it from here, so whoever still holds it can ask how it ended.
        job.setParent(None)
        self._update()
        if job.dropped:
            return
        if job.error is None:
            if job.on_done:
                job.on_done(job.result)
        elif job.on_failed:
            job.on_failed(job.error)
        else:
            raise job.error
