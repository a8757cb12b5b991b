"""Re-planning with few changes. A date moves only if it breaks a limit, or if moving it is worth its charge."""

from dataclasses import dataclass, replace

import numpy as np

from hmp_desktop.domain.arrays import NO_LIMIT
from hmp_desktop.domain.edits import set_settings
from hmp_desktop.domain.evaluate import Evaluation, evaluate
from hmp_desktop.domain.model import Model, build_model
from hmp_desktop.domain.rolling.approval import approval_of, end_of_near_year, near_year_of_long_plan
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
_DAYS_FOR_A_MOVE = 10
_DAYS_MORE_FOR_EACH_MONTH_AHEAD = 3
"""A date that is far off can be moved later just as well, when more is known."""
_DAYS_FOR_SHORT_NOTICE = 60
_DAYS_FOR_A_DISTANT_MOVE = 1
_DAYS_FOR_GIVING_WAY = 400
_DAYS_FOR_LEAVING_APPROVAL = 500
_DAYS_FOR_A_DAY_OF_OVERLOAD = 60
_HALF_LIFE_OF_OVERLOAD_DAYS = 180

# Shares of the time that is left.
_SHARE_FOR_A_STAGE, _SHARE_FOR_THE_CALM_PLAN = 0.35, 0.15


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
    searches = _Searches(parameters, move_penalty(model, km_per_move), on_progress, should_stop)
    if near_year_of_long_plan(model.project.settings):
        result, restriction = _in_stages(model, searches, restriction)
    else:
        result = searches.calmly(model, 1, None, restriction)
    # That no plan fits around the held dates, or outside the frozen days, does not prove that none fits at all.
    was_free = not (restriction.held or restriction.allowed_days)
    return replace(result, seconds=searches.spent, proved_infeasible=result.proved_infeasible and was_free)


def _in_stages(model: Model, searches: "_Searches", restriction: Restriction) -> tuple[Result, Restriction]:
    """Plans several years, the nearest first, so that no distant visit is a reason to move an agreed date. The bounds
    and proofs of the result hold within the restriction that comes with it."""
    near_end, start = end_of_near_year(model.day0), None
    agreed = {
        visit: choice for visit, choice in searches.penalty.anchor.items() if choice.day <= model.day_of(near_end)
    }
    if agreed:
        near = build_model(set_settings(model.project, plan_end=near_end))
        start = searches.calmly(near, _SHARE_FOR_A_STAGE, None, restriction).evaluation.plan
        kept = {visit for visit, choice in agreed.items() if visit in start and not _differ(choice, start[visit])}
        # A visit's window follows from those before it.
        kept |= {VisitId(train_id, before) for train_id, number in kept for before in range(1, number)}
        restriction = replace(restriction, held=restriction.held | kept)

    # Only the next visit of each train is steered and has a risk, so those come before the later ones.
    next_visits = build_model(set_settings(model.project, follow_up_visits="warn"))
    firsts = searches.calmly(next_visits, _SHARE_FOR_A_STAGE, start, restriction).evaluation.plan
    around_firsts = replace(restriction, held=restriction.held | set(firsts))
    result = searches.search(model, _SHARE_FOR_A_STAGE, {**(start or {}), **firsts}, around_firsts)
    if result.stopped or not _overload_km(result.evaluation):
        # A bound with every next visit held would say nothing of the plan as a whole.
        return Result(result.evaluation, stopped=result.stopped, moves=result.moves), around_firsts

    # Some of those must give way. Each is charged so much for it that none moves merely for km.
    penalty = searches.penalty
    move_km = {visit: penalty.km_for_moving(visit) for visit in penalty.anchor}
    for train in next_visits.planned:
        move_km[VisitId(train.id)] = _DAYS_FOR_GIVING_WAY * train.units * train.pace.daily_km
    searches.penalty = replace(penalty, anchor={**penalty.anchor, **firsts}, move_km=move_km)
    freer = searches.search(model, 1, result.evaluation.plan, restriction)
    if _overload_km(freer.evaluation) and searches.trouble(result) < searches.trouble(freer):
        freer = replace(freer, evaluation=result.evaluation)
    return replace(freer, proved_optimal=False), restriction


@dataclass
class _Searches:
    """Several searches within one allowance of time, reported as one."""

    parameters: SearchParameters
    penalty: MovePenalty
    on_progress: OnProgress | None
    should_stop: ShouldStop | None
    spent: float = 0.0

    def calmly(self, model: Model, share: float, start: Plan | None, restriction: Restriction) -> Result:
        """Where a plan breaks a limit whatever is done, a search would move any number of dates to save one train-day
        of it. The plan that moves only those outside their windows is then taken, if it is less trouble in all."""
        standing = evaluate(model, start)
        in_window = {each.id for each in standing.options if each.id in self.penalty.anchor and not each.days_outside}
        calm = None
        if in_window and standing.limit_excess:
            held = replace(restriction, held=restriction.held | in_window)
            calm = self.search(model, share * _SHARE_FOR_THE_CALM_PLAN, start, held)
        result = self.search(model, share, calm.evaluation.plan if calm else start, restriction)
        if calm and _overload_km(result.evaluation) and self.trouble(calm) < self.trouble(result):
            return replace(result, evaluation=calm.evaluation, proved_optimal=False)
        return result

    def search(self, model: Model, share: float, start: Plan | None, restriction: Restriction) -> Result:
        """With this share of the time that is left."""
        own = replace(self.parameters, seconds=max(self.parameters.seconds - self.spent, 0) * share)
        result = solve(model, own, self._report, self.should_stop, self.penalty, start, restriction)
        self.spent += result.seconds
        return result

    def _report(self, progress: Progress) -> None:
        if self.on_progress:
            self.on_progress(progress.as_part_of(self.parameters, self.spent))

    def trouble(self, result: Result) -> tuple[int, int, float]:
        evaluation = result.evaluation
        moves_km = sum(self.penalty.km(option.id, option.choice) for option in evaluation.options)
        unrun_km = sum(each.km for each in evaluation.unrun_traffic)
        km = evaluation.objective_km + moves_km + unrun_km + _overload_km(evaluation)
        return evaluation.firm_excess, evaluation.window_excess, km


def _overload_km(evaluation: Evaluation) -> float:
    """An overload that is far off weighs less, since the next readings will change it."""
    model = evaluation.model
    over = np.maximum(evaluation.load - model.room, 0).sum(axis=0)
    nearness = 0.5 ** (np.arange(len(over)) / _HALF_LIFE_OF_OVERLOAD_DAYS)
    day_km = np.mean([train.pace.daily_km for train in model.planned] or [0])
    return float(over @ nearness * _DAYS_FOR_A_DAY_OF_OVERLOAD * day_km)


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
