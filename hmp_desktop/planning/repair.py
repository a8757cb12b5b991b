"""Changes to a plan that stands: with few changes, for km alone, or with the fewest moves."""

from collections.abc import Collection
from dataclasses import replace

from hmp_desktop.model.evaluate import Evaluation
from hmp_desktop.model.visits import VisitId
from hmp_desktop.planning.budget import Budget
from hmp_desktop.planning.replanning import approved_days, replan
from hmp_desktop.planning.traffic import search_with_traffic
from hmp_desktop.record.approval import approval_of
from hmp_desktop.solver.search import OUTRANKS_KM, Restriction, Result, fewest_moves_from

_IDLE_SHARE = 0.2
"""Of its time: how long mending waits for a better plan."""
_SHARE_FOR_TRAINS_IN_BREACH = 0.3


def mend(budget: Budget, standing: Evaluation, held: frozenset[VisitId], saves_km: bool) -> Result:
    """The trains in a breach are tried alone first, so that one breach does not change the whole plan."""
    model = standing.model
    is_mostly_blank = 2 * sum(option.visit.number == 1 for option in standing.undated) > len(model.planned)
    km_per_move = 1 if saves_km else OUTRANKS_KM if is_mostly_blank else None

    def replanned(budget: Budget, held: frozenset[VisitId]) -> Result:
        if km_per_move is None:
            budget = budget.with_patience(standing, _IDLE_SHARE * budget.left)
        return replan(budget, model, held, km_per_move)

    others = frozenset(visit for visit in standing.plan if visit.train_id not in standing.trains_in_breach)
    if saves_km or standing.feasible or standing.undated or others <= held:
        result = replanned(budget, held)
        is_for_nothing = standing.feasible and not standing.undated and result.evaluation.rank >= standing.rank
        return replace(result, evaluation=standing) if is_for_nothing else result
    local = replanned(budget.part(_SHARE_FOR_TRAINS_IN_BREACH), held | others).evaluation
    if budget.stopped() or (local.feasible and _new_signatures(standing, local) <= 0):
        return Result(local)
    whole = replanned(budget, held)
    best = min(whole.evaluation, local, key=lambda each: (each.rank[:3], _new_signatures(standing, each), _moves(each)))
    return replace(whole, evaluation=best)


def repair(budget: Budget, standing: Evaluation, held: frozenset[VisitId]) -> Result:
    """Clears the breaches. It keeps to the approved days, then moves the fewest visits, and then saves the most km."""
    model, best = standing.model, standing
    if standing.feasible and not standing.undated:
        return Result(standing)
    penalty = replace(fewest_moves_from(standing.written), tolerated=approved_days(model, 10 * OUTRANKS_KM))

    def search(train_ids: Collection[int] | None, share: float) -> Result:
        """Only these trains may move, or all."""
        others = (visit for visit in best.plan if train_ids is not None and visit.train_id not in train_ids)
        idle_seconds = max(budget.parameters.seconds * (0.1 if train_ids is None else 0.03), 0.3)
        part = budget.part(share).with_patience(standing, idle_seconds)
        return search_with_traffic(part, model, best.plan, penalty, Restriction(held.union(others)))

    # A few trains are far easier to search than all, and are often enough. Not so for a lapsed train: any other
    # train that moves may let it in sooner, and that comes before the number of moves.
    has_lapsed = any(option.window.lapsed and not option.visit.held for option in standing.options)
    if not has_lapsed:
        best = search({option.id.train_id for option in standing.undated} | standing.trains_in_breach, 0.3).evaluation
        if best.feasible and not standing.undated and _moves(best) <= 1 and _new_signatures(standing, best) <= 0:
            return Result(best)
    whole = search(None, 0.5 if has_lapsed else 0.9)
    best = whole.evaluation
    if has_lapsed and not (whole.is_settled or budget.over()):
        # The charges for moving can hide a shorter wait from a search.
        free = search_with_traffic(budget.part(0.4), model, best.plan, None, Restriction(held)).evaluation
        if free.rank[:3] < best.rank[:3]:
            best = free
            best = search(None, 0.8).evaluation
    changed = {option.id.train_id for option in best.options if option.has_moved or not option.visit.written}
    return replace(whole, evaluation=search(changed, 1).evaluation)


def keepable(standing: Evaluation, visits: Collection[VisitId]) -> frozenset[VisitId]:
    """Those of these visits that stand on a day and at a workshop which a solver may choose."""
    kept = set()
    for option in filter(None, map(standing.option, visits)):
        window = option.window
        allowed = option.delivery >= window.earliest if window.lapsed else not option.days_outside
        is_worked = standing.model.terms.workshops.working_days(option.workshop).works_on(option.delivery)
        if option.visit.written and option.offered and allowed and is_worked:
            kept.add(option.id)
    return frozenset(kept)


def _moves(plan: Evaluation) -> int:
    return sum(option.has_moved for option in plan.options)


def _new_signatures(standing: Evaluation, plan: Evaluation) -> int:
    """How many more deliveries need one."""
    approval = approval_of(standing.model)
    return approval.count(plan) - approval.count(standing) if approval else 0
