"""Jitted: proposing, pricing and making the moves of annealing.

A move is a wish for the days and workshops of one or two trains. Each visit then takes the option nearest to its wish
in the window that the visit before leaves it, so visits come and go at the end of a chain.

One more train on a cell pays its price, less half its stiffness for the last free place, and a whole stiffness more for
each further train: an augmented Lagrangian, in which a scarce day costs km even while it fits.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from hmp_desktop.base.jit import U, below, inner, int64, kernel, random_bits
from hmp_desktop.model.arrays import Array
from hmp_desktop.solver import links
from hmp_desktop.solver.layout import COST, EXCESS, FIRM, UNPLANNED, WAITED, Arrays

BEST, UNSAVED, ACCEPTED, TALLIES = 4, 8, 9, 10
"""Places in Walk.tally. It begins with the rank, and that of the best plan follows."""

ROUND = np.dtype(
    [
        ("temperature", float),
        ("stiffness", float),
        ("step", float),
        ("growth", float),
        ("cap", float),
        ("km_share", float),
    ]
)
"""The settings between two updates of the prices, as in walker.Cooling."""

_SHIFTS, _JUMPS, _PAIRS = 2, 1, 3
TRIES = _SHIFTS + _JUMPS + _PAIRS
"""Moves proposed to each visit in a sweep."""
FIRM_WEIGHT = 100
"""The cap on a price is so many times higher where the room is firm."""
_LONGEST_SHIFT = 4
_ACCEPTED_A_SUM, _CELLS_AN_ACCEPTED, _NEVER = 2, 1_000, 1 << 40
"""The running sums are worked out anew after so many accepted moves, and one more for every so many cells."""
_MULTIPLIER_DECAY, _MOST_MULTIPLIER = 0.03, 1e3
_STIFFNESS_BY_PRICE, _SLOWER_FALL = 0.05, 0.5

Part = tuple[int, int, int, int]
"""One train's part of a move: the visit that it is about, the first that may change, the one after the train's last,
and what to add to a visit to get its row in the trial."""


class Walk(NamedTuple):
    """Where a search stands."""

    placed: Array
    """A row for each visit. Then come the trial rows of two chains, for the move in hand."""
    spans: Array
    """[row of `placed`, slot]"""
    longest: int
    """The most visits of a chain."""
    best: Array
    """The option of each visit in the best plan."""
    unsaved: Array
    """The visits that have moved since `best` was last brought up to date."""
    is_unsaved: Array
    tally: Array
    seed: Array


class Cells(NamedTuple):
    over: Array
    """The load less the room."""
    firm_gap: Array
    """The excess that a cell takes before that counts as firm."""
    price: Array
    stiffness: Array
    cap: Array
    """The most that a unit of load pays."""
    penalty_multiplier: Array
    """Multiplies the stiffness of a cell that stays overloaded."""
    relative_stiffness: Array
    sums: Array
    """From 0, the running sums of what one unit more would pay and of what one less would save, in turn. They may be
    a few moves old."""


@inner
def _bit(bits: Any, place: int) -> bool:
    return (bits & U(1 << place)) > 0


@inner
def _payment(cells: Cells, cell: int, over: float) -> Any:
    """For the unit of load that takes a cell from half a unit less than this over its room to half a unit more."""
    return min(max(cells.price[cell] + cells.stiffness[cell] * np.float32(over), np.float32(0)), cells.cap[cell])


@inner
def _between(sums: Array, rise: int, fall: int) -> float:
    """What it costs if the load rises by one unit at one cell and falls by one at another, in either order."""
    is_less = U(fall < rise)
    return sums[U(2 * fall) + is_less] - sums[U(2 * rise) + is_less]


@inner
def _in_order(a: int, b: int) -> tuple[int, int]:
    return min(a, b), max(a, b)


@inner
def estimate_one(sums: Array, old: Array, new: Array) -> float:
    """For a unit of size. With the rises and the falls of the load each in order, no two stretches cancel."""
    rises, falls = _in_order(new.begin, old.end), _in_order(old.begin, new.end)
    return _between(sums, rises[0], falls[0]) + _between(sums, rises[1], falls[1])


@inner
def _four_in_order(one: tuple[int, int], other: tuple[int, int]) -> tuple[int, int, int, int]:
    (a, b), (c, d) = _in_order(one[0], other[0]), _in_order(one[1], other[1])
    b, c = _in_order(b, c)
    return a, b, c, d


@inner
def estimate_two(sums: Array, old: Array, new: Array, other_old: Array, other_new: Array) -> float:
    """Likewise for two spans, of which one often takes the place that the other leaves."""
    rises = _four_in_order(_in_order(new.begin, old.end), _in_order(other_new.begin, other_old.end))
    falls = _four_in_order(_in_order(old.begin, new.end), _in_order(other_old.begin, other_new.end))
    total = _between(sums, rises[0], falls[0]) + _between(sums, rises[1], falls[1])
    return total + _between(sums, rises[2], falls[2]) + _between(sums, rises[3], falls[3])


@inner
def _at_mean_prices(sums: Array, span: Array) -> float:
    begin, end = U(2 * span.begin), U(2 * span.end)
    return (sums[end] + sums[end + U(1)] - sums[begin] - sums[begin + U(1)]) / 2


@inner
def _differ(old: Array, new: Array) -> bool:
    return (old.lane != new.lane) | (old.day != new.day)


@inner
def _changed(walk: Walk, part: Part, offset: int) -> int:
    """The visit that comes so many after the one that the move is about, if the move changes it. Otherwise -1."""
    visit, since, stop, to_trial = part
    visit += offset
    return visit if since <= visit < stop and _differ(walk.placed[U(visit)], walk.placed[U(visit + to_trial)]) else -1


@inner
def _estimate(walk: Walk, sums: Array, one: Part, other: Part) -> float:
    """The rise in penalty, from the running sums. The visits of two trains are taken in pairs that lie near in time."""
    total, spans = 0.0, walk.spans
    for offset in range(min(one[1] - one[0], other[1] - other[0]), max(one[2] - one[0], other[2] - other[0])):
        first, second = _changed(walk, one, offset), _changed(walk, other, offset)
        if (first >= 0) & (second >= 0):
            for slot in range(U(spans.shape[1])):
                a, b = spans[U(first), slot], spans[U(first + one[3]), slot]
                c, d = spans[U(second), slot], spans[U(second + other[3]), slot]
                size, other_size = max(a.size, b.size), max(c.size, d.size)
                if size == other_size:
                    total += size * estimate_two(sums, a, b, c, d)
                elif size == 0 or other_size == 0:
                    total += size * estimate_one(sums, a, b) + other_size * estimate_one(sums, c, d)
                else:
                    old, new = (a, b) if size > other_size else (c, d)
                    total += min(size, other_size) * estimate_two(sums, a, b, c, d)
                    total += abs(size - other_size) * (_at_mean_prices(sums, new) - _at_mean_prices(sums, old))
        elif max(first, second) >= 0:
            visit, trial = (first, first + one[3]) if first >= 0 else (second, second + other[3])
            for slot in range(U(spans.shape[1])):
                old, new = spans[U(visit), slot], spans[U(trial), slot]
                total += max(old.size, new.size) * estimate_one(sums, old, new)
    return total


@inner
def _add(cells: Cells, tally: Array, begin: int, end: int, size: int) -> float:
    """Put a load on cells, or take it off. Gives the rise in penalty."""
    rise, excess, firm, sign = np.float32(0), np.int32(0), np.int32(0), np.int32(1 if size > 0 else -1)
    for _unit in range(abs(size)):
        for cell in range(U(begin), U(end)):
            before = cells.over[cell]
            higher = np.int32(before + (sign > 0))
            rise += _payment(cells, cell, np.float32(higher) - np.float32(0.5))
            excess, firm = np.int32(excess + (higher > 0)), np.int32(firm + (higher > cells.firm_gap[cell]))
            cells.over[cell] = before + sign
    tally[EXCESS] += sign * excess
    tally[FIRM] += sign * firm
    return float(rise) * sign


@inner
def _move_load(walk: Walk, cells: Cells, part: Part, sign: int) -> float:
    """From a train's own chain to its trial chain, or with a sign of -1 back. Gives the rise in penalty."""
    rise, (_visit, since, stop, to_trial) = 0.0, part
    for visit in range(since, stop):
        if _differ(walk.placed[U(visit)], walk.placed[U(visit + to_trial)]):
            for slot in range(U(walk.spans.shape[1])):
                old, new = walk.spans[U(visit), slot], walk.spans[U(visit + to_trial), slot]
                a, b, out = int64(old.begin), int64(old.end), -sign * old.size
                c, d, into = int64(new.begin), int64(new.end), sign * new.size
                # Cells that both spans take are left alone.
                if a < d and c < b and out + into == 0:
                    out, into = out if a < c else into, into if b < d else out
                    (a, b), (c, d) = _in_order(a, c), _in_order(b, d)
                for begin, end, size in ((a, b, out), (c, d, into)):
                    rise += _add(cells, walk.tally, begin, end, size)
    return rise


