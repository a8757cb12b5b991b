"""When nothing fits: why, and what to do."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from hmp_desktop.advice.changes import Proposal
from hmp_desktop.advice.conflict import Conflict
from hmp_desktop.advice.remedies import remedies_for
from hmp_desktop.advice.shortfall import Shortfall, flattest, shortfalls
from hmp_desktop.domain.evaluate import Evaluation
from hmp_desktop.domain.model import Model
from hmp_desktop.planning.budget import seconds_budget
from hmp_desktop.planning.plan import Request, plan
from hmp_desktop.solver.search import MovePenalty, OnProgress, Result, ShouldStop

_CLOSING_SECONDS = 0.1
"""Kept back for the step that is under way when the time runs out."""


@dataclass(frozen=True, eq=False)
class Advice:
    conflicts: tuple[Conflict, ...] = ()
    """Any one of them proves that no plan is feasible."""
    remedies: tuple[Proposal, ...] = ()
    shortfalls: tuple[Shortfall, ...] = ()
    short_types: tuple[str, ...] = ()
    """Those whose trains in service cannot take up their traffic."""


def advise(
    evaluation: Evaluation,
    seconds: float,
    should_stop: ShouldStop | None = None,
    on_conflicts: Callable[[Advice], None] | None = None,
    solved: Result | None = None,
    penalty: MovePenalty | None = None,
) -> Advice:
    """For a plan with breaches, best the one of least excess. `on_conflicts` hears the first half early.
    `solved` lends its proof and its prices. With a penalty, the plans of the remedies move few visits."""
    if evaluation.feasible:
        return Advice()
    from hmp_desktop.advice.explain import conflicts_of  # It loads numba.

    budget = seconds_budget(seconds, should_stop)
    conflicts = tuple(conflicts_of(evaluation, budget.part(0.35), solved))
    # The proofs of conflicts leave later visits out, so where those take part, say what the best plan lacks.
    is_long = any(visit.number > 1 for breach in evaluation.breaches for visit in breach.visit_ids)
    if on_conflicts:
        on_conflicts(Advice(conflicts))
    flat = flattest(evaluation, budget.part(0.5)) if is_long else None
    remedies = tuple(remedies_for(evaluation, conflicts, budget, penalty, flat))
    short_types = tuple(dict.fromkeys(each.train_type for each in evaluation.unrun_traffic))
    return Advice(conflicts, remedies, shortfalls(flat) if flat else (), short_types)


def plan_and_advise(
    model: Model, request: Request, on_progress: OnProgress, should_stop: ShouldStop
) -> tuple[Result, Advice | None]:
    """The plan and, if it has breaches, advice in what is left of the same time limit."""
    result = plan(model, request, on_progress, should_stop)
    if result.evaluation.feasible or result.stopped:
        return result, None
    budget = seconds_budget(request.parameters.seconds - result.seconds - _CLOSING_SECONDS)
    advice = advise(result.evaluation, budget.left, should_stop, None, result)
    proved = result.proved_infeasible or bool(advice.conflicts)
    return replace(result, seconds=result.seconds + budget.spent, proved_infeasible=proved), advice
