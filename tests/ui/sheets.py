"""Works a table as a planner does: by mouse, keys and clipboard."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.cases import project, train


def three_trains(**settings):
    return project(train("A", 20), train("B", 40, daily_km=2000), train("C", 30, daily_km=500), **settings)


def press(*shortcuts):
    for shortcut in shortcuts:
        keys = QKeySequence(shortcut)[0]
        QTest.keyClick(QApplication.focusWidget(), keys.key(), keys.keyboardModifiers())


def type_text(text):
    """A tab or a line end in the text is that key."""
    for character in text:
        if character in "\t\n":
            press("Tab" if character == "\t" else "Return")
        else:
            QTest.keyClicks(QApplication.focusWidget(), character)


def paste(text):
    QApplication.clipboard().setText(text)
    press("Ctrl+V")


def copied():
    return QApplication.clipboard().text()


class Sheet:
    def __init__(self, context, table="fleet", opening=None):
        if opening is not None:
            context.document.open(opening)
        context.areas.bring_forward(table)
        self.context, self.table, self.pane = context, table, context.areas.part(table)
        self.view, self.model = self.pane.view, self.pane.view.cells
        QApplication.processEvents()
        self.view.setFocus()

    @property
    def rows(self):
        return self.context.document.project.rows(self.table)

    @property
    def steps(self):
        return self.context.document.undo_stack.index()

    @property
    def at(self):
        return self.view.here.row, self.view.field.key

    def values(self, field):
        return [getattr(row, field) for row in self.rows]

    def column(self, field):
        return [each.key for each in self.model.fields].index(field)

    def shown(self, field):
        return [self.cell(row, field).text for row in range(self.model.filled_rows())]

    def cell(self, row, field):
        return self.model.cell(row, self.column(field))

    def point(self, row, field):
        index = self.model.index(row, self.column(field))
        self.view.show_cell(type(self.view.here)(row, index.column()))
        box = self.view.visualRect(index)
        return box.topLeft() + (box.center() - box.topLeft()) / 2

    def click(self, row, field, held=Qt.KeyboardModifier.NoModifier):
        QTest.mouseClick(self.view.viewport(), Qt.MouseButton.LeftButton, held, self.point(row, field))

    def select(self, first, last):
        self.click(*first)
        self.click(*last, Qt.KeyboardModifier.ShiftModifier)

    def click_heading(self, field):
        self.point(0, field)
        headings = self.view.headings
        spot = headings.rect().center()
        spot.setX(headings.sectionViewportPosition(self.column(field)) + 12)
        QTest.mouseClick(headings.viewport(), Qt.MouseButton.LeftButton, pos=spot)
