"""The jitted annealer of chains: proposing, pricing and making moves.

A move is a wish for the days and workshops of one or two trains. Each visit then takes the option nearest to its wish
in the window that the visit before leaves it, so visits come and go at the end of a chain.

One more train on a cell costs its price, less half its stiffness for the last free place, and a whole stiffness more
for each further train: an augmented Lagrangian, in which a scarce day costs km even while it fits.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from hmp_desktop.domain.arrays import NO_LIMIT
from hmp_desktop.solver.chains import layout as at
from hmp_desktop.solver.chains import links
from hmp_desktop.solver.chains.layout import QUEUE_DAYS
from hmp_desktop.solver.chains.links import Array, whole
from hmp_desktop.solver.jit import inner, kernel

# Columns of ChainWalk.state: a visit's option, the counters after it, its window, and the sums of the chain up to it.
OPTION, RETURN, KM, RESET_IV, RESET_V, START, END, NOT_OFFERED, OUTSIDE, COST, WEIGHT, STATE_COLUMNS = range(12)
# Places in ChainWalk.tally. It begins with the rank, and that of the best plan follows.
BEST, UNSAVED, ACCEPTED, TALLIES = 4, 8, 9, 10
# Columns of `rounds`.
TEMPERATURE, STIFFNESS, STEP, CUTOFF, GROWTH, CAP, HEAVY, SETTINGS = range(8)

_FIRM_CAP = 30
"""How many times dearer firm excess can become than other excess."""
_MULTIPLIER_FADING, _MOST_MULTIPLIER = 0.03, 1e3
_STIFFNESS_BY_PRICE, _SLOWER_FALL = 0.05, 0.5

U = np.uint64


class ChainWalk(NamedTuple):
    """Where a search stands."""

    state: Array
    trial: Array
    """Like `state`, for the chains of the move in hand."""
    wishes: Array
    """[visit, day | workshop]"""
    best: Array
    unsaved: Array
    """The trains that have moved since `best` was last brought up to date."""
    marked: Array
    tally: Array
    seed: Array


class ChainCells(NamedTuple):
    over: Array
    """The load less the room."""
    firm_gap: Array
    price: Array
    stiffness: Array
    cap: Array
    penalty_multiplier: Array
    """Multiplies the stiffness of a cell that stays overloaded."""
    relative_stiffness: Array
    """Multiplies the stiffness of a limit that a visit takes for few days."""
    price_sums: Array
    """The running sum of the prices."""


@inner
def _below(seed: Array, count: int) -> int:
    """A random number, by a linear congruential generator of which only the high bits are used."""
    seed[0] = seed[0] * U(6364136223846793005) + U(1442695040888963407)
    return whole(((seed[0] >> U(32)) * U(count)) >> U(32))


@inner
def _nearest(arrays: at.Arrays, visit: int, start: int, end: int, day: int, workshop: int) -> int:
    """The option nearest to a wish among the best that the window has: sound ones on allowed days, if any."""
    visits, lanes, options = arrays.visits, arrays.lanes, arrays.options
    first_lane = visits[visit, at.FIRST_LANE]
    count, wished = visits[visit, at.END_LANE] - first_lane, 0
    for place in range(count):
        wished = place if lanes[first_lane + place, at.LANE_WORKSHOP] == workshop else wished
    for attempt in range(2 * at.GAP):
        for turn in range(count):
            lane = first_lane + (wished + turn if wished + turn < count else wished + turn - count)
            latest = start + QUEUE_DAYS if end < start else max(end - lanes[lane, at.TRANSFER], start)
            low, high = max(start, lanes[lane, at.LANE_FIRST]), min(latest, lanes[lane, at.LANE_LAST])
            if attempt % 2 == 0:
                low, high = max(low, visits[visit, at.ALLOWED_FROM]), min(high, visits[visit, at.ALLOWED_TO])
            middle, offset = min(max(day, low), high), lanes[lane, at.OFFSET]
            for distance in range(high - low + 1):
                if middle - distance >= low and options[offset + middle - distance, at.FAULT] <= attempt // 2:
                    return offset + middle - distance
                if middle + distance <= high and options[offset + middle + distance, at.FAULT] <= attempt // 2:
                    return offset + middle + distance
    lane = first_lane + wished
    return lanes[lane, at.OFFSET] + min(max(start, lanes[lane, at.LANE_FIRST]), lanes[lane, at.LANE_LAST])


@inner
def _follow(arrays: at.Arrays, walk: ChainWalk, train: int, since: int) -> None:
    """Fill `trial` with the chain nearest to the wishes, from this visit on. The visits before it stay."""
    visits, options, state, trial = arrays.visits, arrays.options, walk.state, walk.trial
    first, units = arrays.trains[train, at.FIRST_VISIT], arrays.trains[train, at.UNITS]
    counters, not_offered, outside, cost, weight = links.first_counters(arrays, train), 0, 0, 0, 0
    if since > first:
        row = state[since - 1]
        counters = row[RETURN], row[KM], row[RESET_IV], row[RESET_V]
        not_offered, outside, cost, weight = row[NOT_OFFERED], row[OUTSIDE], row[COST], row[WEIGHT]
    ended = False
    for visit in range(since, arrays.trains[train, at.END_VISIT]):
        start, end, option = -NO_LIMIT, NO_LIMIT, at.UNPLANNED
        if visit > first and not ended:
            start, end = links.window(arrays, train, visit, counters)
            ended = not links.is_planned(arrays, train, start, end)
            # To lose a held visit is as bad as to put it far outside its window.
            outside += QUEUE_DAYS * visits[visit, at.HELD_AHEAD] * ended
        if not ended:
            option = _nearest(arrays, visit, start, end, walk.wishes[visit, 0], walk.wishes[visit, 1])
            km, own, day = options[option, at.KM], options[option, at.COST], options[option, at.DAY]
            outside += options[option, at.OUTSIDE]
            if visit > first:
                run = max(links.pace_km(arrays, train, day) - links.pace_km(arrays, train, counters[0]), 0)
                km, own = counters[1] + run, own + units * max(visits[visit, at.FULL_RUN] - run, 0)
                for lane in range(visits[visit, at.FIRST_LANE], visits[visit, at.END_LANE]):
                    if arrays.lanes[lane, at.LANE_WORKSHOP] == options[option, at.WORKSHOP]:
                        latest = links.latest_day(start, end, arrays.lanes[lane, at.TRANSFER])
                        outside += links.days_outside(day, start, latest)
            charged, weighed = links.charges(arrays, visit, option)
            cost, weight = cost + own + charged, weight + own + weighed
            not_offered += options[option, at.FAULT] == at.NOT_OFFERED
            counters = links.counters_after(arrays, visit, option, km, counters)
        row = trial[visit]
        row[OPTION], row[START], row[END] = option, start, end
        row[RETURN], row[KM], row[RESET_IV], row[RESET_V] = counters
        row[NOT_OFFERED], row[OUTSIDE], row[COST], row[WEIGHT] = not_offered, outside, cost, weight


@inner
def _spans_of(arrays: at.Arrays, option: int) -> tuple[int, int]:
    if option == at.UNPLANNED:
        return whole(0), whole(0)
    stay = U(arrays.options[U(option), at.STAY])
    return whole(arrays.pointer[stay]), whole(arrays.pointer[stay + U(1)])


@inner
def _price_of_room(arrays: at.Arrays, price_sums: Array, option: int) -> float:
    first, stop = _spans_of(arrays, option)
    total, spans = 0.0, arrays.spans
    for s in range(U(first), U(stop)):
        total += spans[s, at.SIZE] * (price_sums[U(spans[s, at.END])] - price_sums[U(spans[s, at.BEGIN])])
    return total


@inner
def _guess(
    arrays: at.Arrays, walk: ChainWalk, price_sums: Array, train: int, since: int, heavy: float
) -> tuple[float, float]:
    """The change in the train's own cost, and in its room at the standing prices. By that, most moves are dropped."""
    last, state, trial, room_price = arrays.trains[train, at.END_VISIT] - 1, walk.state, walk.trial, 0.0
    for visit in range(since, last + 1):
        if trial[visit, OPTION] != state[visit, OPTION]:
            room_price += _price_of_room(arrays, price_sums, trial[visit, OPTION]) - _price_of_room(
                arrays, price_sums, state[visit, OPTION]
            )
    faults = trial[last, OUTSIDE] - state[last, OUTSIDE] + 10 * (trial[last, NOT_OFFERED] - state[last, NOT_OFFERED])
    return trial[last, WEIGHT] - state[last, WEIGHT] + heavy * faults, room_price


