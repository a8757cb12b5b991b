"""Jitted: an option's window, days, spans and cost, as Train.after and Train.option work them out for the judge.

A train's counters after a visit are a tuple: its return day, its odometer, and the resets of IV and V.
"""

from hmp_desktop.base.jit import U, inner, int64, kernel
from hmp_desktop.model.arrays import NO_LIMIT, Array
from hmp_desktop.solver.layout import (
    ANY_WORKSHOP,
    DAY_0,
    LEVEL_IV,
    LEVEL_V,
    NO_RESET,
    OPTIONS_A_LANE,
    QUEUE_DAYS,
    UNPLANNED,
    Arrays,
)

Counters = tuple[int, int, int, int]

# A visit takes the least concession that leaves it an option. An odd one also gives up its allowed days.
SOUND, DAY_OFF, NOT_OFFERED, CONCESSIONS = 0, 2, 4, 6
_DAYS_FOR_NOT_OFFERED = 10


@inner
def option_of(lane: int, day: int) -> int:
    return UNPLANNED if lane == UNPLANNED else int64(lane) * OPTIONS_A_LANE + DAY_0 + day


@inner
def lane_and_day(option: int) -> tuple[int, int]:
    return option // OPTIONS_A_LANE, option % OPTIONS_A_LANE - DAY_0


@inner
def pace_km(arrays: Arrays, visit: Array, day: int) -> int:
    return int64(arrays.paces[U(visit.pace + day)])


@inner
def last_day_within(arrays: Arrays, visit: Array, since: int, run: int) -> int:
    """The last day that begins with at most this run since a day. Outside the table's days the pace is the usual."""
    first, last = arrays.first_day, arrays.last_day
    km, days_a_km = pace_km(arrays, visit, since) + run, 1 / visit.daily_km
    day = min(max(since + int(run * days_a_km), first), last)
    # With no season in between, that is the day.
    if day < last and pace_km(arrays, visit, day) <= km < pace_km(arrays, visit, day + 1):
        return day
    day = min(max(day + int((km - pace_km(arrays, visit, day)) * days_a_km), first), last)
    while day > first and pace_km(arrays, visit, day) > km:
        day -= 1
    while day < last and pace_km(arrays, visit, day + 1) <= km:
        day += 1
    if day == last or pace_km(arrays, visit, day) > km:
        left = km - pace_km(arrays, visit, day)
        day = (day if left < 0 else max(day, int64(visit.runs_again))) + left // visit.daily_km
    return day


@inner
def opening(arrays: Arrays, visit: Array, back: int, run: int, end: int) -> int:
    """The start of a window that opens after this run and has this end."""
    return max(min(last_day_within(arrays, visit, back, run - 1) + 1, end), back + 1, 0)


@inner
def window(arrays: Arrays, visit: Array, counters: Counters) -> tuple[int, int]:
    """Of a later visit: its start and end, before transfer days are taken off."""
    back, km, reset_iv, reset_v = counters
    used = km - (reset_iv if visit.resets == LEVEL_IV else reset_v)
    most, least = min(visit.most_run, visit.most_in_cycle - used), min(visit.least_run, visit.least_in_cycle - used)
    end = min(last_day_within(arrays, visit, back, most), back + visit.time_limit)
    return opening(arrays, visit, back, least, end), end


@inner
def is_planned(visit: Array, start: int, end: int) -> bool:
    return (start <= visit.must_open_by) & (visit.retires > max(end, 0))


@inner
def latest_day(start: int, end: int, lane: Array) -> int:
    return end if end < start else max(end - lane.transfer_days, start)


@inner
def days_outside(day: int, start: int, end: int, lane: Array) -> int:
    latest = latest_day(start, end, lane)
    return day - latest if day > latest else max(start - day, 0)


@inner
def lane_day(arrays: Arrays, lane: Array, day: int) -> Array:
    return arrays.lane_days[U(lane.days + day)]


@inner
def days_at(visit: Array, lane: Array, start: int, end: int, concession: int) -> tuple[int, int]:
    """The first and the last day that a lane has for a visit with this window. Some between may be days off."""
    latest = start + visit.queue_days if end < start else latest_day(start, end, lane)
    low, high = max(start, visit.first, lane.first), min(latest, visit.last, lane.last)
    if concession % 2 == 0:
        low, high = max(low, visit.allowed_from), min(high, visit.allowed_to)
    return low, low - 1 if lane.not_offered and concession < NOT_OFFERED else high


