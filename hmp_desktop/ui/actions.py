"""Every command is in a menu. Features add theirs here; the order of menus and groups is set here too."""

from collections.abc import Callable, Sequence
from typing import Literal

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from hmp_desktop.base.text import N_, translate
from hmp_desktop.document.document import Document
from hmp_desktop.document.jobs import Jobs
from hmp_desktop.ui.access_keys import AccessKeys
from hmp_desktop.ui.icons import icon as themed_icon

Needs = Literal["nothing", "idle", "project", "editing"]
"""When a command is on: always; unless a solve runs; with a project open; with one open and no solve running."""

_MENUS = {
    "file": (N_("&File"), ("open", "save", "import", "export", "quit")),
    "edit": (N_("&Edit"), ("undo", "clipboard", "rows", "find", "data")),
    "plan": (N_("&Plan"), ("solve", "what-if", "trains", "calendar")),
    "update": (N_("&Update"), ("readings", "approval", "versions", "lists")),
    "view": (N_("&View"), ("views", "timeline", "zoom", "areas", "look")),
    "help": (N_("&Help"), ("guide", "examples", "about")),
}


class Actions(QObject):
    def __init__(self, window: QMainWindow, document: Document, jobs: Jobs) -> None:
        super().__init__(window)
        self.by_key: dict[str, QAction] = {}
        self.entries: list[Callable[[], bool]] = []
        """For each table: enter the cell that is being typed in, and say whether that could be done."""
        self.access_keys = AccessKeys(self)
        self._window = window
        self._document, self._jobs = document, jobs
        self._group_ends: dict[str, tuple[QMenu, QAction]] = {}
        self._conditions: list[tuple[QAction, Needs, Callable[[], bool] | None]] = []
        for key, (title, groups) in _MENUS.items():
            menu = window.menuBar().addMenu(translate(title))
            self.access_keys.watch(menu)
            for group in groups:
                self._group_ends[f"{key}/{group}"] = menu, menu.addSeparator()
        for signal in (document.changed, document.lock_changed, document.selection_changed):
            signal.connect(self.refresh)

    def add(
        self,
        key: str,
        group: str,
        text: str,
        run: Callable[[], object],
        *,
        shortcuts: Sequence[str] = (),
        icon: str = "",
        needs: Needs = "editing",
        when: Callable[[], bool] | None = None,
    ) -> QAction:
        """Add a command to a group such as "file/export", or with a blank one to no menu. `when` is asked again
        whenever the project, the selection or the lock changes, and on refresh()."""
        action = self.by_key[key] = QAction(text, self._window)
        action.setObjectName(key)
        action.setShortcuts([QKeySequence(shortcut) for shortcut in shortcuts])
        if icon:
            action.setIcon(themed_icon(icon))
        if shortcuts:
            action.setToolTip(f"{action.iconText()} ({shortcuts[0]})")
        # Saving or solving without the cell being typed in would look as if it had been taken.
        waits = needs != "nothing" and not group.startswith(("edit/", "view/"))
        action.triggered.connect(lambda: (not waits or self.finish_typing()) and run())
        if group:
            menu, end = self._group_ends[group]
            menu.insertAction(end, action)
        self._conditions.append((action, needs, when))
        self.refresh()
        return action

    def finish_typing(self) -> bool:
        """False if a cell cannot be read: it is then shown, with the reason."""
        self._jobs.finish_edits()
        finished = self._document.locked or all(finish() for finish in self.entries)
        self._jobs.finish_edits()
        return finished

    def add_menu(self, group: str, title: str) -> QMenu:
        menu, end = self._group_ends[group]
        submenu = QMenu(title, menu)
        menu.insertMenu(end, submenu)
        return submenu

    def refresh(self) -> None:
        is_open, idle = self._document.is_open, not self._document.locked
        met = {"nothing": True, "idle": idle, "project": is_open, "editing": is_open and idle}
        for action, needs, when in self._conditions:
            action.setEnabled(met[needs] and (when is None or when()))
