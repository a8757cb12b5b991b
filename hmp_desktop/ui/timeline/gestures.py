"""What the mouse and the keys do to visits: select them as in a list, or drag them.

A gesture begins once the pointer has moved a little: a click changes no date.
"""

from functools import partial

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from hmp_desktop.base.text import _
from hmp_desktop.drawing import marks
from hmp_desktop.drawing.axis import AXIS_HEIGHT
from hmp_desktop.drawing.chart import Bar
from hmp_desktop.drawing.timeline import bar_rect, paint_lifted
from hmp_desktop.model.evaluate import evaluate
from hmp_desktop.model.late_returns import return_day, with_returns
from hmp_desktop.model.model import Model, build_model
from hmp_desktop.model.probe import Move
from hmp_desktop.model.visits import VisitId
from hmp_desktop.project import sizes
from hmp_desktop.project.rows import Project
from hmp_desktop.report.train_text import return_text
from hmp_desktop.ui.timeline.card import DragCard
from hmp_desktop.ui.timeline.commands import TimelineCommands
from hmp_desktop.ui.timeline.event_commands import EventCommands
from hmp_desktop.ui.timeline.hits import row_at, row_top, visits_in_box
from hmp_desktop.ui.timeline.scene import MOST_TRAINS_LIVE, Scene
from hmp_desktop.ui.timeline.tips import MoveSummary, return_summary
from hmp_desktop.ui.timeline.workshop_choice import WorkshopTargets

CTRL, SHIFT = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier

_EDGE = 16


class Picker:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._anchor: VisitId | None = None
        self._current: VisitId | None = None

    def pick(self, visit: VisitId, modifiers: Qt.KeyboardModifier) -> None:
        selection, order = self._scene.document.selection, list(self._scene.row_of)
        anchor = self._selected(self._anchor)
        if modifiers & SHIFT and anchor is not None:
            low, high = sorted((order.index(anchor.train_id), order.index(visit.train_id)))
            between = (self._like(visit, train_id) for train_id in order[low : high + 1] if train_id != anchor.train_id)
            picked = frozenset((anchor, visit, *between)) | (selection if modifiers & CTRL else frozenset())
        else:
            picked = selection ^ {visit} if modifiers & CTRL else frozenset({visit})
            anchor = visit
        self._anchor, self._current = anchor, visit
        self._scene.select(picked)

    def step(self, rows: int, modifiers: Qt.KeyboardModifier) -> None:
        """To another train."""
        if order := list(self._scene.row_of):
            current = self._selected(self._current)
            at = rows - (rows > 0) if current is None else order.index(current.train_id) + rows
            train_id = order[min(max(at, 0), len(order) - 1)]
            visit = self._like(current, train_id) if current else VisitId(train_id)
            self.pick(visit, modifiers & SHIFT)
            self._scene.reveal(visit)

    def step_along(self, visits: int) -> None:
        """To a later or an earlier visit of the same train."""
        if current := self._selected(self._current):
            visit = VisitId(current.train_id, current.number + visits)
            if self._scene.document.shown.option(visit):
                self.pick(visit, Qt.KeyboardModifier.NoModifier)
                self._scene.reveal(visit)

    def _like(self, visit: VisitId, train_id: int) -> VisitId:
        """The train's visit with the same number, or else its last."""
        planned = len(self._scene.document.shown.options_of(train_id))
        return VisitId(train_id, max(min(visit.number, planned), 1))

    def _selected(self, visit: VisitId | None) -> VisitId | None:
        """This visit if it is still selected and shown, else the topmost that is."""
        selection, row_of = self._scene.document.selection, self._scene.row_of
        if visit and visit in selection and visit.train_id in row_of:
            return visit
        shown = (each for each in selection if each.train_id in row_of)
        return min(shown, key=lambda each: (row_of[each.train_id], each), default=None)


