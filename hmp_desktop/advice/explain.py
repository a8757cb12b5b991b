"""Why no plan fits: the simplest proofs first."""

import numpy as np

from hmp_desktop.domain.evaluate import Evaluation, runs
from hmp_desktop.advice.budget import Budget
from hmp_desktop.advice.conflict import Conflict, Stretch, window_conflicts
from hmp_desktop.advice.cores import core_around, whole_as_core
from hmp_desktop.advice.counting import crowds, total_around
from hmp_desktop.solver.search import Result

_MOST_CONFLICTS = 4
_MOST_OVERLOADS = 12


def overloads_of(evaluation: Evaluation) -> list[Stretch]:
    """The worst first."""
    over = evaluation.load - evaluation.model.room
    limits = np.flatnonzero((over > 0).any(axis=1)).tolist()
    found = [Stretch(limit, first, stop - 1) for limit in limits for first, stop in runs(over[limit] > 0)]
    return sorted(found, key=lambda each: -over[each.limit, each.first : each.last + 1].sum())


def conflicts_of(evaluation: Evaluation, budget: Budget, solved: Result | None = None) -> list[Conflict]:
    """The plan only says where to look. What is found holds for every plan; if nothing is, one may yet fit."""
    model = evaluation.model
    overloads = overloads_of(evaluation)
    found = crowds(model, _MOST_CONFLICTS) if overloads else []

    def unexplained(overload: Stretch) -> bool:
        return not any(overload.meets(stretch) for conflict in found for stretch in conflict.stretches)

    known = np.zeros(model.room.shape, bool)
    for overload in overloads:
        if not unexplained(overload):
            known[overload.limit, overload.first : overload.last + 1] = True
    crowded = list(found)
    for nth, overload in enumerate(overloads[:_MOST_OVERLOADS]):
        if len(found) >= _MOST_CONFLICTS or (nth and budget.over()):
            break
        total = total_around(model, overload) if unexplained(overload) else None
        # A period that takes in a known conflict would only tell it again.
        if total and unexplained(total.stretches[0]):
            found.append(total)
    left = list(filter(unexplained, overloads))
    if left and found == crowded and len(found) < _MOST_CONFLICTS:
        core = core_around(model, left, known, budget.part(0.4) if found else budget)
        if core and all(map(unexplained, core.stretches)):
            found.append(core)
    found += window_conflicts(model)
    return (
        [whole_as_core(model, overloads, solved.prices)] if solved and solved.proved_infeasible and not found else found
    )
