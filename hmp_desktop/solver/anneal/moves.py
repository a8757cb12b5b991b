"""The jitted core of our annealer: proposing, pricing and making moves.

A cell's `level` is its load, less its room, plus its price over its stiffness. Its penalty is
stiffness × max(level, 0)² / 2: an augmented Lagrangian, in which a scarce day costs km even while it fits.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir

from hmp_desktop.solver.anneal.common import (
    ACCEPTED,
    Array,
    Move,
    Shift,
    U,
    Walk,
    changed_cells,
    has_choice_of_workshop,
    keep_if_best,
    random_below,
    random_bits,
    record_move,
    shift_load,
    shift_of,
    span_count,
    span_row,
)
from hmp_desktop.solver.jit import inner, intrinsic, kernel, types
from hmp_desktop.solver.layout import (
    ANCHOR,
    BACK,
    DAY_0,
    DELIVERY,
    END_OPTION,
    END_SITE,
    FIRST_DAY,
    FIRST_OPTION,
    FIRST_SITE,
    KEY,
    LAST_DAY,
    SITE,
    SLIDING_DELIVERY,
    SLIDING_LENGTH,
    WORKSHOP,
    KernelTables,
)

TEMPERATURE, STIFFNESS, STEP, CUTOFF, CAP, FIRM_CAP = range(6)
"""The columns of a schedule, which has a row for each round."""

SHIFTS, JUMPS, PAIRS = 2, 1, 3
TRIES = SHIFTS + JUMPS + PAIRS
"""Moves proposed to each visit in a sweep."""
LANES = 16
"""Cells priced at once."""
_LONGEST_SHIFT = 4
_MULTIPLIER_GROWTH, _MULTIPLIER_DECAY, _MOST_MULTIPLIER = 1.03, 0.03, 1e3
_STIFFNESS_BY_PRICE, _SLOWER_FALL = 0.05, 0.5
_NO_KEY = 1 << 30


class Costs(NamedTuple):
    of_option: Array
    slopes: Array
    """For each visit, what each of its options costs more than the one before. Empty unless that is constant."""


class Penalties(NamedTuple):
    """Each has one entry for each cell."""

    price: Array
    price_sums: Array
    """The running sum of the prices, from 0."""
    penalty_multiplier: Array
    """Multiplies the stiffness of a cell that stays overloaded."""
    relative_stiffness: Array
    level: Array
    stiffness: Array
    cap: Array
    """The last three are in single precision, with LANES spare cells at the end."""


@intrinsic
def _rise(_typing: Any, level: Any, stiffness: Any, at: Any, caps: Any, one: Any, other: Any) -> Any:
    """Twice the rise in penalty on LANES cells if two spans shift; a unit of load pays its cell's cap at most.

    Written as vector instructions, which LLVM fits to any processor. A plain loop mispredicts its length every time.
    """

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        whole = ir.IntType(32)
        ints, reals = ir.VectorType(whole, LANES), ir.VectorType(ir.FloatType(), LANES)

        def broadcast(number: Any) -> Any:
            lane = builder.insert_element(ints(None), builder.trunc(number, whole), whole(0))
            return builder.shuffle_vector(lane, lane, ints(None))

        def within(begin: Any, end: Any, size: Any) -> Any:
            offsets = builder.sub(cells, broadcast(begin))
            inside = builder.icmp_unsigned("<", offsets, broadcast(builder.sub(end, begin)))
            return builder.select(inside, broadcast(size), ints(None))

        def load(place: int) -> Any:
            data = context.make_array(signature.args[place])(context, builder, args[place]).data
            return builder.load(builder.bitcast(builder.gep(data, [args[2]]), reals.as_pointer()), align=4)

        def pick(order: str, left: Any, right: Any) -> Any:
            return builder.select(builder.fcmp_ordered(order, left, right), left, right)

        cells, change = builder.add(broadcast(args[2]), ints(list(range(LANES)))), ints(None)
        for shift in args[4:]:
            a, b, c, d, size = (builder.extract_value(shift, place) for place in range(5))
            change = builder.add(change, builder.sub(within(c, d, size), within(a, b, size)))
        change = builder.sitofp(change, reals)
        before, after = pick(">", load(0), reals(None)), pick(">", builder.fadd(load(0), change), reals(None))
        slope, cap = builder.fmul(builder.fadd(after, before), load(1)), load(3)
        rise = builder.fmul(builder.fsub(after, before), pick("<", slope, builder.fadd(cap, cap)))
        for half in (8, 4, 2, 1):
            rise = builder.fadd(rise, builder.shuffle_vector(rise, rise, ints([k ^ half for k in range(LANES)])))
        return builder.extract_element(rise, whole(0))

    return types.float32(level, stiffness, at, caps, one, other), build


@inner
def _scan(penalties: Penalties, one: Shift, other: Shift, skip_from: int, skip_to: int) -> Any:
    """Nothing changes on the cells that are skipped."""
    at, end = min(one[0], one[2], other[0], other[2]), max(one[1], one[3], other[1], other[3])
    total = np.float32(0)
    while at < end:
        total += _rise(penalties.level, penalties.stiffness, at, penalties.cap, one, other)
        at += LANES
        at = max(at, skip_to) if at >= skip_from else at
    return total


@inner
def _alone(penalties: Penalties, shift: Shift) -> Any:
    a, b, c, d, _size = shift
    return _scan(penalties, shift, (a, b, c, d, 0), min(max(a, c), min(b, d)), max(max(a, c), min(b, d)))


@inner
def _together(penalties: Penalties, one: Shift, other: Shift) -> Any:
    if (one[2], one[3], one[0], one[1], one[4]) == other:
        return np.float32(0)
    skip_from, skip_to = max(one[0], one[2], other[0], other[2]), min(one[1], one[3], other[1], other[3])
    return _scan(penalties, one, other, skip_from, skip_to)


@inner
def price_one(tables: KernelTables, penalties: Penalties, move: Move) -> float:
    total = 0.0
    for nth in range(span_count(tables, move[0])):
        total += _alone(penalties, shift_of(tables, move, nth))
    return total / 2


@inner
def price_two(tables: KernelTables, penalties: Penalties, one: Move, other: Move) -> float:
    """Spans with the same key are priced together, since one often takes the place that the other leaves."""
    s, end_s = U(0), span_count(tables, one[0])
    r, end_r = U(0), span_count(tables, other[0])
    total = 0.0
    while s < end_s or r < end_r:
        key_s = tables.spans[span_row(tables, one[0], one[1], s), KEY] if s < end_s else _NO_KEY
        key_r = tables.spans[span_row(tables, other[0], other[1], r), KEY] if r < end_r else _NO_KEY
        if key_s == key_r:
            total += _together(penalties, shift_of(tables, one, s), shift_of(tables, other, r))
        else:
            nth, move = (s, one) if key_s < key_r else (r, other)
            total += _alone(penalties, shift_of(tables, move, nth))
        s, r = s + U(key_s <= key_r), r + U(key_r <= key_s)
    return total / 2


@inner
def _price_of_room(tables: KernelTables, sums: Array, move: Move) -> float:
    """What a move costs at the standing prices alone: a quick estimate, by which most moves are never priced."""
    total = 0.0
    for nth in range(span_count(tables, move[0])):
        a, b, c, d, size = shift_of(tables, move, nth)
        total += size * (sums[U(d)] - sums[U(c)] - sums[U(b)] + sums[U(a)])
    return total


@inner
def _make(tables: KernelTables, walk: Walk, penalties: Penalties, move: Move) -> None:
    for nth in range(span_count(tables, move[0])):
        shift = shift_of(tables, move, nth)
        shift_load(walk, shift)
        for begin, end, change in changed_cells(shift):
            cell = U(begin)
            while cell < U(end):
                penalties.level[cell] += change
                cell += U(1)
    record_move(tables, walk, move)


@inner
def _update_prices(walk: Walk, penalties: Penalties, setting: Array) -> None:
    over, price, multiplier = walk.over, penalties.price, penalties.penalty_multiplier
    base, step, usual_cap, firm_cap = setting[STIFFNESS], setting[STEP], setting[CAP], setting[FIRM_CAP]
    for cell in range(len(over)):
        grown = min(multiplier[cell] * _MULTIPLIER_GROWTH, _MOST_MULTIPLIER)
        decayed = multiplier[cell] + (1 - multiplier[cell]) * _MULTIPLIER_DECAY
        multiplier[cell] = grown if over[cell] > 0 else decayed
        stiffness = (base * penalties.relative_stiffness[cell] + _STIFFNESS_BY_PRICE * price[cell]) * multiplier[cell]
        push = over[cell] * (1 if over[cell] > 0 else _SLOWER_FALL)
        cap = firm_cap if max(over[cell], 0) >= walk.firm_gap[cell] else usual_cap
        price[cell] = min(max(price[cell] + step * stiffness * push, 0.0), cap)
        penalties.level[cell] = price[cell] / stiffness + over[cell]
        penalties.stiffness[cell], penalties.cap[cell] = stiffness, cap
    total = 0.0
    for cell in range(len(over)):
        total += price[cell]
        penalties.price_sums[cell + 1] = total


@inner
def _bit(bits: Any, place: int) -> bool:
    return (bits & U(1 << place)) > 0


@inner
def _if_own(tables: KernelTables, visit: int, option: int) -> int:
    """-1 for an option of another visit."""
    is_own = (tables.visits[U(visit), FIRST_OPTION] <= option) & (option < tables.visits[U(visit), END_OPTION])
    return option if is_own else -1


@inner
def _option_on(tables: KernelTables, site: int, day: int) -> Any:
    """-1 for a day outside the site's window."""
    sites = tables.sites
    if (day < sites[U(site), FIRST_DAY]) | (day > sites[U(site), LAST_DAY]):
        return -1
    place = sites[U(site), DAY_0] + day
    # Where no day is missing, the place is the option. Not looking it up spares a large fleet a cache miss.
    return place if len(tables.option_on) == len(tables.options) else np.int64(tables.option_on[U(place)])