@inner
def _add(cells: ChainCells, tally: Array, begin: int, end: int, size: int, counted: bool) -> float:
    """Put a load on cells. It counts the change in excess, or else gives the rise in penalty."""
    over, rise = cells.over, np.float32(0)
    if counted:
        for cell in range(U(begin), U(end)):
            before, firm_gap = over[cell], cells.firm_gap[cell]
            tally[0] += max(before + size - firm_gap, 0) - max(before - firm_gap, 0)
            tally[1] += max(before + size, 0) - max(before, 0)
            over[cell] = before + size
        return 0.0
    sign = 1 if size > 0 else -1
    for _unit in range(abs(size)):
        for cell in range(U(begin), U(end)):
            slope = cells.price[cell] + cells.stiffness[cell] * (np.float32(over[cell]) + np.float32(sign / 2))
            rise += min(max(slope, np.float32(0)), cells.cap[cell])
            over[cell] += np.int32(sign)
    return np.float64(rise) * sign


@inner
def _shift(
    arrays: at.Arrays, cells: ChainCells, tally: Array, old: Array, new: Array, visits: Any, counted: bool
) -> float:
    """Move the load of these visits from the old state to the new. Days that both stays take are left alone."""
    spans, rise = arrays.spans, 0.0
    for visit in range(visits[0], visits[1]):
        if old[visit, OPTION] == new[visit, OPTION]:
            continue
        r, end_r = _spans_of(arrays, old[visit, OPTION])
        s, end_s = _spans_of(arrays, new[visit, OPTION])
        while r < end_r or s < end_s:
            a, b, c, d, out, into = 0, 0, 0, 0, 0, 0
            if r < end_r:
                a, b, out = whole(spans[r, at.BEGIN]), whole(spans[r, at.END]), -whole(spans[r, at.SIZE])
            if s < end_s:
                c, d, into = whole(spans[s, at.BEGIN]), whole(spans[s, at.END]), whole(spans[s, at.SIZE])
            if a < d and c < b:
                a, b, c, d, out, into = (
                    min(a, c), max(a, c), min(b, d), max(b, d), out if a < c else into, into if b < d else out,
                )  # fmt: skip
            for part in range(2):
                rise += _add(cells, tally, c if part else a, d if part else b, into if part else out, counted)
            r, s = r + 1, s + 1
    return rise


