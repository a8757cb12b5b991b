"""Work that nobody waits for. Unlike a job it shows nowhere, and the window may close while it runs."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from PySide6.QtCore import QObject, QTimer

Work = Callable[[Callable[[], bool]], Any]
"""It is given should_stop, and must hold no widget: its thread may outlive the window."""

_POLL_MS = 20


class Errand(QObject):
    """One piece of work at a time, and the newest wins. Nothing more is heard of one that was replaced."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._wanted: tuple[Work, Callable[[Future[Any]], object]] | None = None
        self._running: Future[Any] | None = None
        self._stop = threading.Event()
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._advance)

    @property
    def is_busy(self) -> bool:
        return self._wanted is not None

    def start(self, work: Work, on_done: Callable[[Future[Any]], object], delay_ms: int) -> None:
        """`on_done` is called on the window's thread. The delay lets a burst of requests pass with no work done."""
        self.cancel()
        self._wanted = work, on_done
        self._timer.start(delay_ms)

    def cancel(self) -> None:
        self._wanted = None
        self._stop.set()
        self._timer.stop()

    def _advance(self) -> None:
        assert self._wanted is not None
        work, on_done = self._wanted
        if self._running is None or (self._running.done() and self._stop.is_set()):
            self._running, self._stop = Future(), threading.Event()
            threading.Thread(target=_run, args=(work, self._stop, self._running), name="errand", daemon=True).start()
        elif self._running.done():
            done, self._running, self._wanted = self._running, None, None
            on_done(done)
            return
        self._timer.start(_POLL_MS)


def _run(work: Work, stop: threading.Event, answer: Future[Any]) -> None:
    try:
        answer.set_result(work(stop.is_set))
    except BaseException as error:
        answer.set_exception(error)