@inner
def lane_at(arrays: Arrays, visit: Array, workshop: int, day: int, otherwise: int) -> int:
    for place in range(visit.first_lane, visit.end_lane):
        lane = arrays.lanes[U(place)]
        if (lane.workshop == workshop) & (lane.first <= day) & (day <= lane.last):
            return int64(place)
    return otherwise


@inner
def nearest(arrays: Arrays, visit: Array, start: int, end: int, place: int, day: int) -> tuple[int, int, int]:
    """The lane and the day nearest to these among the best that the window has, and the concession that they take."""
    wished, concession = place, int64(SOUND)
    while concession < CONCESSIONS:
        lane = arrays.lanes[U(place)]
        low, high = days_at(visit, lane, start, end, concession)
        if low <= high:
            middle = min(max(day, low), high)
            there = lane_day(arrays, lane, middle)
            before, after = int64(there.worked_before), int64(there.worked_after)
            if before == middle or concession >= DAY_OFF:
                return place, middle, concession
            if before >= low and (after > high or middle - before <= after - middle):
                return place, before, concession
            if after <= high:
                return place, after, concession
        place = place + 1 if place + 1 < visit.end_lane else int64(visit.first_lane)
        concession += place == wished
    # It is held outside its window.
    day = min(max(start, visit.first), visit.last)
    return lane_at(arrays, visit, arrays.lanes[U(place)].workshop, day, place), day, concession


@inner
def parked_days(visit: Array, lane: Array, day: int) -> int:
    return max(day - visit.runs_out + lane.transfer_days, 0)


@inner
def uncut_cells_of(shape: Array, day: int, parked: int, length: int, follow_up_days: int) -> tuple[int, int]:
    day += shape.of_follow_up * follow_up_days
    begin = day + shape.begin - shape.begins_at_stop * parked + shape.begins_at_return * length
    return begin, day + shape.end + shape.ends_at_return * length


@inner
def cells_of(shape: Array, day: int, parked: int, length: int, follow_up_days: int) -> tuple[int, int]:
    """The begin and the end of one span of a stay."""
    begin, end = uncut_cells_of(shape, day, parked, length, follow_up_days)
    return min(max(begin, shape.floor), shape.ceiling), min(max(end, shape.floor), shape.ceiling)


@inner
def write_spans(arrays: Arrays, visit: Array, place: int, day: int, spans: Array) -> None:
    """The last shape has only empty slots."""
    shape, parked, length = int64(len(arrays.shapes) - 1), int64(0), int64(0)
    if place != UNPLANNED:
        lane = arrays.lanes[U(place)]
        shape, parked, length = int64(lane.shape), parked_days(visit, lane, day), lane_day(arrays, lane, day).back - day
    shapes, follow_up_days = arrays.shapes[U(shape)], int64(visit.follow_up_days)
    for slot in range(U(len(spans))):
        span = spans[slot]
        span.begin, span.end = cells_of(shapes[slot], day, parked, length, follow_up_days)
        span.size = shapes[slot].size


@inner
def price_of_spans(spans: Array, price_sums: Array) -> float:
    """From the running sum of the prices."""
    total = 0.0
    for slot in range(U(len(spans))):
        span = spans[slot]
        total += span.size * (price_sums[U(span.end)] - price_sums[U(span.begin)])
    return total


@inner
def charges(visit: Array, lane: Array, day: int) -> tuple[int, int]:
    """Of a MovePenalty: in km, and as the search weighs it."""
    if not (visit.move_km | visit.leave_km):
        return int64(0), int64(0)
    elsewhere = (visit.anchor_workshop != ANY_WORKSHOP) & (visit.anchor_workshop != lane.workshop)
    moved = int64((day != visit.anchor_day) | elsewhere)
    elsewhere = (visit.tolerated_workshop != ANY_WORKSHOP) & (visit.tolerated_workshop != lane.workshop)
    left = int64((day < visit.tolerated_from) | (day > visit.tolerated_to) | elsewhere)
    return moved * visit.move_km + left * visit.leave_km, moved * visit.move_weight + left * visit.leave_weight


