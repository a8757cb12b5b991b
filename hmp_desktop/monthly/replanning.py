"""Re-planning with few changes. A date moves only if it breaks a limit, or if moving it is worth its charge."""

from dataclasses import replace
from time import perf_counter

from hmp_desktop.domain.arrays import NO_LIMIT
from hmp_desktop.domain.model import Model, build_model
from hmp_desktop.domain.rolling.approval import approval_of, end_of_near_year
from hmp_desktop.domain.visits import Choice, Option, Plan, VisitId
from hmp_desktop.solver.search import (
    DayRange,
    MovePenalty,
    OnProgress,
    Progress,
    Restriction,
    Result,
    SearchParameters,
    ShouldStop,
)
from hmp_desktop.solver.solve import solve

SHORT_NOTICE_DAYS = 60
"""Parts and places are booked by then."""

# What a move is charged, in days of the train's own running.
_DAYS_FOR_A_MOVE = 8
_DAYS_MORE_FOR_EACH_MONTH_AHEAD = 3
"""A date that is far off can be moved later just as well, when more is known."""
_DAYS_FOR_SHORT_NOTICE = 30
_DAYS_FOR_A_DISTANT_MOVE = 1
_DAYS_FOR_LEAVING_APPROVAL = 500
_SHARE_FOR_THE_NEAR_YEAR = 0.3
"""Of the time of a long plan's search."""


def replan_month(
    model: Model,
    parameters: SearchParameters,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
    restriction: Restriction | None = None,
    km_per_move: int | None = None,
) -> Result:
    """Frozen and pinned dates stay, no other comes into the frozen days, and approved ones keep their allowed days
    unless a limit forbids it. `km_per_move` takes the place of the usual charges for moving."""
    model.require_sound()
    restriction = _with_freeze_closed(model, restriction or Restriction())
    penalty = move_penalty(model, km_per_move)
    near_end = end_of_near_year(model.day0)
    agreed = {visit: choice for visit, choice in penalty.anchor.items() if choice.day <= model.day_of(near_end)}
    plan_end = model.project.settings.plan_end
    if not (agreed and model.terms.plans_later_visits and plan_end and plan_end > near_end):
        return solve(model, parameters, on_progress, should_stop, penalty=penalty, restriction=restriction)

    # The near year is planned first and by itself, so that no distant visit is a reason to move an agreed date.
    began = perf_counter()
    near = build_model(replace(model.project, settings=replace(model.project.settings, plan_end=near_end)))
    brief = replace(parameters, seconds=parameters.seconds * _SHARE_FOR_THE_NEAR_YEAR)
    first = solve(near, brief, on_progress, should_stop, penalty=penalty, restriction=restriction)
    start: Plan = first.evaluation.plan
    kept = {visit for visit, choice in agreed.items() if visit in start and not _differ(choice, start[visit])}
    restriction = replace(restriction, held=restriction.held | kept)
    rest = replace(parameters, seconds=max(parameters.seconds - first.seconds, 0))

    def on_later_progress(progress: Progress) -> None:
        if on_progress:
            on_progress(replace(progress, seconds=first.seconds + progress.seconds))

    result = solve(model, rest, on_later_progress, should_stop, penalty=penalty, start=start, restriction=restriction)
    # That no plan fits around the held dates does not prove that none fits at all.
    proved_infeasible = result.proved_infeasible and not kept
    return replace(result, seconds=perf_counter() - began, proved_infeasible=proved_infeasible)


def move_penalty(model: Model, km_per_move: int | None = None) -> MovePenalty:
    """A charge for every date that the project holds, and one for any new date at short notice."""
    anchor: dict[VisitId, Choice] = {}
    move_km, tolerated, leave_km = {}, {}, {}
    approval = approval_of(model)
    for train in model.planned:
        day_km = train.units * train.pace.daily_km
        is_away = train.last_stay is not None and train.last_stay.back >= 0
        for option in train.written:
            visit, day = option.visit, option.visit.written_day
            if day is not None and day >= 0:
                anchor[visit.id] = Choice(day, visit.written_workshop)
                usual = round(day_km * _days_for_moving(model, option, is_away))
                move_km[visit.id] = usual if km_per_move is None else min(km_per_move, usual)
            if approval and (approved := approval.days.get(visit.id)):
                tolerated[visit.id] = DayRange(approved.low, approved.high)
                leave_km[visit.id] = day_km * _DAYS_FOR_LEAVING_APPROVAL
            elif km_per_move is None and not model.unplanned and (day is None or day >= SHORT_NOTICE_DAYS):
                tolerated[visit.id] = DayRange(SHORT_NOTICE_DAYS, NO_LIMIT)
                leave_km[visit.id] = day_km * _DAYS_FOR_SHORT_NOTICE
    return MovePenalty(anchor, move_km, tolerated, leave_km)


def _days_for_moving(model: Model, option: Option, is_away: bool) -> float:
    if option.delivery < SHORT_NOTICE_DAYS:
        return _DAYS_FOR_A_MOVE + _DAYS_FOR_SHORT_NOTICE
    # Nobody has agreed to a distant date that hangs on a visit which is not yet over.
    if (option.visit.number > 1 or is_away) and model.date_of(option.delivery) > end_of_near_year(model.day0):
        return _DAYS_FOR_A_DISTANT_MOVE
    months_to_spare = max(option.delivery - 2 * SHORT_NOTICE_DAYS, 0) / 30
    return _DAYS_FOR_A_MOVE + _DAYS_MORE_FOR_EACH_MONTH_AHEAD * months_to_spare


def _with_freeze_closed(model: Model, restriction: Restriction) -> Restriction:
    """A train that is lapsed or has missed its date may still go at once, and so may any in a first plan."""
    freeze_days = model.terms.settings.freeze_days
    if not freeze_days or model.unplanned:
        return restriction
    allowed = dict(restriction.allowed_days)
    for train in model.planned:
        option = train.written[0]
        day = option.visit.written_day
        if not option.window.lapsed and (day is None or day >= freeze_days):
            first, last = allowed.get(option.id, (0, NO_LIMIT))
            allowed[option.id] = DayRange(max(first, freeze_days), last)
    return replace(restriction, allowed_days=allowed)


def _differ(written: Choice, chosen: Choice) -> bool:
    return written.day != chosen.day or written.workshop not in ("", chosen.workshop)