@inner
def _take(walk: Walk, part: Part) -> None:
    """Make the trial chain the train's own. Its load has been moved."""
    tally, (_visit, since, stop, to_trial) = walk.tally, part
    for visit in range(since, stop):
        old, new = walk.placed[U(visit)], walk.placed[U(visit + to_trial)]
        if _differ(old, new):
            for slot in range(U(walk.spans.shape[1])):
                walk.spans[U(visit), slot] = walk.spans[U(visit + to_trial), slot]
            if not walk.is_unsaved[visit]:
                walk.is_unsaved[visit], walk.unsaved[tally[UNSAVED]] = True, visit
                tally[UNSAVED] += 1
        tally[EXCESS] += new.not_offered - old.not_offered
        tally[WAITED] += new.outside - old.outside
        tally[COST] += new.cost - old.cost
        walk.placed[U(visit)] = new


@inner
def _keep_if_best(walk: Walk) -> None:
    tally, part = walk.tally, 0
    while part < COST and tally[part] == tally[BEST + part]:
        part += 1
    if tally[part] <= tally[BEST + part]:
        for part in range(BEST):
            tally[BEST + part] = tally[part]
        for place in range(tally[UNSAVED]):
            visit = walk.unsaved[place]
            walk.best[visit] = links.option_of(int64(walk.placed[visit].lane), int64(walk.placed[visit].day))
            walk.is_unsaved[visit] = False
        tally[UNSAVED] = 0


