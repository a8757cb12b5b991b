"""The outlook of the plan on screen, and of an edit that is being tried. Both are worked out behind the window."""

from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from hmp_desktop.document.document import Document, judged_edit
from hmp_desktop.document.errand import Errand
from hmp_desktop.forecast.errors import KmErrors
from hmp_desktop.model.evaluate import Evaluation
from hmp_desktop.outlook import futures
from hmp_desktop.outlook.experience import experience_of
from hmp_desktop.outlook.outlook import Outlook, outlook_of
from hmp_desktop.project.problems import errors
from hmp_desktop.project.rows import Project

_PAUSE_MS = 100
"""Longer than the gap between key repeats or the steps of a drag, which the work would slow."""
_FIRST_PAUSE_MS = 700
"""Loading the simulator competes with drawing the first project."""


class Worked(NamedTuple):
    plan: Evaluation
    outlook: Outlook
    km_errors: KmErrors


class Outlooks(QObject):
    """Make it before any view, so that it has followed a signal of the document by the time that they hear it."""

    ready = Signal()

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self._of_shown, self._of_edit = Errand(self), Errand(self)
        self._is_shut_down = False
        self.applies = False
        """Whether the plan on screen is one that gets an outlook."""
        self.latest: Worked | None = None
        """After an edit it is still that of the plan before. A view may keep it in sight, but only greyed."""
        document.opening.connect(self._forget)
        for signal in (document.changed, document.preview_changed, document.lock_changed):
            signal.connect(self._follow)

    @property
    def current(self) -> Outlook | None:
        return self.latest.outlook if self.latest and self.latest.plan is self._document.shown else None

    @property
    def is_busy(self) -> bool:
        return self._of_shown.is_busy or self._of_edit.is_busy

    def try_edit(self, edited: Callable[[], Project], on_ready: Callable[[Outlook, Outlook], object]) -> None:
        """Gives the outlooks before and after an edit. `edited` is called on the worker's thread."""
        work = partial(_before_and_after, self._document.evaluation, edited)
        self._of_edit.start(work, lambda done: on_ready(*done.result()), _PAUSE_MS)

    def forget_edit(self) -> None:
        self._of_edit.cancel()

    def shut_down(self) -> None:
        self._is_shut_down = True
        self._forget()

    def _forget(self) -> None:
        self.latest = None
        self._of_shown.cancel()
        self._of_edit.cancel()

    def _follow(self) -> None:
        document, model = self._document, self._document.shown.model
        has_plan = not document.locked if document.preview else not model.unplanned
        self.applies = has_plan and bool(model.trains) and not errors(model.problems)
        if self._is_shut_down or not self.applies:
            self._forget()
        elif document.locked or self.current:
            self._of_shown.cancel()
        else:
            pause = _PAUSE_MS if futures.are_ready() else _FIRST_PAUSE_MS
            self._of_shown.start(partial(_worked, document.shown), self._take, pause)

    def _take(self, done: Future[Worked]) -> None:
        # If the work has failed, the views must stop waiting all the same.
        self.latest, self.applies = (None, False) if done.exception() else (done.result(), True)
        self.ready.emit()
        done.result()


def _worked(plan: Evaluation, should_stop: Callable[[], bool]) -> Worked:
    return Worked(plan, outlook_of(plan, should_stop), experience_of(plan.model).km)


def _before_and_after(
    before: Evaluation, edited: Callable[[], Project], should_stop: Callable[[], bool]
) -> tuple[Outlook, Outlook]:
    """The edit is judged just as the document would judge it, so the figures are those that it will show."""
    project = edited()
    after = before if project is before.model.project else judged_edit(project, before.model)
    return outlook_of(before, should_stop), outlook_of(after, should_stop)
