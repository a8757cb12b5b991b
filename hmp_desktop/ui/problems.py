"""One list of all that needs attention: errors in the data, breaches of the plan, warnings, doubts and assumed values.

A click leads to the cell, or selects the trains that cause a breach. A line is worded only when it comes into view.
"""

from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QVBoxLayout, QWidget

from hmp_desktop.base.text import _, listing
from hmp_desktop.document.document import Place
from hmp_desktop.model.cautions import Caution, cautions_of
from hmp_desktop.model.evaluate import Breach, Evaluation
from hmp_desktop.model.model import Model
from hmp_desktop.model.visits import VisitId
from hmp_desktop.project import edits
from hmp_desktop.project.doubts import DoubtGroup, confirm_doubts, group_doubts
from hmp_desktop.project.problems import Problem, errors
from hmp_desktop.project.rows import Doubt, FleetRow, Project, Row, Rule, Table
from hmp_desktop.project.rulebook import level_name
from hmp_desktop.report import wording
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.controls import plain_label, push_button
from hmp_desktop.ui.table.listing import Cell, LazyRows, ListTable
from hmp_desktop.workbook.schema import FLEET, SHEETS

# A cautious import gives nearly every train this warning, which would bury the others.
_FOLDED = "after-depot-due"


@dataclass(frozen=True)
class AssumedValues:
    """The assumed values of one row, or the units of all the trains of one type."""

    subject: str
    values: list[tuple[Table, Row, str]]


Confirmable = DoubtGroup | Doubt | AssumedValues


def to_confirm(project: Project, with_checked: bool, opened: Collection[Hashable]) -> dict[Hashable, Confirmable]:
    """By key. Several doubts of one topic are one line, and follow it one by one if its key is in `opened`."""
    doubts: dict[Hashable, Confirmable] = {}
    for group in group_doubts(project.doubts, with_checked):
        if len(group.doubts) > 1:
            doubts[group.topic] = group
        if len(group.doubts) == 1 or group.topic in opened:
            doubts.update({("doubt", doubt.id): doubt for doubt in group.doubts})
    assumed: dict[Hashable, AssumedValues] = {}
    for table, row, field in edits.assumed_values(project):
        key: Hashable = (table, row.id)
        subject = f"{row.type} {level_name(row.level)}" if isinstance(row, Rule) else getattr(row, "name", "")
        if isinstance(row, FleetRow) and field == "units":
            key, subject = ("units", row.type), row.type
        assumed.setdefault(key, AssumedValues(subject, [])).values.append((table, row, field))
    return dict([*doubts.items(), *assumed.items()])


def doubts_in(items: Iterable[Confirmable]) -> Iterator[Doubt]:
    for item in items:
        if isinstance(item, DoubtGroup):
            yield from item.doubts
        elif isinstance(item, Doubt):
            yield item


def confirmed(project: Project, items: Sequence[Confirmable]) -> Project:
    values = [value for item in items if isinstance(item, AssumedValues) for value in item.values]
    return edits.confirm(confirm_doubts(project, doubts_in(items)), values)


def place_of(project: Project, item: Doubt | AssumedValues) -> Place | None:
    if isinstance(item, AssumedValues):
        table, row, field = item.values[0]
        return Place(table, row.id, field)
    if train := next((train for train in project.fleet if train.name == item.train), None):
        return Place("fleet", train.id, item.field if item.field in FLEET.by_field else "name")
    if rule := next((rule for rule in project.rules if rule.type == item.train), None):
        return Place("rules", rule.id, "interval_km")
    return None


def cells_of(item: Confirmable) -> tuple[Cell, Cell, Cell]:
    if isinstance(item, DoubtGroup):
        kind = Cell(_("Checked"), icon="done") if item.checked else Cell(_("To check"), icon="help")
        count = Cell(_("{count:,} alike", count=len(item.doubts)), tip=_("Double-click to list them."), bold=True)
        return kind, count, Cell(item.line(), tip=item.line(), bold=True)
    if isinstance(item, Doubt):
        from hmp_desktop.importer.doubts import doubt_text

        kind = Cell(_("Checked"), icon="done") if item.checked else Cell(_("To check"), icon="help")
        where = Cell(f"{item.train} {item.cell}".strip(), tip=f"{item.source} {item.cell}")
        text = doubt_text(item)
        return kind, where, Cell(text, tip=text)
    sheet = SHEETS[item.values[0][0]]
    values = dict.fromkeys((sheet[field], getattr(row, field)) for _table, row, field in item.values)
    text = listing(f"{column.heading()} {column.display(value)}" for column, value in values)
    place = " › ".join(filter(None, (sheet.name(), item.subject)))
    return Cell(_("Assumed"), icon="help", tone="caution"), Cell(place, tip=place), Cell(text, tip=text)


@dataclass(frozen=True)
class AttentionEntry:
    subject: Problem | Breach | Caution
    train_ids: tuple[int, ...]
    clash: bool = False
    supposed: bool = False
    """A breach that would come of the due days, before any plan is made. It is listed last, and not counted."""

    @property
    def visit_ids(self) -> tuple[VisitId, ...]:
        own = self.subject.visit_ids if isinstance(self.subject, Breach) else ()
        return own or tuple(map(VisitId, self.train_ids))


