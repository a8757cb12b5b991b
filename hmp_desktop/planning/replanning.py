"""Re-planning with few changes. A date moves only if it breaks a limit, or if moving it is worth its charge."""

from dataclasses import replace

import numpy as np

from hmp_desktop.model.arrays import NO_LIMIT
from hmp_desktop.model.evaluate import Evaluation, evaluate
from hmp_desktop.model.model import Model, build_model
from hmp_desktop.model.prices import (
    CHANGED_DATE_KM,
    LATE_CHANGE_KM,
    SHORT_NOTICE_DAYS,
    SHORT_NOTICE_KM,
    caution_scale,
    weights_by_day,
)
from hmp_desktop.model.visits import Option, Plan, VisitId
from hmp_desktop.planning.budget import Budget
from hmp_desktop.planning.traffic import search_with_traffic
from hmp_desktop.project.edits import set_settings
from hmp_desktop.record.approval import approval_of, end_of_near_year, near_year_of_long_plan
from hmp_desktop.solver.search import OUTRANKS_KM, DayRange, MovePenalty, Restriction, Result, Tolerated

_MONTHS_TO_DOUBLE_A_MOVE = 1.5
"""A date that is far off can be moved later just as well, when more is known. So its price rises with the months."""
_SHARE_FOR_A_DISTANT_MOVE = 0.1
_GIVING_WAY_KM, _LEAVING_APPROVAL_KM = 45 * CHANGED_DATE_KM, 55 * CHANGED_DATE_KM
"""The second is against an overload that cannot be cleared. No km are worth it."""
_TIMES_BEFORE_SLACK = 10
"""Where slack is left afterwards, that search decides which next visits are worth moving. This one only mends."""
_TIMES_LESS_IF_ALREADY_OFF = 16
"""Divides the charge for leaving the approved days, for a visit that stands outside them."""

# Shares of the time that is left.
_SHARE_FOR_A_STAGE, _SHARE_FOR_FORCED_MOVES = 0.35, 0.15


def replan(
    budget: Budget, model: Model, held: frozenset[VisitId], km_per_move: int | None = None, is_monthly: bool = False
) -> Result:
    """Frozen and pinned dates stay, no other comes into the frozen days, and approved ones keep their allowed days
    unless a limit forbids it. `km_per_move` caps the charges for moving, and drops that for short notice.
    `is_monthly` plans the next visits of a long plan before the later ones."""
    restriction, penalty = Restriction(held, days_after_the_freeze(model)), move_penalty(model, km_per_move)
    if caution_scale(model.terms.settings) and km_per_move is None:
        dearer = {visit: _TIMES_BEFORE_SLACK * km for visit, km in penalty.move_km.items() if visit.number == 1}
        penalty = replace(penalty, move_km={**penalty.move_km, **dearer})
    if not near_year_of_long_plan(model.project.settings):
        return _search_or_keep(budget, model, None, penalty, restriction)
    near, restriction = _near_year_first(budget.part(_SHARE_FOR_A_STAGE), model, penalty, restriction)
    if budget.stopped():
        return Result(evaluate(model, near))
    if not is_monthly:
        return _search_or_keep(budget, model, None, penalty, restriction)
    if model.project.settings.steering or not penalty.anchor:
        return _next_visits_first(budget, model, near, penalty, restriction)

    # Next visits that move for their own km can cost the later ones more, and no steering will win that back. So the
    # plan that leaves them where they are is tried too.
    unmoved = {each.id for each in evaluate(model).options if each.visit.number == 1 and not each.days_outside}
    left = replace(restriction, held=restriction.held | (unmoved & penalty.anchor.keys()))
    other = search_with_traffic(budget.part(_SHARE_FOR_FORCED_MOVES), model, None, penalty, left).evaluation
    result = _next_visits_first(budget, model, near, penalty, restriction)
    return replace(result, evaluation=min(result.evaluation, other, key=lambda plan: _harm(plan, penalty)))


def _near_year_first(
    budget: Budget, model: Model, penalty: MovePenalty, restriction: Restriction
) -> tuple[Plan, Restriction]:
    """Plans the near year by itself, and holds the dates that stay, so that no distant visit can move one."""
    near_end = end_of_near_year(model.day0)
    agreed = {visit: choice for visit, choice in penalty.anchor.items() if choice.day <= model.day_of(near_end)}
    if not agreed:
        return {}, restriction
    near = build_model(set_settings(model.project, plan_end=near_end))
    found = _search_or_keep(budget, near, None, penalty, restriction).evaluation.plan
    kept = {visit for visit, choice in agreed.items() if visit in found and not found[visit].has_moved_from(choice)}
    # A visit's window follows from those before it.
    kept |= {VisitId(train_id, before) for train_id, number in kept for before in range(1, number)}
    return found, replace(restriction, held=restriction.held | kept)


def _next_visits_first(
    budget: Budget, model: Model, start: Plan, penalty: MovePenalty, restriction: Restriction
) -> Result:
    """Only the next visit of each train is steered and has a risk, and new readings will shift the later ones."""
    next_visits = build_model(set_settings(model.project, follow_up_visits="warn"))
    firsts = _search_or_keep(budget.part(_SHARE_FOR_A_STAGE), next_visits, start, penalty, restriction).evaluation.plan
    around_firsts = replace(restriction, held=restriction.held | set(firsts))
    start = {**start, **firsts}
    found = search_with_traffic(budget.part(_SHARE_FOR_A_STAGE), model, start, penalty, around_firsts).evaluation
    if budget.over() or not (_overload_km(found) or found.window_excess > _days_lapsed(found)):
        return Result(found)

    # Some of those must give way. Each is charged so much for it that none moves merely for km.
    giving_way = {VisitId(train.id): _GIVING_WAY_KM for train in model.planned}
    penalty = replace(penalty, anchor={**penalty.anchor, **firsts}, move_km={**penalty.move_km, **giving_way})
    return _less_harmful(search_with_traffic(budget, model, found.plan, penalty, restriction), found, penalty)


