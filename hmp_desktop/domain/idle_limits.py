"""Finds the dated Capacity rows that cannot bind, so that thousands of them cost no time and no memory."""

from collections.abc import Iterator, Sequence

import numpy as np

from hmp_desktop.domain.arrays import NO_LIMIT, Ints
from hmp_desktop.domain.limits import Limit
from hmp_desktop.domain.name_lists import among
from hmp_desktop.domain.terms import size_of
from hmp_desktop.domain.trains import Train

_MOST_KEPT_UNSEEN = 50
"""So few cost nothing, and a planner may want to see their load."""


def without_idle_limits(
    limits: tuple[Limit, ...], trains: Sequence[Train], horizon: int, days: int
) -> tuple[Limit, ...]:
    """A limit is idle if it has room for every train that could be in a workshop on its days, under the written
    plan or any that a solver can choose."""

    def is_dated_alone(limit: Limit) -> bool:
        return limit.kind == "capacity" and limit.usual_room == NO_LIMIT

    if sum(map(is_dated_alone, limits)) <= _MOST_KEPT_UNSEEN:
        return limits
    # By type and level, the most that can be in on each day. The last day stands for all later ones.
    most: dict[tuple[str, str], Ints] = {}
    for train in trains:
        for level, first, last in _possible_days(train, horizon):
            if (train.row.type, level) not in most:
                most[train.row.type, level] = np.zeros(days + 1, np.int64)
            within = slice(min(max(first, 0), days), max(last + 1, 0))
            most[train.row.type, level][within] += size_of(train.row, train.terms.settings)

    def can_bind(limit: Limit) -> bool:
        (override,) = limit.overrides
        within = slice(min(max(override.first, 0), days), max(override.last + 1, 0))
        loads = [
            load[within]
            for (train_type, level), load in most.items()
            if among(train_type, limit.types) and (not level or among(level, limit.levels))
        ]
        return bool(np.any(np.sum(loads, axis=0) > override.room))

    return tuple(limit for limit in limits if not is_dated_alone(limit) or can_bind(limit))


def _possible_days(train: Train, horizon: int) -> Iterator[tuple[str, int, int]]:
    """Each stay's level, blank for any, and the first and last day that it can cover."""
    if train.last_stay:
        yield train.last_stay.level, train.last_stay.delivery, train.last_stay.back
    if not train.written or train.window is None:
        return
    option = train.written[0]
    first, last = min(train.window.earliest, option.delivery), max(train.last_busy_day, option.back)
    yield option.stay.level, first, NO_LIMIT if train.window.lapsed else last
    if train.terms.plans_later_visits:
        yield "", first, NO_LIMIT
    elif after := option.stay.pattern.follow_up:
        last += after.days_after_return + after.service_days
        yield after.level, first + after.days_after_return, horizon if train.window.lapsed else min(last, horizon)
