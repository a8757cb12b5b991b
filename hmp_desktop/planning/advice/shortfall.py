"""Where the best plan does not fit: from when, at which workshop, and how much more room would do."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from hmp_desktop.model.arrays import Ints
from hmp_desktop.model.evaluate import Evaluation, evaluate
from hmp_desktop.model.limits import Limit
from hmp_desktop.planning.advice.stretches import excess_of, highest_room
from hmp_desktop.planning.advice.trials import fits, seconds_for_a_trial, tried, with_room
from hmp_desktop.planning.budget import Budget, seconds_budget
from hmp_desktop.solver.search import ShouldStop

_MOST_DAYS_LATER, _NEAR_ENOUGH_DAYS = 730, 20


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
    other plans are tried that need less, and need it later."""
    best = flattest(evaluation, seconds_budget(seconds, should_stop))
    model, found = best.model, []
    for limit, excess in zip(model.limits, excess_of(best), strict=True):
        if excess.any():
            first, last = np.flatnonzero(excess)[[0, -1]]
            workshop = ", ".join(limit.row.workshops) if limit.row else limit.workshop
            found.append(Shortfall(limit, workshop, model.date_of(first), model.date_of(last), int(excess.max())))
    return tuple(sorted(found, key=lambda each: each.first))


def flattest(best: Evaluation, budget: Budget) -> Evaluation:
    """A plan whose overloads are in workshops alone if that can be, with low peaks, and beginning late."""
    if not excess_of(best).any():
        return best
    best = _in_workshops_alone(best, budget.part(0.3))
    lowering = budget.part(0.7)
    for limit in np.flatnonzero(excess_of(best).any(axis=1)).tolist():
        best = _with_lower_peak(best, limit, lowering)
    return _with_later_start(best, budget)


def _in_workshops_alone(best: Evaluation, budget: Budget) -> Evaluation:
    """A solver spreads an overload over all limits, but the question is how many places are missing."""
    has_places = np.array([limit.kind == "capacity" for limit in best.model.limits])
    peaks = excess_of(best).max(axis=1)
    if not (peaks[has_places].any() and peaks[~has_places].any()):
        return best
    for extra in (1, 3):
        if found := _fitting(best, (peaks + extra) * has_places * (peaks > 0), _first_day(best), budget):
            return found
    return best


def _with_lower_peak(best: Evaluation, limit: int, budget: Budget) -> Evaluation:
    too_little = -1
    while not budget.over() and (peaks := excess_of(best).max(axis=1))[limit] > too_little + 1:
        peaks[limit] = (too_little + peaks[limit] + 1) // 2
        if found := _fitting(best, peaks, _first_day(best), budget):
            best = found
        else:
            too_little = int(peaks[limit])
    return best


def _with_later_start(best: Evaluation, budget: Budget) -> Evaluation:
    too_late = _first_day(best) + _MOST_DAYS_LATER
    while not budget.over() and excess_of(best).any() and too_late - _first_day(best) > _NEAR_ENOUGH_DAYS:
        day = (_first_day(best) + too_late) // 2
        if found := _fitting(best, excess_of(best).max(axis=1), day, budget):
            best = found
        else:
            too_late = day
    return best


def _first_day(plan: Evaluation) -> int:
    """Of any overload."""
    return int(excess_of(plan).any(axis=0).argmax())


def _fitting(best: Evaluation, more: Ints, since: int, budget: Budget) -> Evaluation | None:
    """A plan that fits with so much more room on each limit from this day on, judged under today's limits. A firm
    limit gets no more than the plan at hand takes of it already."""
    model = best.model
    if budget.over():
        return None
    room = model.room + more[:, None] * (np.arange(model.days) >= since)
    room = np.minimum(room, np.maximum(highest_room(model), best.load))
    found = tried(with_room(model, room), best.plan, budget.part(0.5, 2 * seconds_for_a_trial(best)))
    return evaluate(model, found.plan) if fits(found) else None
