"""Turns a plan with overloads into the changes of room that make it fit."""

from collections.abc import Sequence
from dataclasses import replace

from hmp_desktop.domain.evaluate import Evaluation, evaluate, runs
from hmp_desktop.domain.model import Plan
from hmp_desktop.domain.problems import errors
from hmp_desktop.advice import changes
from hmp_desktop.advice.budget import Budget
from hmp_desktop.advice.changes import Changed, Proposal
from hmp_desktop.advice.conflict import Stretch, period_around
from hmp_desktop.advice.explain import overloads_of
from hmp_desktop.advice.trials import reaching_to, tried

_MOST_CHANGES = 40
_FEW_OVERLOADS = 8
"""With more, each limit gets one change for all of its own."""
_LARGE_RISE = 3
"""A larger one is asked for one period at a time: what a rush needs is far too much for the rest of the year."""
_JOINED_DAYS = 30
"""Overloads of one limit that lie this near are met by one change."""


def making_room(base: Changed, plan: Plan, budget: Budget, periods: Sequence[Stretch] = ()) -> Proposal | None:
    """The worst overload first. While there is time the plan is solved again after each change, which may spare
    the next. Overloads within one of `periods` are met together."""
    for step in range(_MOST_CHANGES):
        if errors(base.model.problems):
            return None
        model = reaching_to(base.model, plan)
        judged = evaluate(model, plan)
        if step and judged.limit_excess and not budget.over():
            lapsed_held = model.holding(model.lapsed, plan)
            plan = tried(lapsed_held, plan, budget.part(0.6), "fit").plan
            judged = evaluate(model, plan)
        if not (overloads := overloads_of(judged)):
            return Proposal(base.changes, judged)
        if model.limits[overloads[0].limit].kind == "spacing":
            # Without a spacing the limits are numbered afresh, so the periods no longer hold.
            base, periods = changes.with_closer_deliveries(base), ()
        else:
            days = _days_to_raise(judged, overloads, periods)
            peak = (judged.load - model.room)[days.limit, days.first : days.last + 1].max()
            base = changes.with_more_room(base, days, int(peak))
    return None


def _days_to_raise(judged: Evaluation, overloads: list[Stretch], periods: Sequence[Stretch]) -> Stretch:
    model, days = judged.model, overloads[0]

    def most_room(each: Stretch) -> int:
        return int(model.room[each.limit, each.first : each.last + 1].max())

    period = next((each for each in periods if each.meets(days)), None)
    joined = _JOINED_DAYS if len(overloads) <= _FEW_OVERLOADS else model.days
    for other in sorted(overloads, key=lambda each: abs(each.first - overloads[0].first)):
        near = replace(days, first=days.first - joined, last=days.last + joined)
        both = replace(days, first=min(days.first, other.first), last=max(days.last, other.last))
        # Days between them that have more room already are left as they are.
        if other.meets(period or near) and most_room(both) <= max(most_room(days), most_room(other)):
            days = both
    over = (judged.load - model.room)[days.limit, days.first : days.last + 1]
    if over.max() > _LARGE_RISE:
        worst = days.first + int(over.argmax())
        same_room = runs(model.room[days.limit] == model.room[days.limit, worst])
        first, stop = next(run for run in same_room if run[1] > worst)
        days = replace(days, first=max(days.first, first), last=min(days.last, stop - 1))
        period = period_around(model, days.limit, worst) if model.limits[days.limit].kind == "rate" else None
    whole = period == period_around(model, days.limit, days.first)
    return period if period and whole and days.last <= period.last else days