@inner
def _try_wish(
    arrays: Arrays, walk: Walk, wish: tuple[int, int, int], known: Array, to_trial: int, bits: Any
) -> tuple[Part, float, bool]:
    """Fill the trial rows with the chain nearest to a wish, which is a visit, a lane and a day. The visits before and
    after it stay, or go along. With no lane, the wish is for the chain in that column of `known`.

    Also gives the change in the train's own cost, and whether it moves."""
    visit, lane, day = wish
    row, own = arrays.visits[U(visit)], walk.placed[U(visit)]
    first, stop, since = visit - row.earlier, visit + row.later + 1, visit
    shift, goes_along = day - own.day, below(bits << U(20), int64(3)) == 0
    if row.earlier and lane == UNPLANNED:
        since = first
    elif row.earlier and (below(bits << U(24), int64(3)) == 0 or day > own.end or day < own.start):
        since = first + below(bits << U(28), int64(row.earlier + 1)) * _bit(bits, 19)
    to_trial -= first
    weight, moves = 0, False
    for other in range(since, stop):
        old, new = walk.placed[U(other)], walk.placed[U(other + to_trial)]
        place, wished = lane, day
        if lane == UNPLANNED:
            place, wished = links.lane_and_day(known[U(other), U(day)])
        elif other != visit:
            place, wished = int64(old.lane), old.day + (shift if other < visit or goes_along else 0)
        before = walk.placed[U(other - 1 + to_trial if other > since else max(other - 1, 0))]
        start, end = int64(old.start), int64(old.end)
        if other > since:
            start, end = links.window_after(arrays, arrays.visits[U(other)], before)
        links.place_visit(arrays, arrays.visits[U(other)], before, start, end, place, wished, new)
        weight += new.weight - old.weight
        if _differ(old, new):
            spans, moves = walk.spans[U(other + to_trial)], True
            links.write_spans(arrays, arrays.visits[U(other)], int64(new.lane), int64(new.day), spans)
    return (visit, since, stop, to_trial), float(weight), moves


