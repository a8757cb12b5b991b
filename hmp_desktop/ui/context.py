"""What a feature gets from the window, and the places where it can put itself."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Literal, Protocol

from PySide6.QtCore import QSettings
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMainWindow, QToolBar, QWidget

from hmp_desktop.document.document import Document
from hmp_desktop.document.jobs import Jobs
from hmp_desktop.document.large_edits import LargeEdits
from hmp_desktop.document.outlooks import Outlooks
from hmp_desktop.ui.actions import Actions
from hmp_desktop.ui.ask import Ask

Area = Literal[
    "tables", "within a table tab", "centre", "search", "outlook", "attention", "visit", "changes", "notices"
]
"""Tabs on the left; a part that such a tab has placed itself; the views in the centre, shown one at a time; the five
panels below them; and bars between the two that show themselves when they have news.
A panel's second section shows from bring_forward() until put_away()."""


class Areas(Protocol):
    def add(self, area: Area, key: str, title: str, widget: QWidget) -> None: ...

    def bring_forward(self, key: str) -> None: ...

    def reveal(self, widget: QWidget) -> None: ...

    def put_away(self, key: str) -> None: ...

    def enlarge(self, key: str) -> None: ...

    def shrink_back(self) -> None: ...

    def part(self, key: str) -> QWidget: ...

    def make_room_below(self, height: int) -> None: ...

    def set_title(self, key: str, title: str) -> None: ...


@dataclass
class AppContext:
    window: QMainWindow
    document: Document
    jobs: Jobs
    outlooks: Outlooks
    actions: Actions
    areas: Areas
    ask: Ask
    settings: QSettings
    toolbar: QToolBar
    may_leave: Callable[[], bool] = lambda: True
    """Call before another project replaces this one: it asks about unsaved work."""
    import_file: Callable[[Path], None] | None = None
    """Set by the import feature, for a file that was opened or dropped and is no project."""
    charts: dict[str, QWidget] = field(default_factory=dict)
    """What can be copied as a picture, by its title."""

    @cached_property
    def large_edits(self) -> LargeEdits:
        """In place of document.edit, wherever an edit may touch every train."""
        return LargeEdits(self.document, self.jobs)

    def say(self, text: str) -> None:
        """A passing remark in the status bar."""
        self.window.statusBar().showMessage(text, 8000)

    def finish_typing(self) -> bool:
        """A cell that is being typed in is part of the work. False if it cannot be read."""
        return self.actions.finish_typing()

    def time_limit(self) -> int:
        """The seconds that the planner allows a search."""
        remembered = str(self.settings.value("seconds", ""))
        return int(remembered) if remembered.isdecimal() else 10

    def action(self, key: str) -> QAction:
        return self.actions.by_key[key]
