"""The lines of the problem list. Each is worded only when it comes into view."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from hmp_desktop.base.text import _
from hmp_desktop.domain.cautions import Caution, cautions_of
from hmp_desktop.domain.evaluate import Breach, Evaluation
from hmp_desktop.domain.model import Model
from hmp_desktop.domain.problems import Problem, errors
from hmp_desktop.domain.visits import VisitId
from hmp_desktop.report import wording
from hmp_desktop.ui.table.listing import Cell

# A cautious import gives nearly every train this warning, which would bury the others.
_FOLDED = "after-depot-due"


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