@inner
def _take(arrays: at.Arrays, walk: ChainWalk, cells: ChainCells, train: int, since: int) -> None:
    """Make the trial chain the train's own."""
    stop, state, trial, tally = arrays.trains[train, at.END_VISIT], walk.state, walk.trial, walk.tally
    _shift(arrays, cells, tally, state, trial, (since, stop), since >= 0)
    for part in range(3):
        tally[1 + part] += trial[stop - 1, NOT_OFFERED + part] - state[stop - 1, NOT_OFFERED + part]
    for visit in range(since, stop):
        for column in range(STATE_COLUMNS):
            state[visit, column] = trial[visit, column]
    if not walk.marked[train]:
        walk.marked[train], walk.unsaved[tally[UNSAVED]] = True, train
        tally[UNSAVED] += 1


@inner
def _keep_if_best(arrays: at.Arrays, walk: ChainWalk) -> None:
    tally = walk.tally
    for part in range(BEST):
        if tally[part] > tally[BEST + part]:
            return
        if tally[part] < tally[BEST + part]:
            break
    for part in range(BEST):
        tally[BEST + part] = tally[part]
    for place in range(tally[UNSAVED]):
        train = walk.unsaved[place]
        walk.marked[train] = False
        for visit in range(arrays.trains[train, at.FIRST_VISIT], arrays.trains[train, at.END_VISIT]):
            walk.best[visit] = walk.state[visit, OPTION]
    tally[UNSAVED] = 0


