"""What an update would change: new and missing trains, finished visits, moved windows, dates that no longer fit."""

from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QVBoxLayout, QWidget

from hmp_desktop.base.text import _
from hmp_desktop.domain.project import FinishedVisit
from hmp_desktop.domain.rolling.update_preview import Changes, Moved, Unfit
from hmp_desktop.domain.rulebook import level_name
from hmp_desktop.importer.importing import Outcome
from hmp_desktop.report.wording import dates_text, days_text
from hmp_desktop.ui.importing.page import Asker
from hmp_desktop.ui.table.listing import Cell, LazyRows, ListTable, Value

Change = tuple[str, str, Unfit | Moved | FinishedVisit | None]
"""Its kind, its train and its facts."""


class ChangesPage(QWidget):
    def __init__(self, asker: Asker) -> None:
        super().__init__()
        self._asker = asker
        self.table = ListTable(_("Changes"), [_("What changes"), _("Train"), _("Details")], stretch=2)
        self.remove = QCheckBox(_("Remove this missing train"))
        self.replace_typed = QCheckBox(_("Replace typed paces and due dates too"))
        bottom = QHBoxLayout()
        bottom.addWidget(self.remove)
        bottom.addStretch()
        bottom.addWidget(self.replace_typed)
        layout = QVBoxLayout(self)
        layout.addWidget(self.table)
        layout.addLayout(bottom)
        self.table.picked.connect(self._follow_selection)
        self.remove.clicked.connect(self._remove)
        self.replace_typed.clicked.connect(self._replace_typed)

    def show_changes(self, changes: Changes, outcome: Outcome) -> None:
        items: list[Change] = [("unfit", each.train, each) for each in changes.unfit]
        items += [("missing", name, None) for name in changes.missing]
        items += [("new", name, None) for name in changes.new]
        items += [("finished", visit.train, visit) for visit in changes.finished]
        items += [("sent", name, None) for name in changes.sent]
        items += [("moved", each.train, each) for each in changes.moved]
        self.table.set_rows(LazyRows(items, self._row), [item[:2] for item in items])
        self.remove.setVisible(bool(changes.missing))
        kept = any(doubt.kind == "kept-typed" for doubt in outcome.doubts)
        self.replace_typed.setVisible(kept or self.replace_typed.isChecked())
        self._follow_selection()

    def _row(self, change: Change) -> list[Value]:
        kind, train, facts = change
        if isinstance(facts, Unfit):
            text = _(
                "{day} lies outside the new window, {window}.", day=facts.delivery, window=dates_text(*facts.window)
            )
            return [Cell(_("No longer fits"), icon="warning", tone="breach"), train, text]
        if isinstance(facts, Moved):
            old, new = dates_text(*facts.old), dates_text(*facts.new)
            values = {"days": days_text(abs(facts.days)), "new": new, "old": old}
            if facts.days < 0:
                text = _("Its last day to go in is {days} earlier: {new} (was {old})", **values)
            elif facts.days > 0:
                text = _("Its last day to go in is {days} later: {new} (was {old})", **values)
            else:
                text = _("Its last day to go in is the same: {new} (was {old})", **values)
            return [_("Window moved"), train, text]
        if isinstance(facts, FinishedVisit):
            text = _(
                "Level {level} ended on {day}. The next visit is planned.",
                level=level_name(facts.level),
                day=facts.return_date or "?",
            )
            return [_("Back from the workshop"), train, text]
        if kind == "missing":
            gone = train in self._asker.request.choices.remove
            text = _("It will be removed.") if gone else _("It is not in the report, and is kept as it was.")
            return [Cell(_("Missing"), icon="warning", tone="caution"), train, text]
        if kind == "sent":
            return [_("In the workshop"), train, _("Its visit is carried over. The next visit is planned.")]
        return [_("New train"), train, ""]

    def _missing(self) -> set[str]:
        return {train for kind, train in self.table.selected_keys() if kind == "missing"}

    def _follow_selection(self) -> None:
        missing = self._missing()
        self.remove.setEnabled(bool(missing))
        self.remove.setChecked(bool(missing) and missing <= self._asker.request.choices.remove)

    def _remove(self, remove: bool) -> None:
        request, missing = self._asker.request, self._missing()
        before = request.choices.remove
        self._asker.try_again(request.choosing(remove=before | missing if remove else before - missing))

    def _replace_typed(self, replace: bool) -> None:
        self._asker.try_again(self._asker.request.choosing(replace_typed=replace))
