"""Why no plan fits: the simplest proofs first."""

from hmp_desktop.advice.budget import Budget
from hmp_desktop.advice.conflict import Conflict, own_conflicts
from hmp_desktop.advice.cores import core_around, whole_as_core
from hmp_desktop.advice.counting import crowds, total_around
from hmp_desktop.advice.demand import Demand
from hmp_desktop.advice.stretches import LimitDays, cells_of, overloads_of
from hmp_desktop.domain.evaluate import Evaluation
from hmp_desktop.solver.search import Result

_MOST_CONFLICTS = 4
_MOST_OVERLOADS = 12


def conflicts_of(evaluation: Evaluation, budget: Budget, solved: Result | None = None) -> list[Conflict]:
    """The plan only says where to look. What is found holds for every plan; if nothing is, one may yet fit."""
    demand, overloads = Demand(evaluation.model), overloads_of(evaluation)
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
    table = demand.table
    not_offered = frozenset(table.visits[visit].id for visit in set(table.visit[table.not_offered > 0].tolist()))
    found += own_conflicts(evaluation, not_offered)
    if not found and overloads and solved and solved.proved_infeasible:
        return [whole_as_core(demand, evaluation, solved.prices)]
    return found
