"""The choices at the top of the import dialog: where it goes, which period is planned, and at which pace."""

from dataclasses import replace
from datetime import date

from PySide6.QtCore import QDate
from PySide6.QtWidgets import QCheckBox, QDateEdit, QHBoxLayout, QVBoxLayout, QWidget

from hmp_desktop.base.text import _
from hmp_desktop.domain.sizes import FIRST_YEAR
from hmp_desktop.ui.controls import date_box, date_in
from hmp_desktop.ui.importing.page import Asker, add_labelled, combo_of
from hmp_desktop.ui.importing.trial import Trial
from hmp_desktop.ui.plain import plain_tip

_NO_DATE = QDate(FIRST_YEAR, 1, 1)


class Options(QWidget):
    def __init__(self, asker: Asker) -> None:
        super().__init__()
        self._asker = asker
        request = asker.request
        destinations = {
            "update": _("The open project, as an update"),
            "new": _("A new project, with preset rules and limits"),
            "borrow": _("A new project, with the open project's rules and limits"),
        }
        self.destination = combo_of(destinations, request.destination)
        self.start, self.end = _date_edit(), _date_edit()
        paces = {
            "forecast": _("Forecast from all readings"),
            "cautious": _("Cautious: by the depot's lapse date"),
            "own": _("Each train's own"),
        }
        self.pace = combo_of(paces, request.choices.pace)
        tip = _("Cautious raises Daily km where needed, so that no window ends after the depot's own lapse date.")
        self.pace.setToolTip(plain_tip(tip))
        self.pin = QCheckBox(_("Pin these dates, so that solving keeps them"))
        first, second, layout = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        if request.choices.kind == "plan":
            second.addWidget(self.pin)
        else:
            if request.open_model:
                add_labelled(first, _("Import into"), self.destination)
            add_labelled(second, _("Plan from"), self.start)
            add_labelled(second, _("Plan until"), self.end)
            second.addSpacing(16)
            add_labelled(second, _("Pace"), self.pace)
        for row in (first, second):
            row.addStretch()
            layout.addLayout(row)
        self.destination.activated.connect(self._choose_destination)
        self.start.dateChanged.connect(self._choose_start)
        self.end.dateChanged.connect(self._choose_end)
        self.pace.activated.connect(self._choose_pace)
        self.pin.clicked.connect(self._choose_pin)

    def show_trial(self, trial: Trial) -> None:
        if trial.outcome:
            settings = trial.outcome.project.settings
            _show_date(self.start, settings.plan_start)
            _show_date(self.end, settings.plan_end)

    def _choose_destination(self) -> None:
        self._asker.try_again(replace(self._asker.request, destination=self.destination.currentData()))

    def _choose_start(self) -> None:
        self._asker.try_again(self._asker.request.choosing(start=_date_of(self.start)))

    def _choose_end(self) -> None:
        self._asker.try_again(self._asker.request.choosing(end=_date_of(self.end)))

    def _choose_pace(self) -> None:
        self._asker.try_again(self._asker.request.choosing(pace=self.pace.currentData()))

    def _choose_pin(self, pin: bool) -> None:
        self._asker.try_again(self._asker.request.choosing(pin=pin))


def _date_edit() -> QDateEdit:
    edit = date_box()
    edit.setKeyboardTracking(False)
    edit.setSpecialValueText(_("(not set)"))
    edit.setDate(_NO_DATE)
    return edit


def _date_of(edit: QDateEdit) -> date | None:
    return None if edit.date() == _NO_DATE else date_in(edit)


def _show_date(edit: QDateEdit, day: date | None) -> None:
    if day != _date_of(edit):
        edit.blockSignals(True)
        edit.setDate(QDate(day.year, day.month, day.day) if day else _NO_DATE)
        edit.blockSignals(False)
    if day is None:
        today = QDate.currentDate()
        edit.calendarWidget().setCurrentPage(today.year(), today.month())
