"""What imports left in doubt, and the values that are still assumed. Each leads to its cell and can be confirmed."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from hmp_desktop.base.text import _, listing
from hmp_desktop.document.document import Place
from hmp_desktop.domain import edits
from hmp_desktop.domain.project import Doubt, FleetRow, Project, Row, Rule, Table
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.plain import plain_label
from hmp_desktop.ui.table.listing import Cell, LazyRows, ListTable, Value
from hmp_desktop.workbook.schema import FLEET, SHEETS


@dataclass(frozen=True)
class _Assumed:
    """The assumed values of one row, or the units of all the trains of one type."""

    subject: str
    values: list[tuple[Table, Row, str]]


class DoubtsPanel(QWidget):
    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self._context = context
        self._items: dict[Hashable, Doubt | _Assumed] = {}
        self._listed: Project | None = None
        self._count = 0
        self.table = ListTable(_("Doubts"), [_("Concerns"), _("Where"), _("What was found and assumed")], stretch=2)
        self.summary = plain_label()
        self.show_checked = QCheckBox(_("Show checked"))
        self.confirm = QPushButton(_("Confirm selected"))
        top, layout = QHBoxLayout(), QVBoxLayout(self)
        top.setContentsMargins(6, 2, 4, 0)
        top.addWidget(self.summary, 1)
        top.addWidget(self.show_checked)
        top.addWidget(self.confirm)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addLayout(top)
        layout.addWidget(self.table)
        context.document.changed.connect(self._follow_project)
        context.document.lock_changed.connect(self._allow)
        self.table.picked.connect(self._select_trains)
        self.table.opened.connect(self._go_to_cell)
        self.show_checked.toggled.connect(self._list)
        self.confirm.clicked.connect(self._confirm)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._follow_project()

    def _follow_project(self) -> None:
        project = self._context.document.project
        if (count := sum(not doubt.checked for doubt in project.doubts)) != self._count:
            self._count = count
            self._context.areas.set_title("doubts", _("Doubts ({count:,})", count=count) if count else _("Doubts"))
        if self.isVisible() and project is not self._listed:
            self._list()

    def _list(self) -> None:
        project = self._listed = self._context.document.project
        assumed = edits.assumed_values(project)
        self._items = {
            doubt.id: doubt for doubt in project.doubts if self.show_checked.isChecked() or not doubt.checked
        }
        for table, row, field in assumed:
            key = ("units", row.type) if isinstance(row, FleetRow) and field == "units" else (table, row.id)
            if (item := self._items.get(key)) is None:
                item = self._items[key] = _Assumed(_subject(row, field), [])
            assert isinstance(item, _Assumed)
            item.values.append((table, row, field))
        self.table.set_rows(LazyRows(list(self._items.values()), _row), list(self._items))
        if self._count or assumed:
            text = _(
                "To check: {doubts:,}. Assumed values: {assumed:,}. Double-click to go to the cell.",
                doubts=self._count,
                assumed=len(assumed),
            )
        else:
            text = _("Nothing is in doubt, and no value is assumed.")
        self.summary.setText(text)
        self._allow()

    def _selected(self) -> list[Doubt | _Assumed]:
        return [self._items[key] for key in self.table.selected_keys() if key in self._items]

    def _allow(self) -> None:
        self.confirm.setEnabled(bool(self._selected()) and not self._context.document.locked)

    def _select_trains(self) -> None:
        self._allow()
        items = self._selected()
        if len(items) == 1 and isinstance(sentence := _row(items[0])[2], Cell):
            # A narrow panel cuts it short.
            self._context.say(sentence.text)
        names = {item.train for item in items if isinstance(item, Doubt)}
        if ids := [train.id for train in self._context.document.project.fleet if train.name in names]:
            self._context.document.select(ids)

    def _go_to_cell(self, key: Hashable) -> None:
        item, document = self._items[key], self._context.document
        if isinstance(item, _Assumed):
            table, row, field = item.values[0]
            document.reveal(Place(table, row.id, field))
        elif train := next((train for train in document.project.fleet if train.name == item.train), None):
            document.reveal(Place("fleet", train.id, item.field if item.field in FLEET.by_field else "name"))
        elif rule := next((rule for rule in document.project.rules if rule.type == item.train), None):
            document.reveal(Place("rules", rule.id, "interval_km"))
        else:
            self._context.say(_("This is about {file} itself; the project has no cell for it.", file=item.source))

    def _confirm(self) -> None:
        project, items = self._context.document.project, self._selected()
        ids = {item.id for item in items if isinstance(item, Doubt)}
        doubts = tuple(replace(doubt, checked=True) if doubt.id in ids else doubt for doubt in project.doubts)
        values = [value for item in items if isinstance(item, _Assumed) for value in item.values]
        self._context.document.edit(edits.confirm(replace(project, doubts=doubts), values), _("Confirm selected"))


def _subject(row: Row, field: str) -> str:
    if isinstance(row, Rule):
        return f"{row.type} {row.level}"
    return row.type if isinstance(row, FleetRow) and field == "units" else getattr(row, "name", "")


def _row(item: Doubt | _Assumed) -> list[Value]:
    if isinstance(item, Doubt):
        from hmp_desktop.importer.doubts import doubt_text

        text = doubt_text(item)
        where = Cell(item.cell, tip=f"{item.source} {item.cell}")
        return [item.train, where, Cell(text, tip=text, icon="done" if item.checked else "")]
    sheet = SHEETS[item.values[0][0]]
    values = dict.fromkeys((sheet[field], getattr(row, field)) for _table, row, field in item.values)
    text = _(
        "Assumed: {values}", values=listing(f"{column.heading()} {column.display(value)}" for column, value in values)
    )
    return [item.subject, sheet.name(), Cell(text, tip=text, tone="caution")]
