"""Jitted: the link from one visit to the next, as Train.after and Train.option work it out.

A train's counters after a visit are a tuple: its return day, its odometer, and the resets of IV and V.
"""

from typing import Any

import numpy as np

from hmp_desktop.solver.chains import layout as at
from hmp_desktop.solver.jit import inner

Array = Any
whole: Any = np.int64
"""Gives a number the one type of integer for which the kernels are compiled."""
Counters = tuple[int, int, int, int]


@inner
def pace_km(arrays: at.Arrays, train: int, day: int) -> int:
    return whole(arrays.paces[np.uint64(arrays.trains[train, at.PACE]), np.uint64(day)])


@inner
def last_day_within(arrays: at.Arrays, train: int, since: int, run: int) -> int:
    """The last day that begins with at most this run since a day. Outside the table's days the pace is the usual."""
    daily, last = arrays.trains[train, at.DAILY_KM], arrays.paces.shape[1] - 1
    km, days_a_km = pace_km(arrays, train, since) + run, 1 / daily
    day = min(max(since + int(run * days_a_km), 0), last)
    day = min(max(day + int((km - pace_km(arrays, train, day)) * days_a_km), 0), last)
    while day > 0 and pace_km(arrays, train, day) > km:
        day -= 1
    while day < last and pace_km(arrays, train, day + 1) <= km:
        day += 1
    if day == last or pace_km(arrays, train, day) > km:
        day += (km - pace_km(arrays, train, day)) // daily
    return day


@inner
def opening(arrays: at.Arrays, train: int, back: int, run: int, end: int) -> int:
    """The start of a window that opens after this run and has this end."""
    by_km = last_day_within(arrays, train, back, run - 1) + 1
    return max(min(by_km, end), back + 1, arrays.trains[train, at.DAY_0])


@inner
def window(arrays: at.Arrays, train: int, visit: int, counters: Counters) -> tuple[int, int]:
    """Its start and end, before transfer days are taken off."""
    visits, (back, km, reset_iv, reset_v) = arrays.visits, counters
    used = km - (reset_iv if visits[visit, at.RESETS] == at.LEVEL_IV else reset_v)
    most = min(visits[visit, at.MOST_RUN], visits[visit, at.MOST_IN_CYCLE] - used)
    least = min(visits[visit, at.LEAST_RUN], visits[visit, at.LEAST_IN_CYCLE] - used)
    end = min(last_day_within(arrays, train, back, most), back + visits[visit, at.TIME_LIMIT])
    return opening(arrays, train, back, least, end), end


@inner
def is_planned(arrays: at.Arrays, train: int, start: int, end: int) -> bool:
    trains = arrays.trains
    return (start <= trains[train, at.PLAN_END]) & (trains[train, at.RETIRES] > max(end, trains[train, at.DAY_0]))


@inner
def latest_day(start: int, end: int, transfer: int) -> int:
    return end if end < start else max(end - transfer, start)


@inner
def days_outside(day: int, start: int, latest: int) -> int:
    return day - latest if day > latest else max(start - day, 0)


@inner
def counters_after(arrays: at.Arrays, visit: int, option: int, km: int, before: Counters) -> Counters:
    resets = arrays.visits[visit, at.RESETS]
    reset_iv, reset_v = before[2] if resets == at.NO_RESET else km, km if resets == at.LEVEL_V else before[3]
    return arrays.options[option, at.RETURN], km, reset_iv, reset_v


@inner
def first_counters(arrays: at.Arrays, train: int) -> Counters:
    """Before visit 1, when only the resets have a meaning."""
    return whole(0), whole(0), arrays.trains[train, at.RESET_IV], arrays.trains[train, at.RESET_V]


@inner
def charges(arrays: at.Arrays, visit: int, option: int) -> tuple[int, int]:
    """Of a MovePenalty: in km, and as the search weighs it."""
    row, day = arrays.visits[visit], arrays.options[option, at.DAY]
    workshop = row[at.ANCHOR_WORKSHOP]
    elsewhere = (workshop != at.ANY_WORKSHOP) & (workshop != arrays.options[option, at.WORKSHOP])
    moved = whole((day != row[at.ANCHOR_DAY]) | elsewhere)
    left = whole((day < row[at.TOLERATED_FROM]) | (day > row[at.TOLERATED_TO]))
    return moved * row[at.MOVE_KM] + left * row[at.LEAVE_KM], moved * row[at.MOVE_WEIGHT] + left * row[at.LEAVE_WEIGHT]