@inner
def _site_like(tables: KernelTables, visit: int, own: int, other: int) -> int:
    """The visit's site at the workshop of the other site. Its own, if it has none there."""
    for site in range(tables.visits[U(visit), FIRST_SITE], tables.visits[U(visit), END_SITE]):
        if tables.sites[U(site), WORKSHOP] == tables.sites[U(other), WORKSHOP]:
            return site
    return own


@inner
def _propose_pair(tables: KernelTables, chosen: Array, i: int, j: int, bits: Any) -> tuple[Move, Move]:
    """Each takes the other's delivery day or its return day, and half of the time its workshop too."""
    options, old_i, old_j = tables.options, chosen[U(i)], chosen[U(j)]
    day_i, day_j = options[U(old_i), DELIVERY], options[U(old_j), DELIVERY]
    longer = (options[U(old_j), BACK] - day_j) - (options[U(old_i), BACK] - day_i)
    site_i, site_j = np.int64(options[U(old_i), SITE]), np.int64(options[U(old_j), SITE])
    if has_choice_of_workshop(tables) and _bit(bits, 18):
        site_i, site_j = _site_like(tables, i, site_i, site_j), _site_like(tables, j, site_j, site_i)
    new_i = _option_on(tables, site_i, day_j + longer * _bit(bits, 16))
    new_j = _option_on(tables, site_j, day_i - longer * _bit(bits, 17))
    return (i, old_i, new_i), (j, old_j, new_j)


