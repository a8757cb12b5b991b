"""Which dates the search for slack may move, and at what price, after each way of planning."""

from hmp_desktop.model.arrays import NO_LIMIT
from hmp_desktop.model.evaluate import Evaluation
from hmp_desktop.model.visits import VisitId
from hmp_desktop.planning.budget import Budget
from hmp_desktop.planning.replanning import days_after_the_freeze, move_penalty
from hmp_desktop.record.approval import approval_of
from hmp_desktop.solver.search import DayRange, MovePenalty, Restriction, Result

_SHARE_AS_PLANNED, _MORE_FOR_LATER_VISITS = 0.25, 0.1
_SHARE_FOR_MENDING = 0.85
_SHARE_BEFORE_ADVICE = 0.5
"""Where a breach stays, the rest of the time is for saying why."""


def share_before_slack(standing: Evaluation, way: str) -> float:
    """Of the time, for the search that takes all to go as planned. It alone is quick at the km of later visits."""
    if _mends(standing, way):
        return _SHARE_FOR_MENDING
    later = sum(option.visit.number > 1 for option in standing.options) / max(len(standing.options), 1)
    return _SHARE_AS_PLANNED + _MORE_FOR_LATER_VISITS * later


def with_slack(budget: Budget, result: Result, standing: Evaluation, way: str, held: frozenset[VisitId]) -> Result:
    """A way that mends a plan moves no further date for slack."""
    model, found = standing.model, result.evaluation
    budget = budget if found.feasible else budget.part(_SHARE_BEFORE_ADVICE)
    if way == "afresh":
        return budget.leave_slack(result, MovePenalty(), Restriction(), is_monthly=False)
    if _mends(standing, way):
        held |= {option.id for option in found.options if option.visit.written and not option.has_moved}
    penalty = move_penalty(model, 1 if way == "save km" else None)
    allowed = days_after_the_freeze(model)
    if approval := approval_of(model):
        # A visit that came into the approved time would need a signature.
        later = (
            each.id for each in found.options if each.id not in approval.days and each.delivery > approval.last_day
        )
        allowed |= dict.fromkeys(later, DayRange(approval.last_day + 1, NO_LIMIT))
    return budget.leave_slack(result, penalty, Restriction(held, allowed), way == "monthly")


def _mends(standing: Evaluation, way: str) -> bool:
    return way == "fewest moves" or (way == "few changes" and bool(standing.undated or not standing.feasible))
