"""Roll forward: the new plan period, and what happened to each visit whose date has come."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QHBoxLayout, QVBoxLayout

from hmp_desktop.base.text import _, listing
from hmp_desktop.domain import edits
from hmp_desktop.domain.model import Model
from hmp_desktop.domain.project import Period, Project
from hmp_desktop.domain.rolling import roll
from hmp_desktop.domain.rolling.roll import Answer, OpenVisit
from hmp_desktop.domain.rulebook import level_name
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.plain import plain_action, plain_label
from hmp_desktop.ui.table.listing import Cell, LazyRows, ListTable, Value
from hmp_desktop.ui.updating.answer_form import AnswerForm, Entry, answer_text, first_answer
from hmp_desktop.ui.updating.panel import fit_dialog
from hmp_desktop.workbook.cells import CellError


def roll_forward(context: AppContext) -> None:
    dialog = RollDialog(context)
    if context.ask.run(dialog) and context.document.edit(project := dialog.project(), _("Roll Forward")):
        context.areas.bring_forward("solving")
        context.say(_("The plan now starts on {day}.", day=project.settings.plan_start))


def suggested_start(model: Model, today: date) -> date:
    """The day after the newest reading, else today, else the first of next month."""
    read = [train.reading_date for train in model.project.fleet if train.mark("reading_date") != "derived"]
    after_readings = max(filter(None, read), default=date.min) + timedelta(1)
    next_month = (model.day0.replace(day=1) + timedelta(31)).replace(day=1)
    return next(day for day in (after_readings, today, next_month) if day > model.day0)


class RollDialog(QDialog):
    def __init__(self, context: AppContext) -> None:
        super().__init__(context.window)
        model = self._model = context.document.model
        self._visits = roll.open_visits(model)
        self._answers: dict[int, Answer] = {}
        self._faults: dict[int, str] = {}
        """Why what was typed for a visit cannot be read."""
        self._start = suggested_start(model, date.today())
        self._rushes: tuple[Period, ...] = ()
        self.start, self.end = Entry("settings", "plan_start"), Entry("settings", "plan_end")
        self.show_all = QCheckBox(_("Show later deliveries too"))
        self.add_rushes = QCheckBox()
        self.add_rushes.setChecked(True)
        headings = [_("Train"), _("Level"), _("Delivery date"), _("Expected back"), _("What happened")]
        self.table = ListTable(_("Visits whose date has come"), headings, stretch=4)
        self.form = AnswerForm()
        self.summary = plain_label(wrap=True)
        self._lay_out()
        self.start.textChanged.connect(self._move_start)
        self.end.textChanged.connect(self._move_end)
        self.show_all.toggled.connect(self._list)
        self.table.picked.connect(self._show_answer)
        self.form.state_chosen.connect(self._choose_state)
        self.form.edited.connect(self._take_entries)
        self.start.show_value(self._start)
        self.table.select_keys(self._asked()[:1])
        self._show_answer()

    def project(self) -> Project:
        answers = {self._visits[place]: answer for place, answer in self._answers.items()}
        project = roll.rolled(self._model, self._start, self.end.value(), answers)
        return edits.insert_rows(project, "calendar", self._rushes if self.add_rushes.isChecked() else ())

    def _lay_out(self) -> None:
        self.setWindowTitle(_("Roll Forward"))
        period, buttons = QHBoxLayout(), QDialogButtonBox()
        for entry in (self.start, self.end):
            period.addWidget(plain_label(entry.accessibleName()))
            period.addWidget(entry)
        period.addStretch()
        period.addWidget(self.show_all)
        self.ok = buttons.addButton(_("Roll Forward"), QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.addButton(_("Cancel"), QDialogButtonBox.ButtonRole.RejectRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        hint = _("Select one or more visits and say what happened. Nothing counts as done until you say so.")
        layout, foot = QVBoxLayout(self), QHBoxLayout()
        layout.addLayout(period)
        layout.addWidget(plain_label(hint, wrap=True))
        layout.addWidget(self.table, 1)
        layout.addWidget(self.form)
        layout.addWidget(self.add_rushes)
        foot.addWidget(self.summary, 1)
        foot.addWidget(buttons)
        layout.addLayout(foot)
        fit_dialog(self, 880, 560)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Enter ends the typing of a date, as in a spreadsheet, and must not end the dialog.
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        elif isinstance(self.focusWidget(), Entry):
            self.table.setFocus()

    def _move_start(self) -> None:
        with suppress(CellError):
            self._start = self.start.value() or self._start
        if (end := self._model.project.settings.plan_end) and not self.end.isModified():
            self.end.show_value(end + (self._start - self._model.day0))
        self._list()

    def _move_end(self) -> None:
        from hmp_desktop.domain.rushes import missing_rushes, rushes_between

        project, self._rushes = self._model.project, ()
        with suppress(CellError):
            if (old := project.settings.plan_end) and (end := self.end.value()) and project.calendar and end > old:
                usual = rushes_between(max(old + timedelta(1), self._start), end, project.settings.normal_rate)
                self._rushes = missing_rushes(project.calendar, usual)
        names = listing((rush.name for rush in self._rushes), most=3)
        self.add_rushes.setText(plain_action(_("Add to the calendar, at assumed rates: {rushes}", rushes=names)))
        self._list()

    def _asked(self) -> list[int]:
        every = self.show_all.isChecked()
        return [
            place
            for place, visit in enumerate(self._visits)
            if every or visit.delivery < self._start or place in self._answers
        ]

    def _list(self) -> None:
        asked = self._asked()
        self.table.set_rows(LazyRows(asked, self._row), asked)
        self.add_rushes.setVisible(bool(self._rushes))
        fault = self._period_fault() or next(
            (
                _("{name}: {value}", name=self._visits[place].train.name, value=text)
                for place, text in self._objections()
            ),
            "",
        )
        self.ok.setEnabled(not fault)
        unanswered = [self._visits[place] for place in asked if place not in self._answers]
        counts = {
            "overdue": sum(not visit.begun and visit.delivery < self._start for visit in unanswered),
            "away": sum(visit.begun and visit.back < self._start for visit in unanswered),
        }
        text = _("With no answer yet. Overdue: {overdue:,}. Kept in the workshop past their day: {away:,}.", **counts)
        self.summary.setText(fault or (text if any(counts.values()) else ""))

    def _period_fault(self) -> str:
        values = []
        for entry in (self.start, self.end):
            try:
                values.append(entry.value())
            except CellError as error:
                return _("{name}: {value}", name=entry.accessibleName(), value=error.cause)
        start, end = values
        if start is None or start < self._model.day0:
            return _("Give a Plan start on or after {day}.", day=self._model.day0)
        return _("The period ends before it starts on {first}.", first=start) if end and end < start else ""

    def _objections(self) -> Iterator[tuple[int, str]]:
        return ((place, text) for place in self._answers if (text := self._objection(place)))

    def _objection(self, place: int) -> str:
        cause = self._faults.get(place) or roll.objection(self._visits[place], self._answers[place], self._start)
        return str(cause or "")

    def _row(self, place: int) -> list[Value]:
        visit, answer = self._visits[place], self._answers.get(place)
        if answer is None:
            said = _unanswered(visit, self._start)
        elif objection := self._objection(place):
            said = Cell(objection, tip=objection, icon="error", tone="breach")
        else:
            said = Cell(answer_text(answer), icon="done")
        return [visit.train.name, level_name(visit.level), visit.delivery, visit.back, said]

    def _show_answer(self) -> None:
        self.form.show_answers(
            [(self._visits[place], self._answers.get(place)) for place in self.table.selected_keys()]
        )

    def _choose_state(self, state: roll.State | None) -> None:
        for place in self.table.selected_keys():
            self._faults.pop(place, None)
            earlier = self._answers.pop(place, None)
            if state:
                self._answers[place] = first_answer(self._visits[place], state, self._start, earlier)
        self._list()
        self._show_answer()

    def _take_entries(self) -> None:
        for place in self.table.selected_keys()[:1]:
            self._faults.pop(place, None)
            try:
                self._answers[place] = replace(self._answers[place], **self.form.values())
            except CellError as error:
                self._faults[place] = str(error.cause)
        self._list()


def _unanswered(visit: OpenVisit, start: date) -> Cell:
    if visit.delivery >= start:
        return Cell(_("Still to come"), tone="muted")
    if not visit.begun:
        return Cell(_("No answer: it stays overdue"), icon="warning", tone="caution")
    if visit.back < start:
        return Cell(_("No answer: it stays in the workshop"), icon="warning", tone="caution")
    return Cell(_("In the workshop"), tone="muted")
