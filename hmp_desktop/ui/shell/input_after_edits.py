"""A key or a click that comes during a large edit waits for it, so that it is neither refused nor lost."""

from PySide6.QtCore import QCoreApplication, QEvent, QObject

from hmp_desktop.document.jobs import Jobs

_INPUT = (
    QEvent.Type.ShortcutOverride,
    QEvent.Type.KeyPress,
    QEvent.Type.InputMethod,
    QEvent.Type.MouseButtonPress,
)


class InputAfterEdits(QObject):
    def __init__(self, jobs: Jobs) -> None:
        super().__init__(jobs)
        self._jobs = jobs
        jobs.changed.connect(self._follow_jobs)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in _INPUT:
            self._jobs.finish_edits()
        return False

    def _follow_jobs(self) -> None:
        """A filter on the application slows every event, so it is there only while it is needed."""
        if application := QCoreApplication.instance():
            application.removeEventFilter(self)
            if any(job.is_edit for job in self._jobs.running):
                application.installEventFilter(self)
