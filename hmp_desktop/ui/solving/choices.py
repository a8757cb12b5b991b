"""The other ways to plan, as a row of buttons under a result."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QToolButton, QWidget

from hmp_desktop.base.text import N_, translate
from hmp_desktop.domain.evaluate import Evaluation
from hmp_desktop.domain.problems import errors

_BUTTONS = {
    "all free": (N_("Let it move too"), N_("Solve again, and let the train that you placed move like any other.")),
    "remedies": (N_("Find remedies"), N_("Why no plan fits, and the smallest changes that would make one fit.")),
    "fewest moves": (N_("Fewest moves"), N_("Clear the conflicts by moving as few trains as possible.")),
    "save km": (N_("Save more km"), N_("Move any train that saves km, but keep to the approved days.")),
    "afresh": (N_("Plan afresh"), N_("Keep only pinned and frozen dates. Approved dates may change.")),
    "limit-costs": (N_("Cost of limits"), N_("What one more place would save, for the costliest limits.")),
}


class OtherWays(QWidget):
    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.buttons: dict[str, QToolButton] = {}
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(4)
        for key, (text, tip) in _BUTTONS.items():
            button = self.buttons[key] = QToolButton()
            button.setText(translate(text))
            button.setToolTip(translate(tip))
            button.clicked.connect(partial(self._choose, key))
            row.addWidget(button)

    def offer(self, standing: Evaluation, shown: Evaluation, blocked_by_placed: bool) -> None:
        """Only those that can make a difference."""
        has_plan = bool(standing.options) and not standing.model.unplanned and not errors(standing.model.problems)
        can_move = not all(option.visit.held for option in standing.options)
        useful = {
            "all free": blocked_by_placed,
            "remedies": not shown.feasible,
            "fewest moves": can_move and not standing.feasible,
            "save km": can_move,
            "afresh": can_move,
            "limit-costs": can_move and standing.feasible,
        }
        for key, button in self.buttons.items():
            button.setVisible(has_plan and useful[key])

    def _choose(self, key: str, _checked: bool = False) -> None:
        self.chosen.emit(key)
