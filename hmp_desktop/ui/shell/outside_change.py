"""Planners edit the workbook in Excel and come back. The window must not go on showing the old one unremarked."""

from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path

from PySide6.QtCore import QEvent, QObject

from hmp_desktop.base.files import UNREADABLE, stamp_of
from hmp_desktop.base.text import _
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.notice import Notice


class OutsideChange(QObject):
    def __init__(self, context: AppContext, open_file: Callable[[Path], None]) -> None:
        super().__init__(context.window)
        self._context, self._open = context, open_file
        self._looking = False
        self._told: tuple[str, str] | None = None
        """The document's stamp and the file's, when the planner was last told."""
        context.window.installEventFilter(self)
        context.document.file_changed.connect(self._withdraw)

    @cached_property
    def bar(self) -> Notice:
        self._context.areas.add("notices", "outside-change", _("Changed on disk"), bar := Notice())
        return bar

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.WindowActivate:
            self.look()
        return False

    def look(self) -> None:
        path, known = self._context.document.path, self._context.document.stamp
        if path and known and not self._looking:
            self._looking = True
            tell = partial(self._tell, path, known)
            self._context.jobs.start("", lambda _progress, _stop: stamp_of(path), tell, for_project=False)

    def _tell(self, path: Path, known: str, found: str) -> None:
        document, self._looking = self._context.document, False
        saving = any(not job.can_stop for job in self._context.jobs.running)
        if saving or (path, known) != (document.path, document.stamp) or found in ("", UNREADABLE, known):
            return
        if self._told != (known, found):
            self._told = known, found
            text = _("{name} was changed by another program or window.", name=path.name)
            self.bar.say(text, [(_("Open the New Version"), self._reopen)], self.bar.hide, alarming=True)

    def _reopen(self) -> None:
        if (path := self._context.document.path) and not self._context.document.locked:
            self._open(path)

    def _withdraw(self) -> None:
        if self._told and self._told[0] != self._context.document.stamp:
            self._told = None
            self.bar.hide()
