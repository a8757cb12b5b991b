"""Turns the overloads of a plan into the changes that make it fit, on those days and no higher than it needs."""

from dataclasses import replace

import numpy as np

from hmp_desktop.advice.changes import Changed, Proposal, with_closer_deliveries
from hmp_desktop.advice.more_room import with_more_room
from hmp_desktop.advice.stretches import LimitDays, excess_of, highest_room, setting_rows
from hmp_desktop.advice.trials import fits
from hmp_desktop.domain.evaluate import Evaluation, evaluate
from hmp_desktop.domain.problems import errors
from hmp_desktop.domain.visits import Plan

_JOINED_GAPS = 7, 21, 60, 400
"""Overloads of one period that lie this many days apart are one change. The next figure is taken if that gives too
many changes."""
_FEW_CHANGES = 6


def making_room(base: Changed, plan: Plan) -> Proposal | None:
    """None if the plan breaks something that no remedy may change, such as a firm limit."""
    judged = evaluate(base.model, plan)
    while spacing := [judged.model.limits[each] for each in _overloaded(judged) if _is_spacing(judged, each)]:
        base = with_closer_deliveries(base, spacing[0])
        judged = evaluate(base.model, plan)
    if (judged.load > highest_room(judged.model)).any():
        return None
    if rises := _rises(judged):
        base = with_more_room(replace(base, model=judged.model), rises)
        judged = evaluate(base.model, plan)
    return Proposal(base.changes, judged) if fits(judged) and not errors(base.model.problems) else None


def _overloaded(judged: Evaluation) -> list[int]:
    return np.flatnonzero(excess_of(judged).any(axis=1)).tolist()


def _is_spacing(judged: Evaluation, limit: int) -> bool:
    return judged.model.limits[limit].kind == "spacing"


def _rises(judged: Evaluation) -> dict[LimitDays, int]:
    excess = excess_of(judged)
    for gap in _JOINED_GAPS:
        stretches = [each for limit in _overloaded(judged) for each in _joined(judged, limit, gap)]
        if len(stretches) <= _FEW_CHANGES:
            break
    return {each: int(excess[each.cells].max()) for each in stretches}


def _joined(judged: Evaluation, limit: int, gap: int) -> list[LimitDays]:
    """A stretch never reaches into the days of another period."""
    row = setting_rows(judged.model, limit)
    stretches: list[LimitDays] = []
    for day in (judged.load[limit] > judged.model.room[limit]).nonzero()[0].tolist():
        if stretches and day - stretches[-1].last <= gap + 1 and row[day] == row[stretches[-1].last]:
            stretches[-1] = replace(stretches[-1], last=day)
        else:
            stretches.append(LimitDays(limit, day, day))
    return stretches
