"""The problem list. A click leads to the cell, or selects the trains that cause a breach."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedWidget

from hmp_desktop.base.text import _
from hmp_desktop.document.document import Place
from hmp_desktop.domain.problems import Problem
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.plain import plain_label
from hmp_desktop.ui.problems.entries import Entries
from hmp_desktop.ui.table.listing import ListTable


class ProblemsPanel(QStackedWidget):
    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self._context = context
        self._picking = False
        self.entries = Entries(context.document.evaluation, ())
        self.table = ListTable(_("Problems"), [_("Kind"), _("Where"), _("What is wrong")], stretch=2)
        self._all_clear = plain_label(_("No problems: the data is complete and the plan keeps every limit."), wrap=True)
        self._all_clear.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.addWidget(self._all_clear)
        self.addWidget(self.table)
        self.table.picked.connect(self._pick)
        self.table.opened.connect(self._go_to_cell)
        self.table.clicked.connect(self._go_to_current)
        context.document.changed.connect(self._count)
        context.document.selection_changed.connect(self._follow_selection)

    def showEvent(self, event: QShowEvent) -> None:
        self._fill()

    def _count(self) -> None:
        document = self._context.document
        self.entries = Entries(document.evaluation, document.file_warnings)
        count = self.entries.counted
        self._context.areas.set_title("problems", _("Problems ({count:,})", count=count) if count else _("Problems"))
        if self.isVisible():
            self._fill()

    def _fill(self) -> None:
        self.table.set_rows(self.entries)
        self.setCurrentWidget(self.table if self.entries else self._all_clear)
        self._follow_selection()

    def _follow_selection(self) -> None:
        if self.isVisible() and not self._picking:
            chosen = self._context.document.selection
            entries = enumerate(self.entries.all) if chosen else ()
            self.table.select_keys([place for place, entry in entries if not chosen.isdisjoint(entry.train_ids)])

    def _pick(self, places: list[int]) -> None:
        self._picking = True
        self._context.document.select(train for place in places for train in self.entries.all[place].train_ids)
        self._picking = False

    def _go_to_current(self) -> None:
        if len(places := self.table.selected_keys()) == 1 and isinstance(places[0], int):
            self._go_to_cell(places[0])

    def _go_to_cell(self, place: int) -> None:
        problem = self.entries.all[place].subject
        if isinstance(problem, Problem) and problem.table:
            self._picking = True
            self._context.document.reveal(Place(problem.table, problem.row_id, problem.field))
            self._picking = False
