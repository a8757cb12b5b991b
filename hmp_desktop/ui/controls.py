"""Small controls that several features use.

Qt guesses whether a string is HTML. The plain ones keep a train named <b>x from turning bold.
"""

import html
from collections.abc import Callable
from datetime import date
from typing import TypeVar

from PySide6.QtCore import QDate, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDateEdit, QLabel, QPushButton, QWidget

from hmp_desktop.project import sizes

Control = TypeVar("Control", bound=QWidget)


def plain_label(text: str = "", wrap: bool = False) -> QLabel:
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(wrap)
    label.setText(text)
    return label


def plain_tip(text: str) -> str:
    """A tooltip that shows exactly this text."""
    return f"<p style='white-space:pre-wrap'>{html.escape(text)}</p>" if text else ""


def plain_action(text: str) -> str:
    """For a menu entry, button or tab, where & would mark a shortcut."""
    return text.replace("&", "&&")


def named(control: Control, name: str) -> Control:
    control.setAccessibleName(name)
    return control


def push_button(text: str, run: Callable[[], object]) -> QPushButton:
    button = named(QPushButton(text), text.replace("&", ""))
    button.clicked.connect(lambda: run())
    return button


def set_bold(widget: QWidget, bold: bool = True) -> None:
    font = widget.font()
    font.setBold(bold)
    widget.setFont(font)


def fit_dialog(dialog: QWidget, width: int, height: int) -> None:
    room = dialog.screen().availableGeometry()
    dialog.resize(min(width, room.width() - 30), min(height, room.height() - 50))


class _DateBox(QDateEdit):
    """Takes a date that is typed straight through, separators and all."""

    _moved_on = False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        text, moved_on, self._moved_on = event.text(), self._moved_on, False
        if text in ("-", "/", "."):
            # After a full year or month Qt has moved on already, and would now skip a part.
            if not moved_on and self.currentSectionIndex() < self.sectionCount() - 1:
                self.focusNextPrevChild(True)
            return
        if text.isdigit() and self.lineEdit().selectedText() == self.lineEdit().text():
            # With everything selected, Qt would type the year into whichever part the cursor was in.
            self.setCurrentSection(QDateEdit.Section.YearSection)
            self.setSelectedSection(QDateEdit.Section.YearSection)
        section = self.currentSection()
        super().keyPressEvent(event)
        self._moved_on = text.isdigit() and self.currentSection() != section


def date_box() -> QDateEdit:
    """ISO dates, within the years that a project can hold."""
    box = _DateBox()
    box.setCalendarPopup(True)
    box.setDisplayFormat("yyyy-MM-dd")
    box.setDateRange(QDate(sizes.FIRST_YEAR, 1, 1), QDate(sizes.LAST_YEAR, 12, 31))
    return box


def date_in(box: QDateEdit) -> date:
    day = box.date()
    return date(day.year(), day.month(), day.day())


def use_chart_font(widget: QWidget) -> None:
    """The drawing is laid out in pixels, which the screen's scaling enlarges together with this font."""
    font = widget.font()
    font.setPixelSize(12)
    widget.setFont(font)