@inner
def _any_option(row: Array, own: Array, lane: int, bits: Any) -> tuple[int, int]:
    low, high = int64(row.first), int64(row.last)
    if own.start <= own.end and (not row.earlier or _bit(bits, 21)):
        low, high = max(low, own.start), min(high, own.end)
    return lane, low + below(bits, max(high - low, 0) + 1)


@inner
def _wish_alone(arrays: Arrays, walk: Walk, visit: int, turn: int, known: Array, bits: Any) -> tuple[int, int]:
    """A lane and a day: near its own, its anchor, a known chain, about the same day at another workshop, or any."""
    row, own = arrays.visits[U(visit)], walk.placed[U(visit)]
    lane, day = int64(own.lane), int64(own.day)
    if turn < _SHIFTS:
        size = 1 + min(below(bits, int64(_LONGEST_SHIFT)), below(bits << U(8), int64(_LONGEST_SHIFT)))
        return lane, day + (size if _bit(bits, 16) else -size)
    if row.move_km and _bit(bits, 16):
        day = int64(row.anchor_day)
        return links.lane_at(arrays, row, row.anchor_workshop, day, lane), day
    if known.shape[1] and _bit(bits, 17):
        return int64(UNPLANNED), below(bits, known.shape[1])
    other_lane = row.first_lane + below(bits << U(20), row.end_lane - row.first_lane)
    if other_lane != lane and _bit(bits, 18):
        return other_lane, day + below(bits, int64(21)) - 10
    return _any_option(row, own, other_lane if _bit(bits, 20) else lane, bits)


@inner
def _wish_for_place(
    arrays: Arrays, walk: Walk, visit: int, other: int, by_return: bool, swaps: bool
) -> tuple[int, int]:
    """The other visit's delivery day or its return, and maybe its workshop."""
    own, wanted = walk.placed[U(visit)], walk.placed[U(other)]
    lane, workshop = int64(own.lane), arrays.lanes[U(wanted.lane)].workshop
    if swaps and arrays.lanes[U(lane)].workshop != workshop:
        lane = links.lane_at(arrays, arrays.visits[U(visit)], workshop, int64(wanted.day), lane)
    return lane, wanted.day + by_return * (wanted.back - wanted.day - own.back + own.day)


@inner
def _is_accepted(rise: float, temperature: float, bits: Any) -> bool:
    return rise <= 0 or (rise < 11 * temperature and math.exp(-rise / temperature) * 65536 > (bits & U(65535)))


@inner
def _make_if_accepted(
    walk: Walk, cells: Cells, parts: tuple[Part, Part], own: float, temperature: float, bits: Any
) -> float:
    """The load is moved to price the move, and moved back if that is refused. Gives the rise in energy."""
    rise = own
    for turn in range(4):
        rise += _move_load(walk, cells, parts[turn % 2], 1 if turn < 2 else -1) * (turn < 2)
        if turn == 1 and _is_accepted(rise, temperature, bits):
            for part in parts:
                _take(walk, part)
            _keep_if_best(walk)
            walk.tally[ACCEPTED] += 1
            break
    return rise


@inner
def _try_move(
    arrays: Arrays, walk: Walk, cells: Cells, setting: Array, known: Array, visit: int, partner: int, turn: int
) -> None:
    bits, trial = random_bits(walk.seed), len(arrays.visits)
    one = other = (visit, visit, visit, int64(0))
    own, count = 0.0, 1 + (partner != visit)
    for side in range(count):
        mover = partner if side else visit
        if count == 1:
            lane, day = _wish_alone(arrays, walk, visit, turn, known, bits)
        else:
            swaps = _bit(bits, 18) | _bit(bits, 21)
            lane, day = _wish_for_place(arrays, walk, mover, visit + partner - mover, _bit(bits, 16 + side), swaps)
            row = arrays.visits[U(mover)]
            if day < row.first or day > row.last:
                return
        part, weight, moves = _try_wish(
            arrays, walk, (mover, lane, day), known, trial + side * walk.longest, bits << U(side)
        )
        if not moves:
            return
        own += setting.km_share * weight
        one, other = (one, part) if side else (part, other)
    if _is_accepted(own + _estimate(walk, cells.sums, one, other), setting.temperature, bits):
        _make_if_accepted(walk, cells, (one, other), own, setting.temperature, bits)


