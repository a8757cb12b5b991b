"""What would make a plan fit: tries the ideas in the time given, and keeps the few that ask for least."""

from collections.abc import Sequence
from dataclasses import replace

from hmp_desktop.advice.changes import Changed, Proposal
from hmp_desktop.advice.conflict import Conflict
from hmp_desktop.advice.ideas import Ideas
from hmp_desktop.advice.making_room import making_room
from hmp_desktop.advice.trials import fits, seconds_for_a_trial, tried
from hmp_desktop.domain.evaluate import Evaluation
from hmp_desktop.planning.budget import Budget
from hmp_desktop.solver.search import MovePenalty

_MOST_REMEDIES = 6
_KEPT_FOR_ROOM = 2
"""Of these places, so that a planner who can change nothing else still sees what a higher limit would take."""


def remedies_for(
    evaluation: Evaluation,
    conflicts: Sequence[Conflict],
    budget: Budget,
    penalty: MovePenalty | None = None,
    other_plan: Evaluation | None = None,
) -> list[Proposal]:
    """Those that raise no limit come first. Each has a plan that keeps every limit; only lapsed trains may still be
    late in it. With no time left there is still the one that needs no search: room for the plan as it stands,
    or for the other plan."""
    seconds = seconds_for_a_trial(evaluation)
    ideas = Ideas(evaluation, conflicts, budget.part(0.2, 2 * seconds))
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
