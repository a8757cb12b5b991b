"""Where the planner says what happened to the selected visits."""

from datetime import date
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QButtonGroup, QHBoxLayout, QLineEdit, QRadioButton, QVBoxLayout, QWidget

from hmp_desktop.base.text import _
from hmp_desktop.domain.project import Table
from hmp_desktop.domain.rolling.roll import Answer, OpenVisit, State
from hmp_desktop.ui.plain import plain_label
from hmp_desktop.workbook import schema


class Entry(QLineEdit):
    """Reads what is typed as the table's cell would."""

    def __init__(self, table: Table, field: str) -> None:
        super().__init__()
        self._column = schema.column(table, field)
        self.setAccessibleName(self._column.heading())
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 15))

    def value(self) -> Any:
        return self._column.parse(self.text())

    def show_value(self, value: object) -> None:
        self.setText(self._column.format(value))


class AnswerForm(QWidget):
    state_chosen = Signal(object)
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.states: dict[State | None, QRadioButton] = {
            None: QRadioButton(_("N&o answer")),
            "away": QRadioButton(_("In the &workshop")),
            "back": QRadioButton(_("&Back in service")),
            "not gone": QRadioButton(_("&Not gone")),
        }
        self.delivery, self.back = Entry("fleet", "delivery_date"), Entry("fleet", "last_return")
        self.total_km = Entry("fleet", "total_km")
        self._labels = {entry: plain_label() for entry in (self.delivery, self.back, self.total_km)}
        self._group = QButtonGroup(self)
        choices, entries, layout = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        for number, radio in enumerate(self.states.values()):
            self._group.addButton(radio, number)
            choices.addWidget(radio)
        for entry, label in self._labels.items():
            entries.addWidget(label)
            entries.addWidget(entry)
            entries.addSpacing(10)
            entry.textEdited.connect(self.edited)
        layout.setContentsMargins(0, 0, 0, 0)
        choices.setSpacing(20)
        for row in (choices, entries):
            row.addStretch()
            layout.addLayout(row)
        self._group.idClicked.connect(self._choose)

    def show_answers(self, answers: list[tuple[OpenVisit, Answer | None]]) -> None:
        """Several visits take one state together, but their dates one at a time."""
        self.setEnabled(bool(answers))
        states = {answer.state if answer else None for _visit, answer in answers}
        self._group.setExclusive(False)
        for state, radio in self.states.items():
            radio.setChecked(states == {state})
        self._group.setExclusive(True)
        visit, answer = answers[0] if len(answers) == 1 else (None, None)
        state = answer.state if answer else None
        gone, first_word = state in ("away", "back"), visit is not None and not visit.begun
        self._show(self.delivery, _("New date") if state == "not gone" else _("Delivered on"), state is not None)
        self._show(self.back, _("Expected back") if state == "away" else _("Back on"), gone)
        self._show(self.total_km, _("Total km at delivery"), gone and first_word)
        self.total_km.setPlaceholderText(_("optional") if self.total_km.isEnabled() else "")
        self.delivery.setPlaceholderText(_("optional") if state == "not gone" and first_word else "")
        self.back.setPlaceholderText(_("optional") if state == "away" else "")
        for entry, name in ((self.delivery, "delivery"), (self.back, "back"), (self.total_km, "total_km")):
            entry.show_value(getattr(answer, name, None))

    def values(self) -> dict[str, Any]:
        return {"delivery": self.delivery.value(), "back": self.back.value(), "total_km": self.total_km.value()}

    def _show(self, entry: Entry, title: str, enabled: bool) -> None:
        self._labels[entry].setText(title)
        self._labels[entry].setEnabled(enabled)
        entry.setAccessibleName(title)
        entry.setEnabled(enabled)

    def _choose(self, number: int) -> None:
        self.state_chosen.emit(list(self.states)[number])


def first_answer(visit: OpenVisit, state: State, start: date, earlier: Answer | None) -> Answer:
    """The state with the plan's own dates, for the planner to correct. One that is still ahead cannot be what
    happened, so it is left for the planner to give."""
    if earlier and earlier.state == state:
        return earlier
    if state == "not gone":
        return Answer(state)
    typed = earlier if earlier and earlier.state != "not gone" else Answer(state)
    delivery = typed.delivery or visit.delivery
    back = delivery + (visit.back - visit.delivery)
    is_back = state == "back" and back <= start
    return Answer(state, delivery if delivery <= start else None, back if is_back else None, typed.total_km)


def answer_text(answer: Answer) -> str:
    if answer.state == "not gone":
        return _("Not gone; now on {day}", day=answer.delivery) if answer.delivery else _("Not gone; to be re-planned")
    if answer.state == "back":
        return _("Delivered on {day}, back on {back}", day=answer.delivery, back=answer.back)
    if answer.back:
        return _("In the workshop since {day}, expected back on {back}", day=answer.delivery, back=answer.back)
    return _("In the workshop since {day}", day=answer.delivery)
