"""Conflicts that a planner can check by counting: whatever their dates, these trains need more than there is.

Lapsed trains take no part unless they are pinned or frozen, since they can wait for as long as it takes.
"""

import numpy as np

from hmp_desktop.domain.evaluate import runs
from hmp_desktop.domain.limits import Ints
from hmp_desktop.domain.model import Bools, Model
from hmp_desktop.domain.rolling.freeze import frozen_trains
from hmp_desktop.advice.conflict import Conflict, Stretch, conflict_of
from hmp_desktop.solver.exact.choices import between, charges

_REACH = 150
"""How many days a period may run on either side of an overload."""
_MOST_CELLS = 1_000_000


def bound_trains(model: Model) -> Bools:
    return ~model.lapsed | model.pinned | frozen_trains(model) & (model.first == model.last)


def crowds(model: Model, most: int) -> list[Conflict]:
    """Days that too many trains cover even if they go in as early, or as late, as they may."""
    spans, carried = model.spans, model.carried_spans
    sure_first, sure_stop = spans.placed(model.last)[0], spans.placed(model.first)[1]
    sure = (sure_stop > sure_first) & bound_trains(model)[spans.owner]
    carried_first, carried_stop = carried.placed(np.zeros(len(model.fleet), np.int64))
    change = np.zeros((len(model.limits), model.days + 1), np.int64)
    np.add.at(change, (spans.limit[sure], sure_first[sure]), spans.size[sure])
    np.add.at(change, (spans.limit[sure], sure_stop[sure]), -spans.size[sure])
    load = model.carried_load + change.cumsum(axis=1)[:, :-1]
    over = load - model.room
    found = [(limit, *run) for limit in np.flatnonzero((over > 0).any(axis=1)) for run in runs(over[limit] > 0)]
    conflicts = []
    for limit, begin, end in sorted(found, key=lambda run: -over[run[0], run[1] : run[2]].sum())[:most]:
        day = begin + int(over[limit, begin:end].argmax())
        moving = sure & (spans.limit == limit) & (sure_first <= day) & (day < sure_stop)
        fixed = (carried.limit == limit) & (carried_first <= day) & (day < carried_stop)
        stop = min(sure_stop[moving].min(initial=end), carried_stop[fixed].min(initial=end))
        same_room = runs(model.room[limit, day:stop] == model.room[limit, day])[0][1]
        stretch = Stretch(int(limit), day, day + same_room - 1)
        count = int(load[limit, day]), int(model.room[limit, day])
        conflicts.append(conflict_of("crowd", model, spans.owner[moving], carried.owner[fixed], [stretch], *count))
    return conflicts


def total_around(model: Model, overload: Stretch) -> Conflict | None:
    """A period in which the trains need more train-days than the limit has. Every plan is overloaded somewhere in
    such a period, so it is enough to look around the overloads of one."""
    spans, limit = model.spans, overload.limit
    low, high = max(overload.first - _REACH, 0), min(overload.last + 1 + _REACH, model.days)
    early, late = np.array(spans.placed(model.first)), np.array(spans.placed(model.last))
    near = (spans.limit == limit) & bound_trains(model)[spans.owner] & (early[1] > low) & (late[0] < high)
    room = model.room[limit] - model.carried_load[limit]
    begins, stops = np.arange(low, overload.last + 1), np.arange(overload.first + 1, high + 1)
    if (step := int((len(begins) * len(stops) * near.sum() / _MOST_CELLS) ** 0.5)) > 1:
        edges = np.flatnonzero(np.diff(model.room[limit])) + 1
        begins, stops = (np.union1d(days[::step], np.intersect1d(days, edges)) for days in (begins, stops))
    if not near.any():
        return None

    def overlap(placed: Ints) -> Ints:
        first, stop = placed[:, near, None, None].astype(np.int32)
        days = np.minimum(stop, stops.astype(np.int32)) - np.maximum(first, begins.astype(np.int32)[:, None])
        return np.maximum(days, 0, out=days)

    # A span overlaps a period least at one end of its window or the other.
    least = np.minimum(overlap(early), overlap(late))
    total = np.concatenate(([0], room.cumsum()))
    short = np.einsum("s,sab->ab", spans.size[near], least) - (total[stops] - total[begins][:, None])
    a, b = ((short > 0) & (stops > begins[:, None])).nonzero()
    if not len(a):
        return None
    # The fewest trains; then a period of one room, as a rush is; then the clearest shortage.
    uneven = np.concatenate(([0], (np.diff(model.room[limit]) != 0).cumsum()))
    keys = -short[a, b], uneven[stops[b] - 1] - uneven[begins[a]], (least[:, a, b] > 0).sum(axis=0)
    best = np.lexsort(keys)[0]
    return counted(model, limit, np.arange(begins[a[best]], stops[b[best]]))


def counted(model: Model, limit: int, days: Ints) -> Conflict | None:
    """The conflict on these days of one limit, if a count shows one."""
    weights = np.zeros(model.room.shape, np.int64)
    weights[limit, days] = 1
    planned, carried = least_charges(model, weights, bound_trains(model))
    needed, allowed = int(planned.sum() + carried.sum()), int(model.room[limit, days].sum())
    if needed <= allowed:
        return None
    stretches = [Stretch(limit, first, stop - 1) for first, stop in runs(weights[limit])]
    trains = np.flatnonzero(planned), np.flatnonzero(carried)
    if len(days) == 1:
        return conflict_of("crowd", model, *trains, stretches, needed, allowed)
    return conflict_of("total" if len(stretches) == 1 else "check_days", model, *trains, stretches, needed, allowed)


def least_charges(model: Model, weights: Ints, trains: Bools) -> tuple[Ints, Ints]:
    """What each of these planned trains takes of the weighted cells at the least, and each carried-over visit."""
    near = trains & reaching(model, weights > 0)
    choices = between(model.first, np.where(near, model.last, model.first))
    planned = choices.least(charges(model, choices, weights)).astype(np.int64) * near
    spans, total = model.carried_spans, np.concatenate(([0], weights.cumsum()))
    first, stop = (spans.limit * model.days + edge for edge in spans.placed(np.zeros(len(model.fleet), np.int64)))
    return planned, np.bincount(spans.owner, (total[stop] - total[first]) * spans.size, len(model.fleet)).astype(
        np.int64
    )


def reaching(model: Model, cells: Bools) -> Bools:
    """The planned trains that can load one of these cells."""
    spans, total = model.spans, np.concatenate(([0], cells.cumsum()))
    row = spans.limit * model.days
    hit = total[row + spans.placed(model.last)[1]] > total[row + spans.placed(model.first)[0]]
    return np.bincount(spans.owner[hit], minlength=len(model.planned)) > 0
