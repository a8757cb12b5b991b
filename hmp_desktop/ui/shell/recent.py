"""The files that were last opened or saved."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject

from hmp_desktop.base.text import _
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.plain import plain_action

_MOST = 8


class Recent(QObject):
    def __init__(self, context: AppContext, open_file: Callable[[Path], None]) -> None:
        super().__init__(context.window)
        self._context = context
        self._open = open_file
        self.menu = context.actions.add_menu("file/open", _("Recent Files"))
        self.menu.aboutToShow.connect(self._fill_menu)
        context.document.file_changed.connect(self._note_file)

    def paths(self) -> list[Path]:
        # They are not looked for on disk: a network drive that is away would stall the window.
        return [Path(name) for name in str(self._context.settings.value("recent", "")).splitlines()]

    def _note_file(self) -> None:
        if path := self._context.document.path:
            paths = [path, *(other for other in self.paths() if other != path)]
            self._context.settings.setValue("recent", "\n".join(map(str, paths[:_MOST])))

    def _fill_menu(self) -> None:
        self.menu.clear()
        for path in self.paths():
            action = self.menu.addAction(plain_action(str(path)))
            action.triggered.connect(lambda _checked=False, path=path: self._open(path))
            action.setEnabled(not self._context.document.locked)
        if self.menu.isEmpty():
            self.menu.addAction(_("None yet")).setEnabled(False)
