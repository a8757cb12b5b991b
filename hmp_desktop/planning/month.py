"""The last step of a month, for the window and the command line alike: write the dates and the km targets, and say
why each date moved, in sentences and in the list for the bureau.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

import numpy as np

from hmp_desktop.base.text import _
from hmp_desktop.forecast.stays import LearntDays
from hmp_desktop.model.evaluate import Evaluation, evaluate
from hmp_desktop.model.limits import Limit
from hmp_desktop.model.prices import caution_scale
from hmp_desktop.model.visits import Choice, Option
from hmp_desktop.outlook.outlook import Outlook, outlook_of
from hmp_desktop.planning.plan import planned_project
from hmp_desktop.project.rows import Project
from hmp_desktop.project.rulebook import ANY_TYPE, level_name
from hmp_desktop.record.approval import approval_of
from hmp_desktop.record.compare import compare
from hmp_desktop.report.changes import change_table, exception_table
from hmp_desktop.report.table import ReportColumn, ReportTable
from hmp_desktop.report.wording import km_text
from hmp_desktop.solver.search import Result

Cause = Literal[
    "passed", "lapsed", "too late", "too early", "not offered", "full", "risk", "km", "slack", "traffic", "others"
]
_LESS_RISK = 0.05
"""A risk that falls by less is no reason."""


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
    return Month(planned_project(result), result, moved_dates(result.evaluation))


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
    outlooks = [outlook_of(plan) for plan in (evaluate(evaluation.model), evaluation) if pairs]
    moved = [_moved(evaluation, old, new, full.get(place), outlooks) for place, (old, new) in enumerate(pairs)]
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


def _moved(evaluation: Evaluation, old: Option, new: Option, full: Limit | None, outlooks: list[Outlook]) -> MovedDate:
    date_of, window = evaluation.model.date_of, old.window
    risks = [outlook.risk(new.id.train_id) if new.visit.number == 1 else 0.0 for outlook in outlooks]
    is_safer = risks[1] < risks[0] - _LESS_RISK or new.objective_km < old.objective_km
    causes: dict[Cause, object] = {
        "passed": old.delivery < 0,
        "lapsed": window.lapsed,
        "too late": old.delivery > window.latest,
        "too early": old.delivery < window.earliest,
        "not offered": not old.offered,
        "full": full,
        "km": new.score_km < old.score_km,
        "risk": is_safer and new.delivery < old.delivery,
        "slack": caution_scale(evaluation.model.terms.settings) and new.delivery != old.delivery,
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


def reason_text(moved: MovedDate) -> str:
    match moved.cause:
        case "passed":
            return _("Its date has passed with no delivery recorded.")
        case "lapsed":
            return _("It lapsed on {day}, so it goes in as soon as it can.", day=moved.edge)
        case "too late":
            return _("It must now go in by {day}.", day=moved.edge)
        case "too early":
            return _("It may not go in before {day} now.", day=moved.edge)
        case "not offered":
            return _("{workshop} does not offer this visit on the old date.", workshop=moved.old_workshop)
        case "full" if moved.limit:
            return _(
                "With the other trains where they are, the old date has no room: {limit}.", limit=moved.limit.title
            )
        case "km":
            return _("The new date leaves {km} less unused.", km=km_text(moved.km_gained))
        case "risk" if round(100 * moved.new_risk) < round(100 * moved.old_risk):
            old, new = f"{moved.old_risk:.0%}", f"{moved.new_risk:.0%}"
            return _("The chance that it runs out of km first falls from {old} to {new}.", old=old, new=new)
        case "risk":
            return _("The new date needs less parking or steering.")
        case "slack":
            return _("It leaves more slack for stays that overrun and km that stray, or makes way for other visits.")
        case "traffic":
            return _("It makes way for other visits, or helps the trains of its type to meet their traffic.")
        case _:
            return _("It makes way for other visits.")


def moved_line(moved: MovedDate) -> str:
    train = moved.train if moved.visit == 1 else _("{train}, visit {number}", train=moved.train, number=moved.visit)
    old, new = str(moved.old), str(moved.new)
    if moved.old_workshop != moved.new_workshop:
        old, new = f"{old} ({moved.old_workshop})", f"{new} ({moved.new_workshop})"
    return _("{train}: from {old} to {new}. {reason}", train=train, old=old, new=new, reason=reason_text(moved))


def service_days_text(learnt: LearntDays) -> str:
    rule = learnt.rule
    level = level_name(rule.level) if rule.type == ANY_TYPE else f"{rule.type} {level_name(rule.level)}"
    return _(
        "{level}: the last {count:,} visits took about {days:,} days, but Rules has {rule:,} Service days.",
        level=level,
        count=learnt.visits,
        days=learnt.days,
        rule=rule.service_days or 0,
    )


def service_days_lines(learnt: Sequence[LearntDays], most: int) -> str:
    lines = [service_days_text(each) for each in learnt[:most]]
    if len(learnt) > most:
        lines.append(_("and {count:,} more", count=len(learnt) - most))
    return "\n".join(lines)


def bureau_table(before: Evaluation, after: Evaluation, moved: Sequence[MovedDate]) -> ReportTable:
    """The title, which also names the file, has the month, so that one month's list does not replace the last."""
    table = _changes_for_bureau(before, after, moved)
    return replace(table, title=f"{after.model.day0:%Y-%m} {table.title}")


def _changes_for_bureau(before: Evaluation, after: Evaluation, moved: Sequence[MovedDate]) -> ReportTable:
    """With an approved plan, the exceptions to it. Otherwise every change since `before`, with the reasons known."""
    if approval := approval_of(after.model):
        return exception_table(after, approval)
    comparison = compare(before, after)
    old_name, new_name = (_("Plan of {day}", day=each.model.day0) for each in (before, after))
    table = change_table(comparison, old_name, new_name, after)
    reasons = {(each.train, each.old, each.new): reason_text(each) for each in moved}
    rows = [
        (*row, reasons.get((change.train.name, change.old, change.new), "") if change.old and change.new else "")
        for row, change in zip(table.rows, comparison.changes, strict=True)
    ]
    return replace(table, columns=(*table.columns, ReportColumn(_("Reason"))), rows=rows)
