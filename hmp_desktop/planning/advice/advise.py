"""When nothing fits: why, and what to do. Of the ideas tried in the time, those that ask for least are kept."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from hmp_desktop.model.evaluate import Evaluation
from hmp_desktop.model.model import Model
from hmp_desktop.planning.advice.changes import Changed, Proposal
from hmp_desktop.planning.advice.ideas import Ideas
from hmp_desktop.planning.advice.more_room import making_room
from hmp_desktop.planning.advice.reasons import Reason
from hmp_desktop.planning.advice.shortfall import Shortfall, flattest, shortfalls
from hmp_desktop.planning.advice.trials import fits, seconds_for_a_trial, tried
from hmp_desktop.planning.budget import Budget, seconds_budget
from hmp_desktop.planning.plan import Request, plan
from hmp_desktop.solver.search import MovePenalty, OnProgress, Result, ShouldStop

_CLOSING_SECONDS = 0.1
"""Kept back for the step that is under way when the time runs out."""

_MOST_REMEDIES = 6
_KEPT_FOR_ROOM = 2
"""Of these places, so that a planner who can change nothing else still sees what a higher limit would take."""


@dataclass(frozen=True, eq=False)
class Advice:
    reasons: tuple[Reason, ...] = ()
    """Any one of them proves that no plan is feasible."""
    remedies: tuple[Proposal, ...] = ()
    shortfalls: tuple[Shortfall, ...] = ()
    short_types: tuple[str, ...] = ()
    """Those whose trains in service cannot take up their traffic."""


def advise(
    evaluation: Evaluation,
    seconds: float,
    should_stop: ShouldStop | None = None,
    on_reasons: Callable[[Advice], None] | None = None,
    solved: Result | None = None,
    penalty: MovePenalty | None = None,
) -> Advice:
    """For a plan with breaches, best the one of least excess. `on_reasons` hears the first half early.
    `solved` lends its proof and its prices. With a penalty, the plans of the remedies move few visits."""
    if evaluation.feasible:
        return Advice()
    from hmp_desktop.planning.advice.proofs import reasons_of  # It loads numba.

    budget = seconds_budget(seconds, should_stop)
    reasons = tuple(reasons_of(evaluation, budget.part(0.35), solved))
    # The proofs leave later visits out, so where those take part, say what the best plan lacks.
    is_long = any(visit.number > 1 for breach in evaluation.breaches for visit in breach.visit_ids)
    if on_reasons:
        on_reasons(Advice(reasons))
    flat = flattest(evaluation, budget.part(0.5)) if is_long else None
    remedies = tuple(remedies_for(evaluation, reasons, budget, penalty, flat))
    short_types = tuple(dict.fromkeys(each.train_type for each in evaluation.unrun_traffic))
    return Advice(reasons, remedies, shortfalls(flat) if flat else (), short_types)


def plan_and_advise(
    model: Model, request: Request, on_progress: OnProgress, should_stop: ShouldStop
) -> tuple[Result, Advice | None]:
    """The plan and, if it has breaches, advice in what is left of the same time limit."""
    result = plan(model, request, on_progress, should_stop)
    if result.evaluation.feasible or result.stopped:
        return result, None
    budget = seconds_budget(request.parameters.seconds - result.seconds - _CLOSING_SECONDS)
    advice = advise(result.evaluation, budget.left, should_stop, None, result)
    proved = result.proved_infeasible or bool(advice.reasons)
    return replace(result, seconds=result.seconds + budget.spent, proved_infeasible=proved), advice


def remedies_for(
    evaluation: Evaluation,
    reasons: Sequence[Reason],
    budget: Budget,
    penalty: MovePenalty | None = None,
    other_plan: Evaluation | None = None,
) -> list[Proposal]:
    """Those that raise no limit come first. Each has a plan that keeps every limit; only lapsed trains may still be
    late in it. With no time left there is still the one that needs no search: room for the plan as it stands,
    or for the other plan."""
    seconds = seconds_for_a_trial(evaluation)
    ideas = Ideas(evaluation, reasons, budget.part(0.2, 2 * seconds))
    found = [ideas.as_it_stands(), other_plan and making_room(Changed(other_plan.model), other_plan.plan)]
    to_try = [] if budget.over() else list(ideas.to_try())
    trying = budget.part(0.8)
    for nth, idea in enumerate(to_try):
        if not trying.over():
            found.append(idea(trying.part(1 / min(len(to_try) - nth, 4), 3 * seconds)))
    # On a tight plan a short trial may miss the one change that would do, and leave only a long list of them.
    if not trying.over() and not any(each and len(_subjects(each)) <= 2 for each in found):
        found += [idea(trying.part(0.7, 10 * seconds)) for idea in ideas.room_in_one_limit()[:1]]
    best = _smallest([each for each in found if each and each.evaluation.rank[:3] < evaluation.rank[:3]])
    return [_polished(remedy, budget.part(1 / (len(best) - nth), seconds), penalty) for nth, remedy in enumerate(best)]


def added_room(remedy: Proposal) -> int:
    """In places times days, summed over its changes."""
    dated = ((each.by, each.last - each.first) for each in remedy.changes if each.by and each.first and each.last)
    return sum(by * (length.days + 1) for by, length in dated)


def _polished(remedy: Proposal, budget: Budget, penalty: MovePenalty | None) -> Proposal:
    first = remedy.evaluation
    better = tried(first.model, first.plan, budget, "best", penalty)
    return (
        replace(remedy, evaluation=better) if fits(better) and better.window_excess <= first.window_excess else remedy
    )


def _smallest(found: list[Proposal]) -> list[Proposal]:
    kept: list[Proposal] = []
    for remedy in sorted(found, key=_size):
        if not any(_makes_needless(each, remedy) for each in kept):
            kept.append(remedy)
    raising = [each for each in kept if _raises_a_limit(each)]
    others = [each for each in kept if not _raises_a_limit(each)]
    return [*others[: _MOST_REMEDIES - min(len(raising), _KEPT_FOR_ROOM)], *raising][:_MOST_REMEDIES]


def _raises_a_limit(remedy: Proposal) -> bool:
    return any(each.kind in ("more_room", "closer_deliveries") for each in remedy.changes)


def _size(remedy: Proposal) -> tuple[object, ...]:
    trains = sum(len(each.trains) for each in remedy.changes)
    return _raises_a_limit(remedy), len(_subjects(remedy)), added_room(remedy), not trains, trains


def _subjects(remedy: Proposal) -> set[object]:
    """What a planner would have to ask about: each kind of change, limit, named period and list of trains."""
    return {
        (each.kind, each.limit and each.limit.title, each.period, each.workshop, each.trains) for each in remedy.changes
    }


def _makes_needless(smaller: Proposal, larger: Proposal) -> bool:
    """Whether the larger asks for the same things and no less of them, or for far more."""
    if smaller.evaluation.window_excess > larger.evaluation.window_excess:
        return False
    if not smaller.changes:
        return True
    room, more_room = added_room(smaller), added_room(larger)
    far_more = room > 0 and more_room > 4 * room + 30
    far_longer = len(larger.changes) > 2 * len(smaller.changes) + 3
    return far_more or (room > 0 and far_longer) or (_subjects(smaller) <= _subjects(larger) and room <= more_room)
