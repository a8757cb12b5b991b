"""One list of all that needs attention. A click leads to the cell, or selects the trains that cause a breach."""

from collections.abc import Hashable

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QVBoxLayout, QWidget

from hmp_desktop.base.text import _
from hmp_desktop.document.document import Place
from hmp_desktop.domain.cautions import Caution
from hmp_desktop.domain.doubts import DoubtGroup, group_doubts
from hmp_desktop.domain.problems import Problem
from hmp_desktop.domain.project import Doubt
from hmp_desktop.domain.visits import VisitId
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.controls import push_button
from hmp_desktop.ui.plain import plain_label
from hmp_desktop.ui.problems import doubts
from hmp_desktop.ui.problems.entries import Entries
from hmp_desktop.ui.table.listing import Cell, LazyRows, ListTable


class ProblemsPanel(QWidget):
    """A line's key is its place among the entries, or its key among the doubts."""

    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self._context = context
        self._picking = False
        self.entries = Entries(context.document.evaluation, ())
        self._doubts: dict[Hashable, doubts.Confirmable] = {}
        self._opened_topics: set[Hashable] = set()
        self.table = ListTable(_("Needs attention"), [_("Kind"), _("Where"), _("What was found")], stretch=2)
        self._all_clear = plain_label(_("No problems: the data is complete and the plan keeps every limit."), wrap=True)
        self._all_clear.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.show_checked = QCheckBox(_("Show checked"))
        self.confirm = push_button(_("Confirm selected"), self._confirm)
        self._foot = QWidget()
        self._lay_out()
        self.table.picked.connect(self._pick)
        self.table.opened.connect(self._go_to_cell)
        self.table.clicked.connect(self._go_to_current)
        self.show_checked.toggled.connect(self._fill)
        context.document.changed.connect(self._count)
        context.document.lock_changed.connect(self._allow_confirming)
        context.document.selection_changed.connect(self._follow_selection)

    def showEvent(self, event: QShowEvent) -> None:
        self._fill()

    def _lay_out(self) -> None:
        hint = plain_label(_("Double-click a line to go to its cell. Confirm what you have checked."))
        hint.setMinimumWidth(1)
        foot = QHBoxLayout(self._foot)
        foot.setContentsMargins(6, 2, 4, 2)
        foot.addWidget(hint, 1)
        foot.addWidget(self.show_checked)
        foot.addWidget(self.confirm)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self._all_clear, 1)
        column.addWidget(self.table, 1)
        column.addWidget(self._foot)

    def _count(self) -> None:
        document = self._context.document
        self.entries = Entries(document.evaluation, document.file_warnings)
        count = self.entries.counted + len(group_doubts(document.project.doubts))
        title = _("Needs attention ({count:,})", count=count) if count else _("Needs attention")
        self._context.areas.set_title("problems", title)
        if self.isVisible():
            self._fill()

    def _fill(self) -> None:
        project = self._context.document.project
        self._doubts = doubts.to_confirm(project, self.show_checked.isChecked(), self._opened_topics)
        counted = self.entries.counted
        keys = [*range(counted), *self._doubts, *range(counted, len(self.entries))]
        self.table.setVisible(bool(keys))
        self._all_clear.setVisible(not keys)
        self._foot.setVisible(bool(self._doubts or project.doubts))
        self.table.set_rows(LazyRows(keys, self._cells), keys)
        self._follow_selection()
        self._allow_confirming()

    def _cells(self, key: Hashable) -> tuple[Cell, Cell, Cell]:
        return self.entries[key] if isinstance(key, int) else doubts.cells_of(self._doubts[key])

    def _selected_doubts(self) -> list[doubts.Confirmable]:
        return [self._doubts[key] for key in self.table.selected_keys() if key in self._doubts]

    def _allow_confirming(self) -> None:
        self.confirm.setEnabled(bool(self._selected_doubts()) and not self._context.document.locked)

    def _confirm(self) -> None:
        project = doubts.confirmed(self._context.document.project, self._selected_doubts())
        self._context.large_edits.edit(project, _("Confirm selected"))

    def _follow_selection(self) -> None:
        if self.isVisible() and not self._picking:
            chosen = self._context.document.selected_trains
            entries = enumerate(self.entries.all) if chosen else ()
            self.table.select_keys([place for place, entry in entries if not chosen.isdisjoint(entry.train_ids)])
            self._allow_confirming()

    def _pick(self, keys: list[Hashable]) -> None:
        document = self._context.document
        names = {doubt.train for doubt in doubts.doubts_in(self._selected_doubts())}
        ids = [VisitId(train.id) for train in document.project.fleet if train.name in names]
        ids += [visit for key in keys if isinstance(key, int) for visit in self.entries.all[key].visit_ids]
        self._picking = True
        document.select_visits(ids)
        self._picking = False
        self._allow_confirming()
        if len(keys) == 1 and (not isinstance(keys[0], int) or isinstance(self.entries.all[keys[0]].subject, Caution)):
            # A narrow panel cuts the sentence short.
            self._context.say(self._cells(keys[0])[2].text)

    def _go_to_current(self) -> None:
        if len(keys := self.table.selected_keys()) == 1 and isinstance(keys[0], int):
            self._go_to_cell(keys[0])

    def _go_to_cell(self, key: Hashable) -> None:
        document, place = self._context.document, None
        if isinstance(key, int):
            problem = self.entries.all[key].subject
            if isinstance(problem, Problem) and problem.table:
                place = Place(problem.table, problem.row_id, problem.field)
        elif isinstance(item := self._doubts[key], DoubtGroup):
            self._opened_topics ^= {key}
            self._fill()
        else:
            place = doubts.place_of(document.project, item)
            if place is None and isinstance(item, Doubt):
                self._context.say(_("This is about {file} itself; the project has no cell for it.", file=item.source))
        if place:
            self._picking = True
            document.reveal(place)
            self._picking = False
