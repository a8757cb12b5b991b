"""Where the best plan does not fit: from when, at which workshop, and how much more room would do."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from hmp_desktop.advice.budget import Budget
from hmp_desktop.advice.stretches import excess_of
from hmp_desktop.advice.trials import keeps_open_windows, seconds_for_a_trial, tried, with_room
from hmp_desktop.domain.evaluate import Evaluation, evaluate
from hmp_desktop.domain.limits import Limit
from hmp_desktop.solver.search import ShouldStop


@dataclass(frozen=True)
class Shortfall:
    limit: Limit
    workshop: str
    """Blank for a limit that holds for the whole fleet."""
    first: date
    last: date
    more: int
    """With so much more room from `first` to `last`, and the other shortfalls met too, a plan keeps the limit."""


def shortfalls(
    evaluation: Evaluation, seconds: float = 0, should_stop: ShouldStop | None = None
) -> tuple[Shortfall, ...]:
    """One for each overloaded limit, the earliest first. With no seconds they are those of this very plan. With some,
    other plans are tried that need less at their peak."""
    best = _flattened(evaluation, Budget(seconds, should_stop))
    model, found = best.model, []
    for limit, excess in zip(model.limits, excess_of(best), strict=True):
        if excess.any():
            first, last = np.flatnonzero(excess)[[0, -1]]
            workshop = ", ".join(limit.row.workshops) if limit.row else limit.workshop
            found.append(Shortfall(limit, workshop, model.date_of(first), model.date_of(last), int(excess.max())))
    return tuple(sorted(found, key=lambda each: each.first))


def _flattened(best: Evaluation, budget: Budget) -> Evaluation:
    """Lowers the peak excess of each limit by bisection. No overload may begin sooner than it does now."""
    for limit in np.flatnonzero(excess_of(best).any(axis=1)).tolist():
        too_little = -1
        while not budget.over() and (peak := int(excess_of(best)[limit].max())) > too_little + 1:
            excess, model = excess_of(best), best.model
            allowed = excess.max(axis=1)
            allowed[limit] = (too_little + peak + 1) // 2
            room = model.room + allowed[:, None] * (excess.cumsum(axis=1) > 0)
            found = tried(with_room(model, room), best.plan, budget.part(0.5, 2 * seconds_for_a_trial(best)))
            if found.limit_excess or not keeps_open_windows(found):
                too_little = int(allowed[limit])
            else:
                best = evaluate(model, found.plan)
    return best