@inner
def _propose_sliding_pair(tables: KernelTables, chosen: Array, i: int, j: int, bits: Any) -> tuple[Move, Move]:
    """The same pair as above, of two visits that slide."""
    visits, old_i, old_j = tables.visits, chosen[U(i)], chosen[U(j)]
    later = (old_j + visits[U(j), SLIDING_DELIVERY]) - (old_i + visits[U(i), SLIDING_DELIVERY])
    longer = visits[U(j), SLIDING_LENGTH] - visits[U(i), SLIDING_LENGTH]
    new_i = _if_own(tables, i, old_i + later + longer * _bit(bits, 16))
    new_j = _if_own(tables, j, old_j - later - longer * _bit(bits, 17))
    return (i, old_i, new_i), (j, old_j, new_j)


@inner
def _jump(tables: KernelTables, visit: int, old: int, bits: Any) -> int:
    """To the anchor, to the same day at another workshop, or to any option."""
    visits, row = tables.visits, U(visit)
    if visits[row, ANCHOR] >= 0 and _bit(bits, 16):
        return visits[row, ANCHOR]
    sites = visits[row, END_SITE] - visits[row, FIRST_SITE]
    if has_choice_of_workshop(tables) and sites > 1 and _bit(bits, 17):
        site = visits[row, FIRST_SITE] + random_below(bits, sites)
        return _option_on(tables, site, tables.options[U(old), DELIVERY])
    return visits[row, FIRST_OPTION] + random_below(bits, visits[row, END_OPTION] - visits[row, FIRST_OPTION])


