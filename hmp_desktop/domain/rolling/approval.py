"""How far each delivery may move with no new signature, and why those that moved further had to."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

import numpy as np

from hmp_desktop.domain.evaluate import Evaluation
from hmp_desktop.domain.limits import NO_LIMIT, Ints
from hmp_desktop.domain.model import Bools, Model, Plan
from hmp_desktop.domain.probe import Move
from hmp_desktop.domain.project import FleetRow, name_key
from hmp_desktop.domain.rolling import versions
from hmp_desktop.domain.rolling.compare import been_in_since
from hmp_desktop.domain.ten_days import ten_day_period

Cause = Literal[
    "new", "undated", "pinned", "lapsed", "passed", "ends sooner", "opens later", "full", "frozen", "choice"
]


@dataclass(frozen=True, eq=False)
class Approval:
    """The approved plan in the days of a model. The arrays run over Model.planned."""

    name: str
    signed: Bools
    """Whether the approved plan dates this visit. One that it does not date is allowed every day."""
    day: Ints
    low: Ints
    high: Ints
    last_day: int
    """Of the time that the approved plan covers."""
    dropped: tuple[FleetRow, ...]
    """The approved visits that have neither begun nor a place in the plan, as they were approved."""

    def outside(self, plan: Plan) -> Bools:
        """The deliveries that need a signature: moved too far, or new within the approved time."""
        return (plan < self.low) | (plan > self.high) | (~self.signed & (plan <= self.last_day))

    def count(self, plan: Plan) -> int:
        return int(self.outside(plan).sum()) + len(self.dropped)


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


def approval_of(model: Model) -> Approval | None:
    version = versions.approved(model.project)
    if version is None:
        return None
    dated = {name_key(train.name): train for train in version.project.fleet if train.delivery_date and train.level}
    days = [train.delivery_date for train in dated.values() if train.delivery_date]
    last = version.project.settings.plan_end or max(days, default=date.min)
    rows, tolerance = [], model.project.settings.tolerance_days
    for visits in model.fleet:
        key = name_key(visits.train.name)
        if key in dated and been_in_since(dated[key], visits.train):
            del dated[key]
        if not visits.planned:
            continue
        day = dated.pop(key).delivery_date if key in dated else None
        rows.append((1, *map(model.day_of, (day, *allowed_days(day, tolerance)))) if day else _UNSIGNED)
    signed, day_of, low, high = np.array(rows, np.int64).reshape(-1, 4).T
    return Approval(version.name, signed > 0, day_of, low, high, model.day_of(last), tuple(dated.values()))


_UNSIGNED = (0, 0, -NO_LIMIT, NO_LIMIT)


def reason_for(evaluation: Evaluation, approval: Approval, index: int) -> Reason:
    """Why this delivery is not on an allowed day, judged with every other train where it is."""
    model, day = evaluation.model, int(evaluation.plan[index])
    low, high = int(approval.low[index]), int(approval.high[index])
    start, end = int(model.window_start[index]), int(model.window_end[index])
    plain: dict[Cause, object] = {
        "new": not approval.signed[index],
        "passed": high < 0,
        "lapsed": model.lapsed[index],
        "ends sooner": end < low,
        "opens later": start > high,
        "pinned": model.pinned[index],
        "undated": not model.dated[index] and day == model.written_plan[index],
    }
    if cause := next((cause for cause, holds in plain.items() if holds), None):
        return Reason(cause)
    move = Move(evaluation, [index])
    days = np.arange(max(low, start), min(high, end) + 1)
    places = days - day - move.least
    if len(free := days[move.free[places]]):
        frozen = 0 <= min(day, free[-1]) < (model.project.settings.freeze_days or 0)
        return Reason("frozen") if frozen else Reason("choice", free_day=int(free[-1]))
    return Reason("full", tuple(move.limits[_enough_to_block(move.blocked[:, places])].tolist()))


def _enough_to_block(blocked: Bools) -> list[int]:
    """Of [limit, day], a few limits that block every blocked day between them: the others add nothing to a reason."""
    chosen = []
    while blocked.any():
        chosen.append(int(blocked.sum(axis=1).argmax()))
        blocked = blocked[:, ~blocked[chosen[-1]]]
    return sorted(chosen)