@inner
def _reprice(cells: ChainCells, setting: Array) -> None:
    over, price, penalty_multiplier = cells.over, cells.price, cells.penalty_multiplier
    base, step, cap = np.float32(setting[STIFFNESS]), np.float32(setting[STEP]), np.float32(setting[CAP])
    for cell in range(len(over)):
        grown = min(penalty_multiplier[cell] * np.float32(1 + setting[GROWTH]), np.float32(_MOST_MULTIPLIER))
        faded = penalty_multiplier[cell] + (np.float32(1) - penalty_multiplier[cell]) * np.float32(_MULTIPLIER_FADING)
        penalty_multiplier[cell] = grown if over[cell] > 0 else faded
        stiffness = (
            base * cells.relative_stiffness[cell] + np.float32(_STIFFNESS_BY_PRICE) * price[cell]
        ) * penalty_multiplier[cell]
        push = np.float32(over[cell]) * np.float32(1 if over[cell] > 0 else _SLOWER_FALL)
        most = cap * np.float32(_FIRM_CAP) if over[cell] >= cells.firm_gap[cell] else cap
        price[cell] = min(max(price[cell] + step * stiffness * push, np.float32(0)), most)
        cells.stiffness[cell], cells.cap[cell] = stiffness, most
    total = 0.0
    for cell in range(len(over)):
        total += price[cell]
        cells.price_sums[cell + 1] = total


@inner
def _wish(arrays: at.Arrays, walk: ChainWalk, visit: int, day: int, workshop: int) -> int:
    """Wish this for one visit. Those before and after it stay, or go along. Gives the first visit that may change."""
    train, state, wishes, options = arrays.visits[visit, at.TRAIN], walk.state, walk.wishes, arrays.options
    first, luck = arrays.trains[train, at.FIRST_VISIT], _below(walk.seed, 24)
    shift = day - options[state[visit, OPTION], at.DAY]
    since = visit
    if luck % 3 == 0 or day > state[visit, END] or day < state[visit, START]:
        since = first + _below(walk.seed, visit - first + 1) if luck % 2 else first
    for other in range(since, arrays.trains[train, at.END_VISIT]):
        option = state[other, OPTION]
        if option == at.UNPLANNED:
            wishes[other, 0], wishes[other, 1] = NO_LIMIT, at.ANY_WORKSHOP
        else:
            wishes[other, 0] = options[option, at.DAY] + (shift if other < visit or luck < 8 else 0)
            wishes[other, 1] = options[option, at.WORKSHOP]
    wishes[visit, 0], wishes[visit, 1] = day, workshop
    return since


@inner
def _wish_alone(arrays: at.Arrays, walk: ChainWalk, visit: int, kind: int) -> tuple[int, int]:
    """A day and a workshop for a visit: near its own, or anywhere."""
    visits, seed, row = arrays.visits, walk.seed, walk.state[visit]
    day, workshop = arrays.options[row[OPTION], at.DAY], arrays.options[row[OPTION], at.WORKSHOP]
    if kind < 30:
        size = 1 + min(_below(seed, 6), _below(seed, 6))
        return day + (size if kind % 2 else -size), workshop
    if kind % 2 and visits[visit, at.MOVE_KM] and _below(seed, 2):
        return visits[visit, at.ANCHOR_DAY], visits[visit, at.ANCHOR_WORKSHOP]
    lane = visits[visit, at.FIRST_LANE] + _below(seed, visits[visit, at.END_LANE] - visits[visit, at.FIRST_LANE])
    if kind < 38:
        return day + _below(seed, 21) - 10, arrays.lanes[lane, at.LANE_WORKSHOP]
    low, high = visits[visit, at.FIRST], visits[visit, at.LAST]
    if kind < 48:
        low, high = max(low, row[START]), min(high, row[END])
    workshop = arrays.lanes[lane, at.LANE_WORKSHOP] if _below(seed, 2) else workshop
    return low + _below(seed, max(high - low, 0) + 1), workshop


@inner
def _wish_known(arrays: at.Arrays, walk: ChainWalk, train: int, chain: Array) -> int:
    first = arrays.trains[train, at.FIRST_VISIT]
    for place in range(arrays.trains[train, at.END_VISIT] - first):
        known = chain[place] != at.UNPLANNED
        walk.wishes[first + place, 0] = arrays.options[chain[place], at.DAY] if known else NO_LIMIT
        walk.wishes[first + place, 1] = arrays.options[chain[place], at.WORKSHOP] if known else at.ANY_WORKSHOP
    return first


