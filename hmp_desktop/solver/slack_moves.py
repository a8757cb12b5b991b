"""Jitted: annealing on drawn futures. Every cell has a load in each future, and a move is priced in all of them.

A train that finds no place is not made to wait here. It pays for being turned away and for each day of the overlap,
and the simulator judges the result.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from hmp_desktop.base.jit import U, below, inner, int64, kernel, random_bits
from hmp_desktop.model.arrays import Array, record
from hmp_desktop.outlook.layout import NONE, Calendars
from hmp_desktop.outlook.simulator import return_day
from hmp_desktop.solver import links
from hmp_desktop.solver.layout import COST, EXCESS, FIRM, UNPLANNED, WAITED, Arrays
from hmp_desktop.solver.moves import FIRM_WEIGHT

RISK, TALLIES = 4, 5
"""A place in Walk.tally. It begins with the rank."""

CELL = record(
    planned_over=np.int32,  # The load less the room, if all goes as planned.
    firm_gap=np.int32,
    penalty_km=np.float32,  # For each train of that excess. It only guides the search.
    arrivals=np.int32,  # Of the trains that need a place here.
    over_km=np.float32,  # With `turned_away_km`, the price in one future.
    turned_away_km=np.float32,
    km=np.float32,  # What it costs in all futures.
)

EXTENT = record(
    origin=np.int64,  # The cell of day 0 on its limit. NONE for an empty slot.
    first=np.int64,  # With the next three, the days between which its begins and its ends lie.
    last_begin=np.int64,
    first_end=np.int64,
    end=np.int64,
    size=np.int64,
    arrival=np.int64,
)
"""A span in all futures."""

RUNNER = record(type=np.int64, first_day=np.int64, km_left=np.float64, daily_km=np.float64)
"""A train's part in its type's traffic."""

MOST_OVER = 255
"""No more trains over a limit are priced, so that the sum of 128 futures fits in 16 bits. That doubles the speed."""
_NEIGHBOURS = 6


class Drawn(NamedTuple):
    """The futures. The last index is the future."""

    parked: Array
    """For each day of each visit 1, like Arrays.first_costs: the days for which the train has stood by then."""
    ranks: Array
    """[visit]: how long its stay is among all."""
    factors: Array
    """[lane, rank]: the share of its planned days."""
    calendars: Calendars
    runners: Array
    """For each train."""
    edges: Array
    """Of the months of the traffic."""
    slow: float
    fast: float
    """With `slow`, the shares of their forecast that trains are counted on to run."""
    unrun_price: float


class Walk(NamedTuple):
    placed: Array
    """A row for each visit. Then come the trial rows of two chains."""
    spans: Array
    """[row, slot], as planned."""
    edges: Array
    """[row, slot, begin | end, future]: the same in each future, as days."""
    extents: Array
    """[row, slot]"""
    late: Array
    """[future]: by how many days the stay in hand ends later than planned."""
    longest: int
    cells: Array
    over: Array
    """[cell, future]"""
    spare_km: Array
    """[type, up to the month | in the month, month]: what the trains could run beyond the traffic."""
    changes: Array
    """Of the move in hand: each visit, and its trial row."""
    tally: Array
    seed: Array


@inner
def _draw_edges(arrays: Arrays, drawn: Drawn, walk: Walk, visit: int, row: int) -> None:
    placed, of_visit, days, late = walk.placed[U(row)], arrays.visits[U(visit)], arrays.last_day + 1, walk.late
    for slot in range(walk.spans.shape[1]):
        walk.extents[U(row), slot].origin = NONE
    if placed.lane == UNPLANNED:
        return
    lane, day, back, calendars = arrays.lanes[U(placed.lane)], int64(placed.day), int64(placed.back), drawn.calendars
    calendar, factors, ranks = int64(lane.workshop), drawn.factors[U(placed.lane)], drawn.ranks[U(visit)]
    worked = calendars.worked_by[U(calendar)]
    planned = worked[U(back - calendars.first_day)] - worked[U(day - calendars.first_day)]
    for future in range(U(len(late))):
        late[future] = return_day(calendars, calendar, day, int64(planned * factors[U(ranks[future])] + 0.5)) - back
    parked = drawn.parked[U(len(drawn.parked) - 1 if of_visit.earlier else of_visit.figures + day)]
    for slot in range(walk.spans.shape[1]):
        shape, extent, edges = arrays.shapes[U(lane.shape), slot], walk.extents[U(row), slot], walk.edges[U(row), slot]
        if shape.floor < len(walk.cells):
            extent.origin = origin = shape.floor - shape.floor % days
            begin, end = links.uncut_cells_of(shape, day, int64(0), back - day, int64(of_visit.follow_up_days))
            begin, end, low, high = begin - origin, end - origin, shape.floor - origin, shape.ceiling - origin
            # A follow-up visit that is only counted stays as it is planned.
            sooner, later = int64(shape.begins_at_stop), int64(shape.ends_at_return and not shape.of_follow_up)
            a, b, c, d = high, low, high, low
            for future in range(U(len(late))):
                first = min(max(begin - sooner * parked[future], low), high)
                stop = min(max(end + later * late[future], first), high)
                edges[0, future], edges[1, future] = first, stop
                a, b, c, d = min(a, first), max(b, first), min(c, stop), max(d, stop)
            extent.first, extent.last_begin, extent.first_end, extent.end = a, b, c, d
            extent.size, extent.arrival = shape.size, NONE if shape.of_follow_up else day


@inner
def _exchange_on_limit(walk: Walk, old: int, new: int, slot: int, less: int, more: int, is_made: bool) -> float:
    """What it costs to take one row's span off its limit, by the size `less`, and to put another's on, by `more`."""
    was, now = walk.extents[U(old if less else new), U(slot)], walk.extents[U(new if more else old), U(slot)]
    old_edges, edges, km, zero = walk.edges[U(old), U(slot)], walk.edges[U(new), U(slot)], 0.0, np.int16(0)
    # Nothing changes between the two, or on the days that both have in every future.
    gap = min(was.end, now.end), max(was.first, now.first)
    if gap[0] > gap[1] and less == more:
        gap = max(was.last_begin, now.last_begin) + 1, min(was.first_end, now.first_end)
    elif gap[0] > gap[1]:
        gap = gap[0], gap[0]
    for first, end in ((min(was.first, now.first), min(gap)), (gap[1], max(was.end, now.end))):
        for day in range(first, end):
            cell, over, today = walk.cells[U(now.origin + day)], walk.over[U(now.origin + day)], np.int16(day)
            arrivals = np.int16(cell.arrivals + more * (day == now.arrival) - less * (day == was.arrival))
            excess = turned_away = zero
            for future in range(U(len(over))):
                goes = np.int16(less) if (old_edges[0, future] <= today) & (today < old_edges[1, future]) else zero
                comes = np.int16(more) if (edges[0, future] <= today) & (today < edges[1, future]) else zero
                load = np.int16(over[future] + comes - goes)
                if is_made:
                    over[future] = load
                load = min(max(load, zero), np.int16(MOST_OVER))
                excess, turned_away = np.int16(excess + load), np.int16(turned_away + min(load, arrivals))
            price = np.float32(cell.over_km * excess + cell.turned_away_km * turned_away)
            km += float(price) - float(cell.km)
            if is_made:
                cell.km, cell.arrivals = price, arrivals
    return km


@inner
def _exchange_in_futures(walk: Walk, old: int, new: int, is_made: bool) -> float:
    """What it costs to take one row off the loads and put another on."""
    km = 0.0
    for slot in range(walk.spans.shape[1]):
        was, now = walk.extents[U(old), slot], walk.extents[U(new), slot]
        less, more = was.size * (was.origin != NONE), now.size * (now.origin != NONE)
        for part in range(1 if was.origin == now.origin else 2):
            sizes = (less, more) if was.origin == now.origin else (less * part, more * (1 - part))
            if sizes[0] or sizes[1]:
                km += _exchange_on_limit(walk, old, new, int64(slot), sizes[0], sizes[1], is_made)
    return km


@inner
def _exchange_as_planned(walk: Walk, old: int, new: int) -> tuple[int, int, float]:
    """The same if all goes as planned. Gives the changes in the firm excess, in all excess and in its penalty."""
    firm, excess, km = int64(0), int64(0), 0.0
    for slot in range(walk.spans.shape[1]):
        was, now = walk.spans[U(old), slot], walk.spans[U(new), slot]
        for sign, span in ((-1, was), (1, now)):
            for at in range(U(span.begin), U(span.end)):
                cell = walk.cells[at]
                before = cell.planned_over
                cell.planned_over = after = before + sign * span.size
                if max(after, before) > 0:
                    more = max(after, 0) - max(before, 0)
                    more_firm = max(after - cell.firm_gap, 0) - max(before - cell.firm_gap, 0)
                    firm, excess = firm + more_firm, excess + more
                    km += cell.penalty_km * (more + FIRM_WEIGHT * more_firm)
    return firm, excess, km


@inner
def _most_saved(walk: Walk, row: int) -> float:
    """By taking this row off the loads."""
    km = 0.0
    for extent in walk.extents[U(row)]:
        for day in range(extent.first, extent.end if extent.origin != NONE else 0):
            km += walk.cells[U(extent.origin + day)].km
    return km


@inner
def _unrun_km(spare_km: Array) -> float:
    worst = in_months = 0.0
    for month in range(spare_km.shape[1]):
        worst, in_months = max(worst, -spare_km[0, month]), in_months + max(-spare_km[1, month], 0.0)
    return max(worst, in_months)


@inner
def _exchange_in_traffic(drawn: Drawn, walk: Walk, visit: int, old: int, new: int) -> float:
    """What a train can run by the end of each month, and in it, are cuts of the flow in model/traffic.py."""
    runner = drawn.runners[U(visit // walk.longest)]
    if visit % walk.longest or runner.type == NONE:
        return 0.0
    spare_km, slow, fast = walk.spare_km[U(runner.type)], drawn.slow * runner.daily_km, drawn.fast * runner.daily_km
    before = _unrun_km(spare_km)
    for sign, placed in ((-1, walk.placed[U(old)]), (1, walk.placed[U(new)])):
        for month in range(spare_km.shape[1]):
            first, end = drawn.edges[month], drawn.edges[month + 1]
            days = max(min(end, placed.day) - runner.first_day, 0)
            most = min(fast * days, runner.km_left - slow * max(placed.day - end, 0))
            spare_km[0, month] += sign * (
                max(most, min(slow * days, runner.km_left)) + fast * max(end - placed.back, 0)
            )
            spare_km[1, month] -= sign * fast * max(min(end, placed.back) - max(first, placed.day), 0)
    return drawn.unrun_price * (_unrun_km(spare_km) - before)


@inner
def _propose(arrays: Arrays, walk: Walk, visit: int, lane: int, day: int, trial: int, count: int) -> int:
    """Notes the changes that this wish brings to a chain, after those so far, and gives their number."""
    before = walk.placed[U(max(visit - 1, 0))]
    for at in range(visit, visit + arrays.visits[U(visit)].later + 1):
        of_visit, row, old = arrays.visits[U(at)], trial + at - visit, walk.placed[U(at)]
        if at > visit:
            lane, day = int64(old.lane), int64(old.day)
        start, end = links.window_after(arrays, of_visit, before)
        new = walk.placed[U(row)]
        links.place_visit(arrays, of_visit, before, start, end, lane, day, new)
        if at == visit and new.lane == old.lane and new.day == old.day:
            break
        links.write_spans(arrays, of_visit, int64(new.lane), int64(new.day), walk.spans[U(row)])
        walk.changes[U(count), 0], walk.changes[U(count), 1] = at, row
        count += 1
        before = new
    return count


@inner
def _has_moved(walk: Walk, old: int, new: int) -> bool:
    was, now = walk.placed[U(old)], walk.placed[U(new)]
    return (was.lane != now.lane) | (was.day != now.day)


@inner
def _try(arrays: Arrays, drawn: Drawn, walk: Walk, count: int, allowance: float) -> bool:
    """Makes the move in hand if it costs less than the allowance. The cheap parts of its cost rule most moves out."""
    firm, excess, outside, cost = int64(0), int64(0), int64(0), int64(0)
    risk, most_saved, last, last_km = 0.0, 0.0, 0, 0.0
    for nth in range(count):
        old, new = walk.changes[nth, 0], walk.changes[nth, 1]
        was, now = walk.placed[U(old)], walk.placed[U(new)]
        allowance -= now.weight - was.weight
        cost, outside = cost + now.cost - was.cost, outside + now.outside - was.outside
        excess += now.not_offered - was.not_offered
        if _has_moved(walk, old, new):
            more_firm, more, penalty_km = _exchange_as_planned(walk, old, new)
            firm, excess, allowance = firm + more_firm, excess + more, allowance - penalty_km
            risk += _exchange_in_traffic(drawn, walk, old, old, new)
            most_saved += _most_saved(walk, old)
            last = nth
    is_drawn = risk - most_saved < allowance
    # Most moves are refused, so the last change is priced without being made.
    for nth in range(count if is_drawn else 0):
        old, new = walk.changes[nth, 0], walk.changes[nth, 1]
        if _has_moved(walk, old, new):
            _draw_edges(arrays, drawn, walk, old, new)
            last_km = _exchange_in_futures(walk, old, new, nth < last)
            risk += last_km
    is_taken = is_drawn and risk < allowance
    for nth in range(count):
        old, new = walk.changes[nth, 0], walk.changes[nth, 1]
        if _has_moved(walk, old, new) and is_taken:
            if nth == last:
                # The price was a little off if two of its spans meet on one limit.
                risk += _exchange_in_futures(walk, old, new, True) - last_km
            for slot in range(walk.spans.shape[1]):
                walk.spans[U(old), slot] = walk.spans[U(new), slot]
                walk.extents[U(old), slot] = walk.extents[U(new), slot]
                for side in range(2):
                    for future in range(U(walk.over.shape[1])):
                        walk.edges[U(old), slot, side, future] = walk.edges[U(new), slot, side, future]
        elif _has_moved(walk, old, new):
            _exchange_as_planned(walk, new, old)
            _exchange_in_traffic(drawn, walk, old, new, old)
            if is_drawn and nth < last:
                _exchange_in_futures(walk, new, old, True)
        if is_taken:
            walk.placed[U(old)] = walk.placed[U(new)]
    if is_taken:
        for place, change in ((FIRM, firm), (EXCESS, excess), (WAITED, outside), (COST, cost)):
            walk.tally[place] += change
        walk.tally[RISK] += risk
    return is_taken


@inner
def _shift(bits: Any) -> int:
    """Mostly a few days, and at most 32."""
    days = 1 + below(bits << U(20), 1 << (1 + int64(bits & U(0xFF)) % 5))
    return days if bits & U(0x100) else -days


@inner
def _wish(arrays: Arrays, walk: Walk, visit: int) -> tuple[int, int]:
    """A lane and a day: a little sooner or later, anywhere, at another workshop, or where the project has it."""
    of_visit, placed, bits = arrays.visits[U(visit)], walk.placed[U(visit)], random_bits(walk.seed)
    kind, lane, day = below(bits, 8), int64(placed.lane), int64(placed.day)
    any_lane = of_visit.first_lane + below(bits << U(24), of_visit.end_lane - of_visit.first_lane)
    if kind < 2:
        return any_lane, placed.start + below(random_bits(walk.seed), max(placed.end - placed.start, 60) + 1)
    if kind == 2 and of_visit.move_km and day != of_visit.anchor_day:
        day = int64(of_visit.anchor_day)
        return links.lane_at(arrays, of_visit, of_visit.anchor_workshop, day, lane), day
    if kind == 3 and any_lane != lane:
        return any_lane, day
    return lane, day + _shift(random_bits(walk.seed))


@inner
def _propose_pair(arrays: Arrays, walk: Walk, visit: int, other: int) -> int:
    """The two trade their starts or their ends, shift together, or one takes the other's start and that one leaves."""
    one, two, bits = walk.placed[U(visit)], walk.placed[U(other)], random_bits(walk.seed)
    kind, day, other_day, other_lane = below(bits, 5), int64(two.day), int64(one.day), int64(two.lane)
    if kind == 0:
        day, other_day = one.day + two.back - one.back, two.day + one.back - two.back
    elif kind == 1:
        day, other_day = one.day + _shift(bits), two.day + _shift(bits)
    elif kind == 2:
        other_lane, other_day = _wish(arrays, walk, other)
    elif kind == 3:
        day, other_day = one.day + _shift(bits), two.day + _shift(random_bits(walk.seed))
    lane = int64(one.lane)
    if kind % 2 == 0:
        lane = links.lane_at(arrays, arrays.visits[U(visit)], arrays.lanes[U(two.lane)].workshop, day, lane)
    if kind % 4 == 0:
        workshop = arrays.lanes[U(one.lane)].workshop
        other_lane = links.lane_at(arrays, arrays.visits[U(other)], workshop, other_day, other_lane)
    trial = len(arrays.visits)
    count = _propose(arrays, walk, visit, lane, day, trial, int64(0))
    return _propose(arrays, walk, other, other_lane, other_day, trial + walk.longest, count)


