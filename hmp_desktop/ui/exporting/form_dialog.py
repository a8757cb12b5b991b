"""The editor of the bureau's own form: the schedule's title, columns, order and headings."""

from collections.abc import Iterable
from itertools import pairwise

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QGridLayout,
    QHeaderView,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from hmp_desktop.base.text import _
from hmp_desktop.project.edits import changed
from hmp_desktop.project.rows import FormColumn, Project
from hmp_desktop.report.form import FIELDS, RETIRED, USUAL, contents_of, form_of, usual_heading, usual_title, with_form
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.controls import plain_label, push_button

_CONTENT = Qt.ItemDataRole.UserRole


def edit_form(context: AppContext, parent: QWidget | None = None) -> bool:
    """Whether the form was changed."""
    dialog = FormDialog(context.document.project, parent or context.window)
    return context.ask.run(dialog) and context.document.edit(dialog.edited(), _("Change the schedule's form"))


class FormDialog(QDialog):
    def __init__(self, project: Project, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(_("The schedule's form"))
        self._project = project
        self._columns: list[FormColumn] = []
        self.title = QLineEdit(project.settings.report_title, placeholderText=usual_title())
        self.title.setAccessibleName(_("Title of the report"))
        self.offered = QListWidget()
        self.offered.setAccessibleName(_("Columns to choose from"))
        self.offered.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        self.add = push_button(_("&Add →"), self._add)
        self.remove = push_button(_("← &Remove"), self._remove)
        self.up = push_button(_("Move &Up"), lambda: self._move(-1))
        self.down = push_button(_("Move &Down"), lambda: self._move(1))
        self.reset = push_button(_("U&sual Columns"), lambda: self._show(FormColumn(content=each) for each in USUAL))
        self.chosen = _columns_table()
        self._answers = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self._arrange()
        self._answers.accepted.connect(self.accept)
        self._answers.rejected.connect(self.reject)
        self.offered.itemDoubleClicked.connect(self._add)
        self.offered.itemSelectionChanged.connect(self._enable)
        self.chosen.currentCellChanged.connect(self._enable)
        self.chosen.itemChanged.connect(self._rename)
        self._show(form_of(project))
        self.resize(720, 450)

    def edited(self) -> Project:
        return with_form(self._project, self.title.text().strip(), self._columns)

    def _arrange(self) -> None:
        heading, middle, grid = QFormLayout(), QVBoxLayout(), QGridLayout(self)
        heading.addRow(self.title.accessibleName(), self.title)
        for button in (self.add, self.remove, self.up, self.down, self.reset):
            button.setAutoDefault(False)
            middle.addWidget(button)
        middle.insertSpacing(2, 16)
        middle.insertStretch(5)
        grid.addLayout(heading, 0, 0, 1, 3)
        for column, widget, stretch in ((0, self.offered, 2), (2, self.chosen, 3)):
            grid.addWidget(plain_label(widget.accessibleName()), 1, column)
            grid.addWidget(widget, 2, column)
            grid.setColumnStretch(column, stretch)
        grid.addLayout(middle, 2, 1)
        note = _("Type over a heading to use your own words. The form is saved with the project.")
        grid.addWidget(plain_label(note, wrap=True), 3, 0, 1, 3)
        grid.addWidget(self._answers, 4, 0, 1, 3)
        stops = self.title, self.offered, self.add, self.remove, self.up, self.down, self.reset, self.chosen
        for first, second in pairwise(stops):
            self.setTabOrder(first, second)

    def _show(self, columns: Iterable[FormColumn], current: int = -1) -> None:
        self._columns = list(columns)
        self.chosen.blockSignals(True)
        self.chosen.setRowCount(len(self._columns))
        for row, column in enumerate(self._columns):
            name = QTableWidgetItem(_content_name(column.content))
            name.setFlags(name.flags() & ~Qt.ItemFlag.ItemIsEditable)
            self.chosen.setItem(row, 0, name)
            self.chosen.setItem(row, 1, QTableWidgetItem(column.heading or usual_heading(column.content)))
        self.chosen.blockSignals(False)
        self.chosen.setCurrentCell(current, 1)
        # A form may have any number of columns to fill in by hand.
        taken, at = {column.content for column in self._columns} - {"blank"}, self.offered.currentRow()
        self.offered.clear()
        for content in (each for each in contents_of(self._project) if each not in (*taken, *RETIRED)):
            QListWidgetItem(_content_name(content), self.offered).setData(_CONTENT, content)
        self.offered.setCurrentRow(min(at, self.offered.count() - 1))
        self._enable()

    def _enable(self) -> None:
        row, count = self.chosen.currentRow(), len(self._columns)
        self.add.setEnabled(bool(self.offered.selectedItems()))
        self.remove.setEnabled(row >= 0)
        self.up.setEnabled(row > 0)
        self.down.setEnabled(0 <= row < count - 1)
        self._answers.button(QDialogButtonBox.StandardButton.Ok).setEnabled(count > 0)

    def _add(self) -> None:
        items = sorted(self.offered.selectedItems(), key=self.offered.row)
        at = self.chosen.currentRow() + 1 or len(self._columns)
        added = [FormColumn(content=item.data(_CONTENT)) for item in items]
        self._show([*self._columns[:at], *added, *self._columns[at:]], at + len(added) - 1)

    def _remove(self) -> None:
        row = self.chosen.currentRow()
        self._show(self._columns[:row] + self._columns[row + 1 :], min(row, len(self._columns) - 2))

    def _move(self, step: int) -> None:
        row, columns = self.chosen.currentRow(), self._columns
        columns.insert(row + step, columns.pop(row))
        self._show(columns, row + step)

    def _rename(self, item: QTableWidgetItem) -> None:
        column, text = self._columns[item.row()], item.text().strip()
        # The usual heading is not saved, so that it follows the language of each report.
        self._columns[item.row()] = changed(column, heading="" if text == usual_heading(column.content) else text)
        if not text and usual_heading(column.content):
            item.setText(usual_heading(column.content))


def _content_name(content: str) -> str:
    return usual_heading(content) if content in FIELDS else _("{name} (your column)", name=usual_heading(content))


def _columns_table() -> QTableWidget:
    table = QTableWidget(0, 2)
    table.setAccessibleName(_("Columns of the schedule, from left to right"))
    table.setHorizontalHeaderLabels([_("What it shows"), _("Printed heading")])
    table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
    table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 8)
    table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
    table.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
    table.setTabKeyNavigation(False)
    return table