def _days_lapsed(plan: Evaluation) -> int:
    """Outside the windows of visit 1, which no other visit can change."""
    return sum(option.days_outside for option in plan.options if option.visit.number == 1)


def _search_or_keep(
    budget: Budget, model: Model, start: Plan | None, penalty: MovePenalty, restriction: Restriction
) -> Result:
    """Where a plan breaks a limit whatever is done, a search would move any number of dates to save one train-day of
    it. The plan that moves only those outside their windows is then taken, if it does less harm in all."""
    standing = evaluate(model, start)
    in_window = {each.id for each in standing.options if each.id in penalty.anchor and not each.days_outside}
    if not (in_window and standing.limit_excess):
        return search_with_traffic(budget, model, start, penalty, restriction)
    held = replace(restriction, held=restriction.held | in_window)
    forced = search_with_traffic(budget.part(_SHARE_FOR_FORCED_MOVES), model, start, penalty, held).evaluation
    return _less_harmful(search_with_traffic(budget, model, forced.plan, penalty, restriction), forced, penalty)


def _less_harmful(result: Result, other: Evaluation, penalty: MovePenalty) -> Result:
    """The result, unless it has an overload and the other plan does less harm."""
    is_worse = _overload_km(result.evaluation) and _harm(other, penalty) < _harm(result.evaluation, penalty)
    return replace(result, evaluation=other) if is_worse else result


def _harm(plan: Evaluation, penalty: MovePenalty) -> tuple[int, int, float]:
    km = plan.objective_km + sum(each.km for each in plan.unrun_traffic) + _overload_km(plan)
    for option in plan.options:
        charged_km = penalty.km(option.id, option.choice)
        left_approval, other_km = divmod(charged_km, OUTRANKS_KM // _TIMES_LESS_IF_ALREADY_OFF)
        km += other_km + bool(left_approval) * _LEAVING_APPROVAL_KM
    return plan.firm_excess, plan.window_excess, km


def _overload_km(evaluation: Evaluation) -> float:
    """An overload that is far off weighs less, since the next readings will change it."""
    model = evaluation.model
    km = (np.maximum(evaluation.load - model.room, 0) * model.over_prices_km).sum(axis=0)
    return float(km @ weights_by_day(len(km), is_discounted=True))


def approved_days(model: Model, leave_km: int) -> dict[VisitId, Tolerated]:
    """A visit that is off its approved days already is charged far less, so that none leaves to let it return."""
    approval, tolerated = approval_of(model), {}
    for visit_id, days in approval.days.items() if approval else ():
        visit = model.train(visit_id.train_id).visit(visit_id.number)
        is_off = visit and visit.written and not days.low <= visit.written.day <= days.high
        km = leave_km // _TIMES_LESS_IF_ALREADY_OFF if is_off else leave_km
        tolerated[visit_id] = Tolerated(DayRange(days.low, days.high), km)
    return tolerated


def move_penalty(model: Model, km_per_move: int | None = None) -> MovePenalty:
    """A charge for every date that the project holds, and one for any new date at short notice."""
    anchor, move_km, tolerated = {}, {}, approved_days(model, OUTRANKS_KM)
    for train in model.planned:
        is_away = train.last_stay is not None and train.last_stay.back >= 0
        for option in train.written:
            written = option.visit.written
            if written and written.day >= 0:
                usual = _moving_km(model, option, is_away)
                anchor[option.id] = written
                move_km[option.id] = usual if km_per_move is None else min(km_per_move, usual)
            if km_per_move is None and not model.unplanned and (not written or written.day >= SHORT_NOTICE_DAYS):
                with_notice = Tolerated(DayRange(SHORT_NOTICE_DAYS, NO_LIMIT), SHORT_NOTICE_KM)
                tolerated.setdefault(option.id, with_notice)
    return MovePenalty(anchor, move_km, tolerated)


def _moving_km(model: Model, option: Option, is_away: bool) -> int:
    if option.delivery < SHORT_NOTICE_DAYS:
        return LATE_CHANGE_KM
    # Nobody has agreed to a distant date that hangs on a visit which is not yet over.
    if (option.visit.number > 1 or is_away) and model.date_of(option.delivery) > end_of_near_year(model.day0):
        return round(_SHARE_FOR_A_DISTANT_MOVE * CHANGED_DATE_KM)
    months_to_spare = max(option.delivery - 2 * SHORT_NOTICE_DAYS, 0) / 30

    return round(CHANGED_DATE_KM * (1 + months_to_spare / _MONTHS_TO_DOUBLE_A_MOVE))


def days_after_the_freeze(model: Model) -> dict[VisitId, DayRange]:
    """A train that is lapsed or has missed its date may still go at once, and so may any in a first plan."""
    freeze_days = model.terms.settings.freeze_days
    if not freeze_days or model.unplanned:
        return {}
    firsts = ((train.written[0], train.written[0].visit.written_day) for train in model.planned)
    free = (option for option, day in firsts if not option.window.lapsed and (day is None or day >= freeze_days))
    return {option.id: DayRange(freeze_days, NO_LIMIT) for option in free}