@kernel
def put_on(arrays: Arrays, drawn: Drawn, walk: Walk) -> None:
    """Puts every visit on the loads of the futures. The first trial row must be empty."""
    for kind in range(len(walk.spare_km)):
        walk.tally[RISK] += drawn.unrun_price * _unrun_km(walk.spare_km[kind])
    for visit in range(len(arrays.visits)):
        _draw_edges(arrays, drawn, walk, int64(visit), int64(visit))
        walk.tally[RISK] += _exchange_in_futures(walk, int64(len(arrays.visits)), int64(visit), True)


@kernel
def anneal(arrays: Arrays, drawn: Drawn, walk: Walk, active: Array, moves: int, heat: float) -> int:
    """`active` are the visits that may move, by their days. Gives the number of moves that were made."""
    made = 0
    for _move in range(moves):
        bits = random_bits(walk.seed)
        nth = below(bits, len(active))
        visit = other = active[U(nth)]
        if bits & U(1):
            reach = _NEIGHBOURS << (int64(bits >> U(1)) & 3)
            other = active[U(min(max(nth + below(bits << U(20), 2 * reach + 1) - reach, 0), len(active) - 1))]
        if walk.placed[U(visit)].lane == UNPLANNED or walk.placed[U(other)].lane == UNPLANNED:
            continue
        if visit // walk.longest == other // walk.longest:
            lane, day = _wish(arrays, walk, visit)
            count = _propose(arrays, walk, visit, lane, day, int64(len(arrays.visits)), int64(0))
        else:
            count = _propose_pair(arrays, walk, visit, other)
        allowance = -heat * math.log((below(random_bits(walk.seed), 1 << 20) + 1) / (1 << 20))
        if count:
            made += _try(arrays, drawn, walk, count, allowance)
    return made
