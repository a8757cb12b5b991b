"""Ctrl+F: a small bar over the table that goes from one matching cell to the next."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLineEdit, QTableView, QToolButton

from hmp_desktop.base.text import _
from hmp_desktop.ui.controls import plain_label
from hmp_desktop.ui.icons import icon
from hmp_desktop.ui.table.model import TableModel, folded


def tool_button(icon_name: str, name: str, run: Callable[[], object] | None = None) -> QToolButton:
    button = QToolButton()
    button.setIcon(icon(icon_name))
    button.setToolTip(name)
    button.setAccessibleName(name)
    button.setAutoRaise(True)
    if run:
        button.clicked.connect(run)
    return button


def matching_cells(model: TableModel, text: str) -> list[tuple[int, int]]:
    """In reading order."""
    wanted, rows, found = folded(text.strip()), range(model.rowCount()), []
    for column in range(model.columnCount() if wanted else 0):
        texts = model.texts(column, rows) if model.may_hold(column, wanted) else []
        if hits := {each for each in set(texts) if wanted in folded(each)}:
            found += [(row, column) for row, each in enumerate(texts) if each in hits]
    return sorted(found)


class FindBar(QFrame):
    found = Signal(int, int)

    def __init__(self, view: QTableView, model: TableModel) -> None:
        super().__init__(view)
        self._view, self._model = view, model
        self._matches: list[tuple[int, int]] | None = None
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.setAutoFillBackground(True)
        self.box, self.count = QLineEdit(), plain_label()
        self.box.setPlaceholderText(_("Find"))
        self.box.setAccessibleName(_("Find"))
        self.box.textChanged.connect(self._forget)
        model.modelReset.connect(self._forget)
        model.dataChanged.connect(self._forget)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(3, 3, 3, 3)
        layout.setSpacing(2)
        layout.addWidget(self.box, 1)
        layout.addWidget(self.count)
        layout.addWidget(tool_button("sort-up", _("Previous match (Shift+Enter)"), self.find_previous))
        layout.addWidget(tool_button("sort-down", _("Next match (Enter)"), self.find_next))
        layout.addWidget(tool_button("close", _("Close"), self.finish))

    def start(self) -> None:
        self.show()
        self.place()
        self.box.setFocus()
        self.box.selectAll()

    def place(self) -> None:
        """At the bottom right, or at the top where it would hide the current cell."""
        room, height = self._view.viewport().geometry(), self.sizeHint().height()
        width = min(320, room.width())
        covered = self._view.visualRect(self._view.currentIndex()).bottom() > room.height() - height
        self.setGeometry(room.right() - width + 1, room.top() if covered else room.bottom() - height + 1, width, height)

    def finish(self) -> None:
        self._view.setFocus()
        self.hide()

    def find_next(self) -> None:
        self._go(lambda matches, here: bisect_right(matches, here))

    def find_previous(self) -> None:
        self._go(lambda matches, here: bisect_left(matches, here) - 1)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Takes what the box left over, so that none of it reaches the cells or a dialog's buttons."""
        if event.key() == Qt.Key.Key_Escape:
            self.finish()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_F3):
            self.find_previous() if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else self.find_next()

    def _go(self, step: Callable[[list[tuple[int, int]], tuple[int, int]], int]) -> None:
        if self._matches is None:
            self._matches = matching_cells(self._model, self.box.text())
        if not (matches := self._matches):
            self.count.setText(_("No match"))
            return
        current = self._view.currentIndex()
        place = step(matches, (current.row(), current.column())) % len(matches)
        self.found.emit(*matches[place])
        self.count.setText(f"{place + 1:,}/{len(matches):,}")
        self.place()

    def _forget(self) -> None:
        self._matches = None
        self.count.clear()