def _entry(problem: Problem) -> AttentionEntry:
    ids = (problem.row_id, problem.other_row_id) if problem.table == "fleet" else ()
    return AttentionEntry(problem, tuple(each for each in ids if each is not None))


def _breach_entry(model: Model, breach: Breach, clash: bool = False) -> AttentionEntry:
    visits = (model.train(each.train_id).visit(each.number) for each in breach.visit_ids if each.number)
    supposed = (
        model.unplanned
        and breach.limit_index is not None
        and any(visit and visit.written_day is None for visit in visits)
    )
    return AttentionEntry(breach, breach.train_ids, clash, supposed)


class Entries(Sequence[Any]):
    """The gravest first. As a sequence, the cells of each line."""

    def __init__(self, evaluation: Evaluation, file_warnings: Sequence[Problem]) -> None:
        self._evaluation = evaluation
        model = evaluation.model
        self.all = [_entry(problem) for problem in errors(model.problems)]
        entry = partial(_breach_entry, model)
        breaches = [*map(entry, evaluation.breaches), *(entry(each, True) for each in evaluation.follow_up_clashes)]
        self.all += [each for each in breaches if not each.supposed]
        self.all += [AttentionEntry(caution, caution.train_ids) for caution in cautions_of(evaluation)]
        warnings = [problem for problem in (*file_warnings, *model.problems) if problem.severity == "warning"]
        self.all += [_entry(problem) for problem in warnings if problem.code != _FOLDED]
        if folded := [problem for problem in warnings if problem.code == _FOLDED]:
            self.all.append(AttentionEntry(folded[0], tuple(problem.row_id or 0 for problem in folded)))
        self.counted = len(self.all)
        self.all += [each for each in breaches if each.supposed]

    def __len__(self) -> int:
        return len(self.all)

    def __getitem__(self, place: Any) -> Any:
        entry, model = self.all[place], self._evaluation.model
        subject = entry.subject
        if isinstance(subject, Caution):
            why = _("The verdict does not cover this.")
            return Cell(_("Not checked"), icon="warning", tip=why), Cell(), Cell(subject.text, tip=subject.text)
        if isinstance(subject, Breach):
            grave, kind, where = not entry.clash, _("Conflict"), wording.limit_title(subject, model)
            text = wording.clash_text(subject, model) if entry.clash else wording.breach_text(subject, self._evaluation)
            # The limit has a column of its own.
            text = text.removeprefix(f"{where}, ").removeprefix(f"{where}，")
        else:
            grave, kind = subject.severity == "error", _("Error")
            where, text = wording.problem_place(subject, model.project), str(subject.cause)
            if subject.found:
                text = _("“{value}”: {cause}", value=subject.found, cause=text)
            if subject.code == _FOLDED and len(entry.train_ids) > 1:
                text = _("{text} The same holds for {count:,} more.", text=text, count=len(entry.train_ids) - 1)
        first = Cell(kind, icon="error") if grave else Cell(_("Warning"), icon="warning")
        if entry.supposed:
            why = _("This would come of sending every train on its due day. Solve (F5) looks for dates that avoid it.")
            first = Cell(_("If on due days"), icon="help", tone="muted", tip=why)
        return first, Cell(where, tip=where), Cell(text, tip=text)


class ProblemsPanel(QWidget):
    """A line's key is its place among the entries, or its key among the doubts."""

    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self._context = context
        self._picking = False
        self.entries = Entries(context.document.evaluation, ())
        self._doubts: dict[Hashable, Confirmable] = {}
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
        self._doubts = to_confirm(project, self.show_checked.isChecked(), self._opened_topics)
        counted = self.entries.counted
        keys = [*range(counted), *self._doubts, *range(counted, len(self.entries))]
        self.table.setVisible(bool(keys))
        self._all_clear.setVisible(not keys)
        self._foot.setVisible(bool(self._doubts or project.doubts))
        self.table.set_rows(LazyRows(keys, self._cells), keys)
        self._follow_selection()
        self._allow_confirming()

    def _cells(self, key: Hashable) -> tuple[Cell, Cell, Cell]:
        return self.entries[key] if isinstance(key, int) else cells_of(self._doubts[key])

    def _selected_doubts(self) -> list[Confirmable]:
        return [self._doubts[key] for key in self.table.selected_keys() if key in self._doubts]

    def _allow_confirming(self) -> None:
        self.confirm.setEnabled(bool(self._selected_doubts()) and not self._context.document.locked)

    def _confirm(self) -> None:
        project = confirmed(self._context.document.project, self._selected_doubts())
        self._context.large_edits.edit(project, _("Confirm selected"))

    def _follow_selection(self) -> None:
        if self.isVisible() and not self._picking:
            chosen = self._context.document.selected_trains
            entries = enumerate(self.entries.all) if chosen else ()
            self.table.select_keys([place for place, entry in entries if not chosen.isdisjoint(entry.train_ids)])
            self._allow_confirming()

    def _pick(self, keys: list[Hashable]) -> None:
        document = self._context.document
        names = {doubt.train for doubt in doubts_in(self._selected_doubts())}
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
            place = place_of(document.project, item)
            if place is None and isinstance(item, Doubt):
                self._context.say(_("This is about {file} itself; the project has no cell for it.", file=item.source))
        if place:
            self._picking = True
            document.reveal(place)
            self._picking = False


def install(context: AppContext) -> None:
    context.areas.add("attention", "problems", _("Problems and doubts"), ProblemsPanel(context))