@inner
def _update_prices(cells: Cells, setting: Array) -> None:
    over, price, multiplier, single = cells.over, cells.price, cells.penalty_multiplier, np.float32
    base, step, growth = single(setting.stiffness), single(setting.step), single(1 + setting.growth)
    usual_cap, firm_cap = single(setting.cap), single(FIRM_WEIGHT * setting.cap)
    for cell in range(len(over)):
        grown = min(multiplier[cell] * growth, single(_MOST_MULTIPLIER))
        decayed = multiplier[cell] + (single(1) - multiplier[cell]) * single(_MULTIPLIER_DECAY)
        multiplier[cell] = grown if over[cell] > 0 else decayed
        stiffness = base * cells.relative_stiffness[cell] + single(_STIFFNESS_BY_PRICE) * price[cell]
        cells.stiffness[cell] = stiffness * multiplier[cell]
    for cell in range(len(over)):
        push = single(over[cell]) * single(1 if over[cell] > 0 else _SLOWER_FALL)
        cap = firm_cap if max(over[cell], 0) >= cells.firm_gap[cell] else usual_cap
        price[cell] = min(max(price[cell] + step * cells.stiffness[cell] * push, single(0)), cap)
        cells.cap[cell] = cap


@inner
def _update_sums(cells: Cells) -> None:
    over, single = cells.over, np.float32
    more = less = 0.0
    for cell in range(U(len(over))):
        more += _payment(cells, cell, single(over[cell]) + single(0.5))
        less += _payment(cells, cell, single(over[cell]) - single(0.5))
        cells.sums[U(2) * cell + U(2)], cells.sums[U(2) * cell + U(3)] = more, less


@kernel
def anneal(
    arrays: Arrays, walk: Walk, cells: Cells, active: Array, reach: int, known: Array, rounds: Array, sweeps: int
) -> None:
    """For each round, update the prices and then sweep over the active visits, which are in order of day.

    A visit swaps with one at most `reach` places away. `known` is [visit, any]: chains that are worth a try."""
    for number in range(len(rounds)):
        setting = rounds[number]
        _update_prices(cells, setting)
        summed = -_NEVER
        for _sweep in range(sweeps):
            for place in range(len(active)):
                if walk.tally[ACCEPTED] - summed > _ACCEPTED_A_SUM + len(cells.over) // _CELLS_AN_ACCEPTED:
                    _update_sums(cells)
                    summed = walk.tally[ACCEPTED]
                visit, low = active[place], max(place - reach, 0)
                near = min(place + reach + 1, len(active)) - low
                for turn in range(TRIES):
                    partner = visit
                    if turn >= _SHIFTS + _JUMPS:
                        partner = active[U(low + below(random_bits(walk.seed), near))]
                        if partner - arrays.visits[U(partner)].earlier == visit - arrays.visits[U(visit)].earlier:
                            continue
                    if (walk.placed[U(visit)].lane != UNPLANNED) & (walk.placed[U(partner)].lane != UNPLANNED):
                        _try_move(arrays, walk, cells, setting, known, visit, partner, turn)


@kernel
def metropolis(
    arrays: Arrays, walk: Walk, cells: Cells, active: Array, known: Array, temperature: float, most: tuple[int, int]
) -> tuple[int, float, int]:
    """The paper's moves at one temperature, until so many are tried or so many accepted: a random visit goes to a
    random option. Gives the number tried, and the sum and the number of the rises in energy that were proposed."""
    tried, uphill, uphill_moves = 0, 0.0, 0
    while tried < most[0] and walk.tally[ACCEPTED] < most[1]:
        tried += 1
        visit, bits = active[below(random_bits(walk.seed), len(active))], random_bits(walk.seed)
        row, own = arrays.visits[visit], walk.placed[visit]
        if own.lane == UNPLANNED:
            continue
        lane, day = _any_option(row, own, row.first_lane + below(bits << U(20), row.end_lane - row.first_lane), bits)
        part, weight, moves = _try_wish(arrays, walk, (visit, lane, day), known, len(arrays.visits), bits)
        if moves:
            rise = _make_if_accepted(walk, cells, (part, (visit, visit, visit, int64(0))), weight, temperature, bits)
            uphill, uphill_moves = uphill + max(rise, 0), uphill_moves + (rise > 0)
    return tried, uphill, uphill_moves
