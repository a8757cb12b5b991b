"""A bar under the timeline: one sentence, and what can be done about it."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QToolButton, QWidget

from hmp_desktop.base.text import _
from hmp_desktop.drawing.theme import current_theme
from hmp_desktop.ui.controls import plain_label
from hmp_desktop.ui.icons import icon

Command = tuple[str, Callable[[], object]]


class Notice(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.label = plain_label(wrap=True)
        self.buttons = [QPushButton(), QPushButton()]
        self.closer = QToolButton(autoRaise=True)
        self.closer.setIcon(icon("close"))
        self.closer.setAccessibleName(_("Close"))
        self.closer.setToolTip(_("Close"))
        self._commands: dict[object, Callable[[], object]] = {}
        self._alarming = False
        row = QHBoxLayout(self)
        row.setContentsMargins(12, 4, 6, 4)
        row.addWidget(self.label, 1)
        for button in (*self.buttons, self.closer):
            button.clicked.connect(self._run)
            row.addWidget(button, 0, Qt.AlignmentFlag.AlignVCenter)
        self.hide()

    def say(
        self, text: str, commands: Sequence[Command], close: Callable[[], object] | None = None, alarming: bool = False
    ) -> None:
        self.label.setText(text)
        self.setAccessibleDescription(text)
        self._alarming, self._commands = alarming, {self.closer: close} if close else {}
        for button, (title, run) in zip(self.buttons, commands, strict=False):
            button.setText(title)
            self._commands[button] = run
        for each in (*self.buttons, self.closer):
            each.setVisible(each in self._commands)
        self.show()
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.focusWidget() in self._commands:
            self._commands[self.focusWidget()]()
        elif event.key() == Qt.Key.Key_Escape:
            # The last button is always the way out: Close, Cancel or Stop.
            self._commands[self.closer if self.closer in self._commands else [*self._commands][-1]]()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = current_theme()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.rush if self._alarming else theme.selection)
            painter.fillRect(0, 0, 4, self.height(), theme.breach if self._alarming else theme.accent)

    def _run(self) -> None:
        self._commands[self.sender()]()
