"""Why no plan fits: the simplest proofs first."""

from hmp_desktop.advice.conflict import Conflict, conflict_on, own_conflicts
from hmp_desktop.advice.cores import core_around, whole_as_core
from hmp_desktop.advice.counting import crowds, total_around
from hmp_desktop.advice.demand import Demand
from hmp_desktop.advice.stretches import LimitDays, cells_of, overloads_of
from hmp_desktop.domain.arrays import NO_LIMIT
from hmp_desktop.domain.evaluate import Evaluation
from hmp_desktop.domain.trains import Train
from hmp_desktop.planning.budget import Budget
from hmp_desktop.solver.build import build_table
from hmp_desktop.solver.chains import ChainFinder
from hmp_desktop.solver.search import Result

_MOST_CONFLICTS = 4
_MOST_OVERLOADS = 12
_MOST_OPTIONS = 1_000_000
"""Of all visits 1 together. With more, nothing is counted."""


def conflicts_of(evaluation: Evaluation, budget: Budget, solved: Result | None = None) -> list[Conflict]:
    """The plan only says where to look. What is found holds for every plan; if nothing is, one may yet fit."""
    model, overloads, found = evaluation.model, overloads_of(evaluation), []
    if overloads and model.planned and sum(map(_options_at_most, model.planned)) <= _MOST_OPTIONS:
        table = build_table(model, {})[0].first_visits_alone()
        if options := ChainFinder(table).every_chain(NO_LIMIT, budget.stopped, km=False):
            found = _overload_conflicts(Demand(options), overloads, budget)
    elif overloads and not model.planned:
        found = [_crowd_under_way(evaluation, each) for each in overloads[:_MOST_CONFLICTS]]
    found += own_conflicts(evaluation)
    if not found and overloads and solved and solved.proved_infeasible:
        return [whole_as_core(evaluation, solved.prices)]
    return found


def _crowd_under_way(evaluation: Evaluation, overload: LimitDays) -> Conflict:
    """With no train to plan, the overload is its own proof."""
    day = LimitDays(overload.limit, overload.first, overload.first)
    load, room = (int(each[day.limit, day.first]) for each in (evaluation.load, evaluation.model.room))
    visits = tuple(evaluation.visits_on(day.limit, day.first, day.last))
    return conflict_on("crowd", evaluation.model, visits, [day], load, room)


def _options_at_most(train: Train) -> int:
    first = train.written[0]
    return max(first.window.latest + 1 - first.window.earliest, 1) * max(len(first.visit.offers), 1)


def _overload_conflicts(demand: Demand, overloads: list[LimitDays], budget: Budget) -> list[Conflict]:
    found = crowds(demand, sorted({each.limit for each in overloads}), _MOST_CONFLICTS)

    def unexplained(overload: LimitDays) -> bool:
        return not any(overload.meets(stretch) for conflict in found for stretch in conflict.stretches)

    known = cells_of(demand.model, [overload for overload in overloads if not unexplained(overload)])
    crowded = list(found)
    for nth, overload in enumerate(overloads[:_MOST_OVERLOADS]):
        if len(found) >= _MOST_CONFLICTS or (nth and budget.over()):
            break
        total = total_around(demand, overload) if unexplained(overload) else None
        # A period that takes in a known conflict would only tell it again.
        if total and unexplained(total.stretches[0]):
            found.append(total)
    left = list(filter(unexplained, overloads))
    if left and found == crowded and len(found) < _MOST_CONFLICTS:
        core = core_around(demand, left, known, budget.part(0.4) if found else budget)
        if core and all(map(unexplained, core.stretches)):
            found.append(core)
    return found
