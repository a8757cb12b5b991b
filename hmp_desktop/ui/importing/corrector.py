"""Corrects one value of the selected row before anything is imported. The file itself is never changed."""

from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QLineEdit, QPushButton, QWidget

from hmp_desktop.base.text import _
from hmp_desktop.importer.periods import parse_period
from hmp_desktop.importer.table.findings import Entry
from hmp_desktop.importer.table.headings import COLUMNS, field_title
from hmp_desktop.ui.importing.page import Asker, add_labelled, combo_of
from hmp_desktop.ui.plain import plain_label
from hmp_desktop.workbook.cells import CellError, as_text

_OF_A_PLAN = ("delivery_date", "name", "type", "level")
_OF_A_REPORT: tuple[str, ...] = (
    "total_km",
    "reading_date",
    "daily_km",
    "level",
    "due_km",
    "due_date",
    "depot_lapse_date",
)
_OF_A_REPORT += ("last_level", "last_return", "km_at_last_return", "km_since", "units", "name", "type")


class Corrector(QWidget):
    def __init__(self, asker: Asker) -> None:
        super().__init__()
        self._asker = asker
        self._entry: Entry | None = None
        is_plan = asker.request.choices.kind == "plan"
        self.field = combo_of({field: field_title(field) for field in (_OF_A_PLAN if is_plan else _OF_A_REPORT)})
        self.value = QLineEdit()
        self.value.setAccessibleName(_("Right value"))
        self.value.setFixedWidth(160)
        self.apply = QPushButton(_("Correct"), autoDefault=False)
        self.in_workshop = QCheckBox(_("In the workshop"))
        self.reason = plain_label(wrap=True)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        add_labelled(layout, _("Selected row"), self.field)
        for widget in (self.value, self.apply, self.in_workshop):
            layout.addWidget(widget)
        layout.addWidget(self.reason, 1)
        self.in_workshop.setVisible(not is_plan)
        self.setEnabled(False)
        self.field.activated.connect(self._show_cell)
        self.value.returnPressed.connect(self._correct)
        self.apply.clicked.connect(self._correct)
        self.in_workshop.clicked.connect(self._say_where)

    def point_at(self, entry: Entry | None, field: str = "", in_workshop: bool = False) -> None:
        self._entry = entry
        self.setEnabled(entry is not None)
        self.in_workshop.setEnabled(bool(entry and entry.name))
        self.in_workshop.setChecked(in_workshop)
        # A guessed delivery is the day after the reading.
        if (index := self.field.findData("reading_date" if field == "last_delivery" else field)) >= 0:
            self.field.setCurrentIndex(index)
        self._show_cell()

    def _show_cell(self) -> None:
        entry, field = self._entry, self.field.currentData()
        place = entry.table.columns.get(field) if entry else None
        self.reason.clear()
        self.value.setPlaceholderText(as_text(entry.cells[place]) if entry and place is not None else "")
        self.value.setText(self._asker.request.choices.corrections.get((entry.key, field), "") if entry else "")

    def _correct(self) -> None:
        """An empty box gives the file's own value back."""
        request, field, text = self._asker.request, self.field.currentData(), self.value.text().strip()
        if self._entry is None:
            return
        try:
            if not (field == "delivery_date" and parse_period(text)):
                COLUMNS[field].parse(text)
        except CellError as error:
            self.reason.setText(str(error.cause))
            return
        self.reason.clear()
        corrections = {**request.choices.corrections, (self._entry.key, field): text}
        self._asker.try_again(request.choosing(corrections={key: each for key, each in corrections.items() if each}))

    def _say_where(self, in_workshop: bool) -> None:
        request = self._asker.request
        if self._entry:
            said = {**request.choices.in_workshop, self._entry.name: in_workshop}
            self._asker.try_again(request.choosing(in_workshop=said))