class Gesture:
    """By itself, one that does nothing: an attempt to drag what cannot move."""

    def __init__(self, scene: Scene, start: QPointF) -> None:
        self.scene, self.viewport, self.start = scene, scene.viewport, start
        # Kept as a day, because the view may scroll or zoom meanwhile.
        self.start_day = self.viewport.scale.position(start.x())

    def follow(self, point: QPointF) -> None: ...

    def scroll_at_edge(self, point: QPointF, view: QRectF) -> None: ...

    def finish(self) -> None: ...

    def cancel(self) -> None: ...

    def paint(self, painter: QPainter, view: QRectF) -> None: ...

    def push_across(self, point: QPointF) -> float:
        scale = self.viewport.scale
        return _push(point.x(), min(scale.left + _EDGE, self.start.x()), max(scale.right - _EDGE, self.start.x()))


class Drag(Gesture):
    """Across, it shifts the selection. In the view by workshop, a single visit can also go up or down to another."""

    def __init__(
        self, scene: Scene, start: QPointF, commands: TimelineCommands, move: Move, visit: VisitId, card: DragCard
    ) -> None:
        super().__init__(scene, start)
        self._card = card
        self._commands, self._visit, self._row = commands, visit, row_at(scene, start.y())
        self._in_place = self._move = move
        self._shift, self._refusal = 0, ""
        self._asked: tuple[Move, int] | None = None
        card.keep_room_for_chances(of_the_visit=True)
        self.pointed_top: float | None = None
        """Of the row under the pointer, while that belongs to another workshop."""
        option = move.evaluation.option(visit)
        may_leave = scene.arrangement.view == "workshop" and scene.document.selection == {visit}
        self.targets = WorkshopTargets(scene, option) if option and may_leave else None

    def follow(self, point: QPointF) -> None:
        self._move, self._refusal, self.pointed_top = self._in_place, "", None
        if self.targets and (target := self.targets.at(point.y())):
            workshop, self.pointed_top = target
            self._refusal = self.targets.refusal(workshop)
            self._move = self._in_place if self._refusal else self.targets.move_to(workshop)
        days = round(self.viewport.scale.position(point.x()) - self.start_day)
        self._shift = 0 if self._refusal else self._move.within_reach(days)
        self.scene.show_move(self._move, self._shift, None if self._move is self._in_place else self._visit)
        top = row_top(self.scene, self._row) if self.pointed_top is None else self.pointed_top
        if self._refusal:
            self._card.show_refusal(self._refusal, point.x(), top)
        else:
            self._card.show_move(self._visit, top)
        if self._asked != (self._move, self._shift):
            self._asked = self._move, self._shift
            self._card.ask_for_chances(self._visit, partial(_moved, *self._asked))

    def scroll_at_edge(self, point: QPointF, view: QRectF) -> None:
        push, scale = self.push_across(point), self.viewport.scale
        # Only until the place where the bar must stop has come into view.
        end = scale.x(self.start_day + (self._move.most if push > 0 else self._move.least))
        if (push > 0 and end > scale.right - _EDGE) or (push < 0 and end < scale.left + _EDGE):
            self.viewport.pan(push)

    def finish(self) -> None:
        self.cancel()
        if self._refusal:
            self._commands.say(self._refusal)
        else:
            self._commands.move(self._move, self._shift)

    def cancel(self) -> None:
        self.scene.show_move(self._in_place, 0)

    def paint(self, painter: QPainter, view: QRectF) -> None:
        if self.targets:
            self.targets.paint(painter, view)
        if self.pointed_top is not None:
            paint_lifted(painter, self.scene.chart, self.viewport.scale, self.pointed_top)


