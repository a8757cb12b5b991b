"""Under the year strip: the figures of the period that is picked on it."""

from functools import partial

from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QLineEdit, QWidget

from hmp_desktop.base.text import _
from hmp_desktop.domain import edits
from hmp_desktop.domain.project import Period
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.controls import named
from hmp_desktop.ui.plain import plain_label, plain_tip
from hmp_desktop.ui.table.fields import Input
from hmp_desktop.workbook.cells import CellError
from hmp_desktop.workbook.schema import CALENDAR


class PeriodBar(QWidget):
    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self._context = context
        self._period_id: int | None = None
        self._fields = {name: Input(CALENDAR, CALENDAR[name]) for name in ("rate", "mileage_factor")}
        self.boxes = {name: named(QLineEdit(), field.heading) for name, field in self._fields.items()}
        self.firm = QCheckBox(CALENDAR["firm"].heading())
        self.firm.setToolTip(plain_tip(CALENDAR["firm"].explanation()))
        self.firm.clicked.connect(lambda checked: self._write("firm", checked))
        row = QHBoxLayout(self)
        row.setContentsMargins(6, 2, 6, 2)
        for name, box in self.boxes.items():
            box.setMaximumWidth(4 * self.fontMetrics().height())
            box.setToolTip(plain_tip(self._fields[name].explanation))
            box.editingFinished.connect(partial(self._enter, name))
            row.addWidget(plain_label(self._fields[name].heading))
            row.addWidget(box)
        row.addWidget(self.firm)
        row.addStretch()
        context.document.changed.connect(self._refresh)
        context.document.lock_changed.connect(self._allow)
        context.actions.entries.append(self._finish_typing)
        self._refresh()

    def show_period(self, period_id: int | None) -> None:
        self._finish_typing()
        self._period_id = period_id
        self._refresh()

    def _period(self) -> Period | None:
        return next((row for row in self._context.document.project.calendar if row.id == self._period_id), None)

    def _refresh(self) -> None:
        period = self._period() or Period()
        for name, box in self.boxes.items():
            box.setText(self._fields[name].text(self._fields[name].value(period)))
        self.firm.setChecked(period.firm)
        self._allow()

    def _allow(self) -> None:
        self.setEnabled(self._period() is not None and not self._context.document.locked)

    def _finish_typing(self) -> bool:
        return all(self._enter(name) for name in self.boxes)

    def _enter(self, name: str) -> bool:
        box, field = self.boxes[name], self._fields[name]
        if not box.isModified():
            return True
        box.setModified(False)
        try:
            self._write(name, field.parse(box.text()))
        except CellError as error:
            self._context.say(_("“{value}”: {cause}", value=box.text(), cause=error.cause))
            self._refresh()
            return False
        return True

    def _write(self, name: str, value: object) -> None:
        if period := self._period():
            project = edits.set_cells(self._context.document.project, "calendar", {period.id: {name: value}})
            self._context.large_edits.edit(project, _("Edit {column}", column=CALENDAR[name].heading()))