@inner
def _propose(
    arrays: at.Arrays, walk: ChainWalk, active: Array, place: int, reach: int, known: Array
) -> tuple[int, int]:
    """The first visit that may change of one train, and of another or -1."""
    visits, options, state, seed = arrays.visits, arrays.options, walk.state, walk.seed
    visit, kind = active[place], _below(seed, 100)
    train = visits[visit, at.TRAIN]
    if state[visit, OPTION] == at.UNPLANNED:
        return -1, -1
    if kind >= 92 and known.shape[1]:
        return _wish_known(arrays, walk, train, known[train, _below(seed, known.shape[1])]), -1
    if kind < 54:
        day, workshop = _wish_alone(arrays, walk, visit, kind)
        return _wish(arrays, walk, visit, day, workshop), -1
    # Two visits near in time. Each takes the other's delivery day or its return, and maybe its workshop.
    low = max(place - reach, 0)
    other = active[low + _below(seed, min(place + reach + 1, len(active)) - low)]
    if visits[other, at.TRAIN] == train or state[other, OPTION] == at.UNPLANNED:
        return -1, -1
    one, two, luck = options[state[visit, OPTION]], options[state[other, OPTION]], _below(seed, 4)
    longer = two[at.RETURN] - two[at.DAY] - one[at.RETURN] + one[at.DAY] if one[at.WORKSHOP] == two[at.WORKSHOP] else 0
    since = _wish(arrays, walk, visit, two[at.DAY] + longer * (luck & 1), two[at.WORKSHOP])
    return since, _wish(arrays, walk, other, one[at.DAY] - longer * (luck >> 1), one[at.WORKSHOP])


@inner
def _try(arrays: at.Arrays, walk: ChainWalk, cells: ChainCells, setting: Array, move: tuple[int, int]) -> None:
    count, own, room_price = 1 + (move[1] >= 0), 0.0, 0.0
    for turn in range(count):
        train = arrays.visits[move[turn], at.TRAIN]
        _follow(arrays, walk, train, move[turn])
        guess = _guess(arrays, walk, cells.price_sums, train, move[turn], setting[HEAVY])
        own, room_price = own + guess[0], room_price + guess[1]
    if own + room_price > setting[CUTOFF]:
        return
    # The load is moved to price the move, and then moved back.
    for turn in range(2 * count):
        since = move[turn if turn < count else turn - count]
        visits = since, arrays.trains[arrays.visits[since, at.TRAIN], at.END_VISIT]
        old, new = (walk.state, walk.trial) if turn < count else (walk.trial, walk.state)
        own += _shift(arrays, cells, walk.tally, old, new, visits, since < 0) * (turn < count)
    temperature = setting[TEMPERATURE]
    if own <= 0 or (own < 10 * temperature and math.exp(-own / temperature) * 65536 > _below(walk.seed, 65536)):
        for turn in range(count):
            _take(arrays, walk, cells, arrays.visits[move[turn], at.TRAIN], move[turn])
        _keep_if_best(arrays, walk)
        walk.tally[ACCEPTED] += 1


@kernel
def settle(arrays: at.Arrays, walk: ChainWalk, cells: ChainCells, trains: Array) -> None:
    """Give these trains the chains nearest to their wishes."""
    for place in range(len(trains)):
        first = arrays.trains[trains[place], at.FIRST_VISIT]
        _follow(arrays, walk, trains[place], first)
        _take(arrays, walk, cells, trains[place], first)


@kernel
def anneal(
    arrays: at.Arrays,
    walk: ChainWalk,
    cells: ChainCells,
    active: Array,
    reach: int,
    known: Array,
    rounds: Array,
    sweeps: int,
) -> None:
    """For each row of `rounds`, update the prices and then sweep over the active visits, which are in order of day.

    A visit swaps with one at most `reach` places away. `known` is [train, any, visit]: chains that are worth a try."""
    for number in range(len(rounds)):
        setting = rounds[number]
        _reprice(cells, setting)
        for _sweep in range(sweeps):
            for place in range(len(active)):
                move = _propose(arrays, walk, active, place, reach, known)
                if move[0] >= 0:
                    _try(arrays, walk, cells, setting, move)