class DragReturn(Gesture):
    """Moves the end of a stay under way. Each day is judged as the edit itself would be."""

    def __init__(self, scene: Scene, start: QPointF, events: EventCommands, bar: Bar, card: DragCard) -> None:
        super().__init__(scene, start)
        self._events, self._visit, self._stay, self._card = events, bar.id, bar.stay, card
        self._row, self._before = row_at(scene, start.y()), scene.document.evaluation
        card.keep_room_for_chances(of_the_visit=False)
        self._back, self._summary = bar.stay.back, self._judge(bar.stay.back)

    def follow(self, point: QPointF) -> None:
        stay, scale = self._stay, self.viewport.scale
        wanted = stay.back + round(scale.position(point.x()) - self.start_day)
        wanted = min(max(wanted, stay.delivery), stay.delivery + sizes.MAX_SERVICE_DAYS)
        back = wanted if wanted == stay.back else return_day(self._before.model, self._visit, wanted)
        if back != self._back:
            self._back, self._summary = back, self._judge(back)
        self._card.show_words(self._summary, point.x(), row_top(self.scene, self._row))

    def scroll_at_edge(self, point: QPointF, view: QRectF) -> None:
        if push := self.push_across(point):
            self.viewport.pan(push)

    def finish(self) -> None:
        self.cancel()
        if self._back != self._stay.back:
            self._events.set_returns({self._visit: self._back})

    def cancel(self) -> None:
        self.scene.show_return(None)

    def paint(self, painter: QPainter, view: QRectF) -> None:
        scale, top = self.viewport.scale, row_top(self.scene, self._row)
        with marks.clipped(painter, view.adjusted(scale.left, AXIS_HEIGHT, 0, 0)):
            for stay in (self._stay, self._stay._replace(back=self._back)):
                rect = bar_rect(scale, stay, top, self.scene.arrangement.lanes)
                marks.paint_former_place(painter, rect, self.scene.chart.theme)

    def _judge(self, back: int) -> MoveSummary:
        before, model = self._before, self._before.model
        where, returns = return_text(model, self._stay, back), {} if back == self._stay.back else {self._visit: back}
        self._card.ask_for_chances(self._visit, partial(_returned, model, returns))
        if len(model.trains) > MOST_TRAINS_LIVE:
            return MoveSummary(where, "", _("The limits are checked when you let go."), True, ())
        after = evaluate(build_model(with_returns(model, returns), model)) if returns else before
        self.scene.show_return(after)
        return return_summary(where, before, after)


class Box(Gesture):
    """Selects the bars that it touches; begun on the names, it selects whole rows."""

    def __init__(self, scene: Scene, start: QPointF, before: frozenset[VisitId], adds: bool) -> None:
        super().__init__(scene, start)
        self._before, self._kept = before, before if adds else frozenset()
        self._row, self._y = row_at(scene, start.y()), start.y() + self.viewport.scrolled
        self._whole_rows = start.x() < self.viewport.scale.left
        self._point = start

    def follow(self, point: QPointF) -> None:
        self._point = point
        low, high = sorted((self._row, row_at(self.scene, max(point.y(), AXIS_HEIGHT))))
        first, last = sorted((self.start_day, self.viewport.scale.position(point.x())))
        if self._whole_rows:
            found = {VisitId(train_id) for train_id, row in self.scene.row_of.items() if low <= row <= high}
        else:
            found = visits_in_box(self.scene, range(low, high + 1), first, last)
        self.scene.select(self._kept | found)

    def scroll_at_edge(self, point: QPointF, view: QRectF) -> None:
        if not self._whole_rows and (push := self.push_across(point)):
            self.viewport.pan(push)
        self.viewport.down.setValue(self.viewport.scrolled + round(_push(point.y(), AXIS_HEIGHT, view.bottom())))

    def cancel(self) -> None:
        self.scene.select(self._before)

    def paint(self, painter: QPainter, view: QRectF) -> None:
        if not self._whole_rows:
            scale, accent = self.viewport.scale, self.scene.chart.theme.accent
            corner = QPointF(scale.x(self.start_day), self._y - self.viewport.scrolled)
            box = QRectF(corner, self._point).normalized().intersected(view.adjusted(scale.left, AXIS_HEIGHT, 0, 0))
            marks.box(painter, box, QColor(accent.red(), accent.green(), accent.blue(), 36), QPen(accent, 1), 0)


class Pan(Gesture):
    def follow(self, point: QPointF) -> None:
        self.viewport.pan(self.viewport.scale.x(self.start_day) - point.x())


def _moved(move: Move, shift: int) -> Project:
    return move.project(shift) if move.changes(shift) else move.evaluation.model.project


def _returned(model: Model, returns: dict[VisitId, int]) -> Project:
    return with_returns(model, returns) if returns else model.project


def _push(at: float, low: float, high: float) -> float:
    """Pixels to scroll in one beat: the further past an edge, the faster."""
    return min(max(min(at - low, 0) + max(at - high, 0), -60), 60) / 2
