"""Conflicts that a planner can check by counting: whatever their days and workshops, these visits need more room than
there is."""

import numpy as np

from hmp_desktop.advice.conflict import Conflict, ConflictKind, conflict_on
from hmp_desktop.advice.demand import Demand
from hmp_desktop.advice.stretches import LimitDays, stretches_of
from hmp_desktop.domain.arrays import Ints, runs
from hmp_desktop.domain.spans import Spans

_REACH = 150
"""How many days a period may run on either side of an overload."""
_MOST_CELLS = 2_000_000
_PERIODS_CHECKED = 3


def crowds(demand: Demand, limits: list[int], most: int) -> list[Conflict]:
    """Days on these limits that too many visits cover with every one of their options. The worst first."""
    model, found = demand.model, []
    for limit in limits:
        sure = _sure_spans(demand, limit)
        fixed = demand.fixed_spans.where(demand.fixed_spans.limit == limit)
        load = demand.fixed_load[limit] + sure.load(model.room.shape)[limit]
        room = model.room[limit]
        for begin, end in runs(load > room):
            over = (load - room)[begin:end]
            day = begin + int(over.argmax())
            there = [spans.where((spans.begin <= day) & (day < spans.end)) for spans in (sure, fixed)]
            stop = min(int(spans.end.min(initial=end)) for spans in there)
            same_room = runs(room[day:stop] == room[day])[0][1]
            visits = demand.ids(*(np.unique(spans.owner) for spans in there))
            stretch = LimitDays(limit, day, day + same_room - 1)
            found.append(
                (int(over.sum()), conflict_on("crowd", model, visits, [stretch], int(load[day]), int(room[day])))
            )
    return [conflict for _excess, conflict in sorted(found, key=lambda each: -each[0])[:most]]


def _sure_spans(demand: Demand, limit: int) -> Spans:
    """The days that all options of a visit share, and the same for its follow-up. Owned by the visits."""
    options, spans = demand.options, demand.spans_on(limit)
    group, groups = 2 * options.trains[spans.owner] + spans.of_follow_up, 2 * len(demand.counted)
    begin, end, size = np.zeros(groups, np.int64), np.full(groups, demand.model.days), np.zeros(groups, np.int64)
    np.maximum.at(begin, group, spans.begin)
    np.minimum.at(end, group, spans.end)
    size[group] = spans.size
    visit = np.arange(groups) // 2
    # An option at another workshop may have no span on this limit at all.
    in_every_option = np.bincount(group, minlength=groups) == np.diff(options.pointer)[visit]
    shared = Spans(visit, np.full(groups, limit), begin, end, size, np.arange(groups) % 2 == 1)
    return shared.where(in_every_option & (begin < end) & demand.counted[visit])


def total_around(demand: Demand, overload: LimitDays) -> Conflict | None:
    """A period in which the visits need more train-days than the limit has. Every plan is overloaded somewhere in
    such a period, so it is enough to look around the overloads of one."""
    model, limit = demand.model, overload.limit
    if overload.last >= model.days:
        return None
    low, high = max(overload.first - _REACH, 0), min(overload.last + 1 + _REACH, model.days)
    options, spans = _outermost_options(demand, limit, low, high)
    if not len(options):
        return None
    begins, stops = np.arange(low, overload.last + 1), np.arange(overload.first + 1, high + 1)
    if (step := int((len(begins) * len(stops) * len(spans.owner) / _MOST_CELLS) ** 0.5)) > 1:
        edges = np.flatnonzero(np.diff(model.room[limit])) + 1
        begins, stops = (np.union1d(days[::step], np.intersect1d(days, edges[:50])) for days in (begins, stops))

    def days_before(days: Ints) -> np.ndarray:
        """[option, day]: the train-days that it takes before each of these days."""
        taken = np.clip(days - spans.begin[:, None], 0, (spans.end - spans.begin)[:, None]) * spans.size[:, None]
        return np.add.reduceat(taken, spans.owner.searchsorted(options)).astype(np.int32)

    taken = days_before(stops)[:, None, :] - days_before(begins)[:, :, None]
    least = np.minimum.reduceat(taken, np.unique(demand.options.trains[options], return_index=True)[1])
    room = np.concatenate(([0], (model.room[limit] - demand.fixed_load[limit]).cumsum()))
    short = least.sum(axis=0) - (room[stops] - room[begins][:, None])
    a, b = ((short > 0) & (stops > begins[:, None])).nonzero()
    # The fewest trains; then a period of one room, as a rush is; then the clearest shortage.
    uneven = np.concatenate(([0], (np.diff(model.room[limit]) != 0).cumsum()))
    keys = -short[a, b], uneven[stops[b] - 1] - uneven[begins[a]], (least > 0).sum(axis=0)[a, b]
    for best in np.lexsort(keys)[:_PERIODS_CHECKED]:
        if conflict := counted(demand, limit, np.arange(begins[a[best]], stops[b[best]])):
            return conflict
    return None


def _outermost_options(demand: Demand, limit: int, low: int, high: int) -> tuple[Ints, Spans]:
    """The first and last option at each workshop, of the visits that cannot avoid these days, and their spans. A stay
    nearly always overlaps a period least at one end of its window, so these find the periods worth an exact count."""
    trains, lanes = demand.options.trains, demand.options.placed["lane"][:, 0]
    weights = np.zeros(demand.model.room.shape, np.int64)
    weights[limit, low:high] = 1
    unavoidable = demand.least_charges(weights) > 0
    begins_a_run = np.diff(trains * (int(lanes.max()) + 1) + lanes, prepend=-1, append=-1) != 0
    outermost = (begins_a_run[:-1] | begins_a_run[1:]) & unavoidable[trains]
    spans = demand.spans_on(limit)
    spans = spans.where(outermost[spans.owner])
    return np.unique(spans.owner), spans


def counted(demand: Demand, limit: int, days: Ints) -> Conflict | None:
    """The conflict on these days of one limit, if a count shows one. It names no more visits than the count needs."""
    model = demand.model
    weights = np.zeros(model.room.shape, np.int64)
    weights[limit, days] = 1
    planned, fixed = demand.least_charges(weights), demand.fixed_charges(weights)
    allowed = int(model.room[limit, days].sum())
    if planned.sum() + fixed.sum() <= allowed:
        return None
    largest_first = np.argsort(-planned, kind="stable")
    running_total = fixed.sum() + np.concatenate(([0], planned[largest_first].cumsum()))
    enough = int((running_total > allowed).argmax())
    stretches = stretches_of(weights > 0)
    kind: ConflictKind = "crowd" if len(days) == 1 else "total" if len(stretches) == 1 else "check_days"
    visits = demand.ids(largest_first[:enough], np.flatnonzero(fixed))
    return conflict_on(kind, model, visits, stretches, int(running_total[enough]), allowed)
