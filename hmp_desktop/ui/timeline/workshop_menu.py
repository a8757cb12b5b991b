"""The menu that sends the selected visit to another workshop. Each entry says what would follow, or why it cannot."""

from functools import partial

import numpy as np
from PySide6.QtWidgets import QMenu, QWidget

from hmp_desktop.base.text import _
from hmp_desktop.domain.probe import Move
from hmp_desktop.domain.visits import Option
from hmp_desktop.drawing.lanes import workshops_in_order
from hmp_desktop.report.train_facts import price_text
from hmp_desktop.report.train_sentences import days_between, refusal
from hmp_desktop.ui.plain import plain_action
from hmp_desktop.ui.timeline.commands import TimelineCommands
from hmp_desktop.ui.timeline.move_summary import day_verdict
from hmp_desktop.ui.timeline.scene import Scene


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