@inner
def first_cost(arrays: Arrays, visit: Array, lane: Array, day: int) -> int:
    return arrays.first_costs[U(visit.figures + day)] + visit.parking_km * parked_days(visit, lane, day)


@inner
def resets_after(visit: Array, km: int, reset_iv: int, reset_v: int) -> tuple[int, int]:
    return reset_iv if visit.resets == NO_RESET else km, km if visit.resets == LEVEL_V else reset_v


@inner
def window_after(arrays: Arrays, visit: Array, before: Array) -> tuple[int, int]:
    """The one that the visit before leaves. It starts on NO_LIMIT if the chain does not reach this visit."""
    if not visit.earlier:
        return int64(visit.start), int64(visit.end)
    if before.lane != UNPLANNED:
        start, end = window(arrays, visit, (int64(before.back), before.km, before.reset_iv, before.reset_v))
        if is_planned(visit, start, end):
            return start, end
    return int64(NO_LIMIT), int64(NO_LIMIT)


@inner
def place_visit(
    arrays: Arrays, visit: Array, before: Array, start: int, end: int, place: int, day: int, placed: Array
) -> None:
    """Fill `placed` with the option nearest to a lane and a day in this window. With no lane, the visit goes to the
    cheapest workshop as late as it can."""
    if start == NO_LIMIT:
        # To lose a held visit is as bad as to put it far outside its window.
        outside = QUEUE_DAYS * visit.held_ahead * (before.lane != UNPLANNED)
        placed.lane, placed.day, placed.start, placed.outside, placed.not_offered = UNPLANNED, 0, start, outside, 0
        placed.cost, placed.weight = 0, arrays.outside_km * outside
        return
    if place == UNPLANNED:
        place, day = int64(visit.first_lane), int64(NO_LIMIT)
    place, day, _concession = nearest(arrays, visit, start, end, place, day)
    lane = arrays.lanes[U(place)]
    if visit.earlier:
        run = max(pace_km(arrays, visit, day) - pace_km(arrays, visit, int64(before.back)), 0)
        own, placed.km = visit.units * max(visit.full_run - run, 0), before.km + run
        placed.reset_iv, placed.reset_v = resets_after(visit, placed.km, before.reset_iv, before.reset_v)
    else:
        own = first_cost(arrays, visit, lane, day)
        if visit.later:
            placed.km = arrays.first_km[U(visit.figures + day)]
            placed.reset_iv, placed.reset_v = resets_after(visit, placed.km, visit.reset_iv, visit.reset_v)
    outside = days_outside(day, start, end, lane) - visit.least_outside
    not_offered = lane.not_offered - visit.never_offered
    charged, weighed = charges(visit, lane, day)
    placed.lane, placed.day, placed.back = place, day, lane_day(arrays, lane, day).back
    placed.start, placed.end, placed.outside, placed.not_offered = start, end, outside, not_offered
    placed.cost = own + lane.price_km + charged
    placed.weight = own + lane.price_km + weighed + arrays.outside_km * (outside + _DAYS_FOR_NOT_OFFERED * not_offered)


@kernel
def place_chains(arrays: Arrays, trains: Array, options: Array, placed: Array) -> None:
    """Change each chain of `options` to the nearest that its train can have, and fill `placed`. Both are
    [chain, visit]."""
    for chain in range(len(trains)):
        first = trains[chain] * options.shape[1]
        for number in range(arrays.visits[first].later + 1):
            place, day = lane_and_day(options[chain, number])
            visit, before, row = arrays.visits[first + number], placed[chain, max(number - 1, 0)], placed[chain, number]
            start, end = window_after(arrays, visit, before)
            place_visit(arrays, visit, before, start, end, place, day, row)
            options[chain, number] = option_of(int64(row.lane), int64(row.day))


@kernel
def span_chains(arrays: Arrays, trains: Array, options: Array, spans: Array) -> None:
    """Fill `spans`, which is [chain, visit, slot]."""
    for chain in range(len(trains)):
        for number in range(options.shape[1]):
            place, day = lane_and_day(options[chain, number])
            visit = arrays.visits[trains[chain] * options.shape[1] + number]
            write_spans(arrays, visit, place, day, spans[chain, number])