@inner
def _propose(tables: KernelTables, chosen: Array, active: Array, place: int, turn: int, bits: Any) -> tuple[Move, Move]:
    """A move of the visit at this place, and one of a partner; or the same move twice. A new option of -1 is none."""
    visit = active[U(place)]
    old = chosen[U(visit)]
    if turn < SHIFTS:
        size = 1 + min(random_below(bits, _LONGEST_SHIFT), random_below(bits << U(12), _LONGEST_SHIFT))
        new = _if_own(tables, visit, old + (size if _bit(bits, 16) else -size))
    elif turn < SHIFTS + JUMPS:
        new = _jump(tables, visit, old, bits)
    else:
        reach = 3 + len(active) // 8
        low = max(place - reach, 0)
        partner = active[U(low + random_below(bits, min(place + reach + 1, len(active)) - low))]
        if tables.all_slide:
            return _propose_sliding_pair(tables, chosen, visit, partner, bits)
        return _propose_pair(tables, chosen, visit, partner, bits)
    return (visit, old, new), (visit, old, new)


@inner
def _own_cost(tables: KernelTables, costs: Costs, move: Move) -> float:
    visit, old, new = move
    # A large table does not fit the processor's cache: with this look-up, national-2600 takes 1.5 times as long.
    if tables.all_slide and len(costs.slopes) > 0:
        return costs.slopes[U(visit)] * (new - old)
    return costs.of_option[U(new)] - costs.of_option[U(old)]


@inner
def _cost_of(tables: KernelTables, costs: Costs, penalties: Penalties, cutoff: float, one: Move, other: Move) -> float:
    """Of these moves; some figure above the cutoff if they are not worth pricing."""
    own, room = _own_cost(tables, costs, one), _price_of_room(tables, penalties.price_sums, one)
    if one[0] == other[0]:
        return own + room if own + room > cutoff else own + price_one(tables, penalties, one)
    own += _own_cost(tables, costs, other)
    room += _price_of_room(tables, penalties.price_sums, other)
    return own + room if own + room > cutoff else own + price_two(tables, penalties, one, other)


@inner
def _sweep(tables: KernelTables, costs: Costs, walk: Walk, penalties: Penalties, active: Array, setting: Array) -> None:
    temperature, cutoff = setting[TEMPERATURE], setting[CUTOFF]
    for place in range(len(active)):
        for turn in range(TRIES):
            bits = random_bits(walk.seed)
            one, other = _propose(tables, walk.chosen, active, place, turn, bits)
            if (one[2] < 0) | (other[2] < 0) | (one[1] == one[2]):
                continue
            cost = _cost_of(tables, costs, penalties, cutoff, one, other)
            luck = bits & U(65535)
            if cost <= 0 or (cost < 10 * temperature and math.exp(-cost / temperature) * 65536 > luck):
                for second in range(1 + (one[0] != other[0])):
                    _make(tables, walk, penalties, other if second else one)
                keep_if_best(walk)
                walk.tally[ACCEPTED] += 1


@inner
def _with_all_slide(tables: KernelTables, all_slide: bool) -> KernelTables:
    visits, options, sites, spans, option_on, waits, costs, _all_slide = tables
    return KernelTables(visits, options, sites, spans, option_on, waits, costs, all_slide)


@kernel
def anneal(
    tables: KernelTables, costs: Costs, walk: Walk, penalties: Penalties, active: Array, schedule: Array, sweeps: int
) -> None:
    """For each row of the schedule, update the prices and then sweep over the active visits, which are by day."""
    for setting in schedule:
        _update_prices(walk, penalties, setting)
        for _ in range(sweeps):
            # With `all_slide` a constant, the compiler makes a sweep for each case. Both make the same moves, but
            # the general one takes 1.3 times as long on depot-60, and over twice as long on national-2600.
            if tables.all_slide:
                _sweep(_with_all_slide(tables, np.bool_(True)), costs, walk, penalties, active, setting)
            else:
                _sweep(_with_all_slide(tables, np.bool_(False)), costs, walk, penalties, active, setting)
