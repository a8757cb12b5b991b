"""Notices the edit that breaks a limit, and which visits it placed."""

from collections import deque
from dataclasses import dataclass

from hmp_desktop.base.text import _, listing
from hmp_desktop.domain.evaluate import Breach, Evaluation
from hmp_desktop.domain.project import Project
from hmp_desktop.domain.visits import VisitId
from hmp_desktop.report import wording

_MOST_PLACED = 30
"""More trains with new dates than this are a new plan, not trains put in their places."""


@dataclass(frozen=True)
class BreakingEdit:
    placed: frozenset[VisitId]
    rank_before: tuple[int, ...]
    breaches_before: tuple[Breach, ...]
    """Both are from before the first of the edits that made the plan worse."""

    def new_breaches(self, now: Evaluation) -> list[Breach]:
        """Those that are not part of an old one. A lapsed train that waits longer is no harm done."""

        def is_old(breach: Breach) -> bool:
            return any(
                (old.limit, old.train_ids) == (breach.limit, breach.train_ids)
                and old.first <= breach.first <= breach.last <= old.last
                and breach.excess <= old.excess
                for old in by_limit.get(breach.limit, ())
            )

        def is_lapsed(breach: Breach) -> bool:
            option = now.option(breach.visit_ids[0]) if breach.limit == "window" else None
            return option is not None and option.window.lapsed

        by_limit: dict[str, list[Breach]] = {}
        for old in self.breaches_before:
            by_limit.setdefault(old.limit, []).append(old)
        return [breach for breach in now.breaches if not (is_old(breach) or is_lapsed(breach))]


class EditWatch:
    def __init__(self, evaluation: Evaluation) -> None:
        self._last = evaluation
        # An undo changes dates too, but places nothing: it gets back the state that went with its project.
        self._history: deque[tuple[Project, BreakingEdit | None]] = deque(maxlen=100)
        self.dismiss()

    @property
    def broken(self) -> BreakingEdit | None:
        return self._history[-1][1]

    def dismiss(self) -> None:
        self._history.append((self._last.model.project, None))

    def follow(self, now: Evaluation) -> None:
        known = [state for project, state in self._history if project is now.model.project]
        self._history.append((now.model.project, known[-1] if known else self._after_edit(now)))
        self._last = now

    def _after_edit(self, now: Evaluation) -> BreakingEdit | None:
        last = self._last
        rank_before = self.broken.rank_before if self.broken else last.rank[:3]
        if not any(new > old for new, old in zip(now.rank, rank_before, strict=False)):
            return None
        if not (old := last.written):
            return None
        placed = frozenset(visit for visit, choice in now.written.items() if choice != old.get(visit))
        # The planner did not place a visit that has only now come into the plan, as when Plan end is put off.
        known_trains = {row.id for row in last.model.project.fleet}
        placed = frozenset(visit for visit in placed if last.option(visit) or visit.train_id not in known_trains)
        # A later visit that only followed an earlier one was not placed either.
        placed = frozenset(visit for visit in placed if VisitId(visit.train_id, visit.number - 1) not in placed)
        if len(placed) > _MOST_PLACED:
            placed = frozenset()
        elif self.broken and not placed:
            placed = self.broken.placed
        broken = BreakingEdit(placed, rank_before, self.broken.breaches_before if self.broken else last.breaches)
        return broken if broken.new_breaches(now) else None


def broken_text(broken: BreakingEdit, evaluation: Evaluation) -> str:
    breaches, model = broken.new_breaches(evaluation), evaluation.model
    breach = next((each for each in breaches if broken.placed.intersection(each.visit_ids)), breaches[0])
    where = _(
        "{limit}, {dates}",
        limit=wording.limit_title(breach, model),
        dates=wording.dates_text(breach.first, breach.last),
    )
    if len(breaches) > 1:
        where = _("{breach} (and {count:,} more)", breach=where, count=len(breaches) - 1)
    placed = {visit.train_id for visit in broken.placed}
    names = [train.name for train in model.trains if train.id in placed]
    # A later edit, such as fewer places, may have added breaches in which the placed trains have no part.
    if names and all(each.limit == "traffic" or placed.intersection(each.train_ids) for each in breaches):
        return _("The new date of {trains} breaks a limit: {breach}.", trains=listing(names, 3), breach=where)
    return _("This edit breaks a limit: {breach}.", breach=where)
