"""Works the timeline with real mouse, wheel and key events, in terms of train names and days."""

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from hmp_desktop.model.visits import Choice, VisitId
from hmp_desktop.ui.timeline.hits import row_top

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
CTRL, SHIFT = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier


class Hand:
    def __init__(self, context, case):
        self.context, self.document = context, context.document
        self.pane = context.areas.part("timeline")
        self.scene, self.canvas, self.viewport = self.pane.scene, self.pane.canvas, self.pane.scene.viewport
        self.document.open(case)
        QApplication.processEvents()
        self.canvas.setFocus()

    def train(self, name):
        return next(each for each in self.document.project.fleet if each.name == name)

    def visit(self, name):
        """Visit 1 of train A is "A", and its visit 2 is "A/2"."""
        name, _slash, number = name.partition("/")
        return VisitId(self.train(name).id, int(number or 1))

    def option(self, name):
        return self.document.evaluation.option(self.visit(name))

    def day_of(self, name):
        """The date in the project, as a day number."""
        return self.option(name).visit.written_day

    def plan(self, **days):
        return {self.visit(name): Choice(day) for name, day in days.items()}

    def selected(self):
        return sorted(each.name for each in self.document.project.fleet if each.id in self.document.selected_trains)

    def order(self):
        return [self.document.shown.model.train(train_id).name for train_id in self.scene.row_of]

    def at(self, name, day):
        y = row_top(self.scene, self.scene.row_of_visit(self.visit(name))) + 9
        return QPoint(round(self.viewport.scale.x(day + 0.5)), y)

    def on_bar(self, name, shift=0):
        return self.at(name, self.option(name).delivery + 2 + shift)

    def under(self, workshop, name, shift=0):
        """The point in the workshop's first lane that lies below or above the visit's bar."""
        row = next(row for row, line in enumerate(self.scene.lines) if line.workshop == workshop) + 1
        return QPoint(self.on_bar(name, shift).x(), row_top(self.scene, row) + 9)

    def click(self, name, modifiers=PLAIN):
        QTest.mouseClick(self.canvas, LEFT, modifiers, self.on_bar(name))

    def pull(self, start, end, modifiers=PLAIN):
        """Press and move, and keep the button down."""
        QTest.mousePress(self.canvas, LEFT, modifiers, start)
        QTest.mouseMove(self.canvas, start + QPoint(0, 5))
        self.move_to(end)

    def move_to(self, point):
        self._point = point
        QTest.mouseMove(self.canvas, point)
        self.canvas.repaint()

    def hold(self, name, days):
        self.pull(self.on_bar(name), self.on_bar(name, days))

    def release(self):
        QTest.mouseRelease(self.canvas, LEFT, PLAIN, self._point)

    def drag(self, name, days):
        self.hold(name, days)
        self.release()

    def press(self, key, modifiers=PLAIN):
        QTest.keyClick(QApplication.focusWidget(), getattr(Qt.Key, f"Key_{key}"), modifiers)

    def wheel(self, notches, modifiers=PLAIN, x=400):
        at, turn, phase = QPointF(x, 100), QPoint(0, 120 * notches), Qt.ScrollPhase.NoScrollPhase
        event = QWheelEvent(at, at, QPoint(), turn, Qt.MouseButton.NoButton, modifiers, phase, False)
        QApplication.sendEvent(self.canvas, event)

    def choose(self, menu, text):
        menu.aboutToShow.emit()
        next(action for action in menu.actions() if action.text() == text).trigger()

    def entries(self, menu):
        menu.aboutToShow.emit()
        return {action.text().replace("&", ""): action for action in menu.actions()}

    def tip(self, point):
        return "\n".join(self.canvas.tip(QPointF(point)))

    def said(self):
        return self.context.window.statusBar().currentMessage()
