"""Notices the edit that breaks a limit, and which trains it placed."""

from collections import deque
from dataclasses import dataclass, replace

from hmp_desktop.base.text import _, listing
from hmp_desktop.domain.evaluate import Evaluation
from hmp_desktop.domain.project import Project
from hmp_desktop.report import wording

_MOST_PLACED = 30
"""More new dates than this are a new plan, not trains put in their places."""


@dataclass(frozen=True)
class ErrorCell:
    placed: frozenset[int]
    """Train ids."""
    before: tuple[int, int]
    """The excess over limits and windows before the first of the edits that raised it."""


class Watch:
    def __init__(self, evaluation: Evaluation) -> None:
        self._last = evaluation
        # An undo changes dates too, but places nothing: it gets back the state that went with its project.
        self._history: deque[tuple[Project, ErrorCell | None]] = deque([(evaluation.model.project, None)], maxlen=100)

    @property
    def broken(self) -> ErrorCell | None:
        return self._history[-1][1]

    def dismiss(self) -> None:
        self._history.append((self._last.model.project, None))

    def follow(self, now: Evaluation) -> None:
        known = [state for project, state in self._history if project is now.model.project]
        self._history.append((now.model.project, known[-1] if known else self._after_edit(now)))
        self._last = now

    def _after_edit(self, now: Evaluation) -> ErrorCell | None:
        broken = self.broken or ErrorCell(frozenset(), self._last.rank[:2])
        # A lapsed train that waits longer, so that a limit is kept, is no harm done.
        outside = now.window_excess > broken.before[1] and now.days_outside[~now.model.lapsed].any()
        if not (now.rank[:2] > broken.before or outside) or not self._last.model.dated.any():
            return None
        old = {train.id: train.delivery_date for train in self._last.model.project.fleet}
        fleet = now.model.project.fleet
        placed = frozenset(each.id for each in fleet if each.delivery_date and each.delivery_date != old.get(each.id))
        return replace(broken, placed=placed if len(placed) <= _MOST_PLACED else frozenset()) if placed else broken


def broken_text(broken: ErrorCell, evaluation: Evaluation) -> str:
    breaches, model = evaluation.breaches, evaluation.model
    breach = next((each for each in breaches if broken.placed.intersection(each.train_ids)), breaches[0])
    where = _(
        "{limit}, {dates}",
        limit=wording.limit_title(breach, model),
        dates=wording.dates_text(breach.first, breach.last),
    )
    if len(breaches) > 1:
        where = _("{breach} (and {count:,} more)", breach=where, count=len(breaches) - 1)
    names = [train.name for train in model.project.fleet if train.id in broken.placed]
    if names:
        return _("The new date of {trains} breaks a limit: {breach}.", trains=listing(names, 3), breach=where)
    return _("This edit breaks a limit: {breach}.", breach=where)
