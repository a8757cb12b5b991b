"""The last step of a month: write the dates and the km targets, and say why each date moved."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np

from hmp_desktop.domain.evaluate import Evaluation
from hmp_desktop.domain.limits import Limit
from hmp_desktop.domain.project import Project
from hmp_desktop.domain.visits import Choice, Option
from hmp_desktop.planning.plan import project_with
from hmp_desktop.solver.search import Result

Cause = Literal["passed", "lapsed", "too late", "too early", "not offered", "full", "risk", "km", "traffic", "others"]


@dataclass(frozen=True, slots=True)
class MovedDate:
    train: str
    visit: int
    old: date
    new: date
    cause: Cause
    """What is wrong with the old date, with every other train on its new one."""
    old_workshop: str = ""
    new_workshop: str = ""
    edge: date | None = None
    """If "too late" or "too early": the nearest day of its window."""
    limit: Limit | None = None
    """If "full"."""
    km_gained: int = 0
    old_risk: float = 0.0
    new_risk: float = 0.0


@dataclass(frozen=True)
class Month:
    project: Project
    result: Result
    moved: tuple[MovedDate, ...]
    """The soonest first."""


def finish_month(result: Result) -> Month:
    return Month(project_with(result.evaluation), result, moved_dates(result.evaluation))


def moved_dates(evaluation: Evaluation) -> tuple[MovedDate, ...]:
    """The visits that this plan takes off the day or the workshop that its project has for them."""
    pairs = []
    for train, options in zip(evaluation.model.trains, evaluation.chains, strict=True):
        resets = train.resets
        for option in options:
            visit = option.visit
            if option.has_moved and visit.written:
                was = Choice(visit.written.day, visit.written.workshop or option.workshop)
                pairs.append((train.option(visit, option.due, was, resets), option))
            resets = option.resets
    full = _full_limits(evaluation, pairs)
    moved = [_moved(evaluation, old, new, full.get(place)) for place, (old, new) in enumerate(pairs)]
    return tuple(sorted(moved, key=lambda each: min(each.old, each.new)))


def _full_limits(evaluation: Evaluation, pairs: list[tuple[Option, Option]]) -> dict[int, Limit]:
    """By the place of each pair, a limit that has no room for its old stay in place of its new one."""
    model = evaluation.model
    found: dict[int, Limit] = {}
    free = model.room - evaluation.load
    old, new = (model.spans_of([pair[side].stay for pair in pairs]) for side in (0, 1))
    given_up: dict[tuple[int, int], list[tuple[int, int, int]]] = {}
    for owner, limit, *span in np.array((new.owner, new.limit, new.begin, new.end, new.size)).T.tolist():
        given_up.setdefault((owner, limit), []).append(tuple(span))
    for owner, limit, begin, end, size in np.array((old.owner, old.limit, old.begin, old.end, old.size)).T.tolist():
        room = free[limit, begin:end].copy()
        for own_begin, own_end, own_size in given_up.get((owner, limit), ()):
            room[max(own_begin - begin, 0) : max(own_end - begin, 0)] += own_size
        if (room < size).any():
            found.setdefault(owner, model.limits[limit])
    return found


def _moved(evaluation: Evaluation, old: Option, new: Option, full: Limit | None) -> MovedDate:
    date_of, window = evaluation.model.date_of, old.window
    risks = (evaluation.risk(old), evaluation.risk(new)) if new.visit.number == 1 else (0.0, 0.0)
    causes: dict[Cause, object] = {
        "passed": old.delivery < 0,
        "lapsed": window.lapsed,
        "too late": old.delivery > window.latest,
        "too early": old.delivery < window.earliest,
        "not offered": not old.offered,
        "full": full,
        "km": new.score_km < old.score_km,
        "risk": new.objective_km < old.objective_km and new.delivery < old.delivery,
        "traffic": new.due.steering and new.delivery != old.delivery,
        "others": True,
    }
    cause = next(cause for cause, holds in causes.items() if holds)
    return MovedDate(
        train=new.visit.train.name,
        visit=new.visit.number,
        old=date_of(old.delivery),
        new=date_of(new.delivery),
        cause=cause,
        old_workshop=old.workshop,
        new_workshop=new.workshop,
        edge=date_of(window.earliest if cause == "too early" else window.latest),
        limit=full,
        km_gained=old.score_km - new.score_km,
        old_risk=risks[0],
        new_risk=risks[1],
    )
