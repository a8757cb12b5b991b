"""How far each delivery may move with no new signature, and why those that moved further had to."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal, NamedTuple

import numpy as np

from hmp_desktop.model.arrays import Bools
from hmp_desktop.model.evaluate import Evaluation
from hmp_desktop.model.model import Model
from hmp_desktop.model.probe import Move
from hmp_desktop.model.visits import Option, VisitId
from hmp_desktop.project.dates import ten_day_period
from hmp_desktop.project.rows import Settings
from hmp_desktop.record import versions
from hmp_desktop.record.identity import DatedVisit, dated_visits

Cause = Literal[
    "new", "undated", "pinned", "lapsed", "passed", "ends sooner", "opens later", "full", "frozen", "choice"
]


class ApprovedDays(NamedTuple):
    day: int
    low: int
    high: int
    """With `low`, the days that need no new signature."""


@dataclass(frozen=True, eq=False)
class Approval:
    """The approved plan in the days of a model."""

    name: str
    days: Mapping[VisitId, ApprovedDays]
    """Of the approved visits that have not begun."""
    last_day: int
    """Of the time that was signed for."""
    dropped: tuple[DatedVisit, ...]
    """The approved visits that have neither begun nor a place in the project's plan."""

    def needs_signature(self, option: Option) -> bool:
        """Whether it has moved too far, or is new within the approved time."""
        approved = self.days.get(option.id)
        if approved is None:
            return option.delivery <= self.last_day
        return not approved.low <= option.delivery <= approved.high

    def exceptions(self, evaluation: Evaluation) -> list[Option]:
        return [option for option in evaluation.options if self.needs_signature(option)]

    def count(self, evaluation: Evaluation) -> int:
        return len(self.exceptions(evaluation)) + len(self.dropped)


@dataclass(frozen=True, slots=True)
class Reason:
    cause: Cause
    limits: tuple[int, ...] = ()
    """If "full": enough of them to block the allowed days, as places in Model.limits."""
    free_day: int | None = None
    """If "choice": the latest allowed day that is free."""


def allowed_days(approved: date, tolerance_days: int | None) -> tuple[date, date]:
    if tolerance_days is None:
        return ten_day_period(approved)
    tolerance = timedelta(min(max(tolerance_days, 0), 100 * 366))
    return approved - tolerance, approved + tolerance


def end_of_near_year(start: date) -> date:
    """The last day of the part of a long plan that is signed: twelve months, or if the plan starts in autumn all of
    the next calendar year."""
    a_year_on = date(start.year + 1, start.month, 1) + timedelta(start.day - 1)
    return max(a_year_on - timedelta(1), date((start + timedelta(120)).year, 12, 31))


def is_one_year(settings: Settings) -> bool:
    """Whether the plan ends with its near year, give or take a month. All its visits then belong to that year."""
    start, end = settings.plan_start, settings.plan_end
    return bool(start and end and end <= end_of_near_year(start) + timedelta(31))


def near_year_of_long_plan(settings: Settings) -> date | None:
    """Its last day. None unless later visits are planned for more than a year."""
    is_long = settings.follow_up_visits == "plan" and settings.plan_end and not is_one_year(settings)
    return end_of_near_year(settings.plan_start) if is_long and settings.plan_start else None


def approval_of(model: Model) -> Approval | None:
    version = versions.approved(model.project)
    if version is None:
        return None
    dated = list(dated_visits(version.project, model.project))
    last = version.project.settings.plan_end or max((each.day for each in dated), default=date.min)
    if near_end := near_year_of_long_plan(version.project.settings):
        last, dated = near_end, [each for each in dated if each.day <= near_end]
    days, dropped, tolerance = {}, [], model.project.settings.tolerance_days
    for each in dated:
        if each.now and each.now.number < 1:
            continue
        if each.now:
            days[each.now] = ApprovedDays(*map(model.day_of, (each.day, *allowed_days(each.day, tolerance))))
        if each.now is None or each.now.number > len(model.train(each.now.train_id).written):
            dropped.append(each)
    return Approval(version.name, days, model.day_of(last), tuple(dropped))


def reason_for(evaluation: Evaluation, approval: Approval, option: Option) -> Reason:
    """Why this delivery is not on an allowed day, judged with every other train where it is."""
    approved, window, day = approval.days.get(option.id), option.window, option.delivery
    if approved is None:
        return Reason("new")
    as_written = evaluation.model.train(option.id.train_id).written_choice(option.visit, option.due).day == day
    plain: dict[Cause, object] = {
        "passed": approved.high < 0,
        "lapsed": window.lapsed,
        "ends sooner": window.latest < approved.low,
        "opens later": window.earliest > approved.high,
        "pinned": option.visit.pinned,
        "undated": option.visit.written_day is None and as_written,
    }
    if cause := next((cause for cause, holds in plain.items() if holds), None):
        return Reason(cause)
    move = Move(evaluation, [option.id])
    days = np.arange(max(approved.low, window.earliest), min(approved.high, window.latest) + 1)
    places = days - day - move.least
    if len(free := days[move.free[places]]):
        frozen = 0 <= min(day, free[-1]) < (evaluation.model.project.settings.freeze_days or 0)
        return Reason("frozen") if frozen else Reason("choice", free_day=int(free[-1]))
    return Reason("full", tuple(_enough_to_block(move.blocked[:, places])))


def _enough_to_block(blocked: Bools) -> list[int]:
    """Of [limit, day], a few limits that block every blocked day between them: the others add nothing to a reason."""
    chosen = []
    while blocked.any():
        chosen.append(int(blocked.sum(axis=1).argmax()))
        blocked = blocked[:, ~blocked[chosen[-1]]]
    return sorted(chosen)
