"""Sends a visit to another workshop, by a drop or from a menu. Each choice says what would follow, or why it cannot.

A plant may have more lanes than the screen has rows. So during a drag, the headings of the workshops that are out of
view wait at the top and the bottom edge, and a drop on one counts as a drop in its lanes.
"""

from functools import partial

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QMenu, QWidget

from hmp_desktop.base.text import _
from hmp_desktop.drawing import marks
from hmp_desktop.drawing.axis import AXIS_HEIGHT
from hmp_desktop.drawing.lanes import workshops_in_order
from hmp_desktop.drawing.rows import GroupHeading
from hmp_desktop.drawing.timeline import ROW_HEIGHT
from hmp_desktop.model.probe import Move
from hmp_desktop.model.visits import Option
from hmp_desktop.report.train_text import days_between, price_text, refusal
from hmp_desktop.ui.controls import plain_action
from hmp_desktop.ui.timeline.commands import TimelineCommands
from hmp_desktop.ui.timeline.hits import row_at, row_top
from hmp_desktop.ui.timeline.scene import Scene
from hmp_desktop.ui.timeline.tips import day_verdict

_MOST_AT_AN_EDGE = 4


class WorkshopTargets:
    def __init__(self, scene: Scene, option: Option) -> None:
        self._scene, self._option = scene, option
        self._start_row = scene.row_of_visit(option.id)
        lines = enumerate(scene.lines)
        self._headings = {line.workshop: row for row, line in lines if isinstance(line, GroupHeading) and line.workshop}
        self._headings.pop(option.workshop, None)
        self._refusals = {name: refusal(scene.document.model, option, name) for name in self._headings}
        self._moves: dict[str, Move] = {}

    def refusal(self, workshop: str) -> str:
        return self._refusals[workshop]

    def move_to(self, workshop: str) -> Move:
        if workshop not in self._moves:
            self._moves[workshop] = Move(self._scene.document.evaluation, [self._option.id], workshop)
        return self._moves[workshop]

    def at(self, y: float) -> tuple[str, float] | None:
        """The other workshop at this height, and the top of its row there."""
        for workshop, top in self.heading_tops().items():
            if top <= y < top + ROW_HEIGHT:
                return workshop, top
        scene, row = self._scene, row_at(self._scene, y)
        if AXIS_HEIGHT <= y < AXIS_HEIGHT + scene.viewport.down.pageStep() and row < len(scene.lines):
            line = scene.lines[row]
            if not isinstance(line, int) and line.workshop is not None and line.workshop in self._headings:
                return line.workshop, row_top(scene, row)
        return None

    def heading_tops(self) -> dict[str, float]:
        """Where the other workshops' headings stand now. None lies on the row in which the drag began."""
        scene = self._scene
        low, high = AXIS_HEIGHT, AXIS_HEIGHT + scene.viewport.down.pageStep() - ROW_HEIGHT
        tops: dict[str, float] = {name: row_top(scene, row) for name, row in self._headings.items()}
        above = [name for name, top in tops.items() if top < low][-_MOST_AT_AN_EDGE:]
        below = [name for name, top in tops.items() if top > high][:_MOST_AT_AN_EDGE]
        shown = {name: top for name, top in tops.items() if low <= top <= high}
        for names, top, step in ((above, low, ROW_HEIGHT), (below[::-1], high, -ROW_HEIGHT)):
            for name in names:
                while any(
                    abs(top - taken) < ROW_HEIGHT for taken in (row_top(scene, self._start_row), *shown.values())
                ):
                    top += step
                if low <= top <= high:
                    shown[name] = top
        return shown

    def paint(self, painter: QPainter, view: QRectF) -> None:
        theme = self._scene.chart.theme
        for workshop, top in self.heading_tops().items():
            row, reason = QRectF(view.left(), top, view.width(), ROW_HEIGHT), self._refusals[workshop]
            painter.fillRect(row, theme.grid)
            painter.fillRect(row.adjusted(0, 1, 0, -1), theme.window if reason else theme.selection)
            text = row.adjusted(8, 0, -8, 0)
            with marks.bold(painter):
                marks.write(painter, text, workshop, theme.muted if reason else theme.text)
                text.adjust(marks.text_width(painter, workshop) + 12, 0, 0, 0)
            marks.write(painter, text, reason or _("Drop here to send it there"), theme.muted)


class WorkshopMenu(QMenu):
    def __init__(self, scene: Scene, commands: TimelineCommands, parent: QWidget) -> None:
        super().__init__(_("Send to Another Workshop"), parent)
        self._document, self._commands = scene.document, commands
        self.aboutToShow.connect(self._fill)

    def _fill(self) -> None:
        self.clear()
        for option in self._commands.planned_selection()[:1]:
            for workshop in filter(None, workshops_in_order(self._document.model)):
                self._add(option, workshop)

    def _add(self, option: Option, workshop: str) -> None:
        evaluation, model = self._document.evaluation, self._document.model
        is_own = workshop == option.workshop
        if not is_own and (reason := refusal(model, option, workshop)):
            text = reason if reason.startswith(workshop) else _("{name}: {value}", name=workshop, value=reason)
            self.addAction(plain_action(text)).setEnabled(False)
            return
        move = Move(evaluation, [option.id], None if is_own else workshop)
        shift = 0 if is_own else _best_shift(move, option)
        after = move.options_of(option.id.train_id, shift)[option.id.number - 1]
        facts = days_between(model, after.delivery, after.back), price_text(after), day_verdict(move, shift)
        text = _("{name}: {value}", name=workshop, value=" · ".join(filter(None, facts)))
        action = self.addAction(plain_action(text))
        action.setCheckable(True)
        action.setChecked(is_own)
        action.triggered.connect(partial(self._send, move, shift))

    def _send(self, move: Move, shift: int) -> None:
        if move.evaluation is self._document.evaluation and self._commands.may_move():
            self._commands.move(move, shift)


def _best_shift(move: Move, option: Option) -> int:
    """To the nearest free day. If there is none, to the nearest day on which the workshop can take the visit."""
    shifts = np.arange(move.least, move.most + 1)
    possible = shifts[move.free].tolist() or [shift for shift in shifts.tolist() if not move.misplaced(shift)]
    working_days = move.evaluation.model.terms.workshops.working_days(move.workshop or "")
    return min(possible, key=lambda shift: (not working_days.works_on(option.delivery + shift), abs(shift)), default=0)
