"""The questions of an import, each with its doubts below it. One click confirms a whole question."""

from PySide6.QtWidgets import QCheckBox, QVBoxLayout, QWidget

from hmp_desktop.base.text import _, listing
from hmp_desktop.domain.doubts import DoubtGroup, group_doubts
from hmp_desktop.domain.project import Doubt
from hmp_desktop.importer.doubts import doubt_text
from hmp_desktop.importer.importing import Outcome
from hmp_desktop.ui.importing.page import Asker
from hmp_desktop.ui.table.listing import Cell, LazyRows, ListTable, Value

_MOST_NAMES = 4


class DoubtLists(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._groups: list[DoubtGroup] = []
        self._members: dict[tuple[str, ...], Doubt] = {}
        self.questions = ListTable(
            _("Questions"), [_("Question"), _("Doubts"), _("Days at stake"), _("Trains")], stretch=3
        )
        self.table = ListTable(
            _("Doubts"), [_("Train"), _("Cell"), _("Days at stake"), _("What was found and assumed")], stretch=3
        )
        self._layout = QVBoxLayout(self)
        self._layout.addWidget(self.questions, 2)
        self._layout.addWidget(self.table, 3)
        self.questions.picked.connect(self._show_group)

    def show_groups(self, groups: list[DoubtGroup]) -> None:
        self._groups = groups
        self.questions.set_rows(LazyRows(self._groups, _question_row), [group.topic for group in self._groups])
        if self._groups and not self.questions.selected_keys():
            self.questions.selectRow(0)
        self._show_group()

    def selected(self) -> list[Doubt]:
        return [self._members[key] for key in self.table.selected_keys() if key in self._members]

    def _selected_groups(self) -> list[DoubtGroup]:
        topics = self.questions.selected_keys()
        return [group for group in self._groups if group.topic in topics]

    def _show_group(self) -> None:
        groups = self._selected_groups()
        doubts = [doubt for group in groups for doubt in group.doubts]
        self._members = {(doubt.train, doubt.cell, doubt.field, doubt.kind, doubt.found): doubt for doubt in doubts}
        self.table.set_rows(LazyRows(list(self._members.values()), _doubt_row), list(self._members))
        if doubts and not self.table.selected_keys():
            self.table.selectRow(0)


class DoubtsPage(DoubtLists):
    def __init__(self, asker: Asker) -> None:
        super().__init__()
        self._asker = asker
        self.confirmed = QCheckBox(_("I have checked these, so do not ask again"))
        self._layout.addWidget(self.confirmed)
        self.confirmed.clicked.connect(self._confirm)

    @property
    def open_questions(self) -> int:
        return sum(not group.checked for group in self._groups)

    def show_outcome(self, outcome: Outcome | None) -> None:
        """What was confirmed after an earlier import is not shown again."""
        doubts = outcome.doubts if outcome else ()
        settled = outcome.asked_before if outcome else frozenset()
        self.show_groups(group_doubts((each for each in doubts if not (each.checked and each.id in settled)), True))

    def _show_group(self) -> None:
        super()._show_group()
        groups = self._selected_groups()
        self.confirmed.setEnabled(bool(groups))
        self.confirmed.setChecked(bool(groups) and all(group.checked for group in groups))

    def _confirm(self, confirmed: bool) -> None:
        request, topics = self._asker.request, {group.topic for group in self._selected_groups()}
        before = request.choices.confirmed
        self._asker.try_again(request.choosing(confirmed=before | topics if confirmed else before - topics))


def _question_row(group: DoubtGroup) -> list[Value]:
    title = Cell(group.title, tip=group.line(), icon="done" if group.checked else "warning")
    return [title, len(group.doubts), group.days or None, listing(group.trains, _MOST_NAMES)]


def _doubt_row(doubt: Doubt) -> list[Value]:
    text = doubt_text(doubt)
    return [doubt.train, doubt.cell, doubt.days, Cell(text, tip=text, tone="muted" if doubt.checked else "")]
