"""What a report covers, and in which language and on which paper."""

from dataclasses import dataclass
from datetime import date

from PySide6.QtCore import QDate, QSettings, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QDateEdit, QFormLayout, QWidget

from hmp_desktop.base.text import LANGUAGE_NAMES, _, language
from hmp_desktop.domain.model import Model
from hmp_desktop.report.extract import Scope, workshops_of
from hmp_desktop.report.paper import PAPERS, Paper
from hmp_desktop.ui.controls import date_box, date_in, named
from hmp_desktop.workbook.schema import FLEET

_PAPER_KEY = "report/paper"


@dataclass(frozen=True)
class ReportChoices:
    scope: Scope
    language: str
    paper: Paper


def usual_choices(settings: QSettings) -> ReportChoices:
    return ReportChoices(Scope(), language(), "a3" if settings.value(_PAPER_KEY) == "a3" else "a4")


def remember(choices: ReportChoices, settings: QSettings) -> None:
    settings.setValue(_PAPER_KEY, choices.paper)


class ReportChoicesForm(QWidget):
    changed = Signal()

    def __init__(self, model: Model, choices: ReportChoices) -> None:
        super().__init__()
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        scope, workshops = choices.scope, {name: name for name in workshops_of(model.project)}
        self.language = self._box(_("Language"), LANGUAGE_NAMES, choices.language)
        self.paper = self._box(_("Paper"), {paper: paper.upper() for paper in PAPERS}, choices.paper)
        self.workshop = self._box(FLEET["workshop"].heading(), {"": _("All workshops"), **workshops}, scope.workshop)
        self._form.setRowVisible(self.workshop, bool(workshops))
        self.ranged = QCheckBox(_("Only these delivery dates"))
        self.ranged.setChecked(scope.first is not None)
        self.ranged.setAccessibleName(self.ranged.text())
        self._form.addRow(self.ranged)
        self.first = self._day(_("First day"), scope.first or model.day0)
        self.last = self._day(_("Last day"), scope.last or model.date_of(model.horizon))
        self.ranged.toggled.connect(self.changed)

    def choices(self) -> ReportChoices:
        first, last = (date_in(edit) if self.ranged.isChecked() else None for edit in (self.first, self.last))
        return ReportChoices(
            Scope(first, last, self.workshop.currentData()), self.language.currentData(), self.paper.currentData()
        )

    def _box(self, label: str, items: dict[str, str], chosen: str) -> QComboBox:
        box = named(QComboBox(minimumContentsLength=10), label)
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        for key, text in items.items():
            box.addItem(text, key)
        box.setCurrentIndex(max(box.findData(chosen), 0))
        box.currentIndexChanged.connect(self.changed)
        self._form.addRow(label, box)
        return box

    def _day(self, label: str, day: date) -> QDateEdit:
        edit = named(date_box(), label)
        edit.setDate(QDate(day.year, day.month, day.day))
        edit.setEnabled(self.ranged.isChecked())
        self.ranged.toggled.connect(edit.setEnabled)
        edit.dateChanged.connect(self.changed)
        self._form.addRow(label, edit)
        return edit
