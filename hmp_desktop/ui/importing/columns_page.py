"""For each table of the file: its heading row, and what each column is read as, beside its first cells."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QSpinBox,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from hmp_desktop.base.text import _
from hmp_desktop.importer.table.account import place_name
from hmp_desktop.importer.table.found_table import FoundTable
from hmp_desktop.importer.table.headings import COLUMNS, field_title
from hmp_desktop.importer.table.source import Source, TableKey
from hmp_desktop.ui.importing.page import Asker, add_labelled, combo_of
from hmp_desktop.workbook.cells import as_text, column_letters

_SAMPLES = 3
_MOST_COLUMNS = 200
_FIRST = ("name", "type", "reading_date", "total_km", "last_level", "last_return", "km_at_last_return", "km_since")


class ColumnsPage(QWidget):
    def __init__(self, asker: Asker) -> None:
        super().__init__()
        self._asker = asker
        self._shown: tuple[TableKey, tuple[str, ...]] | None = None
        self._current = asker.request.source.likeliest
        self.matches: dict[int, QComboBox] = {}
        self.found = combo_of({})
        self.found.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.is_read = QCheckBox(_("Read this table"))
        self.sheet = combo_of({index: sheet.name for index, sheet in enumerate(asker.request.source.grid.sheets)})
        self.heading_row = QSpinBox(minimum=1)
        self.heading_row.setKeyboardTracking(False)
        self.table = QTableWidget(0, 2 + _SAMPLES)
        self.table.setAccessibleName(_("Column matches"))
        self.table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.table.setTabKeyNavigation(False)
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        top = QHBoxLayout()
        add_labelled(top, _("Table"), self.found)
        top.addWidget(self.is_read)
        top.addStretch()
        add_labelled(top, _("Sheet"), self.sheet)
        add_labelled(top, _("Heading row"), self.heading_row)
        layout = QVBoxLayout(self)
        layout.addLayout(top)
        layout.addWidget(self.table)
        self.found.activated.connect(self._choose_table)
        self.is_read.clicked.connect(self._choose_to_read)
        self.sheet.activated.connect(self._choose_sheet)
        self.heading_row.valueChanged.connect(self._choose_row)

    def show_source(self, source: Source) -> None:
        same_sheet = [table for table in source.tables if table.sheet_index == self._current.sheet_index]
        same = [table for table in same_sheet if table.key == self._current.key]
        table = self._current = (same or same_sheet or [source.likeliest])[0]
        self.found.clear()
        self.found.addItems([place_name(each) for each in source.tables])
        self.found.setCurrentIndex(source.tables.index(table))
        is_hidden = table.sheet.hidden and table.key not in source.asked_for
        is_passed_over = is_hidden and any(not each.sheet.hidden for each in source.wanted)
        self.is_read.setChecked(table.key not in source.left_out and not is_passed_over)
        if self._shown != (shown := (table.key, tuple(table.headings.values()))):
            self._shown = shown
            self._fill(table)
        fields = {place: field for field, place in table.columns.items()}
        for place, combo in self.matches.items():
            combo.setCurrentIndex(combo.findData(fields.get(place, "")))

    def _fill(self, table: FoundTable) -> None:
        self.sheet.setCurrentIndex(table.sheet_index)
        self.heading_row.blockSignals(True)
        self.heading_row.setMaximum(max(len(table.sheet.rows), 1))
        self.heading_row.setValue(table.heading_row + 1)
        self.heading_row.blockSignals(False)
        places, samples = list(table.headings)[:_MOST_COLUMNS], table.rows[:_SAMPLES]
        rows = [_("Row {number}", number=row + 1) for row in samples]
        self.table.setRowCount(0)
        self.table.setRowCount(len(places))
        self.table.setColumnCount(2 + len(samples))
        self.table.setHorizontalHeaderLabels([_("Heading"), _("Read as"), *rows])
        self.table.setVerticalHeaderLabels(list(map(column_letters, places)))
        choices = {"": _("(not for planning)")} | {field: field_title(field) for field in (*_FIRST, *COLUMNS)}
        self.matches = {place: combo_of(choices) for place in places}
        for line, (place, combo) in enumerate(self.matches.items()):
            combo.setAccessibleName(_("Read “{heading}” as", heading=table.headings[place]))
            combo.activated.connect(self._choose_field)
            self.table.setItem(line, 0, QTableWidgetItem(table.headings[place][:40]))
            self.table.setCellWidget(line, 1, combo)
            for offset, row in enumerate(samples):
                self.table.setItem(line, 2 + offset, QTableWidgetItem(as_text(table.sheet.rows[row][place])[:30]))
        self.table.resizeColumnsToContents()

    def _choose_table(self, index: int) -> None:
        source = self._asker.request.source
        self._current = source.tables[index]
        self.show_source(source)

    def _choose_to_read(self, wanted: bool) -> None:
        self._try(self._asker.request.source.reading(self._current, wanted))

    def _choose_sheet(self, index: int) -> None:
        """A sheet on which no table was found is offered from its first row."""
        source = self._asker.request.source
        if all(table.sheet_index != index for table in source.tables):
            source = source.with_heading_row(index, 0)
        self._current = next((table for table in source.tables if table.sheet_index == index), self._current)
        self.sheet.setCurrentIndex(self._current.sheet_index)
        self._try(source)

    def _choose_row(self, number: int) -> None:
        index = self._current.sheet_index
        source = self._asker.request.source.with_heading_row(index, number - 1)
        self._current = next((each for each in source.tables if each.key[:2] == (index, number - 1)), self._current)
        self._try(source)

    def _choose_field(self) -> None:
        place = next(place for place, combo in self.matches.items() if combo is self.sender())
        self._try(self._asker.request.source.matching(self._current, place, self.matches[place].currentData()))

    def _try(self, source: Source) -> None:
        self._asker.try_again(replace(self._asker.request, source=source))
